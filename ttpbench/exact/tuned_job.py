"""The tuned search as a job for workers, and as one sweep for the driver."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.automaton import build_automaton
from ttpbench.exact.games import schedule_from_path
from ttpbench.exact.kernel.batch import new_workspace
from ttpbench.exact.kernel.league import League
from ttpbench.exact.kernel.pairings import pairings_of
from ttpbench.exact.kernel.search import NOT_FOUND, count_unsearched, list_unsearched, search_on
from ttpbench.exact.pieces import PIECE, whole_tree
from ttpbench.exact.sampling import Sample, estimate_nodes, thinned
from ttpbench.exact.sweep import Sweep
from ttpbench.model.instance import Array
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

NODES_PER_CALL = 200_000  # more than the queues hold, or a slice could hand back all that it did
_LONG_SLICE_SECONDS = 0.5
_SURVEY_POPULATION = 1500
_FIRST_SURVEY_SECONDS, _LONGEST_SURVEY_GAP = 1.0, 30.0


class Find(NamedTuple):
    distance: int
    path: Array


class Survey(NamedTuple):
    """A request, riding on a slice, to estimate the size of the whole sweep."""

    nodes_done: int
    open_work: Sample


@dataclass(frozen=True, eq=False)
class TunedJob:
    """`reach` is the greatest slack over the independent lower bound that the tables serve."""

    ticks: Array
    max_streak: int
    no_repeat: bool
    midpoint: bool
    symmetries: Array
    reach: int
    survey: Survey | None = None

    @property
    def key(self) -> str:
        fields = repr((self.max_streak, self.no_repeat, self.midpoint, self.reach, len(self.ticks)))
        arrays = self.ticks.tobytes() + self.symmetries.tobytes()
        return hashlib.sha256(fields.encode() + arrays).hexdigest()

    def build_tables(self, poll: Callable[[], None]) -> League:
        automaton = build_automaton(
            self.ticks, self.max_streak, self.no_repeat, self.reach, self.midpoint, poll
        )
        pairings = pairings_of(len(self.ticks))
        return League(automaton, pairings, self.ticks.copy(), self.symmetries.copy())

    def searcher(self, tables: League, pieces: Array, bound: int) -> "TunedSearcher":
        assert bound <= tables.automaton.root + self.reach, "the tables would miss seasons"
        return TunedSearcher(tables, pieces, bound, self.survey)


class TunedSearcher:
    def __init__(self, league: League, pieces: Array, bound: int, survey: Survey | None) -> None:
        self.bound, self.nodes = bound, 0
        self._league, self._work = league, new_workspace(league)
        self._pieces, self._height = pieces.copy(), len(pieces)
        self._find: Find | None = None
        self._total_nodes: float | None = None
        if survey:
            random = np.random.default_rng(survey.nodes_done)
            self._total_nodes = survey.nodes_done + estimate_nodes(
                league, survey.open_work, bound, _SURVEY_POPULATION, random, lambda _paths: None
            )

    def advance(self) -> bool:
        self._height, nodes, distance = search_on(
            self._league, self._work, self._pieces, self._height, self.bound, NODES_PER_CALL
        )
        self.nodes += nodes
        if distance != NOT_FOUND:
            self._find, self.bound = Find(distance, self._work.seasons.path.copy()), distance - 1
        return bool(self._height or self._work.queued.any() or self._work.untried.any())

    def unsearched(self) -> Array:
        stack = np.zeros(self._height + count_unsearched(self._work), PIECE)
        stack[: self._height] = self._pieces[: self._height]
        list_unsearched(self._league, self._work, stack[self._height :])
        self.nodes -= int(self._work.queued.sum())  # a piece counts its last game when it is opened
        return stack

    def findings(self) -> tuple[Find | None, float | None]:
        return self._find, self._total_nodes


class TunedSweep(Sweep):
    """Branch and bound. Once it is complete, no season is as short as `bound`."""

    def __init__(
        self,
        job_for: Callable[[int], TunedJob],
        limit: int,
        pool: Pool,
        run: Run,
        order: Array,
        grain: int,
    ) -> None:
        super().__init__(whole_tree(), limit, pool, run)
        self.surveyed = False  # whether to spend about a hundredth of the time on `share_done`
        self._job_for, self._run, self._order, self._grain = job_for, run, order, grain
        self._next_survey = _FIRST_SURVEY_SECONDS
        self._total_nodes: float | None = None

    def next_job(self) -> TunedJob:
        job = self._job_for(self.bound)
        if not self.surveyed or self.seconds < self._next_survey:
            return job
        self._next_survey = self.seconds + min(self.seconds, _LONGEST_SURVEY_GAP)
        open_work = thinned(self.open_pieces(), 100, np.random.default_rng(self.nodes))
        return replace(job, survey=Survey(self.nodes, open_work))

    def slice_seconds(self) -> float:
        """A batch splits into thousands of pieces, so a long pass gets longer slices."""
        return max(super().slice_seconds(), min(self.seconds / 10, _LONG_SLICE_SECONDS))

    def absorb(self, findings: tuple[Find | None, float | None]) -> None:
        find, total_nodes = findings
        if total_nodes:
            self._total_nodes = (total_nodes + (self._total_nodes or total_nodes)) / 2
        if find and self._run.offer(schedule_from_path(find.path, self._order), find.distance):
            self.bound = min(self.bound, find.distance - self._grain)
            self._run.record()

    def share_done(self) -> float | None:
        return min(self.nodes / self._total_nodes, 0.99) if self._total_nodes else None
