"""A hash of what a user's function does, to tell when it has changed.

It covers the function's bytecode, its defaults, and the values that it captures or reads from its
module, with the functions and classes of that module likewise. It leaves out comments, docstrings,
line numbers and the file's name. What comes from another module counts by its name alone.
"""

import dis
import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from krnumba._graph.graph import Graph

_ATOMS = (bool, int, float, complex, str, bytes, range, np.generic, type(None))


def code_hash(function: object, module: str) -> str:
    """It starts with a letter, so that nothing takes it for a number."""
    return "h" + _digest(function, module, {})[:10]


def _digest(value: Any, module: str, seen: dict[int, tuple[object, str]]) -> str:
    if isinstance(value, _ATOMS):
        return repr(value)
    if id(value) not in seen:
        seen[id(value)] = value, "itself"  # holding the value keeps its id from being used again
        parts = [_digest(part, module, seen) for part in _parts(value, module)]
        if isinstance(value, set | frozenset):  # whose order differs between processes
            parts.sort()
        seen[id(value)] = value, hashlib.sha256(repr(parts).encode()).hexdigest()
    return seen[id(value)][1]


def _parts(value: Any, module: str) -> Iterator[object]:
    if isinstance(value, tuple | list | set | frozenset):
        yield from value
    elif isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, np.ndarray):
        data = value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).digest()
        yield from (value.shape, data)
    elif isinstance(value, Graph):
        yield from (value.indptr, value.indices)
    elif isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, CodeType):
        yield from ((step.opname, step.argval) for step in dis.get_instructions(value))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif getattr(value, "__module__", None) != module:
        yield str(getattr(value, "__qualname__", type(value).__qualname__))
    elif isinstance(value, FunctionType):
        yield from _parts_of_function(value)
    elif isinstance(value, type):
        yield from value.__bases__
        for name, member in vars(value).items():
            if inspect.isfunction(member) or not name.startswith("_"):
                yield name, member.fget if isinstance(member, property) else member
    elif hasattr(value, "__wrapped__"):  # by numba or functools.cache, say
        yield value.__wrapped__
    else:
        yield from (type(value), getattr(value, "__dict__", None))


def _parts_of_function(function: FunctionType) -> Iterator[object]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents
    yield from map(function.__globals__.get, _global_names(function.__code__))


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _global_names(step.argval)
