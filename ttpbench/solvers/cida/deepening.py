"""The thesis's Algorithm 7: iterations under a rising threshold, until one finds a solution."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ttpbench.parallel import Pool, WorkersFailed
from ttpbench.parallel.control import Control, Stopped
from ttpbench.parallel.machine import OutOfMemory
from ttpbench.parallel.worker import tables_for
from ttpbench.solvers.checkpoint import State
from ttpbench.solvers.cida import CidaParams
from ttpbench.solvers.cida.descent import INFINITE
from ttpbench.solvers.cida.dispatch import SimulatedPass, WholeSubtreePass
from ttpbench.solvers.cida.iteration import Forest, IterationJob, IterationPass, Solution
from ttpbench.solvers.cida.problem import Problem

_PROMPTNESS = 50  # whole subtrees share the threshold this much more often: within a millisecond


class IterationRow(NamedTuple):
    threshold: int
    depth: int  # at which the threshold was found
    forced_depth: int
    expanded: int
    skipped: int
    iteration_seconds: float
    cut: int


class Deepening:
    """Runs the iterations. `threshold` is always a lower bound on every solution in the tree."""

    def __init__(self, problem: Problem, params: CidaParams, control: Control, pool: Pool) -> None:
        assert params.subtree_depth is not None
        self._problem = problem
        self._params = params
        self._control = control
        self._pool = pool
        tables = tables_for(problem, control.poll)
        self.table_seconds = control.seconds
        self.forest = Forest(problem, tables, params.subtree_depth, control.poll)
        self.threshold = problem.at_root(tables)[1]
        self._depth = 0
        self._cut_before = 0
        self._pass = self._new_pass()

    def solve(
        self, report: Callable[[IterationRow, Solution | None], None], details: dict[str, Any]
    ) -> Solution | None:
        """The first solution found, which is optimal, or None if there is none."""
        while self.threshold < INFINITE:
            current = self._pass
            try:
                current.run()
            except (Stopped, WorkersFailed, OutOfMemory):
                if not current.solution:  # it may come in just as the run is stopped
                    raise
            finally:
                cut = self._cut_before + current.cut
                details |= {"cut_nodes": cut, "last_iteration_nodes": current.nodes}
            if isinstance(current, SimulatedPass):
                first = min(current.finishing_times)
                last = max(current.finishing_times)
                details["simulated_time"] = details.get("simulated_time", 0) + last
                details |= {} if current.solution else {"simulated_idle_time": last - first}
            work = current.nodes, current.skipped, current.seconds, current.cut
            row = IterationRow(self.threshold, self._depth, current.job.forced_depth, *work)
            if not current.solution:
                self.threshold = current.bound
                self._depth = current.update_forest()
                self._pass = self._new_pass()
                self._cut_before = cut
            report(row, current.solution)
            if current.solution:
                return current.solution
        return None

    def state(self) -> State:
        """What a checkpoint stores. The forest's paths are made again, so it has only keys."""
        elite_paths = [[tree, path.tolist()] for tree, path in self.forest.elite_paths.items()]
        reached = {"threshold": self.threshold, "depth": self._depth}
        forest = {"forest_keys": self.forest.keys, "elite_paths": elite_paths}
        return self._pass.state() | reached | forest | {"cut_before": self._cut_before}

    def restore(self, state: State) -> None:
        self.threshold = state["threshold"]
        self._depth = state["depth"]
        self.forest.keys[:] = state["forest_keys"]
        self._cut_before = state.get("cut_before", 0)
        self.forest.elite_paths = {tree: np.array(path) for tree, path in state["elite_paths"]}
        self._pass = self._new_pass()
        self._pass.restore(state)

    def _new_pass(self) -> IterationPass:
        params = self._params
        kind = IterationPass
        nodes = self._problem.nodes_per_call
        if params.whole_subtrees or params.simulated_processors:
            kind = SimulatedPass if params.simulated_processors else WholeSubtreePass
            nodes = nodes // _PROMPTNESS + 1
        job = IterationJob(self._problem, self.threshold, self._forced_depth(), nodes, params)
        return kind(job, self.forest, params, self._pool, self._control)

    def _forced_depth(self) -> int:
        """The next forced depth, or 0: in steps of λ to the settled depth, then of one (7.2)."""
        problem = self._problem
        step = self._params.deepening_step
        if not self._params.forced_deepening or self._depth == problem.depth:
            return 0
        assert step is not None
        return max(min(self._depth + step, problem.settled_depth), self._depth + 1)
