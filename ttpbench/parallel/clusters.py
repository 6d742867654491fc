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
from ttpbench.parallel.cluster_file import read_cluster_file
from ttpbench.parallel.job_queue import LOOPBACK, NO_DASHBOARD, job_script, queued_workers
from ttpbench.parallel.machine import core_count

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
# A terminal's Ctrl-C reaches every process. The workers leave it to the driver to wind them down.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"


@contextmanager
def open_cluster(name: Any, workers: int | None = None) -> Iterator[Client]:
    """A client or a cluster that the caller has made is used, and left open."""
    if name != "local" and workers is not None:
        raise InputError("--workers goes with threads or --cluster local; a cluster has its own")
    with dask.config.set(_CALM), _connection(name, workers) as client:
        yield client


def dry_run(name: str | None) -> str:
    if name is None or not is_cluster_file(name):
        raise InputError("--dry-run prints a job script, and needs --cluster FILE.yaml")
    return job_script(read_cluster_file(Path(name)))


def is_cluster_file(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def _connection(name: Any, workers: int | None) -> AbstractContextManager[Client]:
    if isinstance(name, Client):
        return nullcontext(name)
    if hasattr(name, "scheduler_address"):
        return Client(name, set_as_default=False)
    name = str(name)
    if name == "local":
        return _local_cluster(workers or core_count())
    if is_cluster_file(name):
        return queued_workers(read_cluster_file(Path(name)))
    if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", name):
        raise InputError(f"--cluster takes local, HOST:PORT or FILE.yaml, not {name!r}")
    try:
        return Client(name, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot join the scheduler at {name}: {error}") from None


@contextmanager
def _local_cluster(workers: int) -> Iterator[Client]:
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs=dict(NO_DASHBOARD),
            worker_dashboard_address=None,
            memory_limit=0,
            preload=[_IGNORE_CTRL_C],
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
