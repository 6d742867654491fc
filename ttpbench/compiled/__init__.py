"""The decorators that compile kernels. The modules hold their cache, and operations they share."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic, models, register_model

from ttpbench.compiled.cache import KernelCache
from ttpbench.model import InputError

if numba.config.DISABLE_JIT:
    raise InputError("unset NUMBA_DISABLE_JIT: ttpbench's kernels can only run compiled")

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINED = _OPTIONS | {"forceinline": True}


class _Helper(CPUDispatcher):
    """A function that is compiled only for kernels to call. Python runs it as written.

    A way in from Python, or a copy for each constant argument, would double the time to compile.
    """

    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It may allocate no arrays."""
    source = getattr(function, "py_func", function)
    compiled = numba.njit(nogil=True, **_OPTIONS)(source)
    compiled._cache = KernelCache(source)
    return cast(Function, compiled)


def subroutine(function: Function, **options: bool) -> Function:
    """Compile a helper of kernels."""
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True} | options
    return cast(Function, _Helper(function, targetoptions=options))


def inlined(function: Function) -> Function:
    """Compile a small helper of kernels, to be merged into its callers."""
    return subroutine(function, forceinline=True)


class LlvmType(numba.types.Type):
    """Lets kernels pass around a kind of value that LLVM has and numba lacks."""

    def __init__(self, name: str, held_as: Any) -> None:
        super().__init__(name)
        self.held_as = held_as


register_model(LlvmType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.held_as))


def operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Define an operation for kernels, by a function that emits it through LLVM's builder."""

    def define(body: Callable[..., Any]) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return body(builder, *arguments)

        return intrinsic(wraps(body)(lambda *_types: (result(*parameters), emit)))

    return define


@operation(numba.uint64, numba.int64)
def unsigned(_builder: Any, index: Any) -> Any:
    """Mark an index as not negative, which spares numba its test for that."""
    return index


@operation(numba.int64, numba.int64)
def signed(_builder: Any, number: Any) -> Any:
    """Convert to int64. numba makes floats of sums and choices that mix signed and unsigned."""
    return number


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Tell the user, once, if anything inside the block has to be compiled."""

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


def whole_numbers(*fields: str) -> np.dtype[Any]:
    """The layout of a record of int64 fields."""
    return np.dtype([(field, np.int64) for field in fields])
