"""Sets of small numbers, as arrays of 64-bit words. The first argument sets the length."""

import numpy as np

from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount
from krnumba._runtime.jit import inline


@inline
def fill(bits: Words, size: int) -> None:
    """Write the set 0..size-1. Any words after those that it needs are left as they are."""
    for word in range(size >> 6):
        bits[word] = ~np.uint64(0)
    if size & 63:
        bits[size >> 6] = bit(size) - np.uint64(1)


@inline
def size_of(bits: Words) -> int:
    return overlap(bits, bits)


@inline
def overlap(bits: Words, other: Words) -> int:
    count = 0
    for word in range(len(bits)):
        count += popcount(bits[word] & other[word])
    return count


@inline
def intersect(bits: Words, other: Words, out: Words) -> int:
    """Write the intersection to `out`, and return its size."""
    count = 0
    for word in range(len(bits)):
        both = bits[word] & other[word]
        out[word] = both
        count += popcount(both)
    return count


@inline
def pop_lowest(bits: Words) -> int:
    """Remove and return the least member, or -1 if there is none."""
    for word in range(len(bits)):
        if bits[word]:
            lowest = lowest_bit(bits[word])
            bits[word] ^= bit(lowest)
            return int(64 * word + lowest)
    return -1


@inline
def clear(bits: Words) -> None:
    for word in range(len(bits)):
        bits[word] = 0


@inline
def unite(bits: Words, other: Words) -> None:
    """Add the members of `other` to `bits`."""
    for word in range(len(bits)):
        bits[word] |= other[word]


@inline
def copy(bits: Words, out: Words) -> None:
    for word in range(len(bits)):
        out[word] = bits[word]


@inline
def retain(bits: Words, other: Words) -> int:
    """`intersect` in place, which vectorises only when written so."""
    count = 0
    for word in range(len(bits)):
        bits[word] &= other[word]
        count += popcount(bits[word])
    return count


@inline
def subtract(bits: Words, other: Words) -> int:
    """Remove the members of `other` from `bits`, and return how many are left."""
    count = 0
    for word in range(len(bits)):
        bits[word] &= ~other[word]
        count += popcount(bits[word])
    return count


@inline
def insert(bits: Words, member: int) -> None:
    bits[np.uint64(member >> 6)] |= bit(member)


@inline
def remove(bits: Words, member: int) -> None:
    bits[np.uint64(member >> 6)] &= ~bit(member)


@inline
def list_members(bits: Words, out: Ints64) -> int:
    """Write the members to `out` in increasing order, and return how many there are."""
    count = 0
    for word in range(len(bits)):
        rest = bits[word]
        while rest:
            out[np.uint64(count)] = 64 * word + lowest_bit(rest)
            rest &= rest - np.uint64(1)
            count += 1
    return count
