"""Keeping a grown clique as a block. The blocks that it has taken in are dropped.

Cost: a step for each new member and each block merged.
"""

import numpy as np

from krnumba._blocks.core.graph import list_owner, members_at, size_of
from krnumba._blocks.core.lists import cells_wanted, enlist
from krnumba._blocks.core.tally import spent
from krnumba._blocks.shortcuts.crossings import enter_in_table
from krnumba._blocks.shortcuts.hub_index import index_block
from krnumba._blocks.shortcuts.memo import outdate_memo
from krnumba._blocks.shortcuts.prefetching import prefetch_list
from krnumba._blocks.shortcuts.target import is_in_target
from krnumba._blocks.state import Clique, Store, Tables
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import inline


@inline
def full_size(store: Store, clique: Clique) -> int:
    """The clique's size, with its target."""
    size = clique.state.joined + size_of(store, clique.state.target)
    if clique.state.target:
        for member in clique.queue[: clique.state.joined]:
            size -= is_in_target(store, clique, member)
    return size


@inline
def members_wanted(store: Store, clique: Clique, size: int) -> int:
    """The entries of `members` that the clique needs. A target that must move gets spare room."""
    if not clique.state.target:
        return size
    return 0 if size <= store.blocks[clique.state.target].room else min(2 * size, store.n)


@inline
def lists_wanted(store: Store, clique: Clique, is_input: bool) -> int:
    """The most cells of `lists` that keeping the clique takes."""
    cells, offset, last = 0, store.n if is_input else 0, clique.state.joined - 1
    for place in range(last + 1):
        prefetch_list(store, offset + clique.queue[min(place + 16, last)])
        cells += cells_wanted(store.lists, offset + clique.queue[place])
    return cells


@inline
def keep(
    store: Store, tables: Tables, clique: Clique, size: int, is_input: bool, is_last: bool
) -> int:
    """Returns the block's id: the target's, if there is one. The last block needs no lists."""
    state, block = store.state, clique.state.target
    old, room = view(store.members, members_at(store, block)), members_wanted(store, clique, size)
    if block:
        store.blocks[block].volume += clique.state.volume
    else:
        block = state.next_id
        state.next_id += 1
        state.live += 1
        new = store.blocks[block]
        new.is_input, new.row, new.volume = is_input, -1, spent(store, clique)
        new.place = new.compared = 0
    own = store.blocks[block]
    if room:
        own.start, own.room = state.filled, room
        state.filled += room
        for place in range(len(old)):
            store.members[own.start + place] = old[place]
    for other in clique.merged[: clique.state.merged]:
        store.sizes[other] = 0
    state.live -= clique.state.merged
    state.largest = max(state.largest, size)
    own.log_name = clique.state.log_name
    for member in clique.queue[: clique.state.joined]:
        if not is_in_target(store, clique, member):
            store.members[np.uint64(own.start + store.sizes[block])] = member
            store.sizes[block] += 1
    if not is_last:
        _enlist_members(store, tables, clique, block, len(old))
    return int(block)


@inline
def _enlist_members(store: Store, tables: Tables, clique: Clique, block: int, old: int) -> None:
    """The first `old` members were in the block before."""
    members = view(store.members, members_at(store, block))
    for place in range(old, len(members)):
        prefetch_list(store, members[min(place + 16, len(members) - 1)])
        enlist(store.lists, store.sizes, list_owner(store, block, members[place]), block)
        outdate_memo(store, clique, members[place])
    if not store.blocks[block].is_input:
        index_block(store, tables.hub_index, block, old)
        enter_in_table(store, tables.crossings, block, old)
