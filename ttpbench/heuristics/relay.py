"""Keeps every worker supplied with short tasks of a heuristic, until a given time."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from ttpbench.heuristics.construction import construct
from ttpbench.model.schedule import Schedule
from ttpbench.runtime.dispatch import Dispatch
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run


class Effort(NamedTuple):
    """What a task brings back. `state` is its method's own."""

    schedule: Schedule | None
    nodes: int
    cpu_seconds: float
    state: Any


class Heuristic(Protocol):
    def next_task(self, lane: int) -> tuple[Callable[..., Effort], tuple[Any, ...]]:
        """A function, and its arguments after the channel. A lane has one task at a time."""

    def learn(self, lane: int, effort: Effort) -> None: ...


def task_seeds(seed: int) -> Iterator[int]:
    generator = np.random.default_rng(seed)
    while True:
        yield int(generator.integers(2**62))


def ensure_schedule(run: Run, seed: int) -> bool:
    """Construct one if the run has none, and say whether there can be any."""
    if run.schedule is None:
        if schedule := construct(run.instance, seed):
            run.offer(schedule)
            run.record()
        else:
            run.infeasible = True
    return not run.infeasible


def relay(run: Run, pool: Pool, heuristic: Heuristic, until: float) -> None:
    dispatch: Dispatch[int] = Dispatch(pool)

    def count_in(effort: Effort) -> None:
        run.nodes += effort.nodes
        run.other_cpu_seconds += effort.cpu_seconds
        if effort.schedule and run.offer(effort.schedule):
            run.record()

    try:
        while not run.proven:
            over = run.seconds >= until
            run.poll()
            if over:
                break
            idle = sorted(set(range(pool.slots)) - set(dispatch.under_way))
            for lane in idle[: max(0, dispatch.free_slots)]:
                task, arguments = heuristic.next_task(lane)
                dispatch.submit(lane, task, dispatch.channel, *arguments)
            for lane, effort in dispatch.collect():
                if effort:
                    count_in(effort)
                    heuristic.learn(lane, effort)
    finally:
        for _, effort in dispatch.close():
            if effort:
                count_in(effort)
