"""Kernels that users call, from Python or from compiled functions of their own."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher

from ttpbench.compiled import INLINED, Function
from ttpbench.compiled.cache import KernelCache
from ttpbench.compiled.mistakes import short_messages


class _PublicKernel(CPUDispatcher):
    """A kernel that refuses arguments of the wrong types in a sentence."""

    takes: tuple[Callable[[Any], bool], ...]

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(self.py_func.__code__.co_varnames[: len(self.takes)])

    def __reduce__(self) -> str:
        return str(self.__name__)  # a worker imports it, and so finds its cache

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        if len(arguments) + len(keywords) != len(self.takes):
            raise TypingError(f"ttpbench: {self.__name__} takes {', '.join(self._names)}")
        # A copy for each constant argument would only take time to compile.
        named = {name: types.unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_template(tuple(map(types.unliteral, arguments)), named)

    def compile(self, signature: Any) -> Any:
        for name, fits, given in zip(self._names, self.takes, signature, strict=False):
            if not fits(given):
                raise TypingError(f"ttpbench: {self.__name__} cannot take as its {name}: {given}")
        return super().compile(signature)

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        with short_messages():
            return super()._compile_for_args(*arguments, **keywords)


def public_kernel(*takes: Callable[[Any], bool]) -> Callable[[Function], Function]:
    """Compile a function for users, given a test of each argument's numba type.

    The function must check every value that it uses as an index. It may allocate no arrays.
    """

    def decorate(function: Function) -> Function:
        compiled = _PublicKernel(function, targetoptions=INLINED | {"nopython": True})
        compiled.takes = takes
        compiled._cache = KernelCache(function)
        return cast(Function, compiled)

    return decorate


def is_whole(kind: Any) -> bool:
    return isinstance(kind, types.Integer)


def is_generator(kind: Any) -> bool:
    return isinstance(kind, types.NumPyRandomGeneratorType)


def is_a(named_tuple: type) -> Callable[[Any], bool]:
    return lambda kind: getattr(kind, "instance_class", None) is named_tuple
