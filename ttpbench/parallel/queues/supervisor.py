"""Keeps a number of jobs in a queue, by replacing those that end."""

import itertools
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ttpbench.parallel.queues.schedulers import Queue, Refused

FIRST_PAUSE = 1.0  # seconds, before the queue is asked again; the pauses then grow
_LONGEST_RETRY_PAUSE = 300.0
_LONGEST_LISTING_PAUSE = 15.0
_MOST_FAILURES = 5  # with no worker at all
_MOST_LATER_REFUSALS = 12  # a queue that has run jobs before may just be down for a while


class Supervisor:
    """Submits the jobs, each of which starts a worker. `script_for` takes its name and its log."""

    def __init__(
        self, queue: Queue, wanted: int, script_for: Callable[[str, Path], str], logs: Path
    ) -> None:
        self._queue = queue
        self._wanted = wanted
        self._script_for = script_for
        self._logs = logs
        self._names = (f"ttpbench-{number}" for number in itertools.count(1))
        self._awaited: dict[str, str] = {}  # the job of each worker that has yet to join
        self._joined: dict[str, str] = {}
        self._retry_pause = self._listing_pause = FIRST_PAUSE
        self._submit_at = self._list_at = 0.0
        self._failures = 0
        self._most_refusals = _MOST_FAILURES
        self._last_warning = ""

    def update(self, workers: set[str]) -> None:
        """Replace the jobs that have ended, given the names of the connected workers.

        Call it often. It raises `Refused` once it gives up.
        """
        for name in self._awaited.keys() & workers:
            self._joined[name] = self._awaited.pop(name)
            self._failures = 0
            self._most_refusals = _MOST_LATER_REFUSALS
        for name in self._joined.keys() - workers:  # as at the end of its walltime
            self._queue.cancel([self._joined.pop(name)])
            self._retry_pause = FIRST_PAUSE
            self._submit_at = 0
        if self._awaited and time.monotonic() >= self._list_at and (reason := self._drop_failed()):
            self._back_off(reason, _MOST_FAILURES, workers)
        try:
            while self._is_short_of_jobs() and time.monotonic() >= self._submit_at:
                self._submit()
        except Refused as refusal:
            self._back_off(f"the queue refused the job: {refusal}", self._most_refusals, workers)

    def cancel_all(self) -> None:
        self._queue.cancel([*self._awaited.values(), *self._joined.values()])

    def _is_short_of_jobs(self) -> bool:
        return len(self._awaited) + len(self._joined) < self._wanted

    def _submit(self) -> None:
        name = next(self._names)
        self._awaited[name] = self._queue.submit(self._script_for(name, self._logs / name))
        self._listing_pause = FIRST_PAUSE
        self._list_at = time.monotonic() + FIRST_PAUSE

    def _drop_failed(self) -> str | None:
        """Forget the jobs that ended before their workers joined, and say why the last did."""
        alive = self._queue.alive()
        self._list_at = time.monotonic() + self._listing_pause
        self._listing_pause = min(1.5 * self._listing_pause, _LONGEST_LISTING_PAUSE)
        reason = None
        for name, job in list(self._awaited.items()):
            if alive is not None and job not in alive:
                said = _last_lines(self._logs / name)
                reason = f"job {job} ended before its worker joined: {said}"
                self._queue.cancel([self._awaited.pop(name)])
        return reason

    def _back_off(self, reason: str, most_failures: int, workers: set[str]) -> None:
        if not workers:
            self._failures += 1
            if self._failures >= most_failures and not self._awaited:
                raise Refused(f"no job would start in {self._failures} tries; {reason}")
        if (gist := reason.partition(":")[2]) != self._last_warning:
            self._last_warning = gist
            logging.getLogger("ttpbench").warning(f"Trying again, as {reason}")
        self._submit_at = time.monotonic() + self._retry_pause
        self._retry_pause = min(2 * self._retry_pause, _LONGEST_RETRY_PAUSE)


def _last_lines(log: Path) -> str:
    lines = []
    with suppress(OSError):
        lines = log.read_text(errors="replace").strip().splitlines()
    return " / ".join(line.strip() for line in lines[-3:])[-600:] or "it wrote nothing"
