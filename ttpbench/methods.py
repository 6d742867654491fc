"""The methods by name. Each loads its kernels only when it is used."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ttpbench.benchmarks.catalogue import benchmark
from ttpbench.exact.checkpoint import Checkpoint
from ttpbench.exact.params import MOST_EXACT_TEAMS, CidaParams, ExactParams
from ttpbench.heuristics.anneal.params import AnnealParams
from ttpbench.heuristics.beam.params import MOST_BEAM_TEAMS, BeamParams
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.instance import MOST_TEAMS, Instance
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
    search: str | None = None  # the exact search whose checkpoints it uses; None for a heuristic
    default_seconds: Callable[[Any], float | None] = lambda _params: DEFAULT_SECONDS
    most_teams: int = MOST_TEAMS
    takes_mirrored: bool = False
    takes_start: bool = True
    spreads: bool = True  # over a cluster; if not, each worker runs a trial of its own


def auto_stages(instance: Instance) -> tuple[str, ...]:
    """The methods that `auto` may use."""
    if instance.rules.mirrored or instance.n > MOST_BEAM_TEAMS:
        return ("anneal",)
    if instance.n <= 8:
        return ("exact",)
    return ("anneal", "beam", "exact") if instance.n == 10 else ("anneal", "beam")


def _accept_any(_instance: Instance, _params: Any) -> None:
    pass


def _solve_automatically(task: Task) -> None:
    from ttpbench.auto import solve_automatically

    solve_automatically(task)


def _require_exact(instance: Instance, _params: ExactParams) -> None:
    from ttpbench.exact.tuned import require_suitable

    require_suitable(instance)


def raise_bound(task: Task) -> None:
    from ttpbench.exact.tuned import TunedSearch

    TunedSearch(task.run, task.pool, task.params, task.checkpoint).search()


def solve_exactly(task: Task) -> None:
    from ttpbench.heuristics.beam.first import find_first_schedule

    if not task.checkpoint.state:  # a resumed search has done this
        find_first_schedule(task.run, task.seed)
    raise_bound(task)


def _require_cida(instance: Instance, params: CidaParams) -> None:
    from ttpbench.exact.cida.ttp import require_suitable

    require_suitable(instance, params)


def _solve_by_cida(task: Task) -> None:
    from ttpbench.exact.cida.ttp import solve_by_cida

    solve_by_cida(task.run, task.pool, task.params, task.checkpoint)


def _solve_by_ants(task: Task) -> None:
    from ttpbench.heuristics.aco.colony import Colony

    Colony(task.run, task.pool, task.params, task.seed).search()


def _require_beam(instance: Instance, params: BeamParams) -> None:
    from ttpbench.heuristics.beam.campaign import require_suitable

    require_suitable(instance, params)


def _solve_by_beam(task: Task) -> None:
    from ttpbench.heuristics.beam.campaign import Campaign

    Campaign(task.run, task.pool, task.params, task.seed, task.run.time_limit or 0).search()


def _solve_by_annealing(task: Task) -> None:
    from ttpbench.heuristics.anneal.cooling import Cooling

    run = task.run
    Cooling(
        run, task.pool, task.params, task.seed, run.time_limit or 0, bool(run.schedule)
    ).search()


def _until_proven(_params: Any) -> None:
    return None


METHODS = {
    "auto": Method(ExactParams, _accept_any, _solve_automatically, "exact", takes_mirrored=True),
    "exact": Method(
        ExactParams, _require_exact, solve_exactly, "exact", _until_proven, MOST_EXACT_TEAMS
    ),
    "cida": Method(
        CidaParams,
        _require_cida,
        _solve_by_cida,
        "cida",
        _until_proven,
        MOST_EXACT_TEAMS,
        takes_start=False,
    ),
    "aco": Method(
        AcoParams,
        _accept_any,
        _solve_by_ants,
        default_seconds=lambda params: None if params.cycles else DEFAULT_SECONDS,
        takes_start=False,
        spreads=False,
    ),
    "beam": Method(BeamParams, _require_beam, _solve_by_beam, most_teams=MOST_BEAM_TEAMS),
    "anneal": Method(AnnealParams, _accept_any, _solve_by_annealing, takes_mirrored=True),
}


def compile_for(name: str, instance: Instance) -> None:
    """Have a method's kernels ready, before any clock starts."""
    from ttpbench.runtime.jit import announcing_compilation

    with announcing_compilation():
        for stage in auto_stages(instance) if name == "auto" else (name,):
            _warm_up(stage)


@cache
def _warm_up(name: str) -> None:
    """Run a method on four teams. One that goes by the clock is stopped after its first task."""
    method, tiny, stop = METHODS[name], benchmark("NL4"), threading.Event()
    assert tiny
    run = Run(tiny, name, 10**6, stop)
    if not method.search:
        run.on_poll = lambda: stop.set() if run.nodes else None
    params = method.params_type()
    with ThreadPool(1) as pool, run.stopping_gracefully():
        method.perform(Task(run, pool, params, 0, Checkpoint()))
    if name == "exact":
        from ttpbench.exact.sampling import compile_sampling
        from ttpbench.exact.tuned import TunedTree

        compile_sampling(TunedTree(run, params).job(0).build_tables(run.poll))
