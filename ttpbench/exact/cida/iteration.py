"""One iteration of CIDA*, as a job for workers and as a sweep for the driver.

The sweep's bound is the next threshold, which all workers share as it falls.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttpbench.exact.checkpoint import fields_of, records_from
from ttpbench.exact.cida.descent import (
    FRONTIER,
    INFINITE,
    NOTHING_CUT,
    UNSOLVED,
    Iteration,
    f_and_depth,
    new_workspace,
)
from ttpbench.exact.cida.forest import Forest
from ttpbench.exact.cida.problem import Problem
from ttpbench.exact.pieces import MOST_MOVES, PIECE, no_pieces
from ttpbench.exact.sweep import Sweep
from ttpbench.model.instance import Array
from ttpbench.runtime.control import Control
from ttpbench.runtime.notices import CLOSED
from ttpbench.runtime.pool import Pool

_MOST_ELITE_PATHS = 100  # on CIRC, nearly every subtree ties for the next threshold
_ROOM_FOR_SPLITS = MOST_MOVES * 32  # the siblings along one path
_NOT_SEARCHED = NOTHING_CUT + 1


class Solution(NamedTuple):
    cost: int
    path: Array


class Findings(NamedTuple):
    """A piece's `subtree` is its subtree's rank in this iteration."""

    next_threshold: int
    ranks: Array
    keys: Array
    leaders: Array  # the frontiers that tie for the next threshold
    skipped: int
    solution: Solution | None


@dataclass(frozen=True)
class IterationJob:
    problem: Problem
    threshold: int
    forced_depth: int

    @property
    def key(self) -> str:
        return self.problem.key

    def build_tables(self, poll: Callable[[], None]) -> Any:
        return self.problem.build_tables(poll)

    def searcher(self, tables: Any, pieces: Array, bound: int) -> "IterationSearcher":
        return IterationSearcher(self, tables, pieces, bound)


class IterationSearcher:
    def __init__(self, job: IterationJob, tables: Any, pieces: Array, bound: int) -> None:
        self.bound, self.nodes = bound, 0
        self._stack = np.zeros(len(pieces) + _ROOM_FOR_SPLITS, PIECE)
        self._stack[: len(pieces)], self._height = pieces, len(pieces)
        self._problem = problem = job.problem
        self._state, root_f = problem.at_root(tables)
        self._iteration = Iteration(job.threshold, job.forced_depth, problem.depth, root_f)
        self._work = new_workspace(problem.depth)
        self._frontiers = [self._work.frontiers[:0]]
        self._skipped = 0
        self._solution: Solution | None = None

    def advance(self) -> bool:
        work, tally = self._work, self._work.tally[0]
        search, _ = self._problem.kernels
        tally["next_threshold"] = self.bound
        budget = self._problem.nodes_per_call
        self._height = search(self._state, self._iteration, work, self._stack, self._height, budget)
        self.bound = int(tally["next_threshold"])
        self.nodes += int(tally["nodes"])
        self._skipped += int(tally["skipped"])
        self._frontiers.append(work.frontiers[: tally["frontiers"]].copy())
        if tally["solution"] != UNSOLVED:
            self._solution, self.bound = Solution(int(tally["solution"]), work.path.copy()), CLOSED
        return self._height > 0

    def unsearched(self) -> Array:
        return self._stack[: self._height].copy()

    def findings(self) -> Findings:
        frontiers = np.concatenate(self._frontiers)
        ranks, keys = frontiers["subtree"].copy(), frontiers["key"].copy()
        leaders = _leaders(frontiers, self.bound)
        return Findings(self.bound, ranks, keys, leaders, self._skipped, self._solution)


class IterationSweep(Sweep):
    def __init__(
        self, job: IterationJob, forest: Forest, skipping: bool, pool: Pool, control: Control
    ) -> None:
        super().__init__(no_pieces(), INFINITE, pool, control)
        self.job = job
        self.skipped = 0
        self.solution: Solution | None = None
        self._forest, self._skipping = forest, skipping
        self._ranking = forest.ranking()
        self._handed_out = 0
        self._keys = np.full(len(forest), _NOT_SEARCHED)
        self._leaders = np.zeros(0, FRONTIER)
        self._reached = 0  # the subtrees that have been skipped, or searched at least in part

    def next_job(self) -> IterationJob:
        return self.job

    def share_done(self) -> float | None:
        """Of this iteration's subtrees. The heavy ones come first, so it errs on the low side."""
        if self._control.time_limit is not None or len(self._forest) < 100:
            return None
        return min(self._reached / len(self._forest), 0.99)

    def state(self) -> dict[str, Any]:
        progress = {"skipped": self.skipped, "handed_out": self._handed_out, "keys": self._keys}
        return super().state() | progress | fields_of(self._leaders, "leaders")

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.skipped, self._handed_out = state["skipped"], state["handed_out"]
        self._keys, self._leaders = state["keys"], records_from(state, "leaders", FRONTIER)
        self._reached = self.skipped + int(np.count_nonzero(self._keys != _NOT_SEARCHED))

    @property
    def answered(self) -> bool:
        return self.solution is not None

    def more_pieces(self, count: int) -> Array:
        ranks = np.arange(self._handed_out, min(self._handed_out + count, len(self._forest)))[::-1]
        self._handed_out += len(ranks)
        pieces = self._forest.pieces(self._ranking[ranks], self._skipping)
        pieces["subtree"] = ranks
        return pieces

    def absorb(self, findings: Findings) -> None:
        self.skipped += findings.skipped
        if findings.solution:
            self.solution = self.solution or findings.solution
            return
        self.bound = min(self.bound, findings.next_threshold)
        ranks = np.unique(findings.ranks)
        self._reached += findings.skipped + int(
            np.count_nonzero(self._keys[ranks] == _NOT_SEARCHED)
        )
        np.minimum.at(self._keys, findings.ranks, findings.keys)
        self._leaders = _leaders(np.concatenate([self._leaders, findings.leaders]), self.bound)

    def update_forest(self, elite_paths: bool) -> int:
        """Write a finished iteration into the forest. Returns the next threshold's depth."""
        forest, searched = self._forest, self._keys != _NOT_SEARCHED
        forest.keys[self._ranking[searched]] = self._keys[searched]
        forest.elite_paths = {
            int(self._ranking[leader["subtree"]]): leader["moves"][: f_and_depth(leader["key"])[1]]
            for leader in (self._leaders if elite_paths else ())
        }
        return int(f_and_depth(self._keys.min(initial=NOTHING_CUT))[1])


def _leaders(frontiers: Array, next_threshold: int) -> Array:
    """The best frontier of each of the best subtrees that reach the next threshold."""
    f, _ = f_and_depth(frontiers["key"])
    tied = np.flatnonzero((f <= next_threshold) & (f < INFINITE))
    tied = tied[np.lexsort((frontiers["subtree"][tied], frontiers["key"][tied]))]
    firsts = np.sort(np.unique(frontiers["subtree"][tied], return_index=True)[1])
    return frontiers[tied[firsts[:_MOST_ELITE_PATHS]]]
