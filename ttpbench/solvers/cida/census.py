"""The nodes of a search without forced deepening, counted from one pass in place of thousands.

Such a search expands, in each iteration, exactly the nodes whose f is within the threshold. So a
*census* of each subtree's nodes by their f tells what every iteration would expand, cut and skip.
Only the last, which stops at its first solution, has to be run.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ttpbench.compiled import kernel, unsigned, whole_numbers
from ttpbench.model import Array
from ttpbench.parallel import Pool
from ttpbench.parallel.control import Control
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import tables_for
from ttpbench.solvers.base import Search, run_alone
from ttpbench.solvers.branch_bound import ExactParams
from ttpbench.solvers.cida import CidaParams, ttp
from ttpbench.solvers.cida.deepening import Deepening, IterationRow
from ttpbench.solvers.cida.descent import (
    INFINITE,
    NOTHING_CUT,
    Workspace,
    bring_to_front,
    cut_key,
    f_and_depth,
    new_workspace,
)
from ttpbench.solvers.cida.iteration import Solution
from ttpbench.solvers.cida.problem import Problem, list_moves, play
from ttpbench.solvers.cida.ttp_kernel import Season
from ttpbench.solvers.exact import EXACT
from ttpbench.solvers.run import Run

# A subtree's nodes of one f. `key` is of the deepest that can be cut: its parent has a lower f.
_COUNT = whole_numbers("nodes", "children", "key")
_OUTSIDE = -1  # the depth before a subtree's census, and after it


def solve(search: Search) -> None:
    proof = Run(search.instance, "the optimum", None, None)
    run_alone(EXACT.function, proof, ExactParams(), 0)
    ttp.solve(search, partial(CountedDeepening, proof.distance or 0))


class CountedDeepening(Deepening):
    def __init__(
        self, optimum: int, problem: Problem, params: CidaParams, control: Control, pool: Pool
    ) -> None:
        super().__init__(problem, params, control, pool)
        self._root_f = self.threshold
        self._slack = max(0, optimum - self.threshold)

    def solve(
        self, report: Callable[[IterationRow, Solution | None], None], details: dict[str, Any]
    ) -> Solution | None:
        census = self._census()
        forest = self.forest
        while (slack := self.threshold - self._root_f) < self._slack:
            ranking = forest.ranking()
            within = census[slack, ranking]
            keys = census["key"][slack + 1, ranking]
            floors = f_and_depth(forest.keys[ranking])[0]
            least_cut = f_and_depth(keys)[0]
            next_threshold = np.minimum.accumulate([INFINITE, *least_cut[:-1]])  # as each begins
            skipped = (floors > next_threshold) & self._params.subtree_skipping
            nodes, children = (int(within[name][~skipped].sum()) for name in ("nodes", "children"))
            nodes, cut = (children if self._params.count_cut_nodes else nodes), children - nodes
            row = IterationRow(self.threshold, self._depth, 0, nodes, int(skipped.sum()), 0.0, cut)
            forest.keys[ranking] = keys
            self._cut_before += cut
            self.threshold, self._depth = map(int, f_and_depth(keys.min()))
            self._control.count(nodes, 0)
            report(row, None)
        self._pass = self._new_pass()
        return super().solve(report, details)

    def _census(self) -> Array:
        """Count, by [f - the root's, subtree], the nodes up to f and the least key from f on."""
        problem = self._problem
        paths = self.forest.paths
        require_memory(2 * _COUNT.itemsize * len(paths) * (self._slack + 1), "the census")
        census = np.zeros((len(paths), self._slack + 1), _COUNT)
        census["key"] = NOTHING_CUT
        season, _ = problem.at_root(tables_for(problem, self._control.poll))
        work = new_workspace(problem.depth)
        for path, counts in zip(paths, census, strict=True) if self._slack else ():
            work.path[: len(path)] = path
            count = partial(_count, season, work, len(path), self._root_f, counts)
            depth = count(_OUTSIDE, problem.nodes_per_call)
            while depth != _OUTSIDE:
                self._control.poll()
                depth = count(depth, problem.nodes_per_call)
        for name in ("nodes", "children"):
            census[name] = census[name].cumsum(axis=1)
        census["key"][:, ::-1] = np.minimum.accumulate(census["key"][:, ::-1], axis=1)
        return census.T


@kernel
def _count(
    season: Season, work: Workspace, given: int, root_f: int, counts: Array, depth: int, budget: int
) -> int:
    """Go on from a depth for `budget` nodes, and return the depth reached.

    The last of the `counts` stands for every f from the optimum on, which is not expanded.
    """
    beyond = len(counts) - 1
    f = root_f
    for _ in range(budget):
        if depth != _OUTSIDE:
            while work.next_branch[depth] == work.branches[depth]:
                depth -= 1
                if depth < given:
                    return _OUTSIDE
            branch = work.next_branch[depth]
            work.next_branch[depth] = branch + unsigned(1)
            work.path[depth] = work.moves[depth, branch]
            f = work.values[depth, branch]
            play(season, depth, work.path[depth])
            counts[f - root_f]["nodes"] += 1
        depth += 1
        moves = work.moves[depth]
        values = work.values[depth]
        kept = 0
        children = list_moves(season, work.path, depth, f, moves, values)
        if depth < given:
            children = int(bring_to_front(moves, values, children, work.path[depth]))
        counts[f - root_f]["children"] += children
        for child in range(children):
            value = values[child]
            alike = counts[unsigned(min(value - root_f, beyond))]
            alike["key"] = min(
                alike["key"], cut_key(value, depth + 1) if value > f else NOTHING_CUT
            )
            moves[unsigned(kept)] = moves[child]
            values[unsigned(kept)] = value
            kept += value - root_f < beyond
        work.next_branch[depth] = 0
        work.branches[depth] = kept
    return depth
