"""A first season under any rules, or else a clash among them. Annealing and CP-SAT take turns."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import count

import numpy as np

from ttpbench.compiled.randomness import new_seed, random_state
from ttpbench.model import Instance, Schedule
from ttpbench.model.conditions import Condition
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.parallel.machine import core_count
from ttpbench.solvers.base import Search
from ttpbench.solvers.construction.starts import general_start
from ttpbench.solvers.local_search import NO_SEASON, mean_distance
from ttpbench.solvers.local_search.general.walk import new_walk, walk_on

MOVES_PER_CALL = 1 << 12

_FIRST_TURN = 1.0
_SECONDS_FOR_THE_OUTLINE = 3.0
_FIRST_ATTEMPT = 800  # moves for each game
_GROWTH = 1.15
_TEMPERATURE = 1.0  # mean distances
_LAST_PENALTY = 20  # temperatures, at least, at the end of an attempt
_ADVICE = "To learn whether the rules clash, install the extra `clashes`: pip install ortools"


def offer_a_season(search: Search) -> None:
    walk = _mending(search.instance, search.start, search.rng)
    if season := first_season(search, lambda: next(walk), []):
        search.run.offer(season)


def _mending(
    instance: Instance, given: Schedule | None, generator: np.random.Generator
) -> Iterator[Schedule | None]:
    """Anneal for a moment at a time, and yield a valid season or None.

    A walk mostly succeeds soon or not at all, so it starts afresh, each time for longer.
    """
    temperature = _TEMPERATURE * mean_distance(instance)
    random = random_state(new_seed(generator))
    for attempt in count():
        start = rounds_of(given) if given and not attempt else general_start(instance, generator)
        walk = new_walk(instance, start, temperature)
        moves = int(_FIRST_ATTEMPT * instance.n**2 * _GROWTH**attempt)
        for made in range(0, moves, MOVES_PER_CALL):
            # Without rising penalties, it would make new faults as fast as it mends the old.
            least = _LAST_PENALTY * temperature * made / moves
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
    threads = max(1, min(search.pool.slots, core_count()))  # a cluster's are not the driver's
    setting = run.poll, threads, partial(run.count, 0)
    can_prove = bool(find_spec("ortools"))
    seconds = _FIRST_TURN
    whole = None
    run.activity = "looking for a first season"
    # Should it be stopped here, the result must not suggest that there is a season to be bounded.
    bound = run.lower_bound
    run.lower_bound = None
    notes = run.notes
    run.notes = [*notes, "It found no season, and did not prove that there is none."]
    run.notes += [] if can_prove else [_ADVICE]
    while True:
        until = run.seconds + seconds
        season = anneal()
        clash = None
        while not season and run.seconds < until:
            run.poll()
            season = anneal()
        if not season and can_prove:
            from ttpbench.solvers.feasibility.clash import Model

            if seconds == _FIRST_TURN:
                _, clash = Model(run.instance, more, False, *setting).ask(_SECONDS_FOR_THE_OUTLINE)
            else:
                whole = whole or Model(run.instance, more, True, *setting)
                season, clash = whole.ask(seconds)
        if season or clash is not None:
            break
        seconds *= 2
    run.lower_bound = bound
    run.notes = notes
    if clash is not None:
        run.report_clash(clash)
    return season
