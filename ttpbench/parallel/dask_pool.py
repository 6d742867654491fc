"""A pool over a dask client, whose workers may come and go.

Each task is tied to one worker that has shown the same build of ttpbench. If that worker leaves,
the task is reported lost, and the driver decides what to run again.
"""

import logging
import os
import socket
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from functools import partial
from types import TracebackType
from typing import Any, Self

from distributed import Client, KilledWorker

from ttpbench.model import InputError
from ttpbench.parallel import Outcome, WorkersFailed, WorkLost
from ttpbench.version import build_name

_ROLL_CALL_SECONDS = 1.0
_SLICE_SECONDS_PER_SLOT = 0.2  # so that the driver handles about five tasks a second
_SHORTEST_SLICE, _LONGEST_SLICE = 1.0, 20.0

_log = logging.getLogger("ttpbench")

Core = tuple[str, int]  # a machine, and a core's number on it


def slice_seconds_for(slots: int) -> float:
    return min(max(slots * _SLICE_SECONDS_PER_SLOT, _SHORTEST_SLICE), _LONGEST_SLICE)


class DaskPool:
    def __init__(self, client: Client) -> None:
        if not isinstance(client, Client) or client.asynchronous:
            raise InputError(
                f"client must be a blocking dask.distributed.Client, not {client!r:.60}"
            )
        self._client: Any = client
        self._threads: dict[str, int] = {}  # of each admitted worker
        self._refused: dict[str, str] = {}
        self._running: dict[str, set[Future[Any]]] = {}
        self._lock = threading.RLock()
        self._failure: str | None = None
        self._closing = threading.Event()
        self._messenger = ThreadPoolExecutor(1, thread_name_prefix="ttpbench-notices")
        self._last_message: Future[Any] = self._messenger.submit(int)

    def __enter__(self) -> Self:
        """Waits for a first worker."""
        self._call_roll()
        if not self._threads and not self._refused and not self._failure:
            _log.warning("Waiting for a worker to join.")
        while not self._threads:
            if self._failure or self._refused:
                raise InputError(self._failure or next(iter(self._refused.values())))
            self._closing.wait(_ROLL_CALL_SECONDS / 4)
            self._call_roll()
        for refusal in self._refused.values():
            _log.warning(refusal)
        threading.Thread(target=self._keep_watch, name="ttpbench-roll", daemon=True).start()
        return self

    def __exit__(self, _kind: object, _error: object, _trace: TracebackType | None) -> None:
        self._closing.set()
        wait([self._last_message], timeout=0.3)
        self._messenger.shutdown(wait=False)

    @property
    def slots(self) -> int:
        if self._failure:
            raise WorkersFailed(self._failure)
        return sum(self._threads.values())

    @property
    def slice_seconds(self) -> float:
        return slice_seconds_for(self.slots)

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]:
        with self._lock:
            idlest = max(self._threads, key=self._idle_threads, default=None)
        return self._submit_to(idlest, task, *arguments)

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        function(*arguments)
        if self._threads and not self._failure:
            run = partial(self._client.run, workers=list(self._threads), on_error="ignore")
            self._last_message = self._messenger.submit(run, function, *arguments)

    def prepare(self, task: Callable[..., object], *arguments: Any) -> None:
        """Run a task on each of the present workers, and wait for them. No outcome comes back."""
        wait([self._submit_to(w, lambda: task(*arguments) and None) for w in list(self._threads)])

    def _idle_threads(self, worker: str) -> int:
        return self._threads[worker] - len(self._running[worker])

    def _submit_to(
        self, worker: str | None, task: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        outcome: Future[Any] = Future()
        with self._lock:
            if worker is None or worker not in self._threads:
                outcome.set_exception(WorkLost())
                return outcome
            self._running[worker].add(outcome)
        try:
            executor = self._client.get_executor(pure=False, workers=[worker])
            finished = executor.submit(task, *arguments)
            finished.add_done_callback(partial(self._pass_on, worker, outcome))
        except Exception:
            if self._client.status == "running":
                raise
            self._fail("the connection to the scheduler was lost")
        return outcome

    def _pass_on(self, worker: str, outcome: Future[Any], finished: Future[Any]) -> None:
        with self._lock:
            if outcome.done():
                return
            self._running[worker].discard(outcome)
            error = CancelledError() if finished.cancelled() else finished.exception()
            if error is None:
                outcome.set_result(finished.result())
            else:
                lost = isinstance(error, KilledWorker | CancelledError)
                outcome.set_exception(WorkLost() if lost else error)

    def _keep_watch(self) -> None:
        while not self._failure and not self._closing.wait(_ROLL_CALL_SECONDS):
            known = set(self._refused)
            self._call_roll()
            for worker in self._refused.keys() - known:
                _log.warning(self._refused[worker])

    def _call_roll(self) -> None:
        # Defined here so that it travels as code, and runs whatever the worker has installed.
        def introduce() -> str:
            from ttpbench.version import build_name

            return build_name()

        try:
            present = self._client.nthreads()
            self._dismiss(self._threads.keys() - present.keys())
            new = list(present.keys() - self._threads.keys() - self._refused.keys())
            builds = self._client.run(introduce, workers=new, on_error="return") if new else {}
        except Exception as error:
            self._fail(f"the connection to the scheduler was lost ({error})")
            return
        for worker, build in builds.items():
            if build == build_name():
                self._admit(worker, present[worker])
            elif not isinstance(build, OSError):  # one that cannot be reached is asked again
                has = f"ttpbench {build}" if type(build) is str else f"no usable ttpbench ({build})"
                self._refused[worker] = (
                    f"the worker at {worker} is refused: it has {has}, and this is {build_name()}"
                )

    def _admit(self, worker: str, threads: int) -> None:
        with self._lock:
            self._running[worker] = set()
            self._threads = self._threads | {worker: threads}

    def _dismiss(self, workers: set[str]) -> None:
        with self._lock:
            self._threads = {name: n for name, n in self._threads.items() if name not in workers}
            for worker in workers:
                for outcome in self._running.pop(worker):
                    outcome.set_exception(WorkLost())

    def _fail(self, reason: str) -> None:
        self._failure = reason
        self._dismiss(set(self._threads))


class CorePool(DaskPool):
    """While `exclusive` is set it has one slot, on the worker that may use the most cores."""

    def __init__(self, client: Client) -> None:
        super().__init__(client)
        self.exclusive = False
        self._permitted: dict[str, set[Core]] = {}
        self._claimed: dict[str, set[Core]] = {}

    @property
    def slots(self) -> int:
        slots = super().slots
        return min(slots, 1) if self.exclusive else slots

    @property
    def most_cores(self) -> int:
        """How many cores an exclusive task has."""
        with self._lock:
            return max(map(self._cores_within_reach, self._threads), default=0)

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]:
        if not self.exclusive:
            return super().submit(task, *arguments)
        with self._lock:
            widest = max(self._threads, key=self._cores_within_reach, default=None)
        return self._submit_to(widest, task, *arguments)

    def _cores_within_reach(self, worker: str) -> int:
        return len(self._permitted[worker] & self._claimed_cores())

    def _claimed_cores(self) -> set[Core]:
        return {core for worker in self._threads for core in self._claimed[worker]}

    def _admit(self, worker: str, threads: int) -> None:
        """A worker without a core to itself is asked again at the next roll call."""
        answers = self._client.run(_permitted_cores, workers=[worker], on_error="ignore")
        with self._lock:
            permitted = set(map(tuple, answers.get(worker, ())))
            if free := sorted(permitted - self._claimed_cores())[:threads]:
                self._permitted[worker], self._claimed[worker] = permitted, set(free)
                super()._admit(worker, len(free))


def _permitted_cores() -> list[Core]:
    known = hasattr(os, "sched_getaffinity")
    numbers = os.sched_getaffinity(0) if known else range(os.cpu_count() or 1)
    return [(socket.gethostname(), number) for number in numbers]
