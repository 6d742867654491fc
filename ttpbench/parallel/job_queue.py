"""A job queue's three commands: submit a script, list what is alive, and cancel."""

import getpass
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Collection
from contextlib import suppress
from typing import Protocol

from ttpbench.model import InputError

_ANSWER_SECONDS = 120
_COMMANDS = {
    "slurm": ("sbatch", "squeue -h -o %i -u", "scancel"),
    "pbs": ("qsub", "qstat -u", "qdel"),
}


class Refused(Exception):
    """With what the queue said."""


class Queue(Protocol):
    def submit(self, script: str) -> str:
        """Returns the job's number."""

    def alive(self) -> set[str] | None:
        """The jobs that wait or run, or None if the queue does not say."""

    def cancel(self, jobs: Collection[str]) -> None: ...


def queue_of(scheduler: str) -> Queue:
    return LocalQueue() if scheduler == "local" else _BatchQueue(scheduler)


class _BatchQueue:
    def __init__(self, scheduler: str) -> None:
        self._submit, self._list, self._cancel = _COMMANDS[scheduler]
        if not shutil.which(self._submit):
            raise InputError(f"{scheduler} jobs need the command {self._submit}, which is not here")

    def submit(self, script: str) -> str:
        try:
            with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:
                print(script, file=file, flush=True)
                answer = _ask(self._submit, file.name)
        except OSError as error:
            raise Refused(f"its script cannot be written: {error.strerror}") from None
        # A site's own remarks may come before the line with the number.
        numbers = re.findall(r"^(?:Submitted batch job )?(\d+)", answer, re.MULTILINE)
        if not numbers:
            raise Refused(f"{self._submit} gave no job number: {answer.strip()}")
        return str(numbers[-1])

    def alive(self) -> set[str] | None:
        try:
            listing = _ask(*self._list.split(), getpass.getuser())
        except (Refused, OSError, KeyError):
            return None
        # Torque goes on listing a job that is complete, in state C.
        return set(re.findall(r"^\s*(\d+)(?!.* C +\S+ *$)", listing, re.MULTILINE))

    def cancel(self, jobs: Collection[str]) -> None:
        with suppress(Refused):  # as it is if one of them has ended
            if jobs:
                _ask(self._cancel, *jobs)


class LocalQueue:
    """Plain processes on this machine."""

    def __init__(self) -> None:
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def submit(self, script: str) -> str:
        nowhere = subprocess.DEVNULL
        try:
            process = subprocess.Popen(
                ["bash", "-c", script],
                stdin=nowhere,
                stdout=nowhere,
                stderr=nowhere,
                start_new_session=True,
            )
        except OSError as error:
            raise Refused(str(error)) from None
        self._processes[str(process.pid)] = process
        return str(process.pid)

    def alive(self) -> set[str]:
        return {job for job, process in self._processes.items() if process.poll() is None}

    def cancel(self, jobs: Collection[str]) -> None:
        for process in map(self._processes.pop, jobs):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _ask(*command: str) -> str:
    """In a session of its own, so that a signal to the terminal cannot lose a job's number."""
    try:
        answer = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Refused(str(error)) from None
    if answer.returncode:
        said = " ".join((answer.stderr or answer.stdout).split())
        raise Refused(said or f"{command[0]} ended with code {answer.returncode}")
    return answer.stdout
