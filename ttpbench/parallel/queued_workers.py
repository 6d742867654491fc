"""A scheduler in the driver, whose workers are the jobs of a cluster file."""

import logging
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs
from distributed import Client, Security

from ttpbench.files import make_folder
from ttpbench.model import InputError
from ttpbench.parallel import WorkersFailed
from ttpbench.parallel.cluster_file import ClusterFile
from ttpbench.parallel.control import deaf_to_signals, unwinding_on_signals
from ttpbench.parallel.dask_pool import JOBS_KEY
from ttpbench.parallel.job_queue import LocalQueue, queue_of
from ttpbench.parallel.job_script import security_of, worker_script
from ttpbench.parallel.keeper import Keeper
from ttpbench.parallel.servers import own_cluster

_TENDING_SECONDS = 0.2
_ABANDONED_SECONDS = 86_400  # a live driver touches its folder all the time

_log = logging.getLogger("ttpbench")


def example_script(spec: ClusterFile) -> str:
    """What each job would run. No port is opened, nothing is submitted and nothing is written."""
    stand_ins = {"ca_file": "TEMPORARY_CA", "cert": "TEMPORARY_CERT", "key": "TEMPORARY_KEY"}
    keys = stand_ins if spec.tls is True else spec.tls or None
    address = f"{'tls' if keys else 'tcp'}://SCHEDULER:PORT"
    return worker_script(spec, "WORKER", address, keys, Path("TEMPORARY_LOG"))


@contextmanager
def queued_workers(spec: ClusterFile, in_a_job: bool, secret: str | None) -> Iterator[Client]:
    """A driver that is `in_a_job` itself has one of the workers beside it."""
    queues = [queue_of(spec.scheduler)] * spec.jobs
    queues[:in_a_job] = [LocalQueue()] * in_a_job
    prepare_to_submit(spec)
    with unwinding_on_signals(), ExitStack() as stack:
        try:
            folder = stack.enter_context(_private_folder(shared=spec.tls is True))
            keys = _temporary_keys(folder) if spec.tls is True else spec.tls or None
            interface = spec.interface if in_a_job else spec.login_interface or spec.interface
            security = security_of(keys) if keys else None
            client = stack.enter_context(own_cluster(security, secret, interface=interface))
            address = client.scheduler.address

            def script_for(name: str, log: Path) -> str:
                return worker_script(spec, name, address, keys, log)

            script_for("first", folder)  # imports now, and not in the keeper
            limits = {"walltime": spec.walltime_seconds, "memory": spec.memory_bytes}
            client.set_metadata(JOBS_KEY, limits)
            stack.enter_context(_tended(Keeper(queues, script_for, folder), client, folder))
            yield client
        finally:
            with deaf_to_signals():
                stack.close()


def prepare_to_submit(spec: ClusterFile) -> None:
    if isinstance(spec.tls, dict):
        _require_usable(spec.tls)
    if spec.log_directory:
        make_folder(Path(spec.log_directory).expanduser())
    if not spec.tls:
        reach = spec.interface or "this machine"
        _log.warning(f"With tls: false, anyone who reaches {reach} can run code as you.")
    if not spec.interface and spec.scheduler != "local":
        _log.warning("With no interface, only jobs on this machine can reach the scheduler.")


def _require_usable(keys: dict[str, str]) -> None:
    for path in keys.values():
        if not Path(path).is_file():
            raise InputError(f"there is no TLS file {path}")
    if os.name == "posix" and Path(keys["key"]).stat().st_mode & 0o077:
        raise InputError(f"the TLS key is open to other users; run chmod 600 {keys['key']}")


@contextmanager
def _tended(keeper: Keeper, client: Client, folder: Path) -> Iterator[None]:
    closing, scheduler = threading.Event(), client.cluster.scheduler

    def tend() -> None:
        try:
            while not closing.is_set():
                keeper.tend([worker.name for worker in list(scheduler.workers.values())])
                with suppress(OSError):
                    os.utime(folder)
                closing.wait(_TENDING_SECONDS)
        except Exception as error:  # whatever it is, the run must not wait for jobs for ever
            reason = str(error) if isinstance(error, WorkersFailed) else repr(error)
            client.set_metadata([JOBS_KEY, "failure"], reason)

    thread = threading.Thread(target=tend, name="ttpbench-keeper", daemon=True)
    try:
        thread.start()
        yield
    finally:
        closing.set()
        thread.join()
        keeper.cancel_all()


@contextmanager
def _private_folder(shared: bool) -> Iterator[Path]:
    """For keys and the jobs' logs. Other nodes are likely to see the cache folder."""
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
    made, paths = Security.temporary(), {}
    texts = {"ca_file": made.tls_ca_file, "cert": made.tls_worker_cert, "key": made.tls_worker_key}
    for part, text in texts.items():
        path = folder / f"{part}.pem"
        try:
            path.touch(0o600)
            path.write_text(text)
        except OSError as error:
            raise InputError(f"cannot keep the TLS keys in {folder}: {error.strerror}") from None
        paths[part] = str(path)
    return paths
