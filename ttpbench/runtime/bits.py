"""Sets as the bits of an int64, inside kernels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ttpbench.runtime.jit import Typed, emitting, inlined

_NEVER_ZERO = ir.IntType(1)(1)


@intrinsic
def lowest_bit(_typing: Any, mask: Any) -> Typed:
    """The position of the lowest set bit; the mask must not be 0."""
    return emitting(types.int64, types.int64)(lambda builder, mask: builder.cttz(mask, _NEVER_ZERO))


@intrinsic
def without_lowest_bit(_typing: Any, mask: Any) -> Typed:
    """In numba, `mask - 1` is undefined when bit 63 alone is set."""
    return emitting(types.int64, types.int64)(
        lambda builder, mask: builder.and_(mask, builder.sub(mask, mask.type(1)))
    )


@intrinsic
def highest_bit(_typing: Any, mask: Any) -> Typed:
    """The position of the highest set bit; the mask must not be 0."""

    def emit(builder: Any, mask: Any) -> Any:
        return builder.sub(mask.type(63), builder.ctlz(mask, _NEVER_ZERO))

    return emitting(types.int64, types.int64)(emit)


@inlined
def all_of(count: int) -> int:
    """The mask of the lowest 1 to 64 bits."""
    return ~(-2 << (count - 1))


@intrinsic
def count_bits(_typing: Any, mask: Any) -> Typed:
    return emitting(types.int64, types.int64)(ir.IRBuilder.ctpop)


@intrinsic
def unsigned(_typing: Any, index: Any) -> Typed:
    """An index that is known not to be negative, which spares numba its test for that."""
    return emitting(types.uint64, types.int64)(lambda _builder, index: index)


@intrinsic
def signed(_typing: Any, number: Any) -> Typed:
    """As an int64. numba makes floats of sums and choices that mix signed and unsigned."""
    return emitting(types.int64, types.int64)(lambda _builder, number: number)
