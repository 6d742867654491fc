"""Sets of up to 128 rounds as one value in a kernel, with the operators &, |, ^, << and >>."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from ttpbench.runtime.jit import INLINED, Typed, emitting

_INT64, _INT128 = ir.IntType(64), ir.IntType(128)


class _WideType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ttpbench.Wide")


@register_model(_WideType)
class _WideModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _INT128)


_wide = _WideType()


@intrinsic
def wide(_typing: Any, low: Any, high: Any) -> Typed:
    """The set whose two halves are these words."""

    def emit(builder: Any, low: Any, high: Any) -> Any:
        upper = builder.shl(builder.zext(high, _INT128), _INT128(64))
        return builder.or_(builder.zext(low, _INT128), upper)

    return emitting(_wide, types.int64, types.int64)(emit)


@intrinsic
def low_word(_typing: Any, bits: Any) -> Typed:
    return emitting(types.int64, _wide)(lambda builder, bits: builder.trunc(bits, _INT64))


@intrinsic
def count_wide(_typing: Any, bits: Any) -> Typed:
    def emit(builder: Any, bits: Any) -> Any:
        return builder.trunc(builder.ctpop(bits), _INT64)

    return emitting(types.int64, _wide)(emit)


@intrinsic
def lowest_wide(_typing: Any, bits: Any) -> Typed:
    """The least member; the set must not be empty."""

    def emit(builder: Any, bits: Any) -> Any:
        return builder.trunc(builder.cttz(bits, ir.IntType(1)(1)), _INT64)

    return emitting(types.int64, _wide)(emit)


@intrinsic
def without_lowest(_typing: Any, bits: Any) -> Typed:
    def emit(builder: Any, bits: Any) -> Any:
        return builder.and_(bits, builder.sub(bits, _INT128(1)))

    return emitting(_wide, _wide)(emit)


@intrinsic
def is_empty(_typing: Any, bits: Any) -> Typed:
    def emit(builder: Any, bits: Any) -> Any:
        return builder.icmp_unsigned("==", bits, _INT128(0))

    return emitting(types.boolean, _wide)(emit)


def _define(operation: Any, right_type: Any, instruction: Callable[..., Any]) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Typed:
        def emit(builder: Any, left: Any, right: Any) -> Any:
            return instruction(builder, left, builder.zext(right, _INT128))

        return emitting(_wide, _wide, right_type)(emit)

    @overload(operation, jit_options=INLINED, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if left == _wide else None


_define(operator.and_, _wide, ir.IRBuilder.and_)
_define(operator.or_, _wide, ir.IRBuilder.or_)
_define(operator.xor, _wide, ir.IRBuilder.xor)
_define(operator.lshift, types.int64, ir.IRBuilder.shl)
_define(operator.rshift, types.int64, ir.IRBuilder.lshr)
