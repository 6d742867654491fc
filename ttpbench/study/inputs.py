"""Notes the files that a user's function reads. Its run record is stale once one changes."""

import hashlib
import os
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from ttpbench.solvers.tracing import is_installed
from ttpbench.version import PACKAGE

_COMPILED = ".pyc", ".nbi", ".nbc"  # Python's caches and numba's

_watchers: list[Callable[[Path, int], None]] = []


@contextmanager
def noting_inputs(source_files: Iterable[str]) -> Iterator[dict[str, str]]:
    """Fill a dict with the digest of each file that any thread reads, as it was when opened.

    The `source_files` are left out, since the trial's key has their code.
    """
    from ttpbench.compiled.cache import cache_root

    stdlib = Path(sysconfig.get_path("stdlib"))
    system = [
        PACKAGE,
        cache_root(),
        stdlib,
        stdlib.with_name(f"python{sysconfig.get_config_var('py_version_nodot')}.zip"),
        *map(Path, ("/proc", "/sys", "/dev")),
    ]
    inputs: dict[str, str] = {}
    met = {Path(file).absolute() for file in source_files}

    def note(path: Path, flags: int) -> None:
        if path in met or any(map(path.is_relative_to, system)) or is_installed(str(path)):
            return
        met.add(path)
        is_output = flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
        if not is_output and path.suffix not in _COMPILED:
            # So that a copy of the project is held to its own files.
            name = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            inputs[str(name)] = file_digest(str(path))

    _listen()
    _watchers.append(note)
    try:
        yield inputs
    finally:
        _watchers.remove(note)


def file_digest(name: str) -> str:
    if not (os.path.isfile(name) and os.access(name, os.R_OK)):  # noqa: PTH113  (it never raises)
        return "absent"
    with Path(name).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


@cache
def _listen() -> None:
    """Tell the watchers of each file that is opened. Python cannot remove an audit hook."""

    def hook(event: str, arguments: Any) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            for note in tuple(_watchers):
                note(Path(os.fsdecode(arguments[0])).absolute(), arguments[2])

    sys.addaudithook(hook)
