"""The clock of a run, and its reasons to stop.

Methods plan in seconds. Under a budget of nodes they read those off their work, at a nominal pace,
so the same code makes the same decisions on any machine.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from ttpbench.model import InputError, require_whole
from ttpbench.model.errors import require_number

NODES_PER_SECOND = 3_000_000  # of a worker: about what `anneal` and `beam` do on 16 teams

_ENDING_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_LONGEST_OFF_THE_CLOCK = 300  # seconds in all, or a function that compiles in a loop would not end


class Stopped(Exception):
    """Unwinds work that is no longer wanted. It never reaches the user."""


class Stopwatch:
    """Times a task, by the clock or `by_work`. It starts from so many `seconds`."""

    def __init__(self, by_work: bool, seconds: float = 0) -> None:
        self._by_work = by_work
        self._earlier = seconds
        self._started = time.perf_counter() - seconds

    def read(self, nodes: int) -> float:
        """Tell the seconds so far, given the nodes since it started."""
        if self._by_work:
            return self._earlier + nodes / NODES_PER_SECOND
        return time.perf_counter() - self._started


class Control:
    """Counts time and work. Methods call `poll` between slices, from the thread that made it."""

    def __init__(self, seconds: float | None = None, stop: threading.Event | None = None) -> None:
        self.time_limit = seconds
        self.node_limit: int | None = None
        self.stopped_by: str | None = None
        self.nodes = 0
        self.earlier_nodes = 0  # of the runs that this one resumes, which had budgets of their own
        self._pace = NODES_PER_SECOND
        self.other_cpu_seconds = 0.0  # of workers, and of earlier runs that this one resumes
        self.outlook: tuple[float, float | None] | None = None  # share done, and seconds left
        self.excused_seconds = 0.0  # that were kept off the clock
        self.grace = 0.0  # seconds past the limit, for tasks that keep their own time
        self.alone = False  # whether no other run has shared the process so far
        self._caller = _caller.get()
        self._stop = stop
        self._interrupted = False
        self._started = time.perf_counter()
        self._thread_started = time.thread_time()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started - self.excused_seconds

    @property
    def cpu_seconds(self) -> float:
        return self.other_cpu_seconds + time.thread_time() - self._thread_started

    @property
    def by_work(self) -> bool:
        """Whether it has a budget of nodes, so that no decision may depend on the machine."""
        return self.node_limit is not None

    @property
    def nodes_left(self) -> float:
        if self.node_limit is None:
            return math.inf
        return max(0, self.node_limit + self.earlier_nodes - self.nodes)

    @property
    def planning_seconds(self) -> float:
        """The time so far, by which methods plan."""
        return (self.nodes - self.earlier_nodes) / self._pace if self.by_work else self.seconds

    @property
    def planning_limit(self) -> float | None:
        """The `planning_seconds` at which the run ends."""
        return self.time_limit if self.node_limit is None else self.node_limit / self._pace

    def limit_nodes(self, nodes: int | None, workers: int = 1) -> None:
        """Set the budget of nodes, which so many workers share."""
        self.node_limit = None if nodes is None else int(nodes)
        self._pace = NODES_PER_SECOND * max(workers, 1)

    def count(self, nodes: int, cpu_seconds: float) -> None:
        """Add the work of a task."""
        self.nodes += nodes
        self.other_cpu_seconds += cpu_seconds
        if self._caller:
            self._caller.control.count(0, cpu_seconds)

    def excuse(self, seconds: float, cpu_seconds: float = 0) -> None:
        """Take time that has passed, and this thread's work in it, off the clock."""
        self._thread_started += cpu_seconds
        self.excused_seconds = min(self.excused_seconds + seconds, _LONGEST_OFF_THE_CLOCK)
        if self._caller:
            self._caller.control.excuse(seconds, cpu_seconds)

    @contextmanager
    def under_way(self) -> Iterator[None]:
        """List this run among those of the process, unless a user's function has started it."""
        if not self._caller:
            _under_way.add(self)
            for control in tuple(_under_way):
                control.alone = control is self and len(_under_way) == 1
        try:
            yield
        finally:
            _under_way.discard(self)

    @contextmanager
    def calling_a_function(self, workers: int) -> Iterator[None]:
        """Charge this run with the runs, the threads and the processes that the function starts."""
        token = _caller.set(_Caller(self, workers))
        uncounted = self._uncounted_cpu_seconds()
        try:
            yield
        finally:
            _caller.reset(token)
            if self.alone:  # or else nobody can tell whose they are
                self.count(0, max(0, self._uncounted_cpu_seconds() - uncounted))

    def _uncounted_cpu_seconds(self) -> float:
        times = os.times()
        others = time.process_time() - time.thread_time()
        return others + times.children_user + times.children_system - self.other_cpu_seconds

    def poll(self) -> None:
        """Raise `Stopped` if the budget is spent or the user has asked to stop."""
        if self._interrupted or (self._stop and self._stop.is_set()):
            self.stopped_by = "interrupt"
        elif not self.nodes_left:
            self.stopped_by = "nodes"
        elif self.time_limit is not None and self.seconds >= self.time_limit + self.grace:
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


class _Caller(NamedTuple):
    """The run that called the user's function in which this thread is."""

    control: Control
    workers: int


_caller: ContextVar[_Caller | None] = ContextVar("caller", default=None)
_under_way: set[Control] = set()


def callers_workers() -> int | None:
    """The number of workers of the user's function that this thread is in, if any."""
    caller = _caller.get()
    return caller.workers if caller else None


def caller_goes_by_work() -> bool:
    """Whether this thread is in a user's function that has a budget of nodes."""
    caller = _caller.get()
    return caller is not None and caller.control.by_work


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop the clock of the run whose user's function this thread is in."""
    caller = _caller.get()
    token = _caller.set(None)  # so that a pause within a pause counts once
    started = time.perf_counter()
    cpu_started = time.thread_time()
    try:
        yield
    finally:
        _caller.reset(token)
        if caller:
            caller.control.excuse(time.perf_counter() - started, time.thread_time() - cpu_started)


def unwinding_on_signals() -> AbstractContextManager[None]:
    """Make SIGTERM and a hangup act as Ctrl-C does, so that what was started is cleared away."""
    return _handling_signals(signal.default_int_handler)


def deaf_to_signals() -> AbstractContextManager[None]:
    """Ignore Ctrl-C, SIGTERM and a hangup, so that they cannot cut a clean-up short."""
    return _handling_signals(lambda _number, _frame: None)


@contextmanager
def _handling_signals(handler: Callable[[int, Any], object]) -> Iterator[None]:
    """Handle the signals that end a program, but not those that it handles or ignores already."""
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


def require_nodes(nodes: int | None) -> None:
    if nodes is not None:
        require_whole("nodes", nodes, least=0, most=10**18)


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
