"""The shell scripts of a cluster file's jobs. dask-jobqueue knows each queue's directives."""

import shlex
from pathlib import Path
from typing import Any
from unittest import mock

from distributed import Security

from ttpbench.parallel.cluster_file import ClusterFile
from ttpbench.parallel.servers import LOOPBACK, Worker


def worker_script(
    spec: ClusterFile, name: str, address: str, keys: dict[str, str] | None, log: Path
) -> str:
    """Its output also goes to `log`, where the driver looks for the reason if it fails."""
    # The tables cannot be spilled to disk, so dask's memory limit would only pause the worker.
    arguments = ["--memory-limit", "0", "--no-dashboard"]
    arguments += ["--worker-class", f"{Worker.__module__}.{Worker.__name__}"]
    arguments += [] if spec.interface else ["--host", LOOPBACK]
    job = _job(
        spec,
        scheduler=address,
        name=name,
        nanny=False,
        local_directory='"$(mktemp -d)"',  # dask imports from it, so it must be private
        interface=spec.interface,
        protocol="tls://" if keys else "tcp://",
        security=keys and security_of({part: shlex.quote(path) for part, path in keys.items()}),
        worker_extra_args=arguments,
    )
    command = job.job_script().strip().splitlines()[-1]
    return _script(job, [f"exec > >(tee -a {shlex.quote(str(log))}) 2>&1"], command)


def driver_script(spec: ClusterFile, arguments: list[str], log: Path) -> str:
    """It runs ttpbench in the present folder, and tells it when the job began."""
    opening = [
        "started=$(date +%s)",
        f"exec >>{shlex.quote(str(log.absolute()))} 2>&1",
        f"cd {shlex.quote(str(Path.cwd()))} || exit",
    ]
    command = shlex.join([spec.python, "-m", "ttpbench", *arguments])
    return _script(_job(spec), opening, f'{command} --job-started "$started"')


def security_of(keys: dict[str, str]) -> Security:
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{part}": keys[part] for role in roles for part in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=keys["ca_file"], **files)


def _script(job: Any, opening: list[str], command: str) -> str:
    prologue = job.job_script().partition(job.job_header or "\0")[2] or job.job_script()
    lines = [job.shebang or "#!/usr/bin/env bash", job.job_header, *opening]
    # A child of the shell could outlive it, and the queue would then lose sight of a hung one.
    ending = [*prologue.strip().splitlines()[:-1], f"exec {command}", ""]
    return "\n".join([*filter(None, lines), *ending])


def _job(spec: ClusterFile, **options: Any) -> Any:
    directives = [*_output_directives(spec), *spec.directives]
    return _job_type(spec.scheduler)(
        cores=spec.cores,
        processes=1,  # its threads share one copy of the tables
        memory=spec.memory,
        walltime=spec.walltime,
        queue=spec.queue,
        python=shlex.quote(spec.python),
        job_name="ttpbench",
        job_script_prologue=spec.prologue,
        job_extra_directives=directives,
        **options | ({} if spec.scheduler == "local" else {"account": spec.account}),
    )


def _output_directives(spec: ClusterFile) -> list[str]:
    """dask-jobqueue would write these too, but would also make the folder, even in a dry run."""
    if not spec.log_directory:
        return ["-o /dev/null", "-e /dev/null"]
    folder = Path(spec.log_directory).expanduser()
    files = ("ttpbench-%J.out", "ttpbench-%J.err") if spec.scheduler == "slurm" else ("", "")
    return [f"-o {folder}/{files[0]}", f"-e {folder}/{files[1]}"]


def _job_type(scheduler: str) -> Any:
    # Importing dask-jobqueue makes Ctrl-C a silent exit with code 0, and fails in any other thread.
    with mock.patch("signal.signal"):
        from dask_jobqueue.local import LocalJob
        from dask_jobqueue.pbs import PBSJob
        from dask_jobqueue.slurm import SLURMJob
    return {"slurm": SLURMJob, "pbs": PBSJob, "local": LocalJob}[scheduler]
