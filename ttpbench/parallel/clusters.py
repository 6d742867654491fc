"""What `--cluster` names: `local`, a scheduler's address, or a YAML file of jobs."""

import logging
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster

from ttpbench.model import InputError
from ttpbench.parallel.cluster_file import is_cluster_file, read_cluster_file
from ttpbench.parallel.control import unwinding_on_signals
from ttpbench.parallel.job_script import LOOPBACK
from ttpbench.parallel.machine import useful_workers
from ttpbench.parallel.queued_workers import example_script, queued_workers

_CONNECT_SECONDS = 10
# dask's self-monitoring would take several percent of the driver's core, and of each worker's.
_CALM = {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.work-stealing": False,
}
# A terminal's signals reach every process. The workers leave it to the driver to wind them down.
_IGNORE_THE_TERMINAL = """import signal
for name in ("SIGINT", "SIGHUP"):
    signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_IGN)
"""


@contextmanager
def open_cluster(
    name: Any, workers: int | None = None, *, dashboard: bool = False, in_a_job: bool = False
) -> Iterator[Client]:
    """A client or a cluster that the caller has made is used, and left open."""
    if name != "local" and workers is not None:
        raise InputError("--workers goes with threads or --cluster local; a cluster has its own")
    with dask.config.set(_CALM), _connection(name, workers, dashboard, in_a_job) as client:
        if dashboard:
            logging.getLogger("ttpbench").warning(f"The dashboard is at {client.dashboard_link}")
        yield client


def _status_pages(dashboard: bool) -> dict[str, Any]:
    """Even without a dashboard dask opens a status port, by default on every interface."""
    pages = {"dashboard": dashboard, "dashboard_address": f"{LOOPBACK}:0"}
    return {"dashboard_address": None, "scheduler_kwargs": pages}


def dry_run(name: str | None) -> str:
    if name is None or not is_cluster_file(name):
        raise InputError("--dry-run prints a job script, and needs --cluster FILE.yaml")
    return example_script(read_cluster_file(Path(name)))


def _connection(
    name: Any, workers: int | None, dashboard: bool, in_a_job: bool
) -> AbstractContextManager[Client]:
    if isinstance(name, Client):
        return nullcontext(name)
    if hasattr(name, "scheduler_address"):
        return Client(name, set_as_default=False)
    name = str(name)
    if name == "local":
        return _local_cluster(useful_workers(workers), dashboard)
    if is_cluster_file(name):
        return queued_workers(read_cluster_file(Path(name)), in_a_job, **_status_pages(dashboard))
    if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", name):
        raise InputError(f"--cluster takes local, HOST:PORT or FILE.yaml, not {name!r}")
    try:
        return Client(name, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot join the scheduler at {name}: {error}") from None


@contextmanager
def _local_cluster(workers: int, dashboard: bool) -> Iterator[Client]:
    with (
        unwinding_on_signals(),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            worker_dashboard_address=None,
            memory_limit=0,
            preload=[_IGNORE_THE_TERMINAL],
            silence_logs=logging.CRITICAL,
            **_status_pages(dashboard),
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
