"""The front door: `solve`, `bound` and `estimate`."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ttpbench.bounds.arithmetic import arrival_bound
from ttpbench.exact.checkpoint import open_checkpoint
from ttpbench.methods import DEFAULT_SECONDS, METHODS, Task, compile_for, raise_bound
from ttpbench.model.check import check
from ttpbench.model.errors import (
    InputError,
    params_for,
    require_choice,
    require_number,
    require_whole,
)
from ttpbench.model.estimate import Estimate
from ttpbench.model.instance import MOST_TEAMS, Instance
from ttpbench.model.result import Progress, Result
from ttpbench.model.schedule import Schedule
from ttpbench.parallel.threads import ThreadPool, require_workers
from ttpbench.runtime.control import Stopped
from ttpbench.runtime.memory import OutOfMemory
from ttpbench.runtime.pool import Pool, WorkersFailed
from ttpbench.runtime.run import Run
from ttpbench.trials import repeated

if TYPE_CHECKING:
    from distributed import Client

CHECKPOINT_SECONDS = 30


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    seconds: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    client: "Client | None" = None,
    params: Any = None,
    start: Schedule | None = None,
    trials: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the shortest schedule that the method can in the time allowed.

    seconds: the time limit. Without one, the exact methods run to a proof and others take 60.
    workers: how many threads; one a core by default.
    client: a dask client, whose workers then do the work.
    params: the method's options, as its dataclass or as a dict of the fields.
    start: a valid schedule to improve on.
    trials: for a heuristic, how many independent runs share the time. On a cluster, `aco` makes one
        a worker.
    checkpoint: for an exact method, a file that it saves to, and resumes from if it exists.
    progress: called a few times a second with a `Progress`.
    stop: set it from another thread to stop the run. Like Ctrl-C and the time limit, this
        returns what is known so far.
    """
    require_choice("the method", method, METHODS)
    chosen = METHODS[method]
    params, perform = params_for(chosen.params_type, method, params), chosen.perform
    if trials is not None:
        require_whole("trials", trials, least=1, most=10**6)
        if chosen.search:
            raise InputError(f"trials repeat a heuristic such as aco, not {method}")
    if trials or (client and not chosen.spreads):
        perform = repeated(trials)
    seconds = chosen.default_seconds(params) if seconds is None else seconds
    call = _Call(instance, method, params, seconds, seed, workers, client, progress, stop)
    return call.search(perform, checkpoint, checkpoint_every, start)


