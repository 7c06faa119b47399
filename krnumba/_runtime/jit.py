"""The decorators through which all code is compiled.

`kernel` is called from Python. `helper` and `inline` are called from compiled code. They keep no
reference counts, which makes a struct of arrays cheap to pass, and so they cannot allocate.
"""

import hashlib
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from krnumba._runtime.helpers import Helper
from krnumba._runtime.worker import Worker

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^(?:from|import) (krnumba[\w.]*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the result on disk if that is possible."""
    return _cached(function, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that cannot allocate, and so is as cheap for compiled code to call as a helper."""
    return _cached(function, _nrt=False)


def _cached(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    with suppress(RuntimeError, OSError, AttributeError):  # no writable folder, or no sources
        compiled._cache = _SourceKeyedCache(function)
    with suppress(AttributeError):  # NUMBA_DISABLE_JIT
        compiled._compile_for_args = partial(_off_main_thread, compiled._compile_for_args)
    return cast(Function, compiled)


def _off_main_thread(function: Callable[..., Any], *arguments: object) -> Any:
    """Ctrl-C is raised on the main thread. Inside LLVM's bindings it is lost, or it segfaults."""
    if threading.current_thread() is threading.main_thread():
        return Worker(function, *arguments).result()
    return function(*arguments)


def helper(function: Function) -> Function:
    return cast(Function, Helper(function, forceinline=False))


def inline(function: Function) -> Function:
    return cast(Function, Helper(function, forceinline=True))


class _SourceKeyedCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, which alone would miss an edit to a callee in another file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba compares this field before it unpickles anything from the index.
        self._cache_file._version += f" {source_digest(function.__module__)}"
        self._cache_file._version += f" {numba.config.BOUNDSCHECK}"

    def load_overload(self, signature: object, context: object) -> object:
        """numba would first import all that it can compile, and scipy: a third of a short run."""
        with suppress(AttributeError, OSError):
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):  # a full disk costs only the next start-up
            super().save_overload(signature, compiled)


@cache
def source_digest(module: str) -> str:
    """A hash of a module and of all the package's files that it imports, at any remove."""
    reached = set(_files_of(module))
    waiting = list(reached)
    while waiting:
        for imported in _IMPORT.findall(_source(waiting.pop())):
            new = set(_files_of(imported.decode())) - reached
            reached |= new
            waiting += new
    return hashlib.sha256(b"".join(_source(path) for path in sorted(reached))).hexdigest()


@cache
def _files_of(module: str) -> list[Path]:
    path = _PACKAGE.parent.joinpath(*module.split("."))
    return list(path.glob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


@cache
def _source(path: Path) -> bytes:
    return path.read_bytes()
