"""The compiled side of `intrinsics`: machine instructions that numba has no words for.

An instruction takes `array.ctypes`, which numba turns into a pointer, so nothing here knows how
numba lays out an array. Each load and offset names its type, as LLVM's opaque pointers require.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from krnumba._runtime.arrays import LANES, LAYERS_AT_ONCE
from krnumba._runtime.jit import inline

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
# A generic vector, which LLVM splits into those that the CPU has.
_LAYER = ir.VectorType(ir.IntType(16), LANES)
_COUNTERS, _LAYERS = types.CPointer(types.int64), types.CPointer(types.uint16)

instruction: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic  # typed, for mypy

view = operator.getitem  # `overrides` has a faster one


@inline
def prefetch(array: Any, index: int) -> None:
    _prefetch(array.ctypes, index)


@instruction
def _prefetch(_typing: Any, data: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        address = _offset(builder, arguments[0], arguments[1], context.get_data_type(data.dtype))
        address = builder.bitcast(address, ir.PointerType(ir.IntType(8)))
        shape = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])  # read, keep, data

    return types.void(types.CPointer(data.dtype), types.int64), generate


@inline
def atomic_load(array: Any, index: int) -> Any:
    return _atomic_load(array.ctypes, index)


@instruction
def _atomic_load(_typing: Any, data: Any, index: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _offset(builder, arguments[0], arguments[1], _INT64)
        return builder.load_atomic(address, "monotonic", 8, typ=_INT64)

    return types.int64(_COUNTERS, types.int64), generate


@inline
def atomic_add(array: Any, index: int, amount: int) -> Any:
    return _atomic_add(array.ctypes, index, amount)


@instruction
def _atomic_add(_typing: Any, data: Any, index: Any, amount: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _offset(builder, arguments[0], arguments[1], _INT64)
        return builder.atomic_rmw("add", address, arguments[2], "monotonic")

    return types.int64(_COUNTERS, types.int64, types.int64), generate


@instruction
def popcount(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@instruction
def lowest_bit(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        may_be_undefined_at_zero = ir.IntType(1)(False)
        return builder.cttz(arguments[0], may_be_undefined_at_zero)

    return types.int64(types.uint64), generate


@instruction
def bit(_typing: Any, position: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.shl(_INT64(1), builder.and_(arguments[0], _INT64(63)))

    return types.uint64(types.int64), generate


@inline
def agreeing_lanes(layers: Any, first: int, other: int) -> Any:
    return _agreeing_lanes(layers.ctypes, first, other)


@instruction
def _agreeing_lanes(_typing: Any, layers: Any, first: Any, other: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        ours, theirs = (
            _load_layers(builder, arguments[0], start, count)
            for start, count in zip(arguments[1:], LAYERS_AT_ONCE, strict=True)
        )
        agreed = [
            builder.and_(
                reduce(builder.or_, [builder.icmp_unsigned("==", own, row) for own in ours]),
                builder.icmp_unsigned("!=", row, _LAYER(None)),
            )
            for row in theirs
        ]
        return _as_word(builder, reduce(builder.or_, agreed))

    return types.uint64(_LAYERS, types.int64, types.int64), generate


@inline
def layer_exceeds(layers: Any, row: int, value: int) -> Any:
    return _layer_exceeds(layers.ctypes, row, value)


@instruction
def _layer_exceeds(_typing: Any, layers: Any, row: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (layer,) = _load_layers(builder, arguments[0], arguments[1], 1)
        values = _LAYER(None)
        for lane in range(LANES):
            values = builder.insert_element(values, arguments[2], _INT32(lane))
        above = _as_word(builder, builder.icmp_unsigned(">", layer, values))
        return builder.icmp_unsigned("!=", above, _INT64(0))

    return types.boolean(_LAYERS, types.int64, types.uint16), generate


def _offset(builder: Any, pointer: Any, count: Any, element: Any) -> Any:
    return builder.gep(pointer, [count], source_etype=element)


def _load_layers(builder: Any, data: Any, first: Any, count: int) -> list[Any]:
    start = _offset(builder, builder.bitcast(data, ir.PointerType(_LAYER)), first, _LAYER)
    addresses = [_offset(builder, start, _INT64(layer), _LAYER) for layer in range(count)]
    return [builder.load(address, align=2, typ=_LAYER) for address in addresses]


def _as_word(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), _INT64)
