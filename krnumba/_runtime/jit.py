"""The decorators through which all code is compiled, or run as it is. See docs/compiling.md.

`kernel` is called from Python. `helper` and `inline` are called from compiled code. They keep no
reference counts, which makes arrays cheap to pass, and so they cannot allocate.
numba is not imported until a kernel is loaded or compiled.
"""

import logging  # noqa: F401 (see `_compiling`)
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from krnumba._runtime.cache import Shelf
from krnumba._runtime.footprint import NoRoomForNumba, require_loader
from krnumba._runtime.plain import OutOfTime, run_plain
from krnumba._runtime.trial import attempt, is_large, policy
from krnumba._runtime.twins import Routine
from krnumba._runtime.worker import Worker

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list["Kernel"] = []

# A fork waits for the compiler, whose locks the child could never get. The compiler logs, so this
# wait must come before logging takes its own lock for the fork: hooks run last to first.
_compiling = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_compiling.acquire,
        after_in_parent=_compiling.release,
        after_in_child=_compiling.release,
    )


def kernel(function: Function) -> Function:
    """A function for Python to call. Compiled, it releases the GIL and is kept on disk."""
    return cast(Function, Kernel(function, allocates=True))


def lean_kernel(function: Function) -> Function:
    """A kernel that cannot allocate, and so is as cheap for compiled code to call as a helper."""
    return cast(Function, Kernel(function, allocates=False))


def helper(function: Function) -> Function:
    """A function for compiled code to call. LLVM never inlines it."""
    return cast(Function, Helper(function, forceinline=False))


def inline(function: Function) -> Function:
    """A helper that LLVM always inlines. numba's own inlining can lose a store, and is not used."""
    return cast(Function, Helper(function, forceinline=True))


def intrinsic(function: Function) -> Function:
    """The plain meaning of the function of the same name in `instructions`."""
    return cast(Function, Helper(function, intrinsic=True))


class Helper(Routine):
    """Called from Python, it runs uncompiled."""

    __call__ = run_plain


class Kernel(Routine):
    # As a slot, `__call__` can be numba's dispatcher itself, with no Python frame before it.
    __slots__ = ("__call__",)
    __call__: Callable[..., Any]

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        if function.__defaults__:
            raise TypeError(f"the kernel {function.__name__} has a default argument")
        super().__init__(function, allocates=allocates)
        self.callee = Helper(function, forceinline=False, allocates=allocates)
        self.shelf = Shelf(function)
        self.__call__ = self.choose
        KERNELS.append(self)

    def choose(self, *arguments: Any) -> Any:
        """Take a call, as long as numba has not been needed."""
        if policy.never:
            return run_plain(self, *arguments)
        if not self.shelf.exists():
            with suppress(OutOfTime):
                return attempt(self, arguments)
        try:
            self.__call__ = _aside(_dispatcher_of, self)
        except NoRoomForNumba as lack:
            return self._do_without(lack, arguments)
        return self.__call__(*arguments)

    def entry_for(self, *arguments: Any) -> Any:
        """What the dispatcher is to call, when it has no code for arguments of these types."""
        with suppress(NoRoomForNumba):  # then there is none to compile either
            return _aside(_load, self, arguments) or self._try_then_compile
        return self._try_then_compile

    def _try_then_compile(self, *arguments: Any) -> Any:
        with suppress(OutOfTime):
            return attempt(self, arguments)
        try:
            entry = _aside(self.compiled.build, *arguments)
        except NoRoomForNumba as lack:
            return self._do_without(lack, arguments)
        return entry(*arguments)

    def _do_without(self, lack: NoRoomForNumba, arguments: tuple[Any, ...]) -> Any:
        """A small input runs uncompiled for as long as it takes."""
        if policy.mode == "always" or is_large(arguments):
            raise MemoryError(*lack.args) from None
        return run_plain(self, *arguments)


@contextmanager
def compiling(mode: str) -> Iterator[None]:
    """Have the whole process compile "always" or "never" for a while."""
    usual = policy.mode
    try:
        policy.mode = mode
        for each in KERNELS:
            each.__call__ = each.choose
        yield
    finally:
        policy.mode = usual


def _dispatcher_of(routine: Routine) -> Any:
    require_loader()
    from krnumba._runtime.compiler import compiled_twin

    return compiled_twin(routine)


def _load(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    require_loader()
    return kernel.compiled.load(*arguments)


def _aside(function: Callable[..., Any], *arguments: object) -> Any:
    """Ctrl-C is raised on the main thread. Inside LLVM's bindings it is lost, or it segfaults."""
    if threading.current_thread() is threading.main_thread():
        return Worker(_locked, function, *arguments).result()
    return _locked(function, *arguments)


def _locked(function: Callable[..., Any], *arguments: object) -> Any:
    with _compiling:
        return function(*arguments)
