"""A hash table of the names in a text, for compiled code. It holds no copy of any long name."""

import numpy as np

from krnumba._files.text.scan import LENGTH_BITS, LONGEST_NAME
from krnumba._files.text.source import Source
from krnumba._runtime.arrays import Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import inline, kernel

_KEY, _CODE, _FIRST_USE, _SLOT = range(4)
_SHORT, _AHEAD = 8, 16
_HASH_BITS, _LAST_BYTE = np.uint64(2**64 - 2**24), np.uint64(255)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class NameTable:
    def __init__(self, source: Source, text: Bytes) -> None:
        self._source, self._text = source, text
        self._slots: Words = np.zeros((0, _SLOT), np.uint64)
        self._count = 0

    def number(self, spans: Ints64, next_code: int) -> tuple[Ints32, Ints64]:
        """The code of each span's name, and where the new names are, which get the next codes."""
        if (size := 1 << (2 * (self._count + len(spans))).bit_length()) > len(self._slots):
            self._source.claim(8 * _SLOT * size)
            old, self._slots = self._slots, np.zeros((size, _SLOT), np.uint64)
            _rehash(old, self._slots)
            self._source.job.memory.release(old.nbytes)
        codes, fresh = np.empty(len(spans), np.int32), np.empty(len(spans), np.int64)
        count = _number(self._text, self._slots, spans, next_code, codes, fresh)
        self._count += count
        return codes, fresh[:count]


@kernel
def _number(
    text: Bytes, slots: Words, spans: Ints64, next_code: int, codes: Ints32, fresh: Ints64
) -> int:
    """Returns how many names are new."""
    keys = np.empty(len(spans), np.uint64)
    for use in range(len(keys)):
        keys[use] = _key(text, spans[use] >> LENGTH_BITS, spans[use] & LONGEST_NAME)
    count = 0
    for use in range(len(keys)):
        _prefetch_for(text, slots, keys, use)
        key, start, length = keys[use], spans[use] >> LENGTH_BITS, spans[use] & LONGEST_NAME
        slot = _home(slots, key)
        while slots[slot, _KEY] and not _holds(text, slots, slot, key, start, length):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot, _KEY]:
            slots[slot, _KEY], slots[slot, _CODE] = key, next_code + count
            slots[slot, _FIRST_USE], fresh[count] = start, use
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
    if not near & _LAST_BYTE:
        prefetch(text, np.int64(slots[_home(slots, near), _FIRST_USE]))


@inline
def _key(text: Bytes, start: int, length: int) -> np.uint64:
    """A short name is its own key. A long one has a hash, then its length, then a NUL.

    No name holds a NUL, so the two kinds never meet, and no key is zero.
    """
    key = np.uint64(0)
    if length <= _SHORT:
        for place in range(start, start + length):
            key = key << np.uint64(8) | np.uint64(text[np.uint64(place)])
        return key
    for place in range(start, start + length):
        key = (key ^ key >> np.uint64(32) ^ np.uint64(text[np.uint64(place)])) * _MIXER
    return (key & _HASH_BITS) | np.uint64(length) << np.uint64(8)


@inline
def _home(slots: Words, key: np.uint64) -> int:
    mixed = key * _MIXER
    mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
    return int(np.int64(mixed >> np.uint64(24)) & (len(slots) - 1))


@inline
def _holds(text: Bytes, slots: Words, slot: int, key: np.uint64, start: int, length: int) -> bool:
    same = slots[slot, _KEY] == key
    if same and not key & _LAST_BYTE:
        first = np.int64(slots[slot, _FIRST_USE])
        for offset in range(length):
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
