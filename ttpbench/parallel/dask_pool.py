"""A pool over a dask client, whose workers may come and go.

Each task is tied to one worker that has shown the same build of ttpbench. If that worker leaves,
falls silent or is paused, the task is reported lost, and the driver decides what to run again.
"""

import asyncio
import logging
import math
import socket
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from functools import partial
from typing import Any, NamedTuple, Self

import psutil
from distributed import Client, KilledWorker

from ttpbench.model import InputError
from ttpbench.parallel import Outcome, Room, WorkersFailed, WorkLost
from ttpbench.parallel.machine import free_bytes, limit_memory, permitted_cores
from ttpbench.parallel.worker import release_all_tables
from ttpbench.version import build_name

JOBS_KEY = "ttpbench-jobs"  # of the scheduler's metadata on jobs: walltime, memory, any failure

_CHECK_SECONDS = 1.0
_SILENT_SECONDS = 30
_ANSWER_SECONDS = 20
_SHARE_BEFORE_A_PAUSE = 0.7  # of a worker's memory limit; dask pauses it at 0.8
_SLICE_SECONDS_PER_SLOT = 0.2  # so that the driver handles about five tasks a second
_SHORTEST_SLICE = 1.0
_LONGEST_SLICE = 20.0

_log = logging.getLogger("ttpbench")

Core = tuple[str, int]  # a machine, and a core's number on it


def slice_seconds_for(slots: int) -> float:
    return min(max(slots * _SLICE_SECONDS_PER_SLOT, _SHORTEST_SLICE), _LONGEST_SLICE)


class _Worker(NamedTuple):
    threads: int
    host: str
    free_bytes: float
    host_free_bytes: float  # which the workers of one host share
    cores: list[int]


