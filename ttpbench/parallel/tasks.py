"""Tasks under way on any pool: what came back, what was lost, and the loop that hands them out."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, NamedTuple, TypeVar

from ttpbench.parallel import Pool, WorkersFailed, WorkLost
from ttpbench.parallel.control import Control
from ttpbench.parallel.machine import OutOfMemory
from ttpbench.parallel.worker import CLOSED, post_notice

Work = TypeVar("Work")
Task = Callable[[str], Any]  # it is given the channel of its notices

PATIENT = 30.0  # seconds, for tasks that hold a schedule which would otherwise be lost

_POLL_SECONDS = 0.1
_WIND_DOWN_SECONDS = 0.4
_MOST_FAILED_RETRIES = 3


class _Submission(NamedTuple):
    work: Any
    losses_before: int


class Dispatch(Generic[Work]):
    """Submits tasks, and pairs each outcome with its work. Work that was lost has None."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.channel = uuid.uuid4().hex
        self._submitted: dict[Future[Any], _Submission] = {}
        self._losses = 0  # in a row; tasks that were lost together count once

    @property
    def free_slots(self) -> int:
        return self.pool.slots - len(self._submitted)

    @property
    def under_way(self) -> list[Work]:
        return [entry.work for entry in self._submitted.values()]

    def __len__(self) -> int:
        return len(self._submitted)

    def submit(self, work: Work, task: Callable[..., Any], *arguments: Any) -> None:
        self._submitted[self.pool.submit(task, *arguments)] = _Submission(work, self._losses)

    def announce(self, bound: int) -> None:
        self.pool.broadcast(post_notice, self.channel, bound)

    def collect(self) -> Iterator[tuple[Work, Any]]:
        """Wait a moment for outcomes. A task's own error is raised, and its work stays listed."""
        if not self._submitted:
            time.sleep(_POLL_SECONDS)
        for future in wait(self._submitted, _POLL_SECONDS, FIRST_COMPLETED).done:
            try:
                outcome = future.result()
                self._losses = 0
            except WorkLost:
                outcome = None
                self._losses += self._submitted[future].losses_before >= self._losses
            except MemoryError:
                raise OutOfMemory("a worker ran out of memory") from None
            yield self._submitted.pop(future).work, outcome
        if self._losses > _MOST_FAILED_RETRIES:
            raise WorkersFailed(f"workers were lost {self._losses} times in a row")

    def close(self, patience: float = _WIND_DOWN_SECONDS) -> Iterator[tuple[Work, Any]]:
        """Tell the tasks to stop, and keep what comes back at once."""
        if self._submitted:
            self.announce(CLOSED)
            wait(self._submitted, patience)
        for future in list(self._submitted):
            returned = future.done() and not future.exception()
            yield self._submitted.pop(future).work, future.result() if returned else None


def hand_out(
    pool: Pool,
    control: Control,
    tasks: Sequence[Task] | Callable[[], Task],
    take: Callable[[Any], object],
    wanted: Callable[[], bool] = lambda: True,
    patience: float = _WIND_DOWN_SECONDS,
) -> None:
    """Keep each slot busy, and pass each outcome to `take`. A lost task is run again.

    `tasks` is a list, or a function that makes one whenever a slot is free. Once they are no
    longer `wanted`, or the run is stopped, those under way have `patience` seconds to return.
    """
    dispatch: Dispatch[Task] = Dispatch(pool)
    waiting, make = (deque[Task](), tasks) if callable(tasks) else (deque(tasks), None)
    try:
        while (waiting or make or len(dispatch)) and wanted():
            control.poll()
            while (waiting or make) and dispatch.free_slots > 0:
                task = make() if make and not waiting else waiting.popleft()
                dispatch.submit(task, task, dispatch.channel)
            for task, outcome in dispatch.collect():
                if outcome is None:
                    waiting.appendleft(task)
                else:
                    take(outcome)
    finally:
        for _, outcome in dispatch.close(patience):
            if outcome is not None:
                take(outcome)
