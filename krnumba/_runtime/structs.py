"""Structs of arrays, passed by reference. This needs only numba's extension interface.

numba passes a NamedTuple by value, as seven words or more for each array. The engine's would be
hundreds of words at every call, to be compiled and then copied. Here the struct that Python hands
to a kernel is laid out once, on the stack, and the kernel and its helpers pass on a pointer.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

_WORD = ir.IntType(64)
_POINTER = _WORD.as_pointer()


class Borrowed(types.NamedTuple):  # type: ignore[misc]
    """It lasts until the kernel returns to Python, and cannot itself be returned there."""

    name: str

    def __init__(self, fields: Any, cls: type) -> None:
        super().__init__(fields, cls)
        self.name = f"&{self.name}"


def borrowed(kind: Any) -> Any:
    """The type of a struct by reference, if it holds only numbers, C arrays and such structs."""
    if not isinstance(kind, types.BaseNamedTuple):
        return kind
    fields = [borrowed(field) for field in kind]
    return Borrowed(fields, kind.instance_class) if all(map(_words, fields)) else kind


def _words(kind: Any) -> int:
    """The room for a field, or 0 if it has no layout. An array's is its owner, data and shape."""
    if isinstance(kind, Borrowed):
        return sum(map(_words, kind))
    if isinstance(kind, types.Array):
        return 2 + kind.ndim if kind.layout == "C" and kind.ndim else 0
    return int(isinstance(kind, types.Integer | types.Float | types.Boolean))


class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Borrowed) -> None:
        super().__init__(manager, kind, _POINTER)

    def from_argument(self, builder: Any, value: Any) -> Any:
        # With this, LLVM may load a field before a loop that only might need it.
        value.attributes.dereferenceable, value.attributes.align = 8 * _words(self.fe_type), 8
        return value


def _slot(builder: Any, struct: Any, word: int, content: Any = _WORD) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(word)], inbounds=True), content.as_pointer())


def _unboxed(kind: Any, value: Any, call: Any) -> Iterator[tuple[Any, Any]]:
    """The type and the native value of each array and number, in order."""
    if not isinstance(kind, Borrowed):
        yield kind, call.unbox(kind, value)
        return
    for index, field in enumerate(kind):
        yield from _unboxed(field, call.pyapi.tuple_getitem(value, index), call)


def _lay_out(kind: Borrowed, value: Any, call: Any) -> Any:
    context, builder = call.context, call.builder
    struct = cgutils.alloca_once(builder, _WORD, size=_words(kind))
    leaves = list(_unboxed(kind, value, call))
    word, failed = 0, cgutils.false_bit
    for field, native in leaves:
        parts = [native.value]
        if isinstance(field, types.Array):
            array = context.make_array(field)(context, builder, native.value)
            parts = [array.meminfo, array.data, array.shape]
        for offset, part in enumerate(parts):
            builder.store(part, _slot(builder, struct, word + offset, part.type))
        word += _words(field)
        failed = builder.or_(failed, native.is_error)

    def release() -> None:
        for field, native in leaves if context.enable_nrt else []:
            context.nrt.decref(builder, field, native.value)

    # Invariant loads may move before any store. They cannot move before this, their address.
    identity = ir.FunctionType(_POINTER, [_POINTER])
    filled = builder.asm(identity, "", "=r,0,~{memory}", [struct], side_effect=True)
    return extending.NativeValue(filled, is_error=failed, cleanup=release)


def _load(builder: Any, struct: Any, word: int, offset: int, content: Any = _WORD) -> Any:
    part = builder.load(_slot(builder, struct, word + offset, content))
    part.set_metadata("invariant.load", builder.module.add_metadata([]))
    return part


def _field(context: Any, builder: Any, kind: Borrowed, struct: Any, index: int) -> Any:
    field, word = kind[index], sum(map(_words, kind.types[:index]))
    if isinstance(field, Borrowed):
        return _slot(builder, struct, word)
    load = partial(_load, builder, struct, word)
    if isinstance(field, types.Array):
        return _array(context, builder, field, load)
    return load(0, context.get_value_type(field))


def _array(context: Any, builder: Any, kind: Any, load: Any) -> Any:
    """numba's form of an array, from what `_lay_out` stored of it."""
    place = context.data_model_manager[kind].get_field_position
    whole = context.get_value_type(kind)
    parts = [part(None) for part in whole.elements]
    item = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    parts[place("itemsize")] = item
    parts[place("strides")] = whole.elements[place("strides")]([item] * kind.ndim)
    array, count = whole(parts), None
    for axis in reversed(range(kind.ndim)):
        length = load(2 + axis)
        array = builder.insert_value(array, length, [place("shape"), axis])
        if count is not None:
            array = builder.insert_value(array, builder.mul(count, item), [place("strides"), axis])
        count = length if count is None else builder.mul(count, length)
    array = builder.insert_value(array, count, place("nitems"))
    array = builder.insert_value(array, load(1, whole.elements[place("data")]), place("data"))
    if context.enable_nrt:
        owner = load(0, whole.elements[place("meminfo")])
        array = builder.insert_value(array, owner, place("meminfo"))
        context.nrt.incref(builder, kind, array)
    return array


def _by_name(context: Any, builder: Any, kind: Borrowed, struct: Any, name: str) -> Any:
    return _field(context, builder, kind, struct, kind.fields.index(name))


def _by_place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, (struct, index) = signature.args[0], arguments
    return _field(context, builder, kind, struct, index)


extending.register_model(Borrowed)(_Model)
extending.unbox(Borrowed)(_lay_out)
extending.lower_getattr_generic(Borrowed)(_by_name)
extending.lower_builtin("static_getitem", Borrowed, types.IntegerLiteral)(_by_place)
