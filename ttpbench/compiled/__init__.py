"""How kernels are compiled and cached. The modules hold what kernels share.

numba notices edits to a kernel's own file only, and would go on running an old copy of a helper
from another file. So each module gets a cache folder named after everything that it imports.
"""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import intrinsic

from ttpbench.version import fingerprint, reached_from

Function = TypeVar("Function", bound=Callable[..., Any])

INLINED = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that allocates no arrays, and so needs no reference counts."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a small helper of kernels, to be merged into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def generic(function: Function) -> Function:
    """Compile a helper that is specialised to its callers' types, and cached only within them."""
    return cast(Function, numba.njit(**INLINED)(function))


def operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an instruction for kernels of a function of LLVM's builder and the arguments."""

    def define(body: Callable[..., Any]) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return body(builder, *arguments)

        return intrinsic(wraps(body)(lambda *_types: (result(*parameters), emit)))

    return define


@operation(numba.uint64, numba.int64)
def unsigned(_builder: Any, index: Any) -> Any:
    """An index that is known not to be negative, which spares numba its test for that."""
    return index


@operation(numba.int64, numba.int64)
def signed(_builder: Any, number: Any) -> Any:
    """As an int64. numba makes floats of sums and choices that mix signed and unsigned."""
    return number


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if anything inside has to be compiled."""

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _event: object) -> None:
            if not self.announced:
                self.announced = True
                logging.getLogger("ttpbench").warning("Compiling kernels; later runs reuse them.")

        def on_end(self, _event: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


@cache
def _cache_folder(file: str) -> str:
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ttpbench")
    checks = "-checked" if numba.config.BOUNDSCHECK else ""
    return str(Path(root) / (fingerprint(reached_from(Path(file))) + checks))


def _compile(function: Function, **options: bool) -> Function:
    options["nogil"] = True
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(function.__code__.co_filename)
    try:
        compiled = numba.njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # no folder is writable: compile on every run
        compiled = numba.njit(error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder
    return cast(Function, compiled)


def whole_numbers(*fields: str) -> np.dtype[Any]:
    """The layout of a record of int64 fields."""
    return np.dtype([(field, np.int64) for field in fields])
