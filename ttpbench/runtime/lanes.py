"""Sixteen 32-bit integers as one value in a kernel, and the bit tricks that go with them.

These are plain LLVM vector operations, which it lowers to whatever the processor has: AVX-512,
AVX2, NEON or scalar code. In a *mask*, bit i stands for lane i.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from ttpbench.model.instance import Array
from ttpbench.runtime.jit import Typed, emitting

LANES = 16

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_INT32, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ttpbench.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def aligned_rows(count: int) -> Array:
    """An empty table for `load_row`, in which no row straddles two cache lines."""
    cells = np.empty((count + 1) * LANES, np.int32)
    first = -cells.ctypes.data % (LANES * cells.itemsize) // cells.itemsize
    return cells[first : first + count * LANES].reshape(count, LANES)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    if context.enable_boundscheck:
        rows = builder.extract_value(table.shape, 0)
        cgutils.do_boundscheck(context, builder, arguments[1], rows, 0)
    first = builder.gep(table.data, [builder.mul(arguments[1], _INT64(LANES))])
    return builder.bitcast(first, _VECTOR.as_pointer())


@intrinsic
def load_row(_typing: Any, table: Any, row: Any) -> Typed:
    """A row of a C-ordered int32 table with sixteen columns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _lanes(types.int32[:, ::1], types.int64), emit


@intrinsic
def store_row(_typing: Any, table: Any, row: Any, values: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.void(types.int32[:, ::1], types.int64, _lanes), emit


@intrinsic
def splat(_typing: Any, value: Any) -> Typed:
    """The same value in every lane."""

    def emit(builder: Any, value: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), builder.trunc(value, _INT32), _INT32(0))
        return builder.shuffle_vector(first, first, _VECTOR(None))

    return emitting(_lanes, types.int64)(emit)


@intrinsic
def add(_typing: Any, left: Any, right: Any) -> Typed:
    return emitting(_lanes, _lanes, _lanes)(ir.IRBuilder.add)


@intrinsic
def subtract(_typing: Any, left: Any, right: Any) -> Typed:
    return emitting(_lanes, _lanes, _lanes)(ir.IRBuilder.sub)


@intrinsic
def halve(_typing: Any, values: Any) -> Typed:
    """Rounds down."""
    return emitting(_lanes, _lanes)(
        lambda builder, values: builder.ashr(values, _VECTOR([1] * LANES))
    )


@intrinsic
def minimum(_typing: Any, left: Any, right: Any) -> Typed:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return builder.select(builder.icmp_signed("<", left, right), left, right)

    return emitting(_lanes, _lanes, _lanes)(emit)


@intrinsic
def blend(_typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Typed:
    """`chosen` in the lanes of the mask, and `otherwise` in the rest."""

    def emit(builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
        flags = builder.bitcast(builder.trunc(mask, ir.IntType(LANES)), _FLAGS)
        return builder.select(flags, chosen, otherwise)

    return emitting(_lanes, types.int64, _lanes, _lanes)(emit)


@intrinsic
def at_most(_typing: Any, values: Any, limits: Any) -> Typed:
    """The mask of the lanes whose value does not exceed their limit."""

    def emit(builder: Any, values: Any, limits: Any) -> Any:
        flags = builder.icmp_signed("<=", values, limits)
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), _INT64)

    return emitting(types.int64, _lanes, _lanes)(emit)


def _reduction(operation: str) -> Typed:
    def emit(builder: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.{operation}.v{LANES}i32"
        reduce = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_INT32, [_VECTOR]), name
        )
        return builder.sext(builder.call(reduce, [values]), _INT64)

    return emitting(types.int64, _lanes)(emit)


@intrinsic
def least(_typing: Any, values: Any) -> Typed:
    return _reduction("smin")


@intrinsic
def total(_typing: Any, values: Any) -> Typed:
    """The sum of the lanes, which must fit in 32 bits."""
    return _reduction("add")
