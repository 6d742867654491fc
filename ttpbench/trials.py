"""Repeated runs of a heuristic, one to a worker, of which the best is kept."""

import math
from collections.abc import Callable
from typing import Any

from ttpbench.exact.checkpoint import Checkpoint
from ttpbench.methods import METHODS, Task, compile_for
from ttpbench.model.instance import Instance
from ttpbench.model.result import Result
from ttpbench.model.schedule import Schedule
from ttpbench.parallel.threads import ThreadPool
from ttpbench.runtime.dispatch import each_outcome
from ttpbench.runtime.notices import StopNotice
from ttpbench.runtime.run import Run

_SECONDS_TO_RETURN = 0.2


def repeated(count: int | None) -> Callable[[Task], None]:
    """Trials with seeds from the task's own upwards; by default one for each slot."""

    def perform(task: Task) -> None:
        run, slots = task.run, max(task.pool.slots, 1)
        trials, seconds = count or slots, None
        if run.time_limit is not None:
            seconds = max(0, run.time_limit / math.ceil(trials / slots) - _SECONDS_TO_RETURN)
        calls = [
            (run.instance, run.method, task.params, task.seed + trial, seconds, run.schedule)
            for trial in range(trials)
        ]
        run.activity = f"0 of {trials} trials"
        outcomes = each_outcome(task.pool, run, _trial, calls)
        for finished, (trial, result) in enumerate(outcomes, start=1):
            run.nodes += result.nodes
            run.other_cpu_seconds += result.cpu_seconds
            if result.schedule and run.offer(result.schedule):
                run.details = dict(result.details)
            run.record(seed=task.seed + trial, trial_distance=result.distance)
            run.activity = f"{finished} of {trials} trials"

    return perform


def _trial(
    channel: str,
    instance: Instance,
    method: str,
    params: Any,
    seed: int,
    seconds: float | None,
    start: Schedule | None,
) -> Result:
    compile_for(method, instance)
    run = Run(instance, method, seconds, StopNotice(channel))
    if start:
        run.offer(start)
    with ThreadPool(1) as pool, run.stopping_gracefully():
        METHODS[method].perform(Task(run, pool, params, seed, Checkpoint()))
    return run.result()
