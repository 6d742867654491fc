"""What each process remembers between tasks: large tables, and the driver's latest notice.

A notice is a bound, or word to stop. It is posted on a *channel*, which a run's tasks all know.
"""

import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from ttpbench.parallel.control import Stopped

CLOSED = -(1 << 62)  # below every bound

_MOST_CHANNELS = 1000
_IDLE_SECONDS = 120
_notices: dict[str, int] = {}
_lock = threading.Lock()


def post_notice(channel: str, bound: int) -> None:
    with _lock:
        _notices[channel] = min(bound, _notices.get(channel, bound))
        if len(_notices) > _MOST_CHANNELS:
            del _notices[next(iter(_notices))]


def noticed_bound(channel: str, bound: int) -> int:
    return min(bound, _notices.get(channel, bound))


class StopNotice(threading.Event):
    """An event that is set once the driver closes the channel."""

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
        """A name that is equal for recipes of the same tables."""

    def build_tables(self, poll: Callable[[], None]) -> Any: ...


class TableCache:
    """Holds tables by their keys. A run releases its own; any that it forgets expire."""

    def __init__(self) -> None:
        self.tables: dict[str, Any] = {}
        self._used_at: dict[str, float] = {}
        self._building = threading.Lock()

    def get(self, recipe: TableRecipe, poll: Callable[[], None]) -> Any:
        """Return a recipe's tables. One thread builds them, while any others wait."""
        if (tables := self.tables.get(recipe.key)) is None:
            while not self._building.acquire(timeout=0.05):
                poll()
            try:
                if (tables := self.tables.get(recipe.key)) is None:
                    self._drop_idle_tables()
                    tables = self.tables[recipe.key] = recipe.build_tables(poll)
            finally:
                self._building.release()
        self._used_at[recipe.key] = time.monotonic()
        return tables

    def _drop_idle_tables(self) -> None:
        for key, used_at in list(self._used_at.items()):
            if time.monotonic() - used_at > _IDLE_SECONDS:
                self.tables.pop(key, None)
                del self._used_at[key]


_cache = ContextVar("tables", default=TableCache())  # noqa: B039  (all threads share it)
current_cache = _cache.get
use_cache = _cache.set


@contextmanager
def own_table_cache() -> Iterator[None]:
    """Use an empty cache. A timed trial must neither borrow another's tables nor wait for them."""
    token = use_cache(TableCache())
    try:
        yield
    finally:
        _cache.reset(token)


def tables_for(recipe: TableRecipe, poll: Callable[[], None]) -> Any:
    return current_cache().get(recipe, poll)


def release_tables(key: str) -> None:
    current_cache().tables.pop(key, None)


def release_all_tables() -> None:
    current_cache().tables.clear()


def tables_key(*ingredients: Any) -> str:
    parts = [part.tolist() if hasattr(part, "tolist") else part for part in ingredients]
    return hashlib.sha256(repr(parts).encode()).hexdigest()
