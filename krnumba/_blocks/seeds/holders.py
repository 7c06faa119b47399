"""The *holders* of a clique: the blocks that contain it.

They only get fewer as the clique gains vertices, so the holders of all its prefixes are leading
parts of one array.

Cost: adding a vertex takes a step for each of its blocks, or a look-up for each holder.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import LOOKUP, NO_BLOCK, WORK, Store, holds
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import inline


class Holders(NamedTuple):
    blocks: Ints32
    places: Ints32  # per block; stale unless that place has the block


@inline
def move_up(holders: Holders, place: int, target: int) -> None:
    blocks, places = holders
    block, other = blocks[np.uint64(place)], blocks[np.uint64(target)]
    blocks[np.uint64(place)], blocks[np.uint64(target)] = other, block
    places[np.uint64(other)] = place
    places[np.uint64(block)] = target


@inline
def list_holders(store: Store, holders: Holders, vertex: int) -> int:
    """Make the holders those of one vertex, and return their number."""
    count = 0
    for owner in (vertex, store.n + vertex):
        start = list_start(store.lists, owner)
        store.state[WORK] += list_length(store.lists, owner)
        for place in range(start, start + list_length(store.lists, owner)):
            block = store.lists[np.uint64(place)]
            if store.sizes[np.uint64(block)] > 0:
                holders.blocks[count] = block
                holders.places[np.uint64(block)] = count
                count += 1
    return count


@inline
def keep_holders(store: Store, holders: Holders, count: int, vertex: int) -> int:
    """Move the holders that contain a vertex to the front, and return their number."""
    lists, kept = store.lists, 0
    listed = list_length(lists, vertex) + list_length(lists, store.n + vertex) if count else 0
    store.state[WORK] += min(listed, LOOKUP * count)
    if listed >= LOOKUP * count:
        for place in range(count):
            if holds(store, holders.blocks[place], vertex):
                move_up(holders, place, kept)
                kept += 1
        return kept
    for owner in (vertex, store.n + vertex):
        start = list_start(lists, owner)
        for entry in range(start, start + list_length(lists, owner)):
            block = lists[np.uint64(entry)]
            place = holders.places[np.uint64(block)]
            if place < count and holders.blocks[place] == block:
                move_up(holders, place, kept)
                kept += 1
    return kept


@inline
def largest_holder(store: Store, holders: Holders, count: int) -> int:
    largest = NO_BLOCK
    for place in range(count):
        if store.sizes[holders.blocks[place]] > store.sizes[largest]:
            largest = holders.blocks[place]
    return largest