class DaskPool:
    def __init__(self, client: Client) -> None:
        if not isinstance(client, Client) or client.asynchronous:
            raise InputError(
                f"client must be a blocking dask.distributed.Client, not {client!r:.60}"
            )
        self._client: Any = client
        self._threads: dict[str, int] = {}  # of each admitted worker
        self._refused: dict[str, str] = {}
        self._known: dict[str, _Worker] = {}
        self._running: dict[str, dict[Future[Any], Future[Any] | None]] = {}  # with dask's future
        self._stalled: set[str] = set()
        self.jobs: dict[str, Any] = {}  # as under JOBS_KEY
        self._lock = threading.RLock()
        self._failure: str | None = None
        self._closing = threading.Event()
        self._messages: list[Future[Any]] = []

    def __enter__(self) -> Self:
        self._check_workers()
        threading.Thread(target=self._watch_workers, name="ttpbench-watch", daemon=True).start()
        return self

    def await_a_worker(
        self, seconds: float = math.inf, stop: threading.Event | None = None
    ) -> bool:
        """Wait for a first worker. Returns False if the time ran out or the run was stopped."""
        deadline = time.monotonic() + seconds
        announced = False
        while not self._threads:
            if self._failure or (self._refused and not self._known):
                raise InputError(self._failure or next(iter(self._refused.values())))
            if time.monotonic() > deadline or (stop and stop.is_set()):
                return False
            if not announced:
                announced = True
                _log.warning("Waiting for a worker to join.")
            time.sleep(_CHECK_SECONDS / 10)
        return True

    def __exit__(self, *_exception: object) -> None:
        self._closing.set()
        wait(self._messages, timeout=0.3)

    @property
    def slots(self) -> int:
        if self._failure:
            raise WorkersFailed(self._failure)
        return sum(self._threads.values())

    @property
    def slice_seconds(self) -> float:
        return slice_seconds_for(self.slots)

    @property
    def room(self) -> Room:
        workers = [self._known[address] for address in self._threads or self._known]
        neighbours = Counter(worker.host for worker in workers)
        free = (min(w.free_bytes, w.host_free_bytes / neighbours[w.host]) for w in workers)
        return Room(min(free, default=0), max((worker.threads for worker in workers), default=1))

    def submit(self, task: Callable[..., Outcome], /, *arguments: Any) -> Future[Outcome]:
        with self._lock:
            idlest = max(self._threads, key=self._idle_threads, default=None)
        return self._submit_to(idlest, task, *arguments)

    def broadcast(self, function: Callable[..., None], *arguments: Any) -> None:
        function(*arguments)
        if self._threads and not self._failure:
            unanswered = [message for message in self._messages if not message.done()]
            self._messages = [*unanswered, self._ask(list(self._threads), function, *arguments)]

    def prepare(
        self, stop: threading.Event | None, task: Callable[..., object], *arguments: Any
    ) -> None:
        """Run a task on each of the present workers, and wait for them. No outcome comes back."""
        futures = [
            self._submit_to(w, lambda: task(*arguments) and None) for w in list(self._threads)
        ]
        while wait(futures, _CHECK_SECONDS / 10).not_done and not (stop and stop.is_set()):
            pass

    def _ask(
        self, workers: list[str], function: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        """Call a function on each worker, for its answer or error. A frozen one times out alone."""

        async def ask_one(worker: str) -> Any:
            answer = self._client.run(function, *arguments, workers=[worker], on_error="return")
            return (await asyncio.wait_for(answer, _ANSWER_SECONDS))[worker]

        async def ask_all() -> dict[str, Any]:
            answers = await asyncio.gather(*map(ask_one, workers), return_exceptions=True)
            return dict(zip(workers, answers, strict=True))

        return asyncio.run_coroutine_threadsafe(ask_all(), self._client.loop.asyncio_loop)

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
            self._running[worker][outcome] = None
        try:
            executor = self._client.get_executor(pure=False, workers=[worker])
            finished = executor.submit(task, *arguments)
            with self._lock:
                if not outcome.done():
                    self._running[worker][outcome] = finished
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
            del self._running[worker][outcome]
            error = CancelledError() if finished.cancelled() else finished.exception()
            if error is None:
                outcome.set_result(finished.result())
            else:
                lost = isinstance(error, KilledWorker | CancelledError)
                outcome.set_exception(WorkLost() if lost else error)

    def _watch_workers(self) -> None:
        while not self._failure and not self._closing.wait(
            _CHECK_SECONDS / (1 if self._threads else 4)
        ):
            self._check_workers()

    def _check_workers(self) -> None:
        """Dismiss the workers that have left or stalled, and admit those that are ready."""

        # Defined here so that it travels as code, and runs whatever the scheduler has installed.
        def inspect(silence: float, key: str, dask_scheduler: Any) -> tuple[Any, Any]:
            def trouble(worker: Any) -> str | None:
                if time.time() - worker.last_seen > silence:
                    return "has fallen silent"
                paused = worker.status.name == "paused" and not worker.executing
                return "is paused by dask, for lack of memory" if paused else None

            troubles = {address: trouble(w) for address, w in dask_scheduler.workers.items()}
            return troubles, dask_scheduler.get_metadata([key], default={})

        try:
            troubles, self.jobs = self._client.run_on_scheduler(inspect, _SILENT_SECONDS, JOBS_KEY)
            healthy = {address for address, trouble in troubles.items() if not trouble}
            self._dismiss(self._threads.keys() - healthy)
            for address in troubles.keys() - healthy - self._stalled:
                _log.warning(f"The worker at {address} {troubles[address]}; it gets no work.")
                self._ask([address], release_all_tables)  # which may be all that it needs
            self._stalled = troubles.keys() - healthy
            self._vet(list(healthy - self._known.keys() - self._refused.keys()))
        except Exception as error:
            self._fail(f"the connection to the scheduler was lost ({error})")
            return
        for address in (healthy & self._known.keys()) - self._threads.keys():
            self._admit(address, self._known[address].threads)
        if "failure" in self.jobs:
            self._fail(self.jobs["failure"])

    def _vet(self, newcomers: list[str]) -> None:
        """Ask new workers for their build and their resources, and refuse any other build."""

        def build_there() -> str:
            from ttpbench.version import build_name

            return build_name()

        builds = self._ask(newcomers, build_there).result(2 * _ANSWER_SECONDS)
        refusals = {}
        for address, build in builds.items():
            # One that cannot be reached is asked again.
            if build != build_name() and not isinstance(build, OSError | KeyError):
                has = f"ttpbench {build}" if type(build) is str else f"no usable ttpbench ({build})"
                reason = f"it has {has}, and this is {build_name()}"
                refusals[address] = f"the worker at {address} is refused: {reason}"
        alike = [address for address, build in builds.items() if build == build_name()]
        answers = self._ask(alike, _describe, self.jobs.get("memory")).result(2 * _ANSWER_SECONDS)
        self._known |= {
            a: _Worker(*facts)
            for a, facts in answers.items()
            if not isinstance(facts, BaseException)
        }
        self._refused |= refusals
        for refusal in refusals.values() if self._known else ():
            _log.warning(refusal)

    def _admit(self, worker: str, threads: int) -> None:
        with self._lock:
            self._running[worker] = {}
            self._threads = self._threads | {worker: threads}

    def _dismiss(self, workers: set[str]) -> None:
        with self._lock:
            self._threads = {name: n for name, n in self._threads.items() if name not in workers}
            for worker in workers:
                for outcome, finished in self._running.pop(worker).items():
                    outcome.set_exception(WorkLost())
                    if finished:
                        finished.cancel()

    def _fail(self, reason: str) -> None:
        self._failure = reason
        self._dismiss(set(self._threads))


class CorePool(DaskPool):
    """Gives each task a core to itself; or, while `exclusive`, one task the most cores it can."""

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
        """Admit as many threads as have a free core. With none, the next check tries again."""
        with self._lock:
            permitted = {(self._known[worker].host, core) for core in self._known[worker].cores}
            if free := sorted(permitted - self._claimed_cores())[:threads]:
                self._permitted[worker] = permitted
                self._claimed[worker] = set(free)
                super()._admit(worker, len(free))


def _describe(job_memory: int | None, dask_worker: Any) -> tuple[Any, ...]:
    """Tell a worker what memory it has been given, and return the fields of its `_Worker`."""
    own_limit = _SHARE_BEFORE_A_PAUSE * (dask_worker.memory_manager.memory_limit or math.inf)
    limit_memory(min(own_limit, job_memory or math.inf))
    memory = free_bytes(), psutil.virtual_memory().available
    return dask_worker.state.nthreads, socket.gethostname(), *memory, permitted_cores()
