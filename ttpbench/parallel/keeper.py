"""Keeps a cluster file's jobs in the queue: it replaces those that end, and cancels the rest."""

import itertools
import logging
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from ttpbench.parallel import WorkersFailed
from ttpbench.parallel.job_queue import Queue, Refused

FIRST_PAUSE, _LONGEST_PAUSE, _LONGEST_LOOK = 1.0, 300.0, 15.0
# With no job alive. A queue that has taken jobs before may just be down for a while.
_MOST_SETBACKS, _MOST_LATER_REFUSALS = 5, 12

_log = logging.getLogger("ttpbench")


@dataclass
class _Job:
    number: str
    name: str  # of its worker
    has_joined: bool = False


class Keeper:
    """`queues` has an entry for each job that is wanted. `script_for` takes a name and a log."""

    def __init__(
        self, queues: list[Queue], script_for: Callable[[str, Path], str], logs: Path
    ) -> None:
        self._queues, self._script_for, self._logs = queues, script_for, logs
        self._jobs: dict[int, _Job] = {}  # by their place in `queues`
        self._names = (f"ttpbench-{number}" for number in itertools.count(1))
        self._pause = self._look = FIRST_PAUSE
        self._submit_at = self._look_at = 0.0
        self._setbacks, self._has_worked, self._last_warning = 0, False, ""

    def tend(self, workers: Collection[str]) -> None:
        """Call it often, with the names of the connected workers."""
        for place, job in list(self._jobs.items()):
            if job.name in workers and not job.has_joined:
                job.has_joined, self._has_worked, self._setbacks = True, True, 0
            elif job.name not in workers and job.has_joined:  # as at the end of its walltime
                self._drop(place)
                self._pause, self._submit_at = FIRST_PAUSE, 0
        if time.monotonic() >= self._look_at:
            self._drop_failed_jobs()
        if time.monotonic() >= self._submit_at:
            self._submit_missing_jobs()

    def cancel_all(self) -> None:
        for queue in set(self._queues):
            queue.cancel(
                [job.number for place, job in self._jobs.items() if self._queues[place] is queue]
            )
        self._jobs.clear()

    def _drop(self, place: int) -> None:
        self._queues[place].cancel([self._jobs.pop(place).number])

    def _drop_failed_jobs(self) -> None:
        """Only a job whose worker has never come needs asking after."""
        absent = {place: job for place, job in self._jobs.items() if not job.has_joined}
        alive = {queue: queue.alive() for queue in {self._queues[place] for place in absent}}
        self._look_at, self._look = (
            time.monotonic() + self._look,
            min(1.5 * self._look, _LONGEST_LOOK),
        )
        reason = None
        for place, job in absent.items():
            if (listed := alive[self._queues[place]]) is not None and job.number not in listed:
                reason = f"job {job.number} ended before its worker joined: {self._last_words(job)}"
                self._drop(place)
        if reason:
            self._set_back(reason, _MOST_SETBACKS)

    def _submit_missing_jobs(self) -> None:
        for place, queue in enumerate(self._queues):
            if place in self._jobs:
                continue
            name = next(self._names)
            try:
                number = queue.submit(self._script_for(name, self._logs / f"{name}.log"))
            except Refused as refusal:
                most = _MOST_LATER_REFUSALS if self._has_worked else _MOST_SETBACKS
                self._set_back(f"the queue refused the job: {refusal}", most)
                return
            self._jobs[place], self._look = _Job(number, name), FIRST_PAUSE
            self._look_at = time.monotonic() + self._look

    def _set_back(self, reason: str, most: int) -> None:
        self._setbacks += not any(job.has_joined for job in self._jobs.values())
        if self._setbacks >= most and not self._jobs:
            raise WorkersFailed(f"no job would start in {self._setbacks} tries; {reason}")
        if (gist := reason.partition(":")[2]) != self._last_warning:
            self._last_warning = gist
            _log.warning(f"Trying again, as {reason}")
        self._submit_at = time.monotonic() + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _last_words(self, job: _Job) -> str:
        try:
            lines = (
                (self._logs / f"{job.name}.log").read_text(errors="replace").strip().splitlines()
            )
        except OSError:
            lines = []
        return " / ".join(line.strip() for line in lines[-3:])[-600:] or "it wrote nothing"
