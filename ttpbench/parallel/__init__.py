"""Where tasks run: what a method needs from any pool, and the default one, of threads."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol, TypeVar

from ttpbench.parallel.control import callers_workers
from ttpbench.parallel.machine import free_bytes, useful_workers
from ttpbench.parallel.worker import current_cache, use_cache

Outcome = TypeVar("Outcome")


class WorkLost(Exception):
    """A task's worker left before it had answered."""


class WorkersFailed(Exception):
    """The pool has lost its workers, and cannot run their tasks again."""


class Room(NamedTuple):
    """The memory that a process of a pool has free, and the tasks that share it."""

    free_bytes: float
    slots: int


class Pool(Protocol):
    """Runs tasks, which are module-level functions with small, picklable arguments."""

    @property
    def slots(self) -> int:
        """How many tasks to keep under way. It may change during a run."""

    @property
    def slice_seconds(self) -> float:
        """How long a task should run, for its handling to cost little."""

    @property
    def room(self) -> Room:
        """The room of the process that has the least."""

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]: ...

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        """Call a quick function once in every process. Nothing may rely on its arrival."""


class ThreadPool(ThreadPoolExecutor):
    slice_seconds = 0.05

    def __init__(self, workers: int | None = None) -> None:
        self.slots = useful_workers(workers or callers_workers())
        super().__init__(self.slots, "ttpbench", use_cache, (current_cache(),))

    @property
    def room(self) -> Room:
        return Room(free_bytes(), self.slots)

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        function(*arguments)
