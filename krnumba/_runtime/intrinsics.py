"""Machine instructions for kernels, each with its plain meaning. `instructions` compiles them."""

import os
import threading
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from krnumba._runtime.arrays import LANES, LAYERS_AT_ONCE, Array
from krnumba._runtime.jit import inline, intrinsic
from krnumba._runtime.plain import ALL_BITS, Word

# Casts that mypy reads as int. An `unsigned` index skips numba's test for counting from the end.
wide = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

_adding = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_adding.acquire, after_in_parent=_adding.release, after_in_child=_adding.release
    )


@intrinsic
def prefetch(array: Any, index: Any) -> None:
    """Start loading an element of a contiguous array, read flat. Any index is harmless."""


@inline
def prefetch_span(array: Any, start: int, stop: int) -> None:
    """Start loading the int32s array[start:stop]. The CPU itself will follow a long run."""
    last = min(stop, start + 256) - 1
    for place in range(start, last + 16, 16):
        prefetch(array, min(place, last))


@intrinsic
def view(array: Array, span: slice) -> Array:
    """array[span], without numba's wrapping and clipping of bounds, which short rows would feel."""
    if not 0 <= span.start <= span.stop <= len(array):
        raise IndexError(f"{span} does not lie in an array of {len(array)}")
    return cast(Array, array[span])


@intrinsic
def atomic_load(array: Any, index: Any) -> Any:
    """Read from an int64 array, in a way that is never hoisted out of a loop."""
    return array[index]


@intrinsic
def atomic_add(array: Any, index: Any, amount: Any) -> Any:
    """Add to an element of an int64 array, and return its value from before."""
    with _adding:
        before = array[index]
        array[index] = before + amount
    return before


@intrinsic
def popcount(word: Any) -> Any:
    """The number of set bits in a uint64, as an int64."""
    return (int(word) & ALL_BITS).bit_count()


@intrinsic
def lowest_bit(word: Any) -> Any:
    """The position of the lowest set bit in a uint64, as an int64; 64 for zero."""
    bits = int(word)
    return (bits & -bits).bit_length() - 1 if bits else 64


@intrinsic
def bit(position: Any) -> Any:
    """The uint64 with only bit `position % 64` set."""
    return Word(1 << (position & 63))


@intrinsic
def agreeing_lanes(layers: Any, first: Any, other: Any) -> Any:
    """A uint64 with a bit for each column of a (k, LANES) uint16 array in which two runs of rows
    share a nonzero value. They start at `first` and `other`, and are LAYERS_AT_ONCE long."""
    ours, theirs = (
        np.asarray(layers)[start + np.arange(count)]
        for start, count in zip((first, other), LAYERS_AT_ONCE, strict=True)
    )
    shared = ((ours[:, None] == theirs) & (theirs != 0)).any(axis=(0, 1))
    return Word(int(shared @ (1 << np.arange(LANES))))


@intrinsic
def layer_exceeds(layers: Any, row: Any, value: Any) -> Any:
    """Whether a row of a (k, LANES) uint16 array has an entry above a value that a uint16 holds."""
    return bool((np.asarray(layers)[row] > value).any())
