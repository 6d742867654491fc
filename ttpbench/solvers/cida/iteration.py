"""One iteration of CIDA*: the forest, a job for workers, and a pass for the driver.

The forest is every legal path of one depth, with what each last cut off. The pass's bound is the
next threshold, which all workers share as it falls.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined
from ttpbench.model import Array
from ttpbench.parallel import Pool
from ttpbench.parallel.control import Control
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import CLOSED
from ttpbench.solvers.checkpoint import fields_of, records_from
from ttpbench.solvers.cida import CidaParams, descent
from ttpbench.solvers.cida.descent import FRONTIER, INFINITE, NOTHING_CUT, f_and_depth
from ttpbench.solvers.cida.problem import MOST_BRANCHES, Problem, list_moves, play
from ttpbench.solvers.tree.passes import Pass
from ttpbench.solvers.tree.subproblems import MOST_MOVES, SUBPROBLEM, no_subproblems

_MOST_ELITE_PATHS = 100  # on CIRC, nearly every subtree ties for the next threshold
_ROOM_FOR_SPLITS = MOST_MOVES * 32  # the siblings along one path
_NOT_SEARCHED = NOTHING_CUT + 1


_BYTES_BESIDE_A_PATH = 48  # its keys, its rank, and the sorting


class Forest:
    """The subtrees. Each has a key: the thesis's s^f, and the depth at which that was found."""

    def __init__(self, problem: Problem, tables: Any, depth: int, poll: Callable[[], None]) -> None:
        self.paths = np.zeros((1, 0), np.uint8)
        for _ in range(depth):
            self.paths = _extended(problem, tables, self.paths, poll)
        self.keys = np.zeros(len(self.paths), np.int64)
        self.elite_paths: dict[int, Array] = {}

    def __len__(self) -> int:
        return len(self.paths)

    def ranking(self) -> Array:
        """The subtrees in Section 7.2's order: deepest first, and then least f."""
        f, depth = f_and_depth(self.keys)
        return np.argsort((255 - depth) << 55 | f, kind="stable")

    def subproblems(self, subtrees: Array, skipping: bool) -> Array:
        subproblems = np.zeros(len(subtrees), SUBPROBLEM)
        depth = self.paths.shape[1]
        subproblems["length"] = depth
        subproblems["moves"][:, :depth] = self.paths[subtrees]
        if skipping:
            subproblems["floor"] = f_and_depth(self.keys[subtrees])[0]
        for place in np.flatnonzero(np.isin(subtrees, list(self.elite_paths))):
            path = self.elite_paths[int(subtrees[place])]
            subproblems["guided"][place] = len(path)
            subproblems["moves"][place, : len(path)] = path
        return subproblems


