"""A hash table of the names in a text, for compiled code. It holds no copy of any long name."""

from typing import NamedTuple

import numpy as np

from krnumba._files.text.source import Source
from krnumba._runtime.arrays import Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import inline, kernel

# Columns of an array of spans, which has a row for each use of a name.
START, STOP, LINE, SPAN = range(4)
LONGEST_NAME = 2**16 - 1

_KEY, _CODE, _FIRST_USE, _SLOT = range(4)
_SHORT = 8
_AHEAD = 16
_HASH_BITS = np.uint64(2**64 - 2**24)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Batch(NamedTuple):
    spans: Ints64
    keys: Words
    codes: Ints32
    fresh: Ints64  # the rows of `spans` that hold a name for the first time


class NameTable:
    def __init__(self, source: Source, text: Bytes) -> None:
        self._source, self._text = source, text
        self._slots: Words = np.zeros((0, _SLOT), np.uint64)
        self._count = 0

    def number(self, spans: Ints64, next_code: int) -> tuple[Ints32, Ints64]:
        """The code of each span's name, and the spans of the new ones, which get the next codes."""
        uses = len(spans)
        self._make_room(self._count + uses)
        batch = _Batch(
            spans, np.empty(uses, np.uint64), np.empty(uses, np.int32), np.empty(uses, np.int64)
        )
        fresh = _number(self._text, self._slots, batch, next_code)
        self._count += fresh
        return batch.codes, spans[batch.fresh[:fresh]]

    def _make_room(self, names: int) -> None:
        if 2 * names > len(self._slots):
            size = 1 << (2 * names).bit_length()
            self._source.claim(8 * _SLOT * size)
            old, self._slots = self._slots, np.zeros((size, _SLOT), np.uint64)
            _rehash(old, self._slots)
            self._source.job.memory.release(old.nbytes)


@kernel
def _number(text: Bytes, slots: Words, batch: _Batch, next_code: int) -> int:
    """Returns how many names are new."""
    spans, keys, codes, fresh = batch
    for use in range(len(keys)):
        keys[use] = _key(text, spans[use, START], spans[use, STOP])
    count = 0
    for use in range(len(keys)):
        _prefetch_for(text, slots, keys, use)
        key, start, stop = keys[use], spans[use, START], spans[use, STOP]
        slot = _home(slots, key)
        while slots[slot, _KEY] and not _holds(text, slots, slot, key, start, stop):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot, _KEY]:
            slots[slot, _KEY], slots[slot, _CODE] = key, next_code + count
            slots[slot, _FIRST_USE] = start
            fresh[count] = use
            count += 1
        codes[use] = slots[slot, _CODE]
    return count


@inline
def _prefetch_for(text: Bytes, slots: Words, keys: Words, use: int) -> None:
    last = len(keys) - 1
    far = _SLOT * _home(slots, keys[min(use + 2 * _AHEAD, last)])
    prefetch(slots, far)
    prefetch(slots, far + 2 * _SLOT - 1)
    near = keys[min(use + _AHEAD, last)]
    if _is_hash(near):
        prefetch(text, np.int64(slots[_home(slots, near), _FIRST_USE]))


@inline
def _key(text: Bytes, start: int, stop: int) -> np.uint64:
    """A short name is its own key. A long one has a hash, then its length, then a NUL.

    No name holds a NUL, so the two kinds never meet, and no key is zero.
    """
    key = np.uint64(0)
    if stop - start <= _SHORT:
        for place in range(start, stop):
            key = key << np.uint64(8) | np.uint64(text[np.uint64(place)])
        return key
    for place in range(start, stop):
        key = (key ^ key >> np.uint64(32) ^ np.uint64(text[np.uint64(place)])) * _MIXER
    return (key & _HASH_BITS) | np.uint64(stop - start) << np.uint64(8)


@inline
def _is_hash(key: np.uint64) -> bool:
    return bool(key & np.uint64(255) == 0)


@inline
def _home(slots: Words, key: np.uint64) -> int:
    mixed = key * _MIXER
    mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
    return int(np.int64(mixed >> np.uint64(24)) & (len(slots) - 1))


@inline
def _holds(text: Bytes, slots: Words, slot: int, key: np.uint64, start: int, stop: int) -> bool:
    same = slots[slot, _KEY] == key
    if same and _is_hash(key):
        first = np.int64(slots[slot, _FIRST_USE])
        for offset in range(stop - start):
            same &= text[np.uint64(first + offset)] == text[np.uint64(start + offset)]
    return bool(same)


@kernel
def _rehash(old: Words, slots: Words) -> None:
    for row in range(len(old)):
        if old[row, _KEY]:
            slot = _home(slots, old[row, _KEY])
            while slots[slot, _KEY]:
                slot = (slot + 1) & (len(slots) - 1)
            for column in range(_SLOT):
                slots[slot, column] = old[row, column]
