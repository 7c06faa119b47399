"""Dropping the out-neighbours of a root that have too few *partners*.

Skips: branching on them.
Safe: in a clique of k vertices, each has k - 1 partners: neighbours with which it shares k - 2.
Gains: on random graphs, where few out-neighbours pass.
"""

import numpy as np

from krnumba._blocks.state import Store
from krnumba._runtime.arrays import Words
from krnumba._runtime.intrinsics import lowest_bit, popcount
from krnumba._runtime.jit import inline


@inline
def lacks_partners(store: Store, matrix: Words, words: int, local: int, k: int) -> bool:
    if not store.settings.partners or k < 2:
        return False
    degree = _shared(matrix, words, local, local)
    if degree < k - 1:
        return True
    partners = 0
    for word in range(words):
        bits = matrix[np.uint64(local * words + word)]
        while bits and partners < k - 1:
            partners += _shared(matrix, words, local, 64 * word + lowest_bit(bits)) >= k - 2
            bits &= bits - np.uint64(1)
    return partners < k - 1


@inline
def _shared(matrix: Words, words: int, one: int, other: int) -> int:
    count = 0
    for word in range(words):
        row = matrix[np.uint64(one * words + word)]
        count += popcount(row & matrix[np.uint64(other * words + word)])
    return count
