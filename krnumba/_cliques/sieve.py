"""A quick, rough test of which entries of a row lie in a small set of vertices.

The sieve has a byte for each value of an id's low bits, so it stays in the first-level cache. A
vertex of the set has a byte that is not zero. So may a few others.
"""

import numpy as np

from krnumba._runtime.arrays import Bytes, Ints32
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import inline

SIEVE_SIZE = 1 << 15
_GROUP = 8


@inline
def sift(sieve: Bytes, source: Ints32, start: int, stop: int, passed: Ints32) -> int:
    """Copy the entries of source[start:stop] that pass the sieve, and return their number."""
    count, first, last = 0, start, min(stop - 1, len(source) - _GROUP)
    while first < stop:
        # Skip whole groups in which nothing passes. Reading past `stop` does no harm here.
        while first <= last and not _may_pass(sieve, source, first):
            first += _GROUP
        for place in range(first, min(first + _GROUP, stop)):
            vertex = source[np.uint64(place)]
            passed[np.uint64(count)] = vertex
            count += sieve[unsigned(vertex & (SIEVE_SIZE - 1))] != 0
        first += _GROUP
    return count


@inline
def _may_pass(sieve: Bytes, source: Ints32, first: int) -> bool:
    bits = np.uint8(0)
    for offset in range(_GROUP):
        bits = np.uint8(
            bits | sieve[unsigned(source[np.uint64(first + offset)] & (SIEVE_SIZE - 1))]
        )
    return bool(bits)
