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
_RECEIPT = r"^(?:Submitted batch job )?(\d+)(?: on cluster (\S+))?"


class Refused(Exception):
    """The queue did not do as it was asked. The message is what it said."""


class Queue:
    """A batch queue, which is driven by three commands."""

    submit_command: str
    list_command: str  # it is followed by the user's name
    cancel_command: str
    marker: str  # begins each directive
    name_flag: str

    def __init__(self, spec: ClusterFile) -> None:
        self.spec = spec
        self._routes: dict[str, tuple[str, ...]] = {}  # the flags by which to reach each job

    def directives(self, name: str | None) -> list[str]:
        """The lines of a script that tell the queue what its job needs."""
        options = [*filter(None, self._options()), *self.spec.directives]
        # The later of two wins, so a file's directives can rename only the jobs that have no name.
        options.insert(len(options) if name else 0, f"{self.name_flag} {name or 'ttpbench'}")
        return [f"{self.marker} {option}" for option in options]

    def submit(self, script: str) -> str:
        """Submit a job, and return its number."""
        try:
            with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:
                print(script, file=file, flush=True)
                answer = _ask(self.submit_command, file.name)
        except OSError as error:
            raise Refused(f"its script cannot be written: {error.strerror}") from None
        # A site's own remarks may come before the line with the number.
        if not (found := re.findall(_RECEIPT, answer, re.MULTILINE)):
            raise Refused(f"{self.submit_command} gave no job number: {answer.strip()}")
        job, cluster = found[-1]
        self._routes[job] = (f"--clusters={cluster}",) if cluster else ()
        return str(job)

    def alive(self) -> set[str] | None:
        """The jobs that wait or run, or None if the queue does not say."""
        try:
            command = [*self.list_command.split(), getpass.getuser()]
            listing = "\n".join(_ask(*command, *route) for route in set(self._routes.values()))
        except (Refused, OSError, KeyError):
            return None
        # Torque goes on listing a job that is complete, in state C.
        return set(re.findall(r"^\s*(\d+)(?!.* C +\S+ *$)", listing, re.MULTILINE))

    def cancel(self, jobs: Collection[str]) -> None:
        for route in {self._routes[job] for job in jobs}:
            there = [job for job in jobs if self._routes[job] == route]
            with suppress(Refused):  # as it is if one of them has ended
                _ask(self.cancel_command, *route, *there)

    def stop_command(self, job: str, name: str) -> str:
        """What the user types to cancel a job, or a successor of the same name."""
        return f"kill {job}"

    def _options(self) -> list[str | None]:
        return []


class Slurm(Queue):
    submit_command = "sbatch"
    list_command = "squeue -h -o %i -u"
    cancel_command = "scancel"
    marker = "#SBATCH"
    name_flag = "-J"

    def stop_command(self, job: str, name: str) -> str:
        return " ".join(["scancel", *self._routes[job], "--name", name])

    def _options(self) -> list[str | None]:
        spec = self.spec
        logs = spec.log_directory
        return [
            spec.queue and f"-p {spec.queue}",
            spec.account and f"-A {spec.account}",
            f"-n 1 --cpus-per-task={spec.cores}",
            self._memory_option(),
            f"-t {spec.walltime}",
            f"-o {logs}/ttpbench-%J.out" if logs else "-o /dev/null",
            f"-e {logs}/ttpbench-%J.err" if logs else "-e /dev/null",
        ]

    def _memory_option(self) -> str | None:
        spec = self.spec
        if re.search(r"--mem(-per-\w+)?[= ]", " ".join(spec.directives)):
            return None  # SLURM refuses a job that asks in two ways
        if spec.memory_per_cpu:
            return f"--mem-per-cpu={_mebibytes(spec.memory_bytes / spec.cores)}M"
        return f"--mem={_mebibytes(spec.memory_bytes)}M"


class Pbs(Queue):
    submit_command = "qsub"
    list_command = "qstat -u"
    cancel_command = "qdel"
    marker = "#PBS"
    name_flag = "-N"

    def stop_command(self, job: str, name: str) -> str:
        return f"qdel $(qselect -u $USER -N {name})"

    def _options(self) -> list[str | None]:
        spec = self.spec
        logs = f"{spec.log_directory}/" if spec.log_directory else "/dev/null"
        hours, seconds = divmod(spec.walltime_seconds, 3600)  # PBS has no days
        walltime = f"-l walltime={hours:02}:{seconds // 60:02}:{seconds % 60:02}"
        return [
            spec.queue and f"-q {spec.queue}",
            spec.account and f"-A {spec.account}",
            f"-l select=1:ncpus={spec.cores}:mem={_mebibytes(spec.memory_bytes)}MB",
            walltime if spec.walltime_seconds else None,
            f"-o {logs}",
            f"-e {logs}",
        ]


class LocalQueue(Queue):
    """Runs each script at once, as a process on this machine."""

    submit_command = "bash"

    def __init__(self, spec: ClusterFile) -> None:
        super().__init__(spec)
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def directives(self, name: str | None) -> list[str]:
        return []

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
