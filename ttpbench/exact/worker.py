"""What runs on a worker: one slice of search over a batch of pieces.

A process keeps a job's tables from one task to the next.
"""

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ttpbench.model.instance import Array
from ttpbench.runtime.control import Stopped
from ttpbench.runtime.notices import CLOSED, noticed_bound

_TABLES_KEPT = 2


class Searcher(Protocol):
    """A kernel with its pieces. It looks for what lies below `bound`, and may lower it."""

    bound: int
    nodes: int

    def advance(self) -> bool:
        """Search for a few milliseconds, and say whether any work is left."""

    def unsearched(self) -> Array:
        """End the search, and return the work that is left as pieces."""

    def findings(self) -> Any: ...


class TableRecipe(Protocol):
    """A small description, from which any process can build large tables."""

    @property
    def key(self) -> str:
        """Equal for recipes of the same tables."""

    def build_tables(self, poll: Callable[[], None]) -> Any: ...


class Job(TableRecipe, Protocol):
    def searcher(self, tables: Any, pieces: Array, bound: int) -> Searcher: ...


class SliceOutcome(NamedTuple):
    unsearched: Array
    findings: Any
    nodes: int
    cpu_seconds: float


_tables: dict[str, Any] = {}
_tables_lock = threading.Lock()


def search_slice(job: Job, channel: str, pieces: Array, bound: int, seconds: float) -> SliceOutcome:
    """Search until the pieces or the time run out, or the bound falls.

    Only the driver passes a bound on. If workers told each other, one could prune by a schedule
    that was then lost with its finder.
    """
    cpu_started = time.thread_time()
    searcher = job.searcher(tables_for(job, poller(channel)), pieces, bound)
    deadline = time.perf_counter() + seconds
    while (bound := noticed_bound(channel, bound)) != CLOSED:
        searcher.bound = bound
        if not searcher.advance() or searcher.bound < bound or time.perf_counter() >= deadline:
            break
    unsearched = searcher.unsearched()
    cpu_seconds = time.thread_time() - cpu_started
    return SliceOutcome(unsearched, searcher.findings(), searcher.nodes, cpu_seconds)


def poller(channel: str) -> Callable[[], None]:
    def poll() -> None:
        if noticed_bound(channel, 0) == CLOSED:
            raise Stopped

    return poll


def tables_for(job: TableRecipe, poll: Callable[[], None]) -> Any:
    while not _tables_lock.acquire(timeout=0.05):
        poll()
    try:
        tables = _tables.get(job.key)
        if tables is None:
            for oldest in list(_tables)[: 1 - _TABLES_KEPT]:
                release_tables(oldest)
            tables = _tables[job.key] = job.build_tables(poll)
        return tables
    finally:
        _tables_lock.release()


def release_tables(key: str) -> None:
    _tables.pop(key, None)
