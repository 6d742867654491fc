"""The default pool: threads, which start at once and share one copy of the tables."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ttpbench.model.errors import require_whole


def require_workers(workers: int | None) -> None:
    if workers is not None:
        require_whole("workers", workers, least=1, most=1024)


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class ThreadPool(ThreadPoolExecutor):
    slice_seconds = 0.05

    def __init__(self, workers: int | None = None) -> None:
        self.slots = workers or core_count()
        super().__init__(self.slots, thread_name_prefix="ttpbench")

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        function(*arguments)
