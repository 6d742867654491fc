"""What `--cluster` names: `local`, a scheduler's address, or a YAML file of jobs."""

import logging
import re
import secrets
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import dask
from distributed import Client, Security

from ttpbench.model import InputError
from ttpbench.parallel.cluster_file import is_cluster_file, read_cluster_file
from ttpbench.parallel.control import unwinding_on_signals
from ttpbench.parallel.machine import useful_workers
from ttpbench.parallel.queued_workers import example_script, queued_workers
from ttpbench.parallel.servers import LOOPBACK, own_cluster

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


@contextmanager
def open_cluster(
    name: Any, workers: int | None = None, *, dashboard: bool = False, in_a_job: bool = False
) -> Iterator[Client]:
    """A client or a cluster that the caller has made is used, and left open."""
    if name != "local" and workers is not None:
        raise InputError("--workers goes with threads or --cluster local; a cluster has its own")
    secret = secrets.token_hex(16) if dashboard else None
    with dask.config.set(_CALM), _connection(name, workers, secret, in_a_job) as client:
        if dashboard:
            logging.getLogger("ttpbench").warning(_where_the_dashboard_is(client, secret))
        yield client


def _where_the_dashboard_is(client: Client, secret: str | None) -> str:
    port = client.scheduler_info()["services"].get("dashboard")
    if port is None:
        return "This scheduler has no dashboard."
    own_link = f"http://{LOOPBACK}:{port}/{secret}/status"
    return f"The dashboard is at {own_link if client.cluster else client.dashboard_link}"


def dry_run(name: str | None) -> str:
    if name is None or not is_cluster_file(name):
        raise InputError("--dry-run prints a job script, and needs --cluster FILE.yaml")
    return example_script(read_cluster_file(Path(name)))


def _connection(
    name: Any, workers: int | None, secret: str | None, in_a_job: bool
) -> AbstractContextManager[Client]:
    if isinstance(name, Client):
        return nullcontext(name)
    if hasattr(name, "scheduler_address"):
        return Client(name, set_as_default=False)
    name = str(name)
    if name == "local":
        return _local_cluster(useful_workers(workers), secret)
    if is_cluster_file(name):
        return queued_workers(read_cluster_file(Path(name)), in_a_job, secret)
    if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", name):
        raise InputError(f"--cluster takes local, HOST:PORT or FILE.yaml, not {name!r}")
    try:
        return Client(name, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot join the scheduler at {name}: {error}") from None


@contextmanager
def _local_cluster(workers: int, secret: str | None) -> Iterator[Client]:
    with unwinding_on_signals(), own_cluster(Security.temporary(), secret, workers) as client:
        yield client
