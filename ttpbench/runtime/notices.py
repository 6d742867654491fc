"""The driver's latest word to running tasks, kept in each process: a bound, or to stop."""

import threading

CLOSED = -(1 << 62)  # below every bound

_MOST_KEPT = 1000
_notices: dict[str, int] = {}
_lock = threading.Lock()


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
