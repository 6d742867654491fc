"""Compiled kernels on disk, in place of numba's own cache.

numba's notices edits to a kernel's own file only, and would go on running an old copy of a helper.
It numbers its entries without a lock, so two kinds of processor can file each other's code. And it
fails on a damaged entry or a full disk. Here an entry is named after all that it depends on, has
a checksum, and is simply compiled again if it cannot be used.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ttpbench.files import make_folder, write_atomically
from ttpbench.model import InputError
from ttpbench.version import fingerprint, reached_from

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            return None
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        assert not compiled.library.has_dynamic_globals, "a kernel's tables must be arguments"
        path, payload = self._path(signature, compiled.codegen), dumps(compiled._reduce())
        try:
            make_folder(path.parent)
            write_atomically(path, _checksum(path, payload) + payload)
        except InputError:
            _warn_once(path.parents[1])

    def _path(self, signature: Any, codegen: Any) -> Path:
        function, tools = self._function, (numba.__version__, sys.version, numba.config.BOUNDSCHECK)
        subject = repr([function.__module__, signature, codegen.magic_tuple(), tools])
        name = f"{function.__qualname__}-{hashlib.sha256(subject.encode()).hexdigest()[:16]}"
        return cache_root() / _source_digest(function.__code__.co_filename) / name


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ttpbench"))


@cache
def _source_digest(file: str) -> str:
    return fingerprint(reached_from(Path(file)))


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


@cache
def _warn_once(root: Path) -> None:
    advice = "Set NUMBA_CACHE_DIR to a folder with room, or every run will compile."
    logging.getLogger("ttpbench").warning(f"Compiled kernels cannot be kept in {root}. {advice}")
