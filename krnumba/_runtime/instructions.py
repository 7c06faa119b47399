"""The compiled side of `intrinsics`: machine instructions that numba has no words for."""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from krnumba._runtime.arrays import LANES, LAYERS_AT_ONCE


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of element arguments[1] in the contiguous array arguments[0], read flat."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def prefetch(_typing: Any, array: Any, index: Any) -> Any:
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


def atomic_load(_typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element(context, builder, signature, arguments)
        return builder.load_atomic(address, "monotonic", 8)

    return types.int64(array, types.int64), generate


def atomic_add(_typing: Any, array: Any, index: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element(context, builder, signature, arguments)
        return builder.atomic_rmw("add", address, arguments[2], "monotonic")

    return types.int64(array, types.int64, types.int64), generate


def popcount(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def lowest_bit(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


def bit(_typing: Any, position: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        return builder.shl(word(1), builder.and_(arguments[0], word(63)))

    return types.uint64(types.int64), generate


def layers_agree(_typing: Any, layers: Any, one: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # A generic vector, which LLVM splits into those that the CPU has.
        vector, mask = ir.VectorType(ir.IntType(16), LANES), ir.IntType(LANES)
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        rows = builder.bitcast(array.data, vector.as_pointer())
        row, others = (builder.gep(rows, [index]) for index in arguments[1:])
        values = builder.load(row, align=2)
        equal = [
            builder.icmp_unsigned("==", values, builder.load(place, align=2))
            for place in (builder.gep(others, [mask(offset)]) for offset in range(LAYERS_AT_ONCE))
        ]
        filled = builder.icmp_unsigned("!=", values, vector(None))
        agreed = builder.and_(reduce(builder.or_, equal), filled)
        return builder.icmp_unsigned("!=", builder.bitcast(agreed, mask), mask(0))

    fits = layers == types.Array(types.uint16, 2, "C")
    return (types.boolean(layers, types.int64, types.int64), generate) if fits else None
