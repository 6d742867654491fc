"""A dask pool for timed work: no more tasks at once than there are cores to run them."""

import os
import socket
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from distributed import Client

from ttpbench.parallel.dask_pool import DaskPool
from ttpbench.runtime.pool import Outcome

Core = tuple[str, int]  # a machine, and a core's number on it


class CorePool(DaskPool):
    """While `exclusive` is set it has one slot, on the worker that may use the most cores."""

    def __init__(self, client: Client) -> None:
        super().__init__(client)
        self.exclusive = False
        self._permitted: dict[str, set[Core]] = {}
        self._claimed: dict[str, set[Core]] = {}

    @property
    def slots(self) -> int:
        slots = super().slots
        return min(slots, 1) if self.exclusive else slots

    @property
    def most_cores(self) -> int:
        """How many cores an exclusive task has."""
        with self._lock:
            return max(map(self._cores_within_reach, self._threads), default=0)

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]:
        if not self.exclusive:
            return super().submit(task, *arguments)
        with self._lock:
            widest = max(self._threads, key=self._cores_within_reach, default=None)
        return self._submit_to(widest, task, *arguments)

    def _cores_within_reach(self, worker: str) -> int:
        return len(self._permitted[worker] & self._claimed_cores())

    def _claimed_cores(self) -> set[Core]:
        return {core for worker in self._threads for core in self._claimed[worker]}

    def _admit(self, worker: str, threads: int) -> None:
        """A worker without a core to itself is asked again at the next roll call."""
        answers = self._client.run(_permitted_cores, workers=[worker], on_error="ignore")
        with self._lock:
            permitted = set(map(tuple, answers.get(worker, ())))
            if free := sorted(permitted - self._claimed_cores())[:threads]:
                self._permitted[worker], self._claimed[worker] = permitted, set(free)
                super()._admit(worker, len(free))


def _permitted_cores() -> list[Core]:
    known = hasattr(os, "sched_getaffinity")
    numbers = os.sched_getaffinity(0) if known else range(os.cpu_count() or 1)
    return [(socket.gethostname(), number) for number in numbers]
