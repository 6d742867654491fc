"""The tuned search as a job for workers, and as one sweep for the driver."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.automaton import build_automaton
from ttpbench.exact.games import schedule_from_path
from ttpbench.exact.pieces import whole_tree
from ttpbench.exact.sampling import Sample, estimate_nodes, thinned
from ttpbench.exact.sweep import Sweep
from ttpbench.exact.tuned_kernel import NOT_FOUND, League, new_workspace, search_pieces
from ttpbench.model.instance import Array
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

NODES_PER_CALL = 200_000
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
        automaton = build_automaton(self.ticks, self.max_streak, self.reach, self.midpoint, poll)
        return League(automaton, self.ticks.copy(), self.symmetries.copy(), self.no_repeat)

    def searcher(self, tables: League, bound: int) -> "TunedSearcher":
        return TunedSearcher(tables, bound, self.survey)


class TunedSearcher:
    def __init__(self, league: League, bound: int, survey: Survey | None) -> None:
        self.bound, self.nodes = bound, 0
        self._league = league
        self._work = new_workspace(len(league.ticks))
        self._find: Find | None = None
        self._total_nodes: float | None = None
        if survey:
            random = np.random.default_rng(survey.nodes_done)
            self._total_nodes = survey.nodes_done + estimate_nodes(
                league, survey.open_work, bound, _SURVEY_POPULATION, random, lambda _paths: None
            )

    def advance(self, stack: Array, height: int) -> int:
        height, nodes, distance = search_pieces(
            self._league, self._work, stack, height, self.bound, NODES_PER_CALL
        )
        self.nodes += nodes
        if distance != NOT_FOUND:
            self._find, self.bound = Find(distance, self._work.path.copy()), distance - 1
        return height

    def findings(self) -> tuple[Find | None, float | None]:
        return self._find, self._total_nodes


class TunedSweep(Sweep):
    """Branch and bound. Once it is complete, no season is as short as `bound`."""

    def __init__(
        self, job: TunedJob, limit: int, pool: Pool, run: Run, order: Array, grain: int
    ) -> None:
        super().__init__(whole_tree(), limit, pool, run)
        self.surveyed = False  # whether to spend about a hundredth of the time on `share_done`
        self._job, self._run, self._order, self._grain = job, run, order, grain
        self._next_survey = _FIRST_SURVEY_SECONDS
        self._total_nodes: float | None = None

    def next_job(self) -> TunedJob:
        if not self.surveyed or self.seconds < self._next_survey:
            return self._job
        self._next_survey = self.seconds + min(self.seconds, _LONGEST_SURVEY_GAP)
        open_work = thinned(self.open_pieces(), 100, np.random.default_rng(self.nodes))
        return replace(self._job, survey=Survey(self.nodes, open_work))

    def absorb(self, findings: tuple[Find | None, float | None]) -> None:
        find, total_nodes = findings
        if total_nodes:
            self._total_nodes = (total_nodes + (self._total_nodes or total_nodes)) / 2
        if find and self._run.offer(schedule_from_path(find.path, self._order), find.distance):
            self.bound = min(self.bound, find.distance - self._grain)
            self._run.record()

    def share_done(self) -> float | None:
        return min(self.nodes / self._total_nodes, 0.99) if self._total_nodes else None