def _extended(problem: Problem, tables: Any, paths: Array, poll: Callable[[], None]) -> Array:
    state, _ = problem.at_root(tables)
    _, extend = problem.kernels
    step = max(1, problem.nodes_per_call // 50)
    depth = paths.shape[1]
    longer = np.empty((step * MOST_BRANCHES, depth + 1), np.uint8)
    buffers = np.zeros(MOST_BRANCHES + 1, np.uint8), np.zeros(MOST_BRANCHES + 1, np.int64)
    parts = [longer[:0]]
    for start in range(0, len(paths), step):
        poll()
        count = extend(state, paths[start : start + step], longer, *buffers)
        if start == 0:
            expected = count * len(paths) // min(step, len(paths))
            require_memory(expected * (2 * depth + _BYTES_BESIDE_A_PATH), f"{expected:,} subtrees")
        parts.append(longer[:count].copy())
    return np.concatenate(parts)


@inlined
def extend_paths(state: Any, paths: Array, longer: Array, moves: Array, values: Array) -> int:
    """Write each path followed by each of its legal moves, and return how many that makes."""
    count = 0
    depth = paths.shape[1]
    for index in range(len(paths)):
        path = paths[index]
        for earlier in range(depth):
            play(state, earlier, path[earlier])
        for branch in range(list_moves(state, path, depth, 0, moves, values)):
            for earlier in range(depth):
                longer[count, earlier] = path[earlier]
            longer[count, depth] = moves[branch]
            count += 1
    return count


class Solution(NamedTuple):
    cost: int
    path: Array


class Findings(NamedTuple):
    """What a slice found. A subproblem's `subtree` is its subtree's rank in this iteration."""

    next_threshold: int
    ranks: Array
    keys: Array
    leaders: Array  # the frontiers that may become elite paths
    skipped: int
    cut: int
    solution: Solution | None


@dataclass(frozen=True)
class IterationJob:
    problem: Problem
    threshold: int
    forced_depth: int
    nodes_per_call: int
    params: CidaParams

    @property
    def key(self) -> str:
        return self.problem.key

    def build_tables(self, poll: Callable[[], None]) -> Any:
        return self.problem.build_tables(poll)

    def searcher(self, tables: Any, subproblems: Array, bound: int) -> "IterationSearcher":
        return IterationSearcher(self, tables, subproblems, bound)


class IterationSearcher:
    def __init__(self, job: IterationJob, tables: Any, subproblems: Array, bound: int) -> None:
        self.bound = bound
        self.nodes = 0
        self._stack = np.zeros(len(subproblems) + _ROOM_FOR_SPLITS, SUBPROBLEM)
        self._stack[: len(subproblems)] = subproblems
        self._height = len(subproblems)
        self._job = job
        problem = job.problem
        self._state, root_f = problem.at_root(tables)
        self._iteration = descent.Iteration(job.threshold, job.forced_depth, problem.depth, root_f)
        self._work = descent.new_workspace(problem.depth)
        self._frontiers = [self._work.frontiers[:0]]
        self._lowering = self._frontiers[0]
        self._least_key = NOTHING_CUT
        self._skipped = self._cut = 0
        self._solution: Solution | None = None

    @property
    def idle(self) -> bool:
        return not self._height

    @property
    def unreported(self) -> int:
        """The calls of `advance` since the last of `findings`."""
        return len(self._frontiers) - 1

    def take(self, subproblem: Array) -> None:
        self._stack[self._height] = subproblem
        self._height += 1

    def advance(self) -> bool:
        work = self._work
        tally = self._work.tally[0]
        search, _ = self._job.problem.kernels
        tally["next_threshold"] = self.bound
        budget = self._job.nodes_per_call
        self._height = search(self._state, self._iteration, work, self._stack, self._height, budget)
        self._frontiers.append(work.frontiers[: tally["frontiers"]].copy())
        if self._job.params.earlier_elite_paths:
            self._note_lowering(self._frontiers[-1])
        self.bound = int(tally["next_threshold"])
        self.nodes += int(tally["nodes"] + tally["cut"] * self._job.params.count_cut_nodes)
        self._cut += int(tally["cut"])
        self._skipped += int(tally["skipped"])
        if tally["solution"] != descent.UNSOLVED:
            self._solution = Solution(int(tally["solution"]), work.path.copy())
            self.bound = CLOSED
        return self._height > 0

    def _note_lowering(self, frontiers: Array) -> None:
        """Keep the frontiers that lowered the next threshold in their turn, or found it deeper."""
        before = min(self._least_key, self.bound << 8 | 255)
        least = np.minimum.accumulate(np.append(before, frontiers["key"]))
        self._lowering = np.concatenate([self._lowering, frontiers[np.diff(least) < 0]])
        self._least_key = int(least[-1])

    def unsearched(self) -> Array:
        return self._stack[: self._height].copy()

    def findings(self) -> Findings:
        frontiers = np.concatenate(self._frontiers)
        ranks = frontiers["subtree"].copy()
        keys = frontiers["key"].copy()
        earlier = self._job.params.earlier_elite_paths
        leaders = self._lowering if earlier else _leaders(frontiers, self.bound)
        skipped = self._skipped
        cut = self._cut
        self._lowering = frontiers[:0]
        self._frontiers = [frontiers[:0]]
        self._skipped = 0
        self._cut = 0
        return Findings(self.bound, ranks, keys, leaders, skipped, cut, self._solution)


class IterationPass(Pass):
    def __init__(
        self, job: IterationJob, forest: Forest, params: CidaParams, pool: Pool, control: Control
    ) -> None:
        super().__init__(no_subproblems(), INFINITE, pool, control)
        self.job = job
        self.skipped = 0
        self.cut = 0
        self.solution: Solution | None = None
        self._forest = forest
        self._params = params
        self._ranking = forest.ranking()
        self._handed_out = 0
        self._keys = np.full(len(forest), _NOT_SEARCHED)
        self._leaders = np.zeros(0, FRONTIER)
        self._reached = 0  # the subtrees that have been skipped, or searched at least in part

    def next_job(self) -> IterationJob:
        return self.job

    def share_done(self) -> float | None:
        """The share of subtrees done. The heavy ones come first, so it errs on the low side."""
        if self._control.time_limit is not None or len(self._forest) < 100:
            return None
        return min(self._reached / len(self._forest), 0.99)

    def state(self) -> dict[str, Any]:
        progress = {"skipped": self.skipped, "handed_out": self._handed_out, "keys": self._keys}
        return super().state() | progress | {"cut": self.cut} | fields_of(self._leaders, "leaders")

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.cut = state.get("cut", 0)  # the first release did not count them
        self.skipped = state["skipped"]
        self._handed_out = state["handed_out"]
        self._keys = state["keys"]
        self._leaders = records_from(state, "leaders", FRONTIER)
        self._reached = self.skipped + int(np.count_nonzero(self._keys != _NOT_SEARCHED))

    @property
    def answered(self) -> bool:
        return self.solution is not None

    def more_subproblems(self, count: int) -> Array:
        ranks = np.arange(self._handed_out, min(self._handed_out + count, len(self._forest)))[::-1]
        self._handed_out += len(ranks)
        subproblems = self._forest.subproblems(self._ranking[ranks], self._params.subtree_skipping)
        subproblems["subtree"] = ranks
        return subproblems

    def absorb(self, findings: Findings) -> None:
        self.skipped += findings.skipped
        self.cut += findings.cut
        if findings.solution:
            self.solution = self.solution or findings.solution
            return
        self.bound = min(self.bound, findings.next_threshold)
        ranks = np.unique(findings.ranks)
        first_seen = int(np.count_nonzero(self._keys[ranks] == _NOT_SEARCHED))
        self._reached += findings.skipped + first_seen
        np.minimum.at(self._keys, findings.ranks, findings.keys)
        within = INFINITE if self._params.earlier_elite_paths else self.bound
        self._leaders = _leaders(np.concatenate([self._leaders, findings.leaders]), within)

    def update_forest(self) -> int:
        """Write a finished iteration into the forest. Returns the next threshold's depth."""
        forest = self._forest
        searched = self._keys != _NOT_SEARCHED
        forest.keys[self._ranking[searched]] = self._keys[searched]
        forest.elite_paths = {
            int(self._ranking[leader["subtree"]]): leader["moves"][: f_and_depth(leader["key"])[1]]
            for leader in (self._leaders if self._params.elite_paths else ())
        }
        return int(f_and_depth(self._keys.min(initial=NOTHING_CUT))[1])


def _leaders(frontiers: Array, within: int) -> Array:
    """The best frontier of each of the best subtrees whose f is within a threshold."""
    f, _ = f_and_depth(frontiers["key"])
    tied = np.flatnonzero((f <= within) & (f < INFINITE))
    tied = tied[np.lexsort((frontiers["subtree"][tied], frontiers["key"][tied]))]
    firsts = np.sort(np.unique(frontiers["subtree"][tied], return_index=True)[1])
    return frontiers[tied[firsts[:_MOST_ELITE_PATHS]]]
