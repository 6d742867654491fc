"""The bookkeeping of tasks under way, for any pool: what came back, and what was lost."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, NamedTuple, TypeVar

from ttpbench.runtime.control import Control, Stopped
from ttpbench.runtime.notices import CLOSED, post_notice
from ttpbench.runtime.pool import Pool, WorkersFailed, WorkLost

Work = TypeVar("Work")

_POLL_SECONDS = 0.1
_WIND_DOWN_SECONDS = 0.4
_MOST_FAILED_RETRIES = 3


class _Ticket(NamedTuple):
    work: Any
    losses_before: int


class Dispatch(Generic[Work]):
    """Outcomes come with the work that they answer. An outcome of None means: do it again."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.channel = uuid.uuid4().hex
        self._tickets: dict[Future[Any], _Ticket] = {}
        self._losses = 0  # in a row; tasks that were lost together count once

    @property
    def free_slots(self) -> int:
        return self.pool.slots - len(self._tickets)

    @property
    def under_way(self) -> list[Work]:
        return [ticket.work for ticket in self._tickets.values()]

    def __len__(self) -> int:
        return len(self._tickets)

    def submit(self, work: Work, task: Callable[..., Any], *arguments: Any) -> None:
        self._tickets[self.pool.submit(task, *arguments)] = _Ticket(work, self._losses)

    def announce(self, bound: int) -> None:
        self.pool.broadcast(post_notice, self.channel, bound)

    def collect(self) -> Iterator[tuple[Work, Any]]:
        """Wait a moment for outcomes. A task's own error is raised, and its work stays listed."""
        if not self._tickets:
            time.sleep(_POLL_SECONDS)
        for future in wait(self._tickets, _POLL_SECONDS, FIRST_COMPLETED).done:
            try:
                outcome, self._losses = future.result(), 0
            except WorkLost:
                outcome = None
                self._losses += self._tickets[future].losses_before >= self._losses
            yield self._tickets.pop(future).work, outcome
        if self._losses > _MOST_FAILED_RETRIES:
            raise WorkersFailed(f"workers were lost {self._losses} times in a row")

    def close(self) -> Iterator[tuple[Work, Any]]:
        """Tell the tasks to stop, and keep what comes back at once."""
        if self._tickets:
            self.announce(CLOSED)
            wait(self._tickets, _WIND_DOWN_SECONDS)
        for future in list(self._tickets):
            returned = future.done() and not future.exception()
            yield self._tickets.pop(future).work, future.result() if returned else None


def each_outcome(
    pool: Pool, control: Control, task: Callable[..., Any], calls: Sequence[tuple[Any, ...]]
) -> Iterator[tuple[int, Any]]:
    """Run `task(channel, *call)` for each call, one to a slot, and yield indices with outcomes.

    If the run is stopped, what the tasks return on being told so is yielded first.
    """
    dispatch: Dispatch[int] = Dispatch(pool)
    waiting = deque(range(len(calls)))
    try:
        while waiting or len(dispatch):
            control.poll()
            while waiting and dispatch.free_slots > 0:
                index = waiting.popleft()
                dispatch.submit(index, task, dispatch.channel, *calls[index])
            for index, outcome in dispatch.collect():
                if outcome is None:
                    waiting.appendleft(index)
                else:
                    yield index, outcome
    except Stopped:
        yield from ((index, outcome) for index, outcome in dispatch.close() if outcome is not None)
        raise
    finally:
        list(dispatch.close())
