"""Remembering whether two vertices that each lie in many blocks share one.

Skips: going through the same long list of blocks at each look-up of the same pair.
Safe: blocks get rising ids, so only newer ones need be read. When such a vertex joins an old
block, the epoch rises and all is forgotten.
Gains: where two hubs lie in large blocks too, so that the index of hubs leaves them out.
"""

import numpy as np

from krnumba._blocks.core.graph import is_in_many_blocks, share_a_block
from krnumba._blocks.records import Record
from krnumba._blocks.state import NO_BLOCK, Clique, Store
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.jit import inline

_MOST_BITS = 14


class Known(Record):
    pair: int
    epoch: int
    read: int  # no block with a lower id holds both
    shared: bool


def new_memo(m: int) -> AnyArray:
    """A hash table, in which a collision overwrites."""
    return np.zeros(1 << min((m >> 6).bit_length(), _MOST_BITS), Known.dtype)


@inline
def is_for_memo(store: Store, u: int, v: int) -> bool:
    return store.settings.memo and is_in_many_blocks(store, u) and is_in_many_blocks(store, v)


@inline
def memo_has_block(store: Store, memo: AnyArray, u: int, v: int) -> bool:
    u, v = min(u, v), max(u, v)
    known = memo[(u * 40_503 + v * 2_654_435_761 >> 12) & (len(memo) - 1)]
    if known.pair != u << 32 | v or known.epoch != store.state.epoch:
        known.pair, known.epoch, known.read, known.shared = u << 32 | v, store.state.epoch, 0, False
    known.shared = known.shared or share_a_block(store.lists, store.state, u, v, known.read)
    known.read = store.state.next_id
    return bool(known.shared)


@inline
def outdate_memo(store: Store, clique: Clique, member: int) -> None:
    """For each new member of a block."""
    store.state.epoch += clique.state.target != NO_BLOCK and is_in_many_blocks(store, member)
