"""The tree that the real CIDA* searches: its kernel is run for one node at a time and then read."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ttpbench.model import Array, Instance
from ttpbench.parallel import ThreadPool
from ttpbench.parallel.control import Control, Stopped
from ttpbench.solvers.cida import CidaParams, ttp_kernel, with_defaults
from ttpbench.solvers.cida.deepening import Deepening
from ttpbench.solvers.cida.descent import UNSOLVED, Iteration, Workspace, f_and_depth
from ttpbench.solvers.cida.ttp import TtpProblem, problem_for, team_order

Path = tuple[int, ...]  # of moves


@dataclass
class TracedIteration:
    threshold: int
    forced_depth: int
    expanded: list[tuple[Path, int]] = field(default_factory=list)  # in order, each with its f
    elite_paths: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    least_cut: tuple[int, Path] | None = None  # its key, which orders by f, and its path
    solution: Path | None = None

    @property
    def next_threshold(self) -> int | None:
        return self.least_cut and int(f_and_depth(self.least_cut[0])[0])


def trace_search(instance: Instance, params: CidaParams, most_nodes: int) -> list[TracedIteration]:
    """Trace every iteration, until one finds the optimum or about so many nodes are traced."""
    usual, _ = problem_for(instance, team_order(instance, params.team_order), params)
    problem = _TracedProblem(usual.ticks, usual.symmetries, usual.kept_rounds, usual.settings)
    problem.iterations = []
    problem.nodes_left = most_nodes
    params = with_defaults(params, depth=instance.n // 2, step=instance.n)
    with ThreadPool(1) as pool, suppress(Stopped):
        Deepening(problem, params, Control(), pool).solve(lambda _row, _solution: None, {})
    return problem.iterations


class _TracedProblem(TtpProblem):
    iterations: list[TracedIteration]
    nodes_left: int

    @property
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        return self._one_step, ttp_kernel.extend_season

    def _one_step(
        self,
        season: Any,
        iteration: Iteration,
        work: Workspace,
        stack: Array,
        height: int,
        _budget: int,
    ) -> int:
        """Expand one chain of nodes, by showing the kernel only the top of the stack."""
        if self.nodes_left <= 0:
            raise Stopped
        limits = iteration.threshold, iteration.forced_depth
        if not self.iterations or limits != (
            self.iterations[-1].threshold,
            self.iterations[-1].forced_depth,
        ):
            self.iterations.append(TracedIteration(*limits))
        traced = self.iterations[-1]
        top = stack[height - 1].copy()
        tally = work.tally[0]
        height += ttp_kernel.search_season(season, iteration, work, stack[height - 1 :], 1, 1) - 1

        if tally["skipped"]:
            traced.skipped.append(tuple(top["moves"][: top["length"]].tolist()))
            return height
        if top["guided"]:
            traced.elite_paths.append(tuple(top["moves"][: top["guided"]].tolist()))
        path = tuple(work.path.tolist())
        self.nodes_left -= tally["nodes"]
        for depth in range(top["counted"], top["counted"] + tally["nodes"]):
            f = work.values[depth, work.moves[depth].tolist().index(path[depth])]
            traced.expanded.append((path[: depth + 1], int(f)))
        key = int(work.frontiers[0]["key"])
        moves = work.frontiers[0]["moves"]
        if tally["cut"] and (not traced.least_cut or key < traced.least_cut[0]):
            traced.least_cut = key, tuple(moves[: f_and_depth(key)[1]].tolist())
        traced.solution = None if tally["solution"] == UNSOLVED else path
        return height
