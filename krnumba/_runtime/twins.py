"""One source, two twins: a routine's code, run with other meanings for its global names.

In the compiled twin the routines that it calls are numba's dispatchers. In the plain twin they are
plain twins too, and numpy computes as it does under numba. Both read their globals once.
"""

import builtins
from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType, ModuleType
from typing import Any


class Routine:
    """A kernel, a helper or an intrinsic. None may call itself."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)  # type: ignore[arg-type]
        self.py_func = function
        self.options = options
        self.plain: Any = None
        self.compiled: Any = None
        self.callee = self  # what compiled code calls in its place

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.py_func.__module__}.{self.py_func.__qualname__}>"


def rebound(function: Any, translate: Callable[[Any], Any]) -> Any:
    """A copy of `function`, which sees `translate(value)` for each global that it names."""
    names = function.__code__.co_names

    def seen(scope: dict[str, Any]) -> dict[str, Any]:
        return {name: meaning(scope[name]) for name in names if name in scope}

    def meaning(value: Any) -> Any:
        if not (isinstance(value, ModuleType) and value.__name__.startswith("krnumba.")):
            return translate(value)
        module = ModuleType(value.__name__)
        vars(module).update(seen(vars(value)))
        return module

    scope = seen(function.__globals__) | {"__name__": function.__module__, "__builtins__": builtins}
    twin = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    twin.__qualname__ = function.__qualname__
    return twin
