"""The shell scripts of a cluster file's jobs."""

import shlex
from pathlib import Path

from ttpbench.parallel.queues.cluster_file import ClusterFile
from ttpbench.parallel.queues.schedulers import queue_for


def worker_script(spec: ClusterFile, arguments: list[str], log: Path) -> str:
    """A script that runs Python. A copy of its output in `log` tells the driver why it failed."""
    opening = [f"exec > >(tee -a {shlex.quote(str(log))}) 2>&1"]
    return _script(spec, opening, shlex.join([spec.python, *arguments]))


def driver_script(spec: ClusterFile, name: str, arguments: list[str], log: Path) -> str:
    """A script that runs ttpbench in the present folder, and tells it when the job began."""
    opening = [
        "started=$(date +%s)",
        f"exec >>{shlex.quote(str(log.absolute()))} 2>&1",
        f"cd {shlex.quote(str(Path.cwd()))} || exit",
    ]
    command = shlex.join([spec.python, "-m", "ttpbench", *arguments])
    return _script(spec, opening, f'{command} --job-started "$started"', name)


def _script(spec: ClusterFile, opening: list[str], command: str, name: str | None = None) -> str:
    header = ["#!/usr/bin/env bash", *queue_for(spec).directives(name)]
    # Without exec the command could outlive the shell, and the queue would lose sight of it.
    return "\n".join([*header, *opening, *spec.prologue, f"exec {command}", ""])
