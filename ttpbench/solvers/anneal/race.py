"""A race: many starts get a short annealing, and the leaders ever longer ones.

An *entrant* that has been annealed so many times is on that *level*. Whenever a worker is free, the
best third of a level go up to the next, whose annealing is three times as long; failing that, a new
start enters. So the race can be stopped at any time, and more time always has a use.

`auto` lets beams rebuild each promoted entrant after its annealing. Either method frees a season
from where the other is stuck.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled.randomness import new_seed
from ttpbench.model import Array, Instance
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.parallel.tasks import PATIENT, Task, hand_out
from ttpbench.solvers.anneal.spells import Outcome, Spell, anneal, rebuild
from ttpbench.solvers.base import Search, Solver, rehearse
from ttpbench.solvers.beam.kind import Kind
from ttpbench.solvers.construction.layouts import legs_of
from ttpbench.solvers.construction.starts import rehearse_triples
from ttpbench.solvers.feasibility import ensure_season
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
_PATIENCE = 0.15  # with rebuilding that gains nothing, as a share of the annealing before it


class _Entrant(NamedTuple):
    distance: int
    round_of: Array
    is_copy: bool = False  # of an earlier one on its level


@dataclass
class _Level:
    waiting: list[_Entrant]  # the shortest first, but copies last
    entered: int = 0
    promoted: int = 0
    digests: set[int] = field(default_factory=set)  # of its entrants


def solve(search: Search) -> None:
    Race(search).solve(search.until)


def prepare(solver: Solver, instance: Instance) -> None:
    rehearse(solver, instance, kernel_for(instance).rehearsal_rounds)
    rehearse_triples(instance)


class Race:
    def __init__(self, search: Search, beams: Kind | None = None) -> None:
        """Set up a race, from the search's start if it has one. With `beams` it is never hot."""
        self._search = search
        self._rng = search.rng
        self._beams = beams
        self._run = search.run
        instance = search.instance
        params = search.params
        n = search.instance.n
        self._start = rounds_of(search.start) if search.start else None
        plainly_mirrored = instance.rules.mirrored and kernel_for(instance) is COMPACT
        small = n <= (_MOST_MIRRORED_TEAMS_FOR_HEAT if plainly_mirrored else _MOST_TEAMS_FOR_HEAT)
        self._hot = small and not (beams or search.start)
        cooling = _hot(n) if self._hot else _cool(instance)
        (first, last), self._seconds, self._settings = cooling
        start = params.start_temperature or max(first, params.end_temperature or 0)
        self._temperatures = start, params.end_temperature or start * last / first
        if self._hot:
            self._seconds = search.seconds_left / max(1, round(search.seconds_left / self._seconds))
        self._levels: list[_Level] = []
        self._resting: list[Spell] = []
        self._restore(search.checkpoint.state)

    def solve(self, until: float) -> None:
        """Race until that time of the run. It may go on later."""
        self._search = search = replace(self._search, until=until)
        stored = search.checkpoint.state
        if ensure_season(search):
            self._run.activity = "annealing"
            search.checkpoint.follow(lambda: stored | self._state())
            hand_out(search.pool, self._run, self._next_task, self._take, search.running, PATIENT)

    def _next_task(self) -> Task:
        search = self._search
        spell = self._resting.pop() if self._resting else self._next_spell()
        seconds = max(search.pool.slice_seconds, _SHORTEST_SLICE)
        by_work = self._run.by_work
        if by_work:
            seconds = min(seconds, search.seconds_left)
        work = partial(anneal, self._settings, self._temperatures)
        if self._beams and spell.rebuilding:
            work = partial(rebuild, self._beams, search.params.width)
        return partial(work, search.instance, spell, seconds, by_work, new_seed(self._rng))

    def _next_spell(self) -> Spell:
        """Promote a leader, or enter a new start. Near the end, give the best what is left."""
        left = max(self._search.seconds_left, 1e-3)
        if self._hot or not self._levels:
            return Spell(0, min(self._seconds, left), self._start)
        if self._beams:
            left /= 1 + _PATIENCE
        top = len(self._levels)
        ending = left < self._seconds * _GROWTH ** (top - 1)
        if ending and self._run.schedule and self._start is None:
            return Spell(top - 1, left, rounds_of(self._run.schedule))
        for number, level in reversed(list(enumerate(self._levels, start=1))):
            if level.waiting and level.promoted < level.entered // _GROWTH:
                level.promoted += 1
                seconds = min(self._seconds * _GROWTH**number, left)
                return Spell(number, seconds, level.waiting.pop(0).round_of)
        return Spell(0, min(self._seconds, left), self._start)

    def _take(self, outcome: Outcome) -> None:
        spell = outcome.spell
        self._run.count(outcome.nodes, outcome.cpu_seconds)
        self._run.raise_bound(outcome.lower_bound)
        if spell.best is not None and spell.distance < (self._run.distance or 0):
            self._run.offer(schedule_of(spell.best, self._run.instance.rounds), spell.distance)
        if spell.spent < spell.seconds:
            self._resting.append(spell)
        elif spell.best is None:
            if self._start is not None or spell.seconds < _LONGEST_MENDING * self._seconds:
                self._resting.append(spell._replace(spent=0, seconds=2 * spell.seconds))
        elif self._beams and spell.level and not spell.rebuilding:
            seconds = _PATIENCE * spell.seconds
            self._resting.append(spell._replace(spent=0, seconds=seconds, rebuilding=True))
        else:
            self._enter(spell.level, spell.distance, spell.best)

    def _enter(self, number: int, distance: int, round_of: Array) -> None:
        self._levels += [_Level([]) for _ in range(len(self._levels), number + 1)]
        level = self._levels[number]
        level.entered += 1
        legs = legs_of(schedule_of(round_of, self._run.instance.rounds).opponents)
        digest = hash((distance, (legs + legs.T).tobytes()))  # the same for the season's reverse
        level.waiting.append(_Entrant(distance, round_of, digest in level.digests))
        level.digests.add(digest)
        level.waiting.sort(key=lambda entrant: (entrant.is_copy, entrant.distance))
        del level.waiting[_MOST_KEPT:]
        self._run.activity = f"annealing; {self._levels[0].entered:,} starts so far"

    def _state(self) -> dict[str, Any]:
        """Return what a checkpoint keeps. An annealing under way is lost, unless it is the best."""
        entrants = [
            (number, entrant)
            for number, level in enumerate(self._levels)
            for entrant in level.waiting
        ]
        return {
            "race_levels": [[level.entered, level.promoted] for level in self._levels],
            "race_entrants": [[number, entrant.distance] for number, entrant in entrants],
            "race_seasons": np.array([entrant.round_of for _, entrant in entrants], np.uint8),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        self._levels = [_Level([], *counts) for counts in state.get("race_levels", [])]
        entrants = zip(state.get("race_entrants", []), state.get("race_seasons", []), strict=True)
        for (number, distance), round_of in entrants:
            self._levels[number].waiting.append(_Entrant(distance, round_of))
