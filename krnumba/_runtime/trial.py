"""Whether a kernel that is not in the cache is worth compiling: try it uncompiled, and see.

A trial changes the kernel's arrays in place. If it is broken off they are put back as they were,
so the compiled kernel can take the same call from its start.
"""

import os
import sys
import time
from collections.abc import Iterator
from math import inf
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.plain import OutOfTime, run_plain, watch
from krnumba._runtime.twins import Routine

# An array of 25,000 edges, which would use up the patience anyway. Small inputs come with fixed
# scratch arrays, of up to 64 KiB each.
_LARGE_BYTES = 200_000
_PATIENCE_SECONDS = 2.0


def _setting(name: str, *choices: str) -> str:
    value = os.environ.get(name) or choices[0]
    if value not in choices:
        raise ValueError(f"{name} is {value!r}: choose {', '.join(choices)}")
    return value


class Policy:
    """How and when this process compiles. With "auto" it does from the end of its patience on."""

    def __init__(self) -> None:
        self.mode = _setting("KRNUMBA_COMPILE", "auto", "always", "never")
        self.stock = _setting("KRNUMBA_NUMBA", "auto", "stock") == "stock"
        self._disabled = os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")
        self.patience = _PATIENCE_SECONDS

    @property
    def never(self) -> bool:
        config = sys.modules.get("numba.core.config")
        return self.mode == "never" or bool(getattr(config, "DISABLE_JIT", self._disabled))

    @property
    def patient(self) -> bool:
        return self.mode == "auto" and self.patience > 0

    def lose_patience(self) -> None:
        self.patience = 0.0


policy = Policy()
_spared: WeakValueDictionary[int, AnyArray] = WeakValueDictionary()


def spare(array: AnyArray) -> None:
    """Keep a trial on another thread from undoing what is about to be written to `array`."""
    _spared[id(array)] = array


def attempt(kernel: Routine, arguments: tuple[Any, ...]) -> Any:
    """The kernel's result, found uncompiled. OutOfTime, with nothing changed, if that is unwise."""
    if not policy.patient:
        raise OutOfTime
    start = time.thread_time()
    if is_large(arguments):
        policy.lose_patience()
        raise OutOfTime
    saved = [(array, array.copy()) for array in _arrays_in(arguments) if array.flags.writeable]
    try:
        watch.deadline = start + policy.patience
        return run_plain(kernel, *arguments)
    except BaseException:  # Ctrl-C too, which never leaves a compiled kernel half done
        for array, before in saved:
            # Other threads may be reading the arrays that this kernel only reads.
            changed = array != before
            if id(array) not in _spared:
                array[changed] = before[changed]
        raise
    finally:
        watch.deadline = inf
        policy.patience -= time.thread_time() - start


def is_large(arguments: tuple[Any, ...]) -> bool:
    return any(array.nbytes > _LARGE_BYTES for array in _arrays_in(arguments))


def _arrays_in(values: tuple[Any, ...]) -> Iterator[AnyArray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, np.void):  # a record, which is a view of its array
            yield from _arrays_in((value.base,))
        elif isinstance(value, tuple):
            yield from _arrays_in(value)
