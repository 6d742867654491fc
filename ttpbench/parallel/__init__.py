"""Where tasks run: what a method needs from any pool, and the default one, of threads."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from ttpbench.parallel.machine import core_count

Outcome = TypeVar("Outcome")


class WorkLost(Exception):
    """A task's worker left before it had answered."""


class WorkersFailed(Exception):
    """Lost work cannot be run again."""


class Pool(Protocol):
    """Tasks are module-level functions with small, picklable arguments."""

    @property
    def slots(self) -> int:
        """How many tasks to keep under way. It may change during a run."""

    @property
    def slice_seconds(self) -> float:
        """How long a task should run, for its handling to cost little."""

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]: ...

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        """Call a quick function once in every process. Nothing may rely on its arrival."""


class ThreadPool(ThreadPoolExecutor):
    slice_seconds = 0.05

    def __init__(self, workers: int | None = None) -> None:
        self.slots = workers or core_count()
        super().__init__(self.slots, thread_name_prefix="ttpbench")

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        function(*arguments)
