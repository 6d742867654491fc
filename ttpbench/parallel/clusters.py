"""What `--cluster` names: `local`, a scheduler's address, or a YAML file of jobs."""

import logging
import re
import secrets
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from distributed import Client, Security

from ttpbench.model import InputError
from ttpbench.parallel.control import unwinding_on_signals
from ttpbench.parallel.machine import useful_workers
from ttpbench.parallel.queued_workers import example_script, queued_workers
from ttpbench.parallel.queues.cluster_file import is_cluster_file, read_cluster_file
from ttpbench.parallel.servers import LOOPBACK, own_cluster

_CONNECT_SECONDS = 10


@contextmanager
def open_cluster(
    name: Any, workers: int | None = None, *, dashboard: bool = False, in_a_job: bool = False
) -> Iterator[Client]:
    """Start or join a cluster, and give its client. The caller's own is used, and left open."""
    if name != "local" and workers is not None:
        raise InputError("--workers goes with threads or --cluster local; a cluster has its own")
    secret = secrets.token_hex(16) if dashboard else None
    with ExitStack() as stack:
        if isinstance(name, Client):
            client = name
        elif name == "local":
            stack.enter_context(unwinding_on_signals())
            cluster = own_cluster(Security.temporary(), secret, useful_workers(workers))
            client = stack.enter_context(cluster)
        elif is_cluster_file(name):
            spec = read_cluster_file(Path(name))
            client = stack.enter_context(queued_workers(spec, in_a_job, secret))
        else:
            client = stack.enter_context(_join(name))
        if secret:
            logging.getLogger("ttpbench").warning(_dashboard_notice(client, secret, stack))
        yield client


def dry_run(name: str | None) -> str:
    if name is None or not is_cluster_file(name):
        raise InputError("--dry-run prints a job script, and needs --cluster FILE.yaml")
    return example_script(read_cluster_file(Path(name)))


def _join(name: Any) -> Client:
    """Connect to a running scheduler, given its address or dask's object for its cluster."""
    if hasattr(name, "scheduler_address"):
        return Client(name, set_as_default=False)
    if not re.fullmatch(r"(\w+://)?\S+:[0-9]{1,5}", str(name)):
        raise InputError(f"--cluster takes local, HOST:PORT or FILE.yaml, not {str(name)!r}")
    try:
        return Client(name, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot join the scheduler at {name}: {error}") from None


def _dashboard_notice(client: Client, secret: str, stack: ExitStack) -> str:
    """Say where the dashboard is. Others may read a log, so only a terminal is shown the secret."""
    port = client.scheduler_info()["services"].get("dashboard")
    if port is None:
        return "This scheduler has no dashboard."
    link = f"http://{LOOPBACK}:{port}/{secret}/status" if client.cluster else client.dashboard_link
    if sys.stderr and sys.stderr.isatty():
        return f"The dashboard is at {link}"
    private = stack.enter_context(tempfile.NamedTemporaryFile("w", prefix="ttpbench-"))  # noqa: SIM115
    print(link, file=private, flush=True)
    return f"The dashboard's address is on {socket.gethostname()}, in {private.name}"
