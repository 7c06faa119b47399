"""The compiled side of `intrinsics`: machine instructions that numba has no words for."""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed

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


def view(_typing: Any, array: Any, span: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        part = context.make_array(array)(context, builder, arguments[0])
        bounds = context.make_helper(builder, span, arguments[1])
        part.data = builder.gep(part.data, [bounds.start])
        part.nitems = builder.sub(bounds.stop, bounds.start)
        part.shape = cgutils.pack_array(builder, [part.nitems])
        return impl_ret_borrowed(context, builder, array, part._getvalue())

    return (array(array, span), generate) if array.ndim == 1 and array.layout == "C" else None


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


# A generic vector, which LLVM splits into those that the CPU has.
_LAYER = ir.VectorType(ir.IntType(16), LANES)
_LAYERS = types.Array(types.uint16, 2, "C")


def _load_layers(context: Any, builder: Any, layers: Any, first: Any, count: int) -> list[Any]:
    data = context.make_array(_LAYERS)(context, builder, layers).data
    start = builder.gep(builder.bitcast(data, _LAYER.as_pointer()), [first])
    return [builder.load(builder.gep(start, [first.type(k)]), align=2) for k in range(count)]


def _as_word(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))


def agreeing_lanes(_typing: Any, layers: Any, first: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        ours, theirs = (
            _load_layers(context, builder, arguments[0], start, count)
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


def layer_exceeds(_typing: Any, layers: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (layer,) = _load_layers(context, builder, arguments[0], arguments[1], 1)
        values = _LAYER(None)
        for lane in range(LANES):
            values = builder.insert_element(values, arguments[2], ir.IntType(32)(lane))
        above = _as_word(builder, builder.icmp_unsigned(">", layer, values))
        return builder.icmp_unsigned("!=", above, above.type(0))

    return types.boolean(_LAYERS, types.int64, types.uint16), generate
