"""The tuned search as a job for workers, and as one sweep for the driver."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ttpbench.bounds.automaton import build_automaton
from ttpbench.exact.games import schedule_from_path
from ttpbench.exact.sweep import Sweep
from ttpbench.exact.tuned_kernel import NOT_FOUND, League, new_workspace, search_pieces
from ttpbench.model.instance import Array
from ttpbench.runtime.run import Run

NODES_PER_CALL = 200_000


class Find(NamedTuple):
    distance: int
    path: Array


@dataclass(frozen=True, eq=False)
class TunedJob:
    """`reach` is the greatest slack over the independent lower bound that the tables serve."""

    ticks: Array
    max_streak: int
    no_repeat: bool
    midpoint: bool
    symmetries: Array
    reach: int

    @cached_property
    def key(self) -> str:
        fields = (self.ticks.tolist(), self.max_streak, self.no_repeat, self.midpoint, self.reach)
        return hashlib.sha256(repr(fields).encode() + self.symmetries.tobytes()).hexdigest()

    def build_tables(self, poll: Callable[[], None]) -> League:
        automaton = build_automaton(self.ticks, self.max_streak, self.reach, self.midpoint, poll)
        return League(automaton, self.ticks, self.symmetries, self.no_repeat)

    def searcher(self, tables: League, bound: int) -> "TunedSearcher":
        return TunedSearcher(tables, bound)


class TunedSearcher:
    def __init__(self, league: League, bound: int) -> None:
        self.bound, self.nodes = bound, 0
        self._league = league
        self._work = new_workspace(len(league.ticks))
        self._find: Find | None = None

    def advance(self, stack: Array, height: int) -> int:
        height, nodes, distance = search_pieces(
            self._league, self._work, stack, height, self.bound, NODES_PER_CALL
        )
        self.nodes += nodes
        if distance != NOT_FOUND:
            self._find, self.bound = Find(distance, self._work.path.copy()), distance - 1
        return height

    def findings(self) -> Find | None:
        return self._find


class TunedSweep(Sweep):
    """Branch and bound. Once it is complete, no season is as short as `bound`."""

    def __init__(
        self, job: TunedJob, pieces: Array, limit: int, run: Run, order: Array, grain: int
    ) -> None:
        super().__init__(job, pieces, limit)
        self._run, self._order, self._grain = run, order, grain

    def absorb(self, findings: Find | None) -> None:
        if findings and self._run.offer(
            schedule_from_path(findings.path, self._order), claimed=findings.distance
        ):
            self.bound = min(self.bound, findings.distance - self._grain)
            self._run.record()
