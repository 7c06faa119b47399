"""Dropping the out-neighbours of a root that have too few *partners*.

Skips: branching on them.
Safe: in a clique of k vertices, each has k - 1 partners: neighbours with which it shares k - 2.
Gains: on random graphs, where few out-neighbours pass.
"""

import numpy as np

from krnumba._blocks.state import Store
from krnumba._cliques.bitsets import overlap, size_of
from krnumba._runtime.arrays import Words
from krnumba._runtime.intrinsics import lowest_bit
from krnumba._runtime.jit import inline


@inline
def lacks_partners(store: Store, matrix: Words, words: int, local: int, k: int) -> bool:
    if not store.settings.partners or k < 2:
        return False
    row, partners = matrix[local * words : (local + 1) * words], 0
    for word in range(words if size_of(row) >= k - 1 else 0):
        bits = row[word]
        while bits and partners < k - 1:
            partners += overlap(row, matrix[(64 * word + lowest_bit(bits)) * words :]) >= k - 2
            bits &= bits - np.uint64(1)
    return partners < k - 1
