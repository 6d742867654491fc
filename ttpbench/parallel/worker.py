"""What each process remembers between tasks: large tables, and the driver's latest notice.

A notice is a bound, or word to stop. It is posted on a *channel*, which a run's tasks all know.
"""

import hashlib
import threading
from collections.abc import Callable
from typing import Any, Protocol

from ttpbench.parallel.control import Stopped

CLOSED = -(1 << 62)  # below every bound

_MOST_KEPT, _TABLES_KEPT = 1000, 2
_notices: dict[str, int] = {}
_tables: dict[str, Any] = {}
_lock, _tables_lock = threading.Lock(), threading.Lock()


def post_notice(channel: str, bound: int) -> None:
    with _lock:
        _notices[channel] = min(bound, _notices.get(channel, bound))
        if len(_notices) > _MOST_KEPT:
            del _notices[next(iter(_notices))]


def noticed_bound(channel: str, bound: int) -> int:
    return min(bound, _notices.get(channel, bound))


class StopNotice(threading.Event):
    """Set once the channel is closed."""

    def __init__(self, channel: str) -> None:
        super().__init__()
        self._channel = channel

    def is_set(self) -> bool:
        return _notices.get(self._channel) == CLOSED


def poller(channel: str) -> Callable[[], None]:
    def poll() -> None:
        if noticed_bound(channel, 0) == CLOSED:
            raise Stopped

    return poll


class TableRecipe(Protocol):
    """A small description, from which any process can build large tables."""

    @property
    def key(self) -> str:
        """Equal for recipes of the same tables."""

    def build_tables(self, poll: Callable[[], None]) -> Any: ...


def tables_for(recipe: TableRecipe, poll: Callable[[], None]) -> Any:
    while not _tables_lock.acquire(timeout=0.05):
        poll()
    try:
        tables = _tables.get(recipe.key)
        if tables is None:
            for oldest in list(_tables)[: 1 - _TABLES_KEPT]:
                release_tables(oldest)
            tables = _tables[recipe.key] = recipe.build_tables(poll)
        return tables
    finally:
        _tables_lock.release()


def release_tables(key: str) -> None:
    _tables.pop(key, None)


def tables_key(*ingredients: Any) -> str:
    parts = [part.tolist() if hasattr(part, "tolist") else part for part in ingredients]
    return hashlib.sha256(repr(parts).encode()).hexdigest()
