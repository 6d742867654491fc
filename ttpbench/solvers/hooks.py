"""Compiling a user's heuristic or bound, for a kernel to call through a `Hook`."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from ttpbench.compiled.mistakes import short_message
from ttpbench.model import Array, InputError, Instance
from ttpbench.solvers import partial_season as fields
from ttpbench.solvers.partial_season import ASKING, PartialSeason, no_hook
from ttpbench.solvers.tracing import Tracer

_NUMBERS = types.Integer, types.Float, types.Boolean
_MOST_KEPT = 32
_bridges: dict[tuple[Any, ...], "_Bridge"] = {}


class _Board(NamedTuple):
    """The arrays from which a `partial` is made."""

    log: Array
    least_left: Array
    distances: Array
    data: Any


class _Bridge(NamedTuple):
    """Compiled code that makes a `partial` of a board, and calls the user's function with it."""

    address: int
    code: Any  # kept, so that the address stays good


class UsersFunction:
    """A user's function, compiled for its data. It can make a hook for each thread.

    Args:
        role: Its name in messages, such as "the heuristic".
        parameters: What it must take: `partial`, and perhaps a game's two teams.
    """

    def __init__(
        self, function: Any, role: str, parameters: tuple[str, ...], data: Any = None
    ) -> None:
        source = getattr(function, "py_func", function)
        if not inspect.isfunction(source):
            raise InputError(f"{role} must be a function for numba, not {function!r:.60}")
        self._title = f"{role} {source.__name__}"
        try:
            inspect.signature(source).bind(*parameters)
        except TypeError:
            raise InputError(f"{self._title} must take ({', '.join(parameters)})") from None
        _require_plain(data)
        self._data = data
        # It is compiled anew: with index checks, and with the values that it refers to now.
        options = getattr(function, "targetoptions", {}) | {"boundscheck": True}
        board = self._board(no_hook(4), np.zeros((4, 4)))
        digest = Tracer(source.__module__).digest(source)
        key = digest, repr(options), len(parameters), numba.typeof(board)
        self._bridge = _bridges.get(key) or self._compile(source, options, len(parameters), board)
        _bridges[key] = self._bridge
        for old in list(_bridges)[:-_MOST_KEPT]:
            _bridges.pop(old, None)

    def new_hook(self, instance: Instance) -> tuple[fields.Hook, object]:
        """Make a hook, and the memory that it points to, which must be held while it is in use."""
        hook = no_hook(instance.n)
        board = self._board(hook, instance.ticks / 10**instance.decimals)
        memory = _in_memory(board)
        hook = hook._replace(address=self._bridge.address, board=memory.ctypes.data)
        return hook, (self._bridge, board, memory)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put what a kernel raises down to the function, as our own kernels raise nothing."""
        try:
            yield
        except _BadValue as error:
            raise InputError(f"{self._title} returned {error}") from None
        except MemoryError:
            raise
        except Exception as error:
            raise InputError(f"{self._title} raised {type(error).__name__}: {error}") from None

    def _board(self, hook: fields.Hook, distances: Array) -> _Board:
        log, least_left, distances = map(_read_only, (hook.log, hook.least_left, distances))
        return _Board(log, least_left, distances, self._data)

    def _compile(self, source: Any, options: dict[str, Any], count: int, board: _Board) -> _Bridge:
        function = numba.jit(**options | {"nopython": True, "forceinline": True})(source)
        arguments = numba.typeof(_partial_of.py_func(board, 0)), types.int64, types.int64
        try:
            returned = function.get_call_template(arguments[:count], {})[0].cases[0].return_type
        except Exception as error:
            raise InputError(f"in {self._title}, {short_message(error)}") from None
        if not isinstance(returned, _NUMBERS):
            raise InputError(f"{self._title} must always return a number, not {returned}")
        bridge = _heuristic_bridge if count > 1 else _bound_bridge
        code = numba.njit(ASKING)(bridge(function, _loader(numba.typeof(board))))
        compiled = code.overloads[ASKING.args]
        _in_memory(board)  # so that this is compiled too
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        return _Bridge(address, code)


class _BadValue(Exception):
    """The function returned what a search cannot use."""


def _heuristic_bridge(heuristic: Any, board_at: Any) -> Callable[..., float]:
    def bridge(address: int, round_: int, home: int, away: int) -> float:
        value = np.float64(heuristic(_partial_of(board_at(address), round_), home, away))
        if value < 0:
            raise _BadValue("a negative number; η must be 0 or more")
        if not math.isfinite(value):
            raise _BadValue("NaN or infinity; η must be a finite number")
        return value

    return bridge


def _bound_bridge(bound: Any, board_at: Any) -> Callable[..., float]:
    def bridge(address: int, round_: int, _home: int, _away: int) -> float:
        value = np.float64(bound(_partial_of(board_at(address), round_)))
        if math.isnan(value):
            raise _BadValue("NaN")
        return value

    return bridge


@numba.njit(forceinline=True, _nrt=False)
def _partial_of(board: _Board, round_: int) -> PartialSeason:
    state = board.log[round_]
    return PartialSeason(
        round_,
        state[fields.PLACE],
        state[fields.STREAK],
        state[fields.LAST_OPPONENT],
        state[fields.HOMES_LEFT],
        state[fields.AWAYS_LEFT],
        state[fields.TO_HOST],
        state[fields.TO_VISIT],
        board.least_left,
        board.distances,
        board.data,
    )


def _require_plain(data: Any) -> None:
    if isinstance(data, tuple):
        for part in data:
            _require_plain(part)
        return
    try:
        kind = numba.typeof(data)
    except (ValueError, numba.NumbaError):
        kind = None
    entry = kind.dtype if isinstance(kind, types.Array) else kind
    if not isinstance(entry, (*_NUMBERS, types.Record, types.NoneType)):
        raise InputError(
            f"data must be a NumPy array of numbers, a number, or a tuple of these, "
            f"not {data!r:.60}"
        )


def _read_only(array: Array) -> Array:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _loader(kind: Any) -> Any:
    """Make the operation that reads a value of this type from an address."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        place = builder.inttoptr(arguments[0], context.get_value_type(kind).as_pointer())
        return _borrowed(context, builder, kind, builder.load(place, align=8))

    return intrinsic(lambda _typing, _address: (kind(types.int64), emit))


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Strip a value's arrays of their owners, so that no reference to them is counted."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        array.parent = array.parent.type(None)
        return array._getvalue()
    for place, part in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
        stripped = _borrowed(context, builder, part, builder.extract_value(value, place))
        value = builder.insert_value(value, stripped, place)
    return value


@numba.njit
def _in_memory(board: _Board) -> Array:
    """Copy a board, as compiled code holds it, to where a `_loader` can read it."""
    memory = np.empty(_bytes_in(board) // 8 + 1, np.int64)
    _store(board, memory.ctypes.data)
    return memory


def _typed_bytes_in(_typing: Any, kind: Any) -> Any:
    def emit(context: Any, _builder: Any, _signature: Any, _arguments: Any) -> Any:
        size = context.get_abi_sizeof(context.get_value_type(kind))
        return context.get_constant(types.int64, size)

    return types.int64(kind), emit


def _typed_store(_typing: Any, kind: Any, _address: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        value, address = arguments
        builder.store(value, builder.inttoptr(address, value.type.as_pointer()), align=8)

    return types.none(kind, types.uint64), emit


_bytes_in: Any = intrinsic(_typed_bytes_in)
_store: Any = intrinsic(_typed_store)
