"""Kernels as plain Python, with the meaning that numba gives them.

numba computes in 64 bits whatever an array holds, while numpy's scalars keep their width and
overflow. So a plain twin gets views whose elements are Python's own numbers, and `Word`s.
"""

import operator
import threading
import time
from collections.abc import Callable
from itertools import cycle
from math import inf
from typing import Any

import numpy as np

from krnumba._runtime.twins import Routine, rebound

ALL_BITS = (1 << 64) - 1
_SIGN = 1 << 63
_READS_A_LOOK = 4096


class OutOfTime(BaseException):
    """Raised inside a plain twin, once its thread has passed `watch.deadline`."""


class _Watch(threading.local):
    deadline = inf  # on the thread's own CPU clock


watch = _Watch()
_time_to_look = cycle([False] * _READS_A_LOOK + [True]).__next__


class Word(int):
    """A uint64. It wraps round, and with a signed integer it gives an int64, as in numba."""

    __slots__ = ()

    def __invert__(self) -> int:
        return Word(ALL_BITS - int(self))

    def __neg__(self) -> int:
        return Word(-int(self) & ALL_BITS)

    def __lshift__(self, count: int) -> int:
        return Word(int(self) << int(count) & ALL_BITS)

    def __rshift__(self, count: int) -> int:
        return Word(int(self) >> int(count))


def _word_operator(apply: Callable[[Any, Any], Any]) -> Callable[[Word, Any], Any]:
    def method(word: Word, other: Any) -> Any:
        if type(other) is Word:
            return Word(apply(int(word), int(other)) & ALL_BITS)
        if isinstance(other, int):
            return _signed(apply(_signed(word), other))
        return apply(int(word), other)

    return method


def _signed(value: Any) -> int:
    return (int(value) + _SIGN & ALL_BITS) - _SIGN


def _swapped(apply: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda right, left: apply(left, right)


for _name in ("add", "sub", "mul", "floordiv", "mod", "and", "or", "xor"):
    _apply = getattr(operator, f"__{_name}__")
    setattr(Word, f"__{_name}__", _word_operator(_apply))
    setattr(Word, f"__r{_name}__", _word_operator(_swapped(_apply)))


def _cast_to(kind: Any) -> Any:
    """Stands in for an integer type of numpy's, as a cast that wraps round and as a dtype."""
    least, mask, number = int(np.iinfo(kind).min), (1 << np.iinfo(kind).bits) - 1, _NUMBERS[kind]

    def cast(value: Any) -> Any:
        return number((int(value) - least & mask) + least)

    cast.dtype = np.dtype(kind)  # type: ignore[attr-defined]
    return cast


_INTEGERS = {np.dtype(code).type for code in np.typecodes["AllInteger"]}
_NUMBERS: dict[Any, Any] = {np.bool_: bool, np.float32: float, np.float64: float}
_NUMBERS |= {kind: Word if np.dtype(kind) == np.uint64 else int for kind in _INTEGERS}
_CASTS = {kind: _cast_to(kind) for kind in _INTEGERS}
_get: Any = np.ndarray.__getitem__
_set: Any = np.ndarray.__setitem__


class RecordView:
    """An element of a record array, whose fields are read and written by name."""

    __slots__ = ("_item",)
    _item: Any

    def __init__(self, item: np.void) -> None:
        object.__setattr__(self, "_item", item)

    def __getattr__(self, name: str) -> Any:
        value = self._item[name]
        return _NUMBERS[type(value)](value)

    def __setattr__(self, name: str, value: Any) -> None:
        try:
            self._item[name] = value
        except OverflowError:
            self._item[name] = _CASTS[self._item.dtype[name].type](value)


_NUMBERS[np.void] = RecordView


class View(np.ndarray[Any, Any]):
    """An array as a kernel sees it."""

    __slots__ = ()

    def __getitem__(self, index: Any) -> Any:
        if _time_to_look() and time.thread_time() > watch.deadline:
            raise OutOfTime
        item = _get(self, index)
        return item if type(item) is View else _NUMBERS[type(item)](item)

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            _set(self, index, value)
        except OverflowError:  # a store keeps the low bits
            _set(self, index, _CASTS[self.dtype.type](value))

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        return inward(array.view(np.ndarray)[()])


def inward(value: Any) -> Any:
    """A value of Python's, as a plain twin takes it."""
    if type(value) is int:
        return value if value < _SIGN else Word(value)
    if isinstance(value, np.ndarray):
        return value.view(View)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(inward, value))
    number = _NUMBERS.get(type(value))
    return number(value) if number else value


def outward(value: Any) -> Any:
    """A plain twin's result, as numba would hand it back."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(outward, value))
    if type(value) is View:
        return value.view(np.ndarray)
    return int(value) if type(value) is Word else value


class _Numpy:
    """numpy, as a plain twin sees it."""

    def __getattr__(self, name: str) -> Any:
        value = getattr(np, name)
        if callable(value) and not isinstance(value, type):
            vars(self)[name] = lambda *given, **named: inward(value(*given, **named))
        else:
            vars(self)[name] = _translate(value)
        return vars(self)[name]


_NUMPY = _Numpy()


def _translate(value: Any) -> Any:
    if isinstance(value, Routine):
        return plain_twin(value)
    if isinstance(value, type):
        return _CASTS.get(value, value)
    return _NUMPY if value is np else inward(value)


def plain_twin(routine: Routine) -> Any:
    if routine.plain is None:
        is_python = routine.options.get("intrinsic")  # and not written for numba
        routine.plain = routine.py_func if is_python else rebound(routine.py_func, _translate)
    return routine.plain


def run_plain(routine: Routine, *arguments: Any) -> Any:
    return outward(plain_twin(routine)(*map(inward, arguments)))
