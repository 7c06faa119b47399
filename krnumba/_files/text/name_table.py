"""Numbering the names that the scan copies. A dict takes several times as long."""

import numpy as np

from krnumba._files.text.source import Source
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import inline, kernel

_START, _NUMBER = 0, 1  # the columns of a slot, which is free while its start is 0
_AHEAD = 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class NameTable:
    """A hash table with open addressing, whose slots point into a store of the distinct names."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._slots: Ints64 = np.zeros((0, 2), np.int64)
        self._store: Bytes = np.zeros(0, np.uint8)
        self._used, self.count = 1, 0

    def number(self, names: Bytes) -> Ints32:
        """The number of each name, which ends with a NUL. New ones are numbered as they come."""
        uses = len(names) - int(np.count_nonzero(names))
        slots, size = 2 * (self.count + uses), self._used + len(names)
        if slots > len(self._slots) or size > len(self._store):
            self._grow(1 << slots.bit_length(), 2 * size)
        return self._enter(names, uses)

    def names(self) -> list[str]:
        return self._store[1 : self._used].tobytes().decode().split("\0")[:-1]

    def _grow(self, slots: int, size: int) -> None:
        self._source.claim(16 * slots + size - self._slots.nbytes - self._store.nbytes)
        known, count = self._store[1 : self._used], self.count
        self._slots, self._store = np.zeros((slots, 2), np.int64), np.zeros(size, np.uint8)
        self._used, self.count = 1, 0
        self._enter(known, count)

    def _enter(self, names: Bytes, uses: int) -> Ints32:
        numbers = np.empty(uses, np.int32)
        done = _enter(names, self._slots, self._store, self._used, self.count, numbers)
        self._used, self.count = map(int, done)
        return numbers


@kernel
def _enter(
    names: Bytes, slots: Ints64, store: Bytes, used: int, count: int, numbers: Ints32
) -> tuple[int, int]:
    """Returns how much of the store is then used, and how many names it holds."""
    starts = np.zeros(len(numbers) + 1, np.int64)
    homes = np.zeros(len(numbers) + 2 * _AHEAD, np.int64)
    for use in range(len(numbers)):
        at, mixed = starts[use], np.uint64(0)
        while names[at]:
            mixed = (mixed ^ mixed >> np.uint64(32) ^ np.uint64(names[at])) * _MIXER
            at += 1
        starts[use + 1], homes[use] = at + 1, np.int64(mixed >> np.uint64(32)) & (len(slots) - 1)
    for use in range(len(numbers)):
        # Nearly all the time would go in waiting for memory.
        prefetch(slots, 2 * homes[use + 2 * _AHEAD])
        prefetch(store, slots[homes[use + _AHEAD], _START])
        start, slot = starts[use], homes[use]
        while slots[slot, _START] and not _spells(store, slots[slot, _START], names, start):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot, _START]:
            slots[slot, _START], slots[slot, _NUMBER] = used, count
            for place in range(start, starts[use + 1]):
                store[used] = names[place]
                used += 1
            count += 1
        numbers[use] = slots[slot, _NUMBER]
    return used, count


@inline
def _spells(store: Bytes, at: int, names: Bytes, start: int) -> bool:
    while store[at] == names[start] and names[start]:
        at += 1
        start += 1
    return bool(store[at] == names[start])
