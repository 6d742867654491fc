"""A first season under any rules, or else a clash among them. Annealing and CP-SAT take turns."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, count, islice

import numpy as np

from ttpbench.compiled.randomness import new_seed, random_state
from ttpbench.model import Instance, Schedule
from ttpbench.model.conditions import Condition
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.parallel.control import Stopwatch
from ttpbench.parallel.machine import core_count
from ttpbench.solvers.base import Search
from ttpbench.solvers.construction.starts import general_start
from ttpbench.solvers.local_search import NO_SEASON, mean_distance
from ttpbench.solvers.local_search.general.walk import new_walk, walk_on
from ttpbench.solvers.run import Run

MOVES_PER_CALL = 1 << 12

_FIRST_TURN = 1.0
_SECONDS_FOR_THE_OUTLINE = 3.0
_TURNS_FOR_CLAUSES = 4  # how much longer clause learning gets than the turn before it
_VARIABLES_PER_SECOND = 5000  # the whole model waits for a turn that is worth its memory
_CALLS_WITH_TRAVEL = 2048  # divided by the number of teams: a second or two
_FIRST_ATTEMPT = 800  # moves for each game
_GROWTH = 1.15
_TEMPERATURE = 1.0  # mean distances
_LAST_PENALTY = 20  # temperatures, at least, at the end of an attempt
_PENALTY_WITHOUT_TRAVEL = 6  # temperatures, at least


def offer_a_season(search: Search) -> None:
    walk = _mending(search.instance, search.start, search.rng)
    if season := first_season(search, lambda: next(walk), []):
        search.run.offer(season)


def _mending(
    instance: Instance, given: Schedule | None, generator: np.random.Generator
) -> Iterator[Schedule | None]:
    """Anneal for a moment at a time, and yield a valid season or None.

    Travel counts at first, for a shorter season. It then goes, as it bars moves that would mend.
    """
    with_travel = _attempts(instance, given, generator, travel=True)
    without = _attempts(instance, given, generator, travel=False)
    return chain(islice(with_travel, _CALLS_WITH_TRAVEL // instance.n), without)


def _attempts(
    instance: Instance, given: Schedule | None, generator: np.random.Generator, travel: bool
) -> Iterator[Schedule | None]:
    """Start afresh, each time for longer, as a walk mostly succeeds soon or not at all."""
    distances = instance.distances * travel
    walked = Instance(distances, teams=instance.teams, rules=instance.rules)
    temperature = _TEMPERATURE * mean_distance(walked)
    floor = 0 if travel else _PENALTY_WITHOUT_TRAVEL * temperature
    random = random_state(new_seed(generator))
    for attempt in count():
        start = rounds_of(given) if given and not attempt else general_start(instance, generator)
        walk = new_walk(walked, start, temperature)
        moves = int(_FIRST_ATTEMPT * instance.n**2 * _GROWTH**attempt)
        for made in range(0, moves, MOVES_PER_CALL):
            # Without rising penalties, it would make new faults as fast as it mends the old.
            least = max(floor, _LAST_PENALTY * temperature * made / moves)
            np.maximum(walk.plan.penalties, least, out=walk.plan.penalties)
            walk_on(walk, MOVES_PER_CALL, temperature, random)
            found = walk.status["best"][0] < NO_SEASON
            yield schedule_of(walk.best, instance.rounds) if found else None


def first_season(
    search: Search, anneal: Callable[[], Schedule | None], more: list[Condition]
) -> Schedule | None:
    """Find a season, or report a clash to the run and return None.

    `anneal` goes on for a moment at each call. `more` are conditions beside the league's own.
    """
    run = search.run
    run.activity = "looking for a first season"
    # Should it be stopped here, the result must not suggest that there is a season to be bounded.
    bound = run.lower_bound
    run.lower_bound = None
    notes = run.notes
    run.notes = [*notes, "It found no season, and did not prove that there is none."]
    answers = _turns(search, anneal, more)
    season, clash = next(answer for answer in answers if answer != (None, None))
    run.lower_bound = bound
    run.notes = notes
    if clash is not None:
        run.report_clash(clash)
    return season


def _turns(
    search: Search, anneal: Callable[[], Schedule | None], more: list[Condition]
) -> Iterator[tuple[Schedule | None, list[str] | None]]:
    """Give annealing and CP-SAT ever longer turns, and yield the season and the clash of each."""
    run = search.run
    instance = run.instance
    seconds = _FIRST_TURN
    yield _annealed(run, anneal, seconds), None

    from ttpbench.solvers.feasibility.clash import Model  # OR-Tools is slow to import

    threads = max(1, min(search.pool.slots, core_count()))  # a cluster's are not the driver's
    setting = run.poll, threads, partial(run.count, 0), run.by_work
    yield Model(instance, more, False, *setting).ask(_SECONDS_FOR_THE_OUTLINE)
    while seconds < instance.n**2 * instance.rounds / _VARIABLES_PER_SECOND:
        seconds *= 2
        yield _annealed(run, anneal, seconds), None

    whole = Model(instance, more, True, *setting)
    for seed in count(search.seed):
        yield whole.ask(_TURNS_FOR_CLAUSES * seconds, seed)
        seconds *= 2
        yield _annealed(run, anneal, seconds), None
        yield whole.ask(seconds)


def _annealed(run: Run, anneal: Callable[[], Schedule | None], seconds: float) -> Schedule | None:
    """Anneal for a turn. Its moves are charged to a budget of nodes, so that this ends the run."""
    stopwatch = Stopwatch(run.by_work)
    work = 0
    while not (season := anneal()) and stopwatch.read(work) < seconds:
        work += MOVES_PER_CALL * run.instance.n // 2  # a move here is slower with more teams
        run.nodes += MOVES_PER_CALL if run.by_work else 0
        run.poll()
    return season
