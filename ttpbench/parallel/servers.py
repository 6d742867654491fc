"""dask's scheduler and worker, without the web pages that each would serve to anyone."""

import logging
import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import dask
import distributed
from distributed import Client, Nanny, Security, SpecCluster
from tornado.web import ErrorHandler

from ttpbench.model import InputError

LOOPBACK = "127.0.0.1"

# dask's defaults replace a site's settings, such as an idle timeout, a lifetime or code to preload.
# Those of its network, under distributed.comm, still hold.
_DEFAULTS = dask.config.merge(*dask.config.defaults)["distributed"]
_SETTINGS = {f"distributed.{part}": _DEFAULTS[part] for part in ("scheduler", "worker", "nanny")}
# dask's self-monitoring would take several percent of the driver's core, and of each worker's.
_SETTINGS |= {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.work-stealing": False,
}


class Scheduler(distributed.Scheduler):
    """Serves HTTP only if it is given a secret, with which every path must then begin."""

    def __init__(self, secret: str | None, **options: Any) -> None:
        self._secret = secret
        super().__init__(dashboard=bool(secret), http_prefix=f"/{secret}", **options)

    def start_http_server(self, routes: Any, *_address: Any, **_port: Any) -> None:
        if not self._secret:
            return
        super().start_http_server(routes, f"{LOOPBACK}:0")
        pages: Any = self.http_application
        find_page = pages.find_handler

        def find_if_admitted(request: Any, **options: Any) -> Any:
            if request.path.startswith(f"/{self._secret}/"):
                return find_page(request, **options)
            return pages.get_handler_delegate(request, ErrorHandler, {"status_code": 403})

        pages.find_handler = find_if_admitted


class Worker(distributed.Worker):
    def start_http_server(self, *_routes: Any, **_port: Any) -> None:
        pass


class JobWorker(Worker):
    """Keeps no scratch folder, since a job that is killed could not delete it."""

    local_directory: str

    def __init__(self, *arguments: Any, **options: Any) -> None:
        dask.config.set(_SETTINGS)
        with tempfile.TemporaryDirectory(prefix="ttpbench-") as scratch:
            super().__init__(*arguments, **options | {"local_directory": scratch})
        sys.path.remove(self.local_directory)  # anyone may now make a folder of that name
        self.local_directory = os.devnull


class _LocalWorker(Worker):
    """Ignores the terminal's signals, which reach every process. The driver ends it."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        for name in ("SIGINT", "SIGHUP"):
            signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_IGN)
        super().__init__(*arguments, **options)


@contextmanager
def own_cluster(
    security: Security | None,
    secret: str | None,
    workers: int,
    threads: int = 1,
    interface: str | None = None,
) -> Iterator[Client]:
    """Start a scheduler, and `workers` processes beside it. It admits those who have its keys."""
    # dask imports from its scratch folder, which by default all the machine's users share.
    private = tempfile.TemporaryDirectory(prefix="ttpbench-", ignore_cleanup_errors=True)
    with private as scratch, dask.config.set(deepcopy(_SETTINGS)):
        shared = {
            "host": None if interface else LOOPBACK,
            "interface": interface,
            "protocol": "tls://" if security else "tcp://",
            "security": security,
            "local_directory": scratch,
        }
        own = {"nthreads": threads, "memory_limit": 0, "silence_logs": logging.CRITICAL}
        worker = {"cls": Nanny, "options": shared | own | {"worker_class": _LocalWorker}}
        try:
            cluster = SpecCluster(
                scheduler={"cls": Scheduler, "options": shared | {"port": 0, "secret": secret}},
                worker=worker,
                workers=dict.fromkeys(range(workers), worker),
                security=security,
                silence_logs=logging.CRITICAL,
            )
        except (RuntimeError, ValueError, OSError) as error:
            raise InputError(f"the cluster did not start: {error}") from None
        with cluster, Client(cluster, set_as_default=False) as client:
            yield client
