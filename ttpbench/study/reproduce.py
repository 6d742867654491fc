"""Executes the notebooks with papermill."""

import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO
from unittest import mock

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from ttpbench.files import make_folder, move_aside
from ttpbench.model import InputError
from ttpbench.study.report import read_findings
from ttpbench.study.shipped import experiments
from ttpbench.version import shipped

_ADDED = {"injected-parameters", "papermill-error-cell-tag"}  # the tags of papermill's own cells


class NotebookFailed(Exception):
    pass


class _ThisPython(AsyncKernelManager):
    """Starts a kernel in this Python. A user's own python3 could be of another environment."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets in a private folder, which other users cannot listen to
            short = len(os.fsencode(tempfile.gettempdir())) < 70  # a socket's path has 103 bytes
            self._sockets = tempfile.TemporaryDirectory(dir=None if short else "/tmp")
            self.transport = "ipc"
            self.ip = str(Path(self._sockets.name, "kernel"))


def cost_of(notebooks: Sequence[str], profile: str, out: Path) -> list[tuple[float | None, int]]:
    """List the time limit, if any, and the cores of each trial that is still to run."""
    costs: dict[str, tuple[float | None, int]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in notebooks:
            cost_file = Path(scratch, f"{name}.json")
            setting = {"profile": profile, "out": str(out.absolute()), "cost_file": str(cost_file)}
            _execute(name, setting, None, None)
            costs |= json.loads(cost_file.read_bytes())
    return list(costs.values())


def run_notebook(
    name: str, profile: str, out: Path, client: Any, log: TextIO | None
) -> dict[str, Any]:
    """Execute an experiment on a cluster, keep the executed copy, and return its findings."""
    findings = out / "findings" / f"{name}.json"
    before = findings.exists() and findings.stat().st_mtime_ns
    setting = {"profile": profile, "out": str(out.absolute()), "cluster": client.scheduler.address}
    copy = make_folder(out / "executed") / f"{name}.ipynb"
    if copy.is_file() and _sources(copy) != _sources(_notebook(name)):
        print(move_aside(copy), file=sys.stderr)
    with _sharing_keys(client.security):
        _execute(name, setting, copy, log)
    if not findings.exists() or findings.stat().st_mtime_ns == before:
        raise NotebookFailed(f"{name} ended before its last cell")
    return read_findings(out)[name]


def _notebook(name: str) -> Path:
    return next(shipped("notebooks").glob(f"experiments/[0-9][0-9]_{name}.ipynb"))


def _sources(notebook: Path) -> list[str] | None:
    """Read the cells that papermill did not add, to see whether a copy was edited."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        own = [cell for cell in cells if not _ADDED & set(cell["metadata"].get("tags", ()))]
        return ["".join(cell["source"]) for cell in own]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _execute(name: str, setting: dict[str, str], copy: Path | None, log: TextIO | None) -> None:
    notebook = _notebook(name)
    values = experiments()[name][setting["profile"]] | {"setting": setting}
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # papermill takes both paths for format strings.
    paths = [path and re.sub("[{}]", r"\g<0>\g<0>", str(path)) for path in (notebook, copy)]
    try:
        papermill.execute_notebook(
            *paths,
            values,
            progress_bar=False,
            stdout_file=log,
            kernel_name="python3",
            kernel_manager_class=_ThisPython,
            shutdown_kernel="immediate",
        )
    except PapermillExecutionError as error:
        if error.ename == "InputError":
            raise InputError(error.evalue) from None
        raise NotebookFailed(f"{name} failed with {error.ename}: {error.evalue}") from None
    except RuntimeError as error:
        raise NotebookFailed(f"{name} lost its kernel: {error}") from None


def _sharing_keys(security: Any) -> Any:
    """Put a TLS cluster's keys in the environment. As parameters a notebook would save them."""
    keys = {
        "CA_FILE": security.tls_ca_file,
        "CLIENT__CERT": security.tls_client_cert,
        "CLIENT__KEY": security.tls_client_key,
    }
    given = {f"DASK_DISTRIBUTED__COMM__TLS__{name}": key for name, key in keys.items() if key}
    return mock.patch.dict(os.environ, given)
