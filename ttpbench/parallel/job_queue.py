"""Workers as jobs of SLURM or PBS, through dask-jobqueue."""

import logging
import shlex
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs
from distributed import Client, Security

from ttpbench.model import InputError
from ttpbench.parallel.cluster_file import ClusterFile

LOOPBACK = "127.0.0.1"
# Even without a dashboard dask opens a status port, by default on every interface.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}

_RESUBMIT_SECONDS = 15

_log = logging.getLogger("ttpbench")


def job_script(spec: ClusterFile) -> str:
    """What each job would run. No port is opened, and nothing is submitted."""
    stand_ins = {"ca_file": "TEMPORARY_CA", "cert": "TEMPORARY_CERT", "key": "TEMPORARY_KEY"}
    files = stand_ins if spec.tls is True else spec.tls
    protocol, security = ("tls://", _security(files)) if files else ("tcp://", None)
    options = {"name": "WORKER", "protocol": protocol, "security": security} | _job_options(spec)
    job = _cluster_type(spec).job_cls(f"{protocol}SCHEDULER:PORT", **options)
    return str(job.job_script())


@contextmanager
def queued_workers(spec: ClusterFile) -> Iterator[Client]:
    """Keep `jobs` jobs in the queue, replacing those that end, and cancel them afterwards."""
    cluster_type = _cluster_type(spec)
    _require_submittable(spec, getattr(cluster_type.job_cls, "submit_command", None))
    key_folder = platformdirs.user_cache_path("ttpbench", ensure_exists=True)
    options = _job_options(spec) | {"protocol": "tls://" if spec.tls else "tcp://"}
    options["scheduler_options"] = NO_DASHBOARD | ({} if spec.interface else {"host": LOOPBACK})
    try:
        security = _security(spec.tls) if isinstance(spec.tls, dict) else spec.tls or None
        cluster = cluster_type(security=security, shared_temp_directory=str(key_folder), **options)
    except (RuntimeError, ValueError, OSError) as error:
        raise InputError(f"the cluster did not start: {error}") from None

    closing = threading.Event()

    def resubmit() -> None:
        while not closing.wait(_RESUBMIT_SECONDS):
            cluster.scale(jobs=spec.jobs)

    with cluster, Client(cluster, set_as_default=False) as client:
        _submit_first_jobs(cluster, spec.jobs)
        threading.Thread(target=resubmit, name="ttpbench-resubmit", daemon=True).start()
        try:
            yield client
        finally:
            closing.set()


def _cluster_type(spec: ClusterFile) -> Any:
    # Importing dask-jobqueue makes Ctrl-C a silent exit with code 0, which would lose the result.
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    from dask_jobqueue import PBSCluster, SLURMCluster
    from dask_jobqueue.local import LocalCluster

    signal.signal(signal.SIGINT, on_ctrl_c)
    return {"slurm": SLURMCluster, "pbs": PBSCluster, "local": LocalCluster}[spec.scheduler]


def _submit_first_jobs(cluster: Any, jobs: int) -> None:
    """A plain `scale` would only log the queue's refusal, and leave the run waiting for ever."""

    async def submit() -> None:
        cluster.scale(jobs=jobs)
        await cluster

    try:
        cluster.sync(submit)
    except RuntimeError as error:
        cluster.worker_spec.clear()
        answer = " ".join(str(error.__cause__ or error).rpartition("stderr:")[2].split())
        raise InputError(f"the queue refused the job: {answer}") from None


def _require_submittable(spec: ClusterFile, command: str | None) -> None:
    if command and not shutil.which(command):
        raise InputError(f"{spec.scheduler} jobs need the command {command}, which is not here")
    for path in spec.tls.values() if isinstance(spec.tls, dict) else ():
        if not Path(path).is_file():
            raise InputError(f"there is no TLS file {path}")
    if spec.interface and not spec.tls:
        _log.warning(f"Without tls, anyone who reaches {spec.interface} can run code as you.")
    if not spec.interface and spec.scheduler != "local":
        _log.warning("With no interface, only jobs on this machine can reach the scheduler.")


def _job_options(spec: ClusterFile) -> dict[str, Any]:
    # The tables cannot be spilled to disk, so dask's memory limit would only pause the worker.
    arguments = ["--memory-limit", "0", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    options: dict[str, Any] = {
        "cores": spec.cores,
        "processes": 1,  # its threads share one copy of the tables
        "nanny": False,
        "memory": spec.memory,
        "walltime": spec.walltime,
        "queue": spec.queue,
        "interface": spec.interface,
        "python": shlex.quote(spec.python),
        "job_name": "ttpbench",
        "log_directory": spec.log_directory and str(Path(spec.log_directory).expanduser()),
        "job_script_prologue": spec.prologue,
        "job_extra_directives": spec.directives,
        "worker_extra_args": arguments + ([] if spec.interface else ["--host", LOOPBACK]),
    }
    return options if spec.scheduler == "local" else options | {"account": spec.account}


def _security(files: dict[str, str]) -> Security:
    roles = ("client", "scheduler", "worker")
    keys = {f"tls_{role}_{part}": files[part] for role in roles for part in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=files["ca_file"], **keys)
