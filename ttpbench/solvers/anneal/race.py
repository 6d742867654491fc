"""A race: many starts get a short annealing, and the leaders ever longer ones.

An *entrant* that has been annealed so many times is on that *level*. Whenever a worker is free, the
best third of a level go up to the next, whose annealing is three times as long; failing that, a new
start enters. So the race can be stopped at any time, and more time always has a use.
"""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled.randomness import new_seed, random_state
from ttpbench.model import Array, Instance
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.parallel.control import Stopwatch
from ttpbench.parallel.tasks import PATIENT, Task, hand_out
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.base import Search, Solver, rehearse
from ttpbench.solvers.construction.starts import compact_start, general_start, rehearse_triples
from ttpbench.solvers.feasibility import ensure_season
from ttpbench.solvers.local_search import NO_SEASON, mean_distance
from ttpbench.solvers.local_search.compact.walk import WalkSettings
from ttpbench.solvers.local_search.interface import COMPACT, kernel_for


class _Cooling(NamedTuple):
    temperatures: tuple[float, float]  # the first and the last, in mean distances
    seconds: float  # of a first annealing
    settings: WalkSettings


def _hot(n: int) -> _Cooling:
    """Choose a cooling that forgets its start, which suits a small league."""
    scale = min(1, 10 / n)
    settings = WalkSettings(200_000, aimed=0.0, near=0.0)
    return _Cooling((0.55 * scale, 0.18 * scale), max(10 * (n / 10) ** 6, 1), settings)


_LONG_EXCURSIONS = WalkSettings(3000, aimed=0.5, near=0.7)
_SHORT_EXCURSIONS = WalkSettings(30, aimed=0.9, near=0.7)  # for starts that have few faults
# At 30 teams: classic, and mirrored. A real league's many rules take longer to mend.
_COOL_IF_COMPACT = (
    _Cooling((0.2, 0.03), 0.2, _SHORT_EXCURSIONS),
    _Cooling((0.3, 0.06), 0.2, _LONG_EXCURSIONS),
)
_COOL_IF_GENERAL = (
    _Cooling((0.2, 0.03), 0.25, _LONG_EXCURSIONS),
    _Cooling((0.3, 0.05), 1.5, _LONG_EXCURSIONS),
)


def _cool(instance: Instance) -> _Cooling:
    """Choose a cooling that keeps its start's outline."""
    coolings = _COOL_IF_COMPACT if kernel_for(instance) is COMPACT else _COOL_IF_GENERAL
    cooling = coolings[instance.rules.mirrored]
    return cooling._replace(seconds=cooling.seconds * (instance.n / 30) ** 2)


_MOST_TEAMS_FOR_HEAT = 14
_MOST_MIRRORED_TEAMS_FOR_HEAT = 10
_GROWTH = 3
_MOST_KEPT = 60  # of each level
_LONGEST_MENDING = 4  # first annealings; a start of our own that is still broken then is dropped
_SHORTEST_SLICE = 0.25
_MOVES_PER_CALL = 1 << 13


class Annealing(NamedTuple):
    """An entrant's annealing between two tasks. Seasons are given by the round of each game."""

    level: int
    seconds: float
    round_of: Array | None  # None for a new start
    best: Array | None = None
    distance: int = NO_SEASON  # of the best
    spent: float = 0
    penalty: Any = None  # the general kernel has one for each rule


@dataclass
class _Level:
    waiting: list[tuple[int, Array]]  # the shortest first
    entered: int = 0
    promoted: int = 0


def solve(search: Search) -> None:
    Race(search).solve()


def prepare(solver: Solver, instance: Instance) -> None:
    rehearse(solver, instance, kernel_for(instance).rehearsal_rounds)
    rehearse_triples(instance)


