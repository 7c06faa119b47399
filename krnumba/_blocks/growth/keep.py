"""Keeping a saturated clique as a block.

Cost: a step for each new member and each block merged, and the rows of an input block's members.
"""

import numpy as np

from krnumba._blocks.growth.log import is_new
from krnumba._blocks.growth.scan import spent
from krnumba._blocks.growth.tally import HOST, JOINED, MERGED, VOLUME, Clique, is_inside
from krnumba._blocks.store.crossings import Crossings, give_row, record_crossings
from krnumba._blocks.store.graph import (
    EPOCH,
    FILLED,
    GROWN,
    IDS,
    INPUT,
    LARGEST,
    LIVE,
    LOOKUP,
    WORK,
    Rows,
    Store,
    is_in_many_blocks,
    is_input_edge,
    row_length,
)
from krnumba._blocks.store.lists import enlist, prefetch_list
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline


@inline
def size_of(store: Store, clique: Clique) -> int:
    host, size = clique.state[HOST], clique.state[JOINED]
    for place in range(size if host else 0):
        size -= not is_new(store, clique, clique.queue[place])
    return int(size + store.sizes[host])


@inline
def is_input_clique(rows: Rows, store: Store, clique: Clique) -> bool:
    size = clique.state[JOINED]
    if clique.state[HOST] or clique.state[MERGED]:
        return False
    for place in range(size - 1, -1, -1):  # the last to join is the likeliest to miss an edge
        member, count = wide(clique.queue[place]), 0
        store.state[WORK] += min(row_length(rows, member), LOOKUP * size)
        if row_length(rows, member) > LOOKUP * size:
            for other in range(size):
                count += is_input_edge(rows, member, clique.queue[other])
        else:
            for entry in range(rows.starts[member], rows.stops[member]):
                count += is_inside(clique, rows.indices[np.uint64(entry)])
        if count < size - 1:
            return False
    return True


@inline
def room_wanted(store: Store, clique: Clique, size: int) -> int:
    """The entries of `members` that keeping the clique takes. A host that moves gets spare room."""
    host = clique.state[HOST]
    if host == 0:
        return size
    return 0 if store.starts[host] + size <= store.limits[host] else min(2 * size, store.n)


@inline
def keep(store: Store, clique: Clique, size: int, kind: int) -> int:
    """Write the clique into the store, but not yet into its members' lists. Returns its id."""
    state, block, room = store.state, clique.state[HOST], room_wanted(store, clique, size)
    if block == 0:
        block = state[IDS]
        state[IDS] += 1
        state[LIVE] += 1
        store.kinds[block], store.volumes[block] = kind, spent(store, clique)
    else:
        store.volumes[block] += clique.state[VOLUME]
    if room:
        for offset in range(store.sizes[block]):
            store.members[state[FILLED] + offset] = store.members[store.starts[block] + offset]
        store.starts[block], store.limits[block] = state[FILLED], state[FILLED] + room
        state[FILLED] += room
    end = store.starts[block] + store.sizes[block]
    for place in range(clique.state[JOINED]):
        if is_new(store, clique, clique.queue[place]):
            store.members[np.uint64(end)] = clique.queue[place]
            end += 1
    for place in range(clique.state[MERGED]):
        store.sizes[clique.merged[place]] = 0
    store.sizes[block] = size
    state[LIVE] -= clique.state[MERGED]
    state[LARGEST] = max(state[LARGEST], size)
    return int(block)


@inline
def enlist_members(store: Store, block: int, first: int) -> int:
    """Put a block in the lists of its members from `first` on. Returns how far that got."""
    start, size = store.starts[block], store.sizes[block]
    offset = store.n if store.kinds[block] == INPUT else 0
    is_old = first > 0
    for place in range(first, size):
        prefetch_list(store.lists, offset + store.members[start + min(place + 16, size - 1)])
        member = wide(store.members[np.uint64(start + place)])
        if not enlist(store.lists, store.sizes, offset + member, block):
            return place
        store.state[EPOCH] += is_old and is_in_many_blocks(store, member)
    return int(size)


@helper
def enter_in_table(store: Store, table: Crossings, block: int, old: int, large: int) -> None:
    """Record the crossings of a large block, of whose members the first `old` are not new."""
    start, size = store.starts[block], store.sizes[block]
    doubled = (old ^ size) > old or old < large  # a block that got no row asks again
    if store.kinds[block] == GROWN and doubled and give_row(table, store, block):
        old = 0
    for place in range(start + old, start + size if store.kinds[block] >= 0 else 0):
        prefetch_list(store.lists, store.members[min(place + 16, start + size - 1)])
        record_crossings(table, store, store.kinds[block], store.members[place])
