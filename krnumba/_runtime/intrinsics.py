"""Machine instructions that numba has no words for. Only compiled code can call them."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

intrinsic: Any = _intrinsic


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of element arguments[1] in the contiguous array arguments[0], read flat."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """prefetch(array, index): start loading an element. An index out of range is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(
            _element(context, builder, signature, arguments), cgutils.voidptr_t
        )
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


def _atomic_load(_typing: Any, array: Any, index: Any) -> Any:
    """atomic_load(int64 array, index): a read that is never hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element(context, builder, signature, arguments)
        return builder.load_atomic(address, "monotonic", 8)

    return types.int64(array, types.int64), generate


def _atomic_add(_typing: Any, array: Any, index: Any, amount: Any) -> Any:
    """atomic_add(int64 array, index, amount): returns the value from before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element(context, builder, signature, arguments)
        return builder.atomic_rmw("add", address, arguments[2], "monotonic")

    return types.int64(array, types.int64, types.int64), generate


def _popcount(_typing: Any, word: Any) -> Any:
    """popcount(uint64): the number of set bits, as an int64."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _lowest_bit(_typing: Any, word: Any) -> Any:
    """lowest_bit(uint64): the position of the lowest set bit, as an int64; 64 for zero."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


def _bit(_typing: Any, position: Any) -> Any:
    """bit(position): the uint64 with only bit `position % 64` set."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        return builder.shl(word(1), builder.and_(arguments[0], word(63)))

    return types.uint64(types.int64), generate


# Casts that mypy reads as int. An `unsigned` index skips numba's test for counting from the end.
wide = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

prefetch = intrinsic(_prefetch)
atomic_load = intrinsic(_atomic_load)
atomic_add = intrinsic(_atomic_add)
popcount = intrinsic(_popcount)
lowest_bit = intrinsic(_lowest_bit)
bit = intrinsic(_bit)
