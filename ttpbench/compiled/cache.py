"""Compiled kernels on disk, in place of numba's own cache.

numba's notices edits to a kernel's own file only, and would go on running an old copy of a helper.
It numbers its entries without a lock, so two kinds of processor can file each other's code. And it
fails on a damaged entry or a full disk. Here an entry is named after all that it depends on, has
a checksum, and is simply compiled again if it cannot be used.

Loading an entry runs code, so nothing is loaded that another user could have written.
"""

import hashlib
import logging
import os
import pickle
import stat
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ttpbench.version import fingerprint, is_edited, reached_from

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_LONGEST_UNUSED_SECONDS = 30 * 86_400
_ANY_DIGEST = "[0-9a-f]" * 16


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            content = _read_entry(path)
        except OSError:
            return None
        checksum = content[:_CHECKSUM_BYTES]
        payload = content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            return None
        with suppress(OSError):
            os.utime(path)  # its last use, for pruning
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        assert not compiled.library.has_dynamic_globals, "a kernel's tables must be arguments"
        if any(map(is_edited, self._sources())):  # a reloader may have patched the edit in
            return
        path = self._path(signature, compiled.codegen)
        payload = dumps(compiled._reduce())
        try:
            _write_entry(path, _checksum(path, payload) + payload)
        except OSError as error:
            _warn_once(cache_root(), error.strerror)
        else:
            _prune(cache_root())

    def _sources(self) -> set[Path]:
        return reached_from(Path(self._function.__code__.co_filename))

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        tools = (numba.__version__, sys.version, numba.config.BOUNDSCHECK)
        subject = repr([function.__module__, signature, codegen.magic_tuple(), tools])
        name = f"{function.__qualname__}-{hashlib.sha256(subject.encode()).hexdigest()[:16]}"
        return cache_root() / fingerprint(self._sources()) / name


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ttpbench"))


def _read_entry(path: Path) -> bytes:
    _require_private(path.parents[1])
    _require_private(path.parent)
    with path.open("rb") as file:
        _require_private(path, os.fstat(file.fileno()))  # a folder above may have been swapped
        return file.read()


def _write_entry(path: Path, content: bytes) -> None:
    root = path.parents[1]
    if root == platformdirs.user_cache_path("ttpbench"):
        with suppress(OSError):
            root.chmod(0o700)  # it may have been made under a generous umask
    for folder in (root, path.parent):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        _require_private(folder)
    descriptor, draft = tempfile.mkstemp(prefix=path.name, dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _require_private(path: Path, status: os.stat_result | None = None) -> None:
    if sys.platform == "win32":  # it has access lists, of which a status tells nothing
        return
    status = status or path.stat()
    if status.st_uid != os.geteuid():
        raise PermissionError(0, f"{path} belongs to another user")
    if status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        raise PermissionError(0, f"others can write to {path}")


def _prune(root: Path) -> None:
    """Delete entries by their last use alone, since other checkouts may share the cache."""
    for entry in list(root.glob(f"{_ANY_DIGEST}/*-{_ANY_DIGEST}*")):
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > _LONGEST_UNUSED_SECONDS:
                entry.unlink()
                entry.parent.rmdir()  # if that was its last


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + payload).digest()


@cache
def _warn_once(root: Path, reason: str) -> None:
    logging.getLogger("ttpbench").warning(
        f"Compiled kernels cannot be kept in {root}: {reason}. Set NUMBA_CACHE_DIR to a folder "
        "with room, to which only you can write, or every run will compile."
    )
