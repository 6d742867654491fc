"""The methods by name. Each loads its kernels only when it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ttpbench.benchmarks.catalogue import benchmark
from ttpbench.exact.checkpoint import Checkpoint
from ttpbench.exact.params import CidaParams, ExactParams
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.instance import Instance
from ttpbench.parallel.threads import ThreadPool
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

DEFAULT_SECONDS = 60


@dataclass(frozen=True)
class Task:
    """Everything that a method is given."""

    run: Run
    pool: Pool
    params: Any
    seed: int
    checkpoint: Checkpoint


@dataclass(frozen=True)
class Method:
    params_type: type
    require_suitable: Callable[[Instance, Any], None]
    perform: Callable[[Task], None]
    search: str | None  # the exact search whose checkpoints it uses; None for a heuristic
    default_seconds: Callable[[Any], float | None] = lambda _params: None
    warm_up_params: Any = None  # if the defaults would not end


def _require_exact(instance: Instance, _params: ExactParams) -> None:
    from ttpbench.exact.tuned import require_suitable

    require_suitable(instance)


def raise_bound(task: Task) -> None:
    from ttpbench.exact.tuned import TunedSearch

    TunedSearch(task.run, task.pool, task.params, task.checkpoint).search()


def _solve_exactly(task: Task) -> None:
    from ttpbench.heuristics.beam import find_first_schedule

    if not task.checkpoint.state:  # a resumed search has done this
        find_first_schedule(task.run, task.seed)
    raise_bound(task)


def _require_cida(instance: Instance, params: CidaParams) -> None:
    from ttpbench.exact.cida.ttp import require_suitable

    require_suitable(instance, params)


def _solve_by_cida(task: Task) -> None:
    from ttpbench.exact.cida.ttp import solve_by_cida

    solve_by_cida(task.run, task.pool, task.params, task.checkpoint)


def _require_aco(instance: Instance, _params: AcoParams) -> None:
    from ttpbench.heuristics.aco.colony import require_suitable

    require_suitable(instance)


def _solve_by_ants(task: Task) -> None:
    from ttpbench.heuristics.aco.colony import Colony

    Colony(task.run, task.pool, task.params, task.seed).search()


METHODS = {
    "auto": Method(ExactParams, _require_exact, _solve_exactly, "exact", lambda _: DEFAULT_SECONDS),
    "exact": Method(ExactParams, _require_exact, _solve_exactly, "exact"),
    "cida": Method(CidaParams, _require_cida, _solve_by_cida, "cida"),
    "aco": Method(
        AcoParams,
        _require_aco,
        _solve_by_ants,
        search=None,
        default_seconds=lambda params: None if params.cycles else DEFAULT_SECONDS,
        warm_up_params=AcoParams(cycles=1),
    ),
}


@cache
def compile_method(name: str) -> None:
    """Run a method on four teams, so that its kernels are ready before any clock starts."""
    from ttpbench.runtime.jit import announcing_compilation

    method, tiny = METHODS[name], benchmark("NL4")
    assert tiny
    with announcing_compilation(), ThreadPool(1) as pool:
        run, params = Run(tiny, name), method.warm_up_params or method.params_type()
        method.perform(Task(run, pool, params, 0, Checkpoint()))
        if method.search == "exact":
            from ttpbench.exact.sampling import compile_sampling
            from ttpbench.exact.tuned import TunedTree

            compile_sampling(TunedTree(run, params).job(0).build_tables(run.poll))
