"""The methods by name. Each loads its kernels only when it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ttpbench.exact.params import CidaParams, ExactParams
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.instance import Instance
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run


@dataclass(frozen=True)
class Task:
    """Everything that a method is given."""

    run: Run
    pool: Pool
    params: Any
    seed: int


@dataclass(frozen=True)
class Method:
    params_type: type
    require_suitable: Callable[[Instance, Any], None]
    perform: Callable[[Task], None]
    default_seconds: Callable[[Any], float | None] = lambda _params: None
    warm_up_params: Any = None  # if the defaults would not end


def _require_exact(instance: Instance, _params: ExactParams) -> None:
    from ttpbench.exact.tuned import require_suitable

    require_suitable(instance)


def _raise_bound(task: Task) -> None:
    from ttpbench.exact.tuned import TunedSearch

    TunedSearch(task.run, task.pool, task.params).search()


def _solve_exactly(task: Task) -> None:
    from ttpbench.heuristics.beam import find_first_schedule

    find_first_schedule(task.run, task.seed)
    _raise_bound(task)


def _require_cida(instance: Instance, params: CidaParams) -> None:
    from ttpbench.exact.cida.ttp import require_suitable

    require_suitable(instance, params)


def _solve_by_cida(task: Task) -> None:
    from ttpbench.exact.cida.ttp import solve_by_cida

    solve_by_cida(task.run, task.pool, task.params)


def _require_aco(instance: Instance, _params: AcoParams) -> None:
    from ttpbench.heuristics.aco.colony import require_suitable

    require_suitable(instance)


def _solve_by_ants(task: Task) -> None:
    from ttpbench.heuristics.aco.colony import Colony

    Colony(task.run, task.pool, task.params, task.seed).search()


DEFAULT_SECONDS = 60
BOUND = Method(ExactParams, _require_exact, _raise_bound)
METHODS = {
    "auto": Method(ExactParams, _require_exact, _solve_exactly, lambda _: DEFAULT_SECONDS),
    "exact": Method(ExactParams, _require_exact, _solve_exactly),
    "cida": Method(CidaParams, _require_cida, _solve_by_cida),
    "aco": Method(
        AcoParams,
        _require_aco,
        _solve_by_ants,
        default_seconds=lambda params: None if params.cycles else DEFAULT_SECONDS,
        warm_up_params=AcoParams(cycles=1),
    ),
}
