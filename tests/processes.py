"""The command line as a process of its own, for tests that kill or interrupt it."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from unittest import mock

import dask
import psutil

from ttpbench.solvers.checkpoint import read_checkpoint


@contextlib.contextmanager
def started(*arguments):
    """In a process group of its own, as a terminal would start it."""
    command = [sys.executable, "-m", "ttpbench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def holding_keys(client):
    """Lets this process, and those that it starts, join the client's cluster by its address."""
    keys = {
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE": client.security.tls_ca_file,
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT": client.security.tls_client_cert,
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY": client.security.tls_client_key,
    }
    settings = {name[5:].lower().replace("__", "."): key for name, key in keys.items()}
    with mock.patch.dict(os.environ, keys), dask.config.set(settings):
        yield


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def listening_addresses(processes):
    sockets = [socket for process in processes for socket in process.net_connections()]
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def saved_nodes(path):
    return read_checkpoint(path)[0]["totals"]["nodes"] if path.exists() else 0
