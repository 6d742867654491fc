"""The clock of a run, and its reasons to stop."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ttpbench.model import InputError, require_whole
from ttpbench.model.errors import require_number

_ENDING_SIGNALS = [
    getattr(signal, f"SIG{name}")
    for name in ("INT", "TERM", "HUP")
    if hasattr(signal, f"SIG{name}")
]


class Stopped(Exception):
    """Unwinds work that is no longer wanted. It never reaches the user."""


class Control:
    """Counts time and work. Methods call `poll` between slices, from the thread that made it."""

    def __init__(self, seconds: float | None = None, stop: threading.Event | None = None) -> None:
        self.time_limit = seconds
        self.stopped_by: str | None = None
        self.nodes = 0
        self.other_cpu_seconds = 0.0  # of workers, and of earlier runs that this one resumes
        self.outlook: tuple[float, float | None] | None = None  # share done, and seconds left
        self._stop = stop
        self._interrupted = False
        self._started = time.perf_counter()
        self._thread_started = time.thread_time()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def cpu_seconds(self) -> float:
        return self.other_cpu_seconds + time.thread_time() - self._thread_started

    def count(self, nodes: int, cpu_seconds: float) -> None:
        """Add the work of a task."""
        self.nodes += nodes
        self.other_cpu_seconds += cpu_seconds

    def poll(self) -> None:
        """Raise `Stopped` if the time is up or the user has asked to stop."""
        if self._interrupted or (self._stop and self._stop.is_set()):
            self.stopped_by = "interrupt"
        elif self.time_limit is not None and self.seconds >= self.time_limit:
            self.stopped_by = "time"
        if self.stopped_by:
            raise Stopped

    def request_stop(self) -> None:
        self._interrupted = True

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """Turn Ctrl-C, SIGTERM or a hangup into a request to stop. A second Ctrl-C interrupts.

        A KeyboardInterrupt can land between any two lines, such as those that move work from
        open to searched, and a bound drawn from that state would be false.
        """

        def on_signal(number: int, _frame: object) -> None:
            self.request_stop()
            if number == signal.SIGINT:  # the others may come twice without anyone's meaning it
                signal.signal(number, signal.default_int_handler)

        return _handling_signals(on_signal)


def unwinding_on_signals() -> AbstractContextManager[None]:
    """Make SIGTERM and a hangup act as Ctrl-C does, so that what was started is cleared away."""
    return _handling_signals(signal.default_int_handler)


def deaf_to_signals() -> AbstractContextManager[None]:
    """While clearing away."""
    return _handling_signals(lambda _number, _frame: None)


@contextmanager
def _handling_signals(handler: Callable[[int, Any], object]) -> Iterator[None]:
    """Those that the caller handles or ignores, as under nohup, are left alone."""
    in_charge = threading.current_thread() is threading.main_thread()
    usual = {number: signal.getsignal(number) for number in _ENDING_SIGNALS if in_charge}
    caught = [n for n in usual if usual[n] in (signal.SIG_DFL, signal.default_int_handler)]
    for number in caught:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, usual[number])


def require_limits(seconds: float | None, workers: int | None, stop: object = None) -> None:
    if seconds is not None:
        require_number("seconds", seconds, least=0)
    if workers is not None:
        require_whole("workers", workers, least=1, most=1024)
    if stop and not hasattr(stop, "is_set"):
        raise InputError(
            f"stop takes an event, not {stop!r:.60}; write stop=threading.Event() and set that "
            "from another thread, or give seconds"
        )
