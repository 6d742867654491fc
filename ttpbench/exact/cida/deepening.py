"""The thesis's Algorithm 7: iterations under a rising threshold, until one finds a solution."""

from collections.abc import Callable
from typing import NamedTuple

from ttpbench.exact.cida.descent import INFINITE
from ttpbench.exact.cida.forest import Forest
from ttpbench.exact.cida.iteration import IterationJob, IterationSweep, Solution
from ttpbench.exact.cida.problem import Problem
from ttpbench.exact.params import CidaParams
from ttpbench.exact.worker import tables_for
from ttpbench.runtime.control import Control
from ttpbench.runtime.pool import Pool


class IterationRow(NamedTuple):
    threshold: int
    depth: int  # at which the threshold was found
    forced_depth: int
    expanded: int
    skipped: int
    iteration_seconds: float


class Deepening:
    """`threshold` is at all times a lower bound on every solution in the problem's tree."""

    def __init__(self, problem: Problem, params: CidaParams, control: Control, pool: Pool) -> None:
        assert params.subtree_depth is not None
        self._problem, self._params, self._control, self._pool = problem, params, control, pool
        tables = tables_for(problem, control.poll)
        self.table_seconds = control.seconds
        self.forest = Forest(problem, tables, params.subtree_depth, control.poll)
        self.threshold, self._depth = problem.at_root(tables)[1], 0

    def solve(self, report: Callable[[IterationRow, Solution | None], None]) -> Solution | None:
        """The first solution found, which is optimal, or None if there is none."""
        control, params = self._control, self._params
        while self.threshold < INFINITE:
            job = IterationJob(self._problem, self.threshold, self._forced_depth())
            sweep = IterationSweep(job, self.forest, params.subtree_skipping)
            nodes, seconds = control.nodes, control.seconds
            sweep.run(self._pool, control)
            work = control.nodes - nodes, sweep.skipped, control.seconds - seconds
            row = IterationRow(job.threshold, self._depth, job.forced_depth, *work)
            if not sweep.solution:
                self.threshold, self._depth = sweep.bound, sweep.update_forest(params.elite_paths)
            report(row, sweep.solution)
            if sweep.solution:
                return sweep.solution
        return None

    def _forced_depth(self) -> int:
        """Section 7.2: steps of λ as far as the settled depth, then of one; 0 turns it off."""
        problem, step = self._problem, self._params.deepening_step
        if not self._params.forced_deepening or self._depth == problem.depth:
            return 0
        assert step is not None
        return max(min(self._depth + step, problem.settled_depth), self._depth + 1)
