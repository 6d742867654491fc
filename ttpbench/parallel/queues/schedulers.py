"""SLURM, PBS and plain processes: how each is asked to submit, list and cancel jobs."""

import getpass
import math
import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Collection
from contextlib import suppress
from subprocess import DEVNULL

from ttpbench.parallel.queues.cluster_file import ClusterFile

_ANSWER_SECONDS = 120


class Refused(Exception):
    """The queue did not do as it was asked. The message is what it said."""


class Queue:
    """A batch queue, which is driven by three commands."""

    submit_command: str
    list_command: str  # it is followed by the user's name
    cancel_command: str

    def __init__(self, spec: ClusterFile) -> None:
        self.spec = spec

    def directives(self) -> list[str]:
        """The lines of a script that tell the queue what its job needs."""
        return []

    def submit(self, script: str) -> str:
        """Submit a job, and return its number."""
        try:
            with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:
                print(script, file=file, flush=True)
                answer = _ask(self.submit_command, file.name)
        except OSError as error:
            raise Refused(f"its script cannot be written: {error.strerror}") from None
        # A site's own remarks may come before the line with the number.
        numbers = re.findall(r"^(?:Submitted batch job )?(\d+)", answer, re.MULTILINE)
        if not numbers:
            raise Refused(f"{self.submit_command} gave no job number: {answer.strip()}")
        return str(numbers[-1])

    def alive(self) -> set[str] | None:
        """The jobs that wait or run, or None if the queue does not say."""
        try:
            listing = _ask(*self.list_command.split(), getpass.getuser())
        except (Refused, OSError, KeyError):
            return None
        # Torque goes on listing a job that is complete, in state C.
        return set(re.findall(r"^\s*(\d+)(?!.* C +\S+ *$)", listing, re.MULTILINE))

    def cancel(self, jobs: Collection[str]) -> None:
        with suppress(Refused):  # as it is if one of them has ended
            if jobs:
                _ask(self.cancel_command, *jobs)


class Slurm(Queue):
    submit_command = "sbatch"
    list_command = "squeue -h -o %i -u"
    cancel_command = "scancel"

    def directives(self) -> list[str]:
        spec = self.spec
        logs = spec.log_directory
        options = [
            "-J ttpbench",
            spec.queue and f"-p {spec.queue}",
            spec.account and f"-A {spec.account}",
            f"-n 1 --cpus-per-task={spec.cores} --mem={_mebibytes(spec.memory_bytes)}M",
            f"-t {spec.walltime}",
            f"-o {logs}/ttpbench-%J.out" if logs else "-o /dev/null",
            f"-e {logs}/ttpbench-%J.err" if logs else "-e /dev/null",
        ]
        return [f"#SBATCH {option}" for option in [*options, *spec.directives] if option]


class Pbs(Queue):
    submit_command = "qsub"
    list_command = "qstat -u"
    cancel_command = "qdel"

    def directives(self) -> list[str]:
        spec = self.spec
        logs = f"{spec.log_directory}/" if spec.log_directory else "/dev/null"
        options = [
            "-N ttpbench",
            spec.queue and f"-q {spec.queue}",
            spec.account and f"-A {spec.account}",
            f"-l select=1:ncpus={spec.cores}:mem={_mebibytes(spec.memory_bytes)}MB",
            f"-l walltime={spec.walltime}",
            f"-o {logs}",
            f"-e {logs}",
        ]
        return [f"#PBS {option}" for option in [*options, *spec.directives] if option]


class LocalQueue(Queue):
    """Runs each script at once, as a process on this machine."""

    submit_command = "bash"

    def __init__(self, spec: ClusterFile) -> None:
        super().__init__(spec)
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def submit(self, script: str) -> str:
        command = [self.submit_command, "-c", script]
        try:
            process = subprocess.Popen(
                command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True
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


def queue_for(spec: ClusterFile) -> Queue:
    return {"slurm": Slurm, "pbs": Pbs, "local": LocalQueue}[spec.scheduler](spec)


def _mebibytes(size: float) -> int:
    return math.ceil(size / 2**20)


def _ask(*command: str) -> str:
    """Run one of the queue's commands, and return what it prints."""
    try:
        answer = subprocess.run(
            command,
            stdin=DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
            start_new_session=True,  # so that a signal to the terminal cannot lose a job's number
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Refused(str(error)) from None
    if answer.returncode:
        said = " ".join((answer.stderr or answer.stdout).split())
        raise Refused(said or f"{command[0]} ended with code {answer.returncode}")
    return answer.stdout
