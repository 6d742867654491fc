"""How kernels are compiled and cached.

numba notices edits to a kernel's own file only, and would go on running an old copy of a helper
from another file. So each module gets a cache folder named after everything that it imports.
"""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from ttpbench.runtime.sources import fingerprint, reached_from

Function = TypeVar("Function", bound=Callable[..., Any])

Typed = tuple[Any, Callable[..., Any]]  # what an intrinsic returns: its signature and its emitter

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


def emitting(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Typed]:
    """Pair an intrinsic's signature with a function of the IR builder and the arguments."""
    return lambda body: (
        result(*parameters),
        lambda _context, builder, _signature, arguments: body(builder, *arguments),
    )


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
