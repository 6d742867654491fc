"""A dask scheduler in the driver, whose workers are the jobs of a cluster file."""

import logging
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

import platformdirs
from distributed import Client, Security

from ttpbench.files import make_folder
from ttpbench.model import InputError
from ttpbench.parallel.control import deaf_to_signals, unwinding_on_signals
from ttpbench.parallel.dask_pool import JOBS_KEY
from ttpbench.parallel.queues.cluster_file import TLS_FILES, ClusterFile
from ttpbench.parallel.queues.schedulers import Refused, queue_for
from ttpbench.parallel.queues.scripts import worker_script
from ttpbench.parallel.queues.supervisor import Supervisor
from ttpbench.parallel.servers import LOOPBACK, JobWorker, own_cluster

_UPDATE_SECONDS = 0.2
_ABANDONED_SECONDS = 86_400  # a live driver touches its folder all the time

_log = logging.getLogger("ttpbench")


@contextmanager
def queued_workers(spec: ClusterFile, in_a_job: bool, secret: str | None) -> Iterator[Client]:
    """Start a scheduler and keep its jobs queued. A driver `in_a_job` counts as one of them."""
    prepare_to_submit(spec)
    with unwinding_on_signals(), ExitStack() as stack:
        try:
            folder = stack.enter_context(_private_folder(shared=spec.tls is True))
            keys = _temporary_keys(folder) if spec.tls is True else spec.tls or {}
            interface = spec.interface if in_a_job else spec.login_interface or spec.interface
            cluster = own_cluster(_security(keys), secret, int(in_a_job), spec.cores, interface)
            client = stack.enter_context(cluster)
            limits = {"walltime": spec.walltime_seconds, "memory": spec.memory_bytes}
            client.set_metadata(JOBS_KEY, limits)
            script_for = partial(_script, spec, client.scheduler.address, keys)
            supervisor = Supervisor(queue_for(spec), spec.jobs - in_a_job, script_for, folder)
            stack.enter_context(_running(supervisor, client, folder))
            yield client
        finally:
            with deaf_to_signals():
                stack.close()


def prepare_to_submit(spec: ClusterFile) -> None:
    """Check what the jobs need, make the folder for their logs, and warn of doubtful settings."""
    if not shutil.which(command := queue_for(spec).submit_command):
        raise InputError(f"{spec.scheduler} jobs need the command {command}, which is not here")
    if isinstance(spec.tls, dict):
        for path in spec.tls.values():
            if not Path(path).is_file():
                raise InputError(f"there is no TLS file {path}")
        if os.name == "posix" and Path(spec.tls["key"]).stat().st_mode & 0o077:
            raise InputError(f"the TLS key is open to other users; run chmod 600 {spec.tls['key']}")
    if spec.log_directory:
        make_folder(Path(spec.log_directory))
    if not spec.tls:
        reach = spec.interface or "this machine"
        _log.warning(f"With tls: false, anyone who reaches {reach} can run code as you.")
    if not spec.interface and spec.scheduler != "local":
        _log.warning("With no interface, only jobs on this machine can reach the scheduler.")


def example_script(spec: ClusterFile) -> str:
    """What each job would run. No port is opened, nothing is submitted and nothing is written."""
    stand_ins = {part: f"TEMPORARY_{part.upper()}" for part in TLS_FILES}
    keys = stand_ins if spec.tls is True else spec.tls or {}
    address = f"{'tls' if keys else 'tcp'}://SCHEDULER:PORT"
    return _script(spec, address, keys, "WORKER", Path("TEMPORARY_LOG"))


def _script(spec: ClusterFile, address: str, keys: dict[str, str], name: str, log: Path) -> str:
    """The script of a job that runs one dask worker, whose threads share a copy of the tables."""
    arguments = ["-m", "distributed.cli.dask_worker", address, "--name", name]
    arguments += ["--worker-class", f"{JobWorker.__module__}.{JobWorker.__name__}"]
    arguments += ["--nthreads", str(spec.cores), "--no-nanny", "--no-dashboard"]
    arguments += ["--protocol", address.partition(":")[0], "--death-timeout", "60"]
    # The tables cannot be spilled to disk, so dask's memory limit would only pause the worker.
    arguments += ["--memory-limit", "0"]
    arguments += ["--interface", spec.interface] if spec.interface else ["--host", LOOPBACK]
    for part, path in keys.items():
        arguments += [f"--tls-{part.replace('_', '-')}", path]
    return worker_script(spec, arguments, log)


@contextmanager
def _running(supervisor: Supervisor, client: Client, folder: Path) -> Iterator[None]:
    """Run the supervisor in a thread, and cancel its jobs at the end."""
    closing = threading.Event()
    workers = client.cluster.scheduler.workers

    def supervise() -> None:
        try:
            while not closing.is_set():
                supervisor.update({worker.name for worker in list(workers.values())})
                with suppress(OSError):
                    os.utime(folder)
                closing.wait(_UPDATE_SECONDS)
        except Exception as error:  # whatever it is, the run must not wait for jobs for ever
            reason = str(error) if isinstance(error, Refused) else repr(error)
            client.set_metadata([JOBS_KEY, "failure"], reason)

    thread = threading.Thread(target=supervise, name="ttpbench-supervisor", daemon=True)
    try:
        thread.start()
        yield
    finally:
        closing.set()
        thread.join()
        supervisor.cancel_all()


@contextmanager
def _private_folder(shared: bool) -> Iterator[Path]:
    """Make a folder for keys and the jobs' logs, in the cache, which other nodes usually see."""
    root = platformdirs.user_cache_path("ttpbench")
    try:
        root.mkdir(0o700, parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="jobs-", dir=root))
    except OSError as error:
        if shared:
            raise InputError(f"cannot keep the TLS keys in {root}: {error.strerror}") from None
        folder = Path(tempfile.mkdtemp(prefix="ttpbench-jobs-"))
    try:
        for other in root.glob("jobs-*"):  # of drivers that were killed outright
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(other)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _temporary_keys(folder: Path) -> dict[str, str]:
    """Make keys for one run, and return their paths."""
    made = Security.temporary().get_tls_config_for_role("worker")
    paths = {part: folder / f"{part}.pem" for part in TLS_FILES}
    try:
        for part, path in paths.items():
            path.touch(0o600)
            path.write_text(made[part])
    except OSError as error:
        raise InputError(f"cannot keep the TLS keys in {folder}: {error.strerror}") from None
    return {part: str(path) for part, path in paths.items()}


def _security(keys: dict[str, str]) -> Security | None:
    if not keys:
        return None
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{part}": keys[part] for role in roles for part in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=keys["ca_file"], **files)
