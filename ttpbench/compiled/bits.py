"""Sets as bits, inside kernels: of teams in an int64, and of up to 128 rounds in a *wide* value.

Wide values have the operators &, |, ^, << and >>.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import overload

from ttpbench.compiled import INLINED, LlvmType, inlined, operation

WIDE_BITS = 128

_NEVER_ZERO = ir.IntType(1)(1)
_INT64 = ir.IntType(64)
_INT128 = ir.IntType(WIDE_BITS)
_word = types.int64
_wide = LlvmType("ttpbench.Wide", _INT128)


@inlined
def all_of(count: int) -> int:
    """The mask of the lowest 1 to 64 bits."""
    return ~(-2 << (count - 1))


def _lowest(builder: Any, bits: Any) -> Any:
    """The least member; the set must not be empty."""
    return builder.trunc(builder.cttz(bits, _NEVER_ZERO), _INT64)


def _without_lowest(builder: Any, bits: Any) -> Any:
    """Remove the least member. In numba, `mask - 1` is undefined when bit 63 alone is set."""
    return builder.and_(bits, builder.sub(bits, bits.type(1)))


def _count(builder: Any, bits: Any) -> Any:
    return builder.trunc(builder.ctpop(bits), _INT64)


lowest_bit, lowest_wide = (operation(_word, kind)(_lowest) for kind in (_word, _wide))
count_bits, count_wide = (operation(_word, kind)(_count) for kind in (_word, _wide))
without_lowest_bit = operation(_word, _word)(_without_lowest)
without_lowest = operation(_wide, _wide)(_without_lowest)


@operation(_word, _word)
def highest_bit(builder: Any, mask: Any) -> Any:
    """The position of the highest set bit; the mask must not be 0."""
    return builder.sub(mask.type(63), builder.ctlz(mask, _NEVER_ZERO))


@operation(_wide, _word, _word)
def wide(builder: Any, low: Any, high: Any) -> Any:
    """The set whose two halves are these words."""
    upper = builder.shl(builder.zext(high, _INT128), _INT128(64))
    return builder.or_(builder.zext(low, _INT128), upper)


@operation(_word, _wide)
def low_word(builder: Any, bits: Any) -> Any:
    return builder.trunc(bits, _INT64)


@operation(types.boolean, _wide)
def is_empty(builder: Any, bits: Any) -> Any:
    return builder.icmp_unsigned("==", bits, _INT128(0))


def _define(symbol: Any, right_type: Any, instruction: Callable[..., Any]) -> None:
    @operation(_wide, _wide, right_type)
    def apply(builder: Any, left: Any, right: Any) -> Any:
        return instruction(builder, left, builder.zext(right, _INT128))

    @overload(symbol, jit_options=INLINED, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if left == _wide else None


_define(operator.and_, _wide, ir.IRBuilder.and_)
_define(operator.or_, _wide, ir.IRBuilder.or_)
_define(operator.xor, _wide, ir.IRBuilder.xor)
_define(operator.lshift, _word, ir.IRBuilder.shl)
_define(operator.rshift, _word, ir.IRBuilder.lshr)
