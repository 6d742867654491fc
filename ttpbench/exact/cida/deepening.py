"""The thesis's Algorithm 7: iterations under a rising threshold, until one finds a solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttpbench.exact.checkpoint import State
from ttpbench.exact.cida.descent import INFINITE
from ttpbench.exact.cida.forest import Forest
from ttpbench.exact.cida.iteration import IterationJob, IterationSweep, Solution
from ttpbench.exact.cida.problem import Problem
from ttpbench.exact.params import CidaParams
from ttpbench.exact.worker import tables_for
from ttpbench.runtime.control import Control, Stopped
from ttpbench.runtime.memory import OutOfMemory
from ttpbench.runtime.pool import Pool, WorkersFailed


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
        self._sweep = self._new_sweep()

    def solve(self, report: Callable[[IterationRow, Solution | None], None]) -> Solution | None:
        """The first solution found, which is optimal, or None if there is none."""
        while self.threshold < INFINITE:
            sweep = self._sweep
            try:
                sweep.run()
            except (Stopped, WorkersFailed, OutOfMemory):
                if not sweep.solution:  # it may come in just as the run is stopped
                    raise
            work = sweep.nodes, sweep.skipped, sweep.seconds
            row = IterationRow(self.threshold, self._depth, sweep.job.forced_depth, *work)
            if not sweep.solution:
                self.threshold = sweep.bound
                self._depth = sweep.update_forest(self._params.elite_paths)
                self._sweep = self._new_sweep()
            report(row, sweep.solution)
            if sweep.solution:
                return sweep.solution
        return None

    def state(self) -> State:
        """For a checkpoint. The forest's paths are made again, and only its keys are stored."""
        elite_paths = [
            [subtree, path.tolist()] for subtree, path in self.forest.elite_paths.items()
        ]
        return self._sweep.state() | {
            "threshold": self.threshold,
            "depth": self._depth,
            "forest_keys": self.forest.keys,
            "elite_paths": elite_paths,
        }

    def restore(self, state: State) -> None:
        self.threshold, self._depth = state["threshold"], state["depth"]
        self.forest.keys[:] = state["forest_keys"]
        self.forest.elite_paths = {
            subtree: np.array(path) for subtree, path in state["elite_paths"]
        }
        self._sweep = self._new_sweep()
        self._sweep.restore(state)

    def _new_sweep(self) -> IterationSweep:
        job = IterationJob(self._problem, self.threshold, self._forced_depth())
        skipping = self._params.subtree_skipping
        return IterationSweep(job, self.forest, skipping, self._pool, self._control)

    def _forced_depth(self) -> int:
        """Section 7.2: steps of λ as far as the settled depth, then of one; 0 turns it off."""
        problem, step = self._problem, self._params.deepening_step
        if not self._params.forced_deepening or self._depth == problem.depth:
            return 0
        assert step is not None
        return max(min(self._depth + step, problem.settled_depth), self._depth + 1)
