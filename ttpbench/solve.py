"""The front door: `solve` and `bound`."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache
from typing import Any

from ttpbench.benchmarks.catalogue import benchmark
from ttpbench.bounds.arithmetic import arrival_bound
from ttpbench.methods import BOUND, DEFAULT_SECONDS, METHODS, Method, Task
from ttpbench.model.errors import (
    InputError,
    require_choice,
    require_number,
    require_whole,
    suggestion,
)
from ttpbench.model.instance import Instance
from ttpbench.model.result import Progress, Result
from ttpbench.parallel.threads import ThreadPool
from ttpbench.runtime.control import Stopped
from ttpbench.runtime.memory import OutOfMemory
from ttpbench.runtime.run import Run

MOST_WORKERS = 1024


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    seconds: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    params: Any = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the shortest schedule that the method can in the time allowed.

    seconds: the time limit. Without one, the exact methods run to a proof and others take 60.
    workers: how many threads; one a core by default.
    params: the method's options, as its dataclass or as a dict of the fields.
    progress: called a few times a second with a `Progress`.
    stop: set it from another thread to stop the run. Like Ctrl-C and the time limit, this
        returns what is known so far.
    """
    require_choice("the method", method, METHODS)
    chosen = METHODS[method]
    params = params_for(chosen.params_type, method, params)
    seconds = chosen.default_seconds(params) if seconds is None else seconds
    return _perform(instance, method, chosen, seconds, seed, workers, params, progress, stop)


def bound(
    instance: Instance,
    target: float | None = None,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    params: Any = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Prove that no schedule is shorter than `target`, or raise the bound for `seconds` (60).

    If a shorter schedule exists, the result holds the optimum. The rest is as for `solve`.
    """
    params = params_for(BOUND.params_type, "exact", params)
    if target is not None:
        require_number("the target", target, least=0)
        params = replace(params, cutoff=target)
    if params.cutoff is None and seconds is None:
        seconds = DEFAULT_SECONDS
    return _perform(instance, "exact", BOUND, seconds, 0, workers, params, progress, stop)


def _perform(
    instance: Instance,
    name: str,
    method: Method,
    seconds: float | None,
    seed: int,
    workers: int | None,
    params: Any,
    progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
) -> Result:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from ttpbench.load, not {instance!r:.60}")
    require_budget(seconds, workers)
    require_whole("the seed", seed, least=0)
    if instance.rules.max_streak == 1:
        return _hopeless(Run(instance, name))
    try:
        method.require_suitable(instance, params)
    except OutOfMemory as shortage:
        raise InputError(f"{shortage}; the aco method needs no tables") from None
    _compile(method)

    run = Run(instance, name, seconds, stop, progress)
    run.raise_bound(arrival_bound(instance))
    with run.catching_interrupts(), ThreadPool(workers) as pool, suppress(Stopped):
        try:
            method.perform(Task(run, pool, params, seed))
        except OutOfMemory as shortage:
            run.stopped_by = "memory"
            run.notes.append(f"It can go no further: {shortage}.")
    return run.result()


def _hopeless(run: Run) -> Result:
    run.infeasible = True
    run.notes.append(
        "With a streak limit of 1, teams that start at home are at home in the same rounds, "
        "and can never meet."
    )
    return run.result()


def require_budget(seconds: float | None, workers: int | None) -> None:
    if seconds is not None:
        require_number("seconds", seconds, least=0)
    if workers is not None:
        require_whole("workers", workers, least=1, most=MOST_WORKERS)


def params_for(params_type: type, method: str, params: Any) -> Any:
    if isinstance(params, params_type):
        return params
    if not isinstance(params, Mapping | None):
        expected = params_type.__name__
        raise InputError(f"{method} takes {expected} or a dict, not {type(params).__name__}")
    known = [field.name for field in fields(params_type)]
    for key in params or {}:
        if key not in known:
            hint = suggestion(str(key), known) or f" It has {', '.join(known)}."
            raise InputError(f"{method} has no parameter {key!r}.{hint}")
    return params_type(**params or {})


@cache
def _compile(method: Method) -> None:
    """Run the method on four teams, so that its kernels are ready before the clock starts."""
    from ttpbench.runtime.jit import announcing_compilation

    tiny = benchmark("NL4")
    assert tiny
    with announcing_compilation(), ThreadPool(1) as pool:
        params = method.warm_up_params or method.params_type()
        method.perform(Task(Run(tiny, "warm-up"), pool, params, 0))