def bound(
    instance: Instance,
    target: float | None = None,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    params: Any = None,
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Prove that no schedule is shorter than `target`, or raise the bound for `seconds` (60).

    If a shorter schedule exists, the result holds the optimum. The rest is as for `solve`.
    """
    params = _with_target(params, target)
    if params.cutoff is None and seconds is None:
        seconds = DEFAULT_SECONDS
    call = _Call(instance, "exact", params, seconds, 0, workers, client, progress, stop)
    return call.search(raise_bound, checkpoint, checkpoint_every)


def estimate(
    instance: Instance,
    target: float | None = None,
    *,
    seed: int = 0,
    workers: int | None = None,
    client: "Client | None" = None,
    params: Any = None,
    progress: Callable[[Progress], None] | None = None,
) -> Estimate:
    """Predict the nodes and CPU time of `bound(instance, target)`.

    Without a target it takes the distance of a quickly found schedule. A target above the optimum
    gives too high a figure, as the real search lowers its limit on the way.
    """
    from ttpbench.exact.estimate import estimate_proof
    from ttpbench.heuristics.beam.first import find_first_schedule

    params = _with_target(params, target)
    call = _Call(instance, "exact", params, None, seed, workers, client, progress, None)
    call.require_suitable()
    with call.started() as (run, pool):
        try:
            if params.cutoff is None:
                find_first_schedule(run, seed)
                if run.schedule is None:
                    raise InputError("no schedule was found to estimate from; give a target")
            return estimate_proof(run, pool, params, seed)
        except Stopped:
            raise KeyboardInterrupt from None
        except WorkersFailed as failure:
            raise InputError(str(failure)) from None


def _with_target(params: Any, target: float | None) -> Any:
    params = params_for(METHODS["exact"].params_type, "exact", params)
    if target is None:
        return params
    require_number("the target", target, least=0)
    return replace(params, cutoff=target)


@dataclass(frozen=True)
class _Call:
    instance: Instance
    method: str
    params: Any
    seconds: float | None
    seed: int
    workers: int | None
    client: "Client | None"
    progress: Callable[[Progress], None] | None
    stop: threading.Event | None

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(f"expected an Instance, as from load, not {self.instance!r:.60}")
        if self.seconds is not None:
            require_number("seconds", self.seconds, least=0)
        require_whole("the seed", self.seed, least=0)
        require_workers(self.workers)
        if self.workers and self.client:
            raise InputError("give workers or client, not both")

    def require_suitable(self) -> None:
        method, instance = METHODS[self.method], self.instance
        if instance.rules.mirrored and not method.takes_mirrored:
            raise InputError(
                f"the {self.method} method cannot solve mirrored seasons; the anneal method can"
            )
        if instance.n > method.most_teams:
            raise InputError(
                f"the {self.method} method's tables hold at most {method.most_teams} teams, "
                f"and {instance.name} has {instance.n}; the anneal method takes up to {MOST_TEAMS}"
            )
        try:
            method.require_suitable(instance, self.params)
        except OutOfMemory as shortage:
            raise InputError(f"{shortage}; the anneal method needs no tables") from None

    def search(
        self,
        perform: Callable[[Task], None],
        path: str | PathLike[str] | None,
        every: float,
        start: Schedule | None = None,
    ) -> Result:
        start = None if start is None else self._usable(start)
        require_number("checkpoint_every", every, least=0)
        search = METHODS[self.method].search
        if path is not None and not search:
            raise InputError(f"the {self.method} method keeps no checkpoint")
        if self.instance.rules.max_streak == 1:
            return _hopeless(Run(self.instance, self.method))
        self.require_suitable()
        file = None if path is None else Path(path)
        with (
            open_checkpoint(file, every, self.instance, search or "", self.params) as checkpoint,
            self.started() as (run, pool),
        ):
            run.raise_bound(arrival_bound(self.instance))
            checkpoint.attach(run)
            if start and run.offer(start):
                run.record()
            with run.stopping_gracefully():
                perform(Task(run, pool, self.params, self.seed, checkpoint))
            checkpoint.save(run)
            return run.result()

    def _usable(self, start: Schedule) -> Schedule:
        if not METHODS[self.method].takes_start:
            raise InputError(f"the {self.method} method takes no schedule to start from")
        if violations := check(self.instance, start).violations:
            raise InputError(f"the schedule to start from is not valid: {violations[0]}")
        return start if isinstance(start, Schedule) else Schedule(start)

    @contextmanager
    def started(self) -> Iterator[tuple[Run, Pool]]:
        """The run's clock starts once the kernels are compiled and the workers are ready."""
        compile_for(self.method, self.instance)
        with self._pool() as pool:
            run = Run(self.instance, self.method, self.seconds, self.stop, self.progress)
            with run.catching_interrupts():
                yield run, pool

    @contextmanager
    def _pool(self) -> Iterator[Pool]:
        if self.client is None:
            with ThreadPool(self.workers) as threads:
                yield threads
            return
        from ttpbench.parallel.dask_pool import DaskPool

        with DaskPool(self.client) as cluster:
            cluster.prepare(compile_for, self.method, self.instance)
            yield cluster


def _hopeless(run: Run) -> Result:
    run.infeasible = True
    run.notes.append(
        "With a streak limit of 1, teams that start at home are at home in the same rounds, "
        "and can never meet."
    )
    return run.result()
