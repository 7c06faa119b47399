"""The *holders* of a clique: the blocks that contain it.

They only get fewer as the clique gains vertices, so the holders of all its prefixes are leading
parts of one array.

Cost: adding a vertex takes a step for each of its blocks, or a look-up for each holder.
"""

import numpy as np

from krnumba._blocks.core.graph import holds, size_of
from krnumba._blocks.core.lists import list_at, list_length
from krnumba._blocks.state import LOOKUP, NO_BLOCK, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view, wide
from krnumba._runtime.jit import inline

# Up to this many holders are always looked up: they are in the cache, and other blocks are not.
_FEW = 4


@inline
def place_of(store: Store, holders: Ints32, count: int, block: int) -> int:
    """Where a block stands in holders[:count], or `count` if it is not there."""
    place = store.blocks[np.uint64(block)].place
    return int(place if place < count and holders[np.uint64(place)] == block else count)


@inline
def swap(store: Store, holders: Ints32, place: int, target: int) -> None:
    block, other = holders[np.uint64(place)], holders[np.uint64(target)]
    holders[np.uint64(place)], holders[np.uint64(target)] = other, block
    store.blocks[np.uint64(other)].place = place
    store.blocks[np.uint64(block)].place = target


@inline
def list_holders(store: Store, holders: Ints32, vertex: int) -> int:
    """Make the holders those of one vertex, and return their number."""
    count = 0
    for owner in (wide(vertex), store.n + vertex):
        store.state.work += list_length(store.lists, owner)
        for block in view(store.lists, list_at(store.lists, owner)):
            if size_of(store, block) > 0:
                holders[count], store.blocks[np.uint64(block)].place = block, count
                count += 1
    return count


@inline
def keep_holders(store: Store, holders: Ints32, count: int, vertex: int) -> int:
    """Move the holders that contain a vertex to the front, and return their number."""
    lists, kept = store.lists, 0
    listed = list_length(lists, vertex) + list_length(lists, store.n + vertex) if count else 0
    store.state.work += min(listed, LOOKUP * count)
    if listed >= LOOKUP * count or count <= _FEW:
        for place in range(count):
            if holds(store, holders[place], vertex):
                swap(store, holders, place, kept)
                kept += 1
        return kept
    for owner in (wide(vertex), store.n + vertex):
        for block in view(lists, list_at(lists, owner)):
            place = place_of(store, holders, count, block)
            if place < count:
                swap(store, holders, place, kept)
                kept += 1
    return kept


@inline
def largest_holder(store: Store, holders: Ints32, count: int) -> int:
    largest = NO_BLOCK
    for block in holders[:count]:
        if size_of(store, block) > size_of(store, largest):
            largest = block
    return largest