class Race:
    def __init__(self, search: Search, cold: bool = False) -> None:
        """Set up a race, from the search's start if it has one. A `cold` race is never hot."""
        self._search = search
        self._run = search.run
        instance = search.instance
        params = search.params
        n = search.instance.n
        self._start = rounds_of(search.start) if search.start else None
        plainly_mirrored = instance.rules.mirrored and kernel_for(instance) is COMPACT
        small = n <= (_MOST_MIRRORED_TEAMS_FOR_HEAT if plainly_mirrored else _MOST_TEAMS_FOR_HEAT)
        self._hot = small and not (cold or search.start)
        cooling = _hot(n) if self._hot else _cool(instance)
        (first, last), self._seconds, self._settings = cooling
        start = params.start_temperature or max(first, params.end_temperature or 0)
        self._temperatures = start, params.end_temperature or start * last / first
        if self._hot:
            self._seconds = search.seconds_left / max(1, round(search.seconds_left / self._seconds))
        self._levels: list[_Level] = []
        self._resting: list[Annealing] = []
        self._restore(search.checkpoint.state)

    def solve(self) -> None:
        search = self._search
        stored = self._search.checkpoint.state
        if ensure_season(search):
            self._run.activity = "annealing"
            search.checkpoint.follow(lambda: stored | self._state())
            hand_out(search.pool, self._run, self._next_task, self._take, search.running, PATIENT)

    def _next_task(self) -> Task:
        search = self._search
        annealing = self._resting.pop() if self._resting else self._next_annealing()
        seconds = max(search.pool.slice_seconds, _SHORTEST_SLICE)
        by_work = self._run.by_work
        if by_work:
            seconds = min(seconds, search.seconds_left)
        setting = search.instance, self._settings, self._temperatures, seconds, by_work
        return partial(_anneal, *setting, annealing, new_seed(search.rng))

    def _next_annealing(self) -> Annealing:
        """Promote a leader, or enter a new start. Near the end, give the best what is left."""
        left = max(self._search.seconds_left, 1e-3)
        if self._hot or not self._levels:
            return Annealing(0, min(self._seconds, left), self._start)
        top = len(self._levels)
        ending = left < self._seconds * _GROWTH ** (top - 1)
        if ending and self._run.schedule and self._start is None:
            return Annealing(top - 1, left, rounds_of(self._run.schedule))
        for number, level in reversed(list(enumerate(self._levels, start=1))):
            if level.waiting and level.promoted < level.entered // _GROWTH:
                level.promoted += 1
                seconds = min(self._seconds * _GROWTH**number, left)
                return Annealing(number, seconds, level.waiting.pop(0)[1])
        return Annealing(0, min(self._seconds, left), self._start)

    def _take(self, outcome: tuple[Annealing, int, float]) -> None:
        annealing, tries, cpu_seconds = outcome
        self._run.count(tries, cpu_seconds)
        if annealing.best is not None and annealing.distance < (self._run.distance or 0):
            self._run.offer(
                schedule_of(annealing.best, self._run.instance.rounds), annealing.distance
            )
        if annealing.spent < annealing.seconds:
            self._resting.append(annealing)
        elif annealing.best is not None:
            self._enter(annealing.level, annealing.distance, annealing.best)
        elif self._start is not None or annealing.seconds < _LONGEST_MENDING * self._seconds:
            self._resting.append(annealing._replace(spent=0, seconds=2 * annealing.seconds))

    def _enter(self, number: int, distance: int, round_of: Array) -> None:
        self._levels += [_Level([]) for _ in range(len(self._levels), number + 1)]
        level = self._levels[number]
        level.entered += 1
        level.waiting = sorted(
            [*level.waiting, (distance, round_of)], key=lambda entrant: entrant[0]
        )[:_MOST_KEPT]
        self._run.activity = f"annealing; {self._levels[0].entered:,} starts so far"

    def _state(self) -> dict[str, Any]:
        """Return what a checkpoint keeps. An annealing under way is lost, unless it is the best."""
        field = [
            (number, *entrant)
            for number, level in enumerate(self._levels)
            for entrant in level.waiting
        ]
        return {
            "race_levels": [[level.entered, level.promoted] for level in self._levels],
            "race_entrants": [[number, distance] for number, distance, _ in field],
            "race_seasons": np.array([round_of for *_, round_of in field], np.uint8),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        self._levels = [_Level([], *counts) for counts in state.get("race_levels", [])]
        entrants = zip(state.get("race_entrants", []), state.get("race_seasons", []), strict=True)
        for (number, distance), round_of in entrants:
            self._levels[number].waiting.append((distance, round_of))


def _anneal(
    instance: Instance,
    settings: WalkSettings,
    temperatures: tuple[float, float],
    seconds: float,
    by_work: bool,
    annealing: Annealing,
    seed: int,
    channel: str,
) -> tuple[Annealing, int, float]:
    """Carry an annealing on for so many seconds. Return it, the moves tried and the CPU time."""
    cpu_started = time.thread_time()
    generator = np.random.default_rng(seed)
    unit = mean_distance(instance)
    (first, last) = temperatures
    penalty = unit * first if annealing.penalty is None else annealing.penalty
    kernel = kernel_for(instance)
    new_start = compact_start if kernel is COMPACT else general_start
    start = new_start(instance, generator) if annealing.round_of is None else annealing.round_of
    walk = kernel.new_walk(instance, start, penalty, settings)
    random = random_state(seed)
    stop = StopNotice(channel)
    tries = 0
    spent = annealing.spent
    stopwatch = Stopwatch(by_work, spent)
    until = min(annealing.seconds, spent + seconds)
    while not tries or (spent < until and not stop.is_set()):
        temperature = float(unit * first * (last / first) ** (spent / annealing.seconds))
        kernel.walk_on(walk, _MOVES_PER_CALL, temperature, random)
        tries += _MOVES_PER_CALL
        spent = stopwatch.read(tries)
    penalty = kernel.pause(walk)

    if (shortest := int(walk.status["best"][0])) < annealing.distance:
        annealing = annealing._replace(best=walk.best, distance=shortest)
    annealing = annealing._replace(round_of=walk.plan.round_of, spent=spent, penalty=penalty)
    return annealing, tries, time.thread_time() - cpu_started
