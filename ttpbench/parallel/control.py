"""The clock of a run, and its reasons to stop."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ttpbench.model import InputError, require_whole
from ttpbench.model.errors import require_number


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

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn a first Ctrl-C or SIGTERM into a request to stop; a second one interrupts as usual.

        A KeyboardInterrupt can land between any two lines, such as those that move work from
        open to searched, and a bound drawn from that state would be false.
        """
        usual: dict[signal.Signals, Any] = {
            signal.SIGINT: signal.default_int_handler,
            signal.SIGTERM: signal.SIG_DFL,
        }
        in_charge = threading.current_thread() is threading.main_thread()
        caught = [
            number for number in usual if in_charge and signal.getsignal(number) == usual[number]
        ]

        def request_stop(number: int, _frame: object) -> None:
            self._interrupted = True
            signal.signal(number, usual[signal.Signals(number)])

        for number in caught:
            signal.signal(number, request_stop)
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
