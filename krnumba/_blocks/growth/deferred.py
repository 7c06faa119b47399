"""Making up for the hubs and large blocks that a growing clique has not scanned.

Up to r - 3 members can be deferred, because whoever joins is adjacent to some other member. So can
two more, if the index of hubs names their common neighbours, and any number of large blocks,
because the crossings name the vertices that lie in two. The outsiders that have been touched or
named then look up their missing witnesses.

Cost: whatever is deferred is scanned after all once the tally has cost as much, so neither way
costs much more than the better one.
"""

import numpy as np

from krnumba._blocks.growth.scan import is_deferred, is_overdue, undefer
from krnumba._blocks.growth.tally import (
    DEFERRED,
    HUBS,
    NEED,
    REVIEWED,
    STALE,
    UNASKED,
    Clique,
    add_witness,
    count_of,
    is_inside,
    pass_on_witnesses,
    touch,
)
from krnumba._blocks.store.crossings import Crossings, cell_start
from krnumba._blocks.store.graph import INDEXED, LOOKUP, WORK, Rows, Store, adjacent
from krnumba._blocks.store.hubs import HEAD, LENGTH, NEXT, VERTEX, list_of
from krnumba._blocks.store.lists import is_listed, list_length, list_start
from krnumba._runtime.intrinsics import lowest_bit
from krnumba._runtime.jit import helper, inline

NO_HUB = -1


@inline
def hub_at(clique: Clique, index: int) -> int:
    return int(clique.hubs[index] & 0xFFFFFFFF)


@inline
def hub_weight(clique: Clique, index: int) -> int:
    return int(clique.hubs[index] >> 32)


@inline
def defer_hub(clique: Clique, member: int, weight: int) -> None:
    state, entry = clique.state, min(weight, 2**31 - 1) << 32 | member
    place = state[HUBS]
    while place > 0 and clique.hubs[place - 1] < entry:
        clique.hubs[place] = clique.hubs[place - 1]
        place -= 1
    clique.hubs[place] = entry
    state[HUBS] += 1
    state[UNASKED] = 1
    state[STALE] = state[REVIEWED]


@inline
def take_hub(clique: Clique, index: int) -> int:
    hub = hub_at(clique, index)
    clique.state[HUBS] -= 1
    for place in range(index, clique.state[HUBS]):
        clique.hubs[place] = clique.hubs[place + 1]
    return hub


@inline
def look_up_outsider(
    rows: Rows, store: Store, table: Crossings, clique: Clique, vertex: int
) -> None:
    state = clique.state
    if state[DEFERRED]:
        _ask_large_blocks(store, table, clique, vertex)
    for index in range(state[HUBS]):
        if (
            is_inside(clique, vertex)
            or count_of(clique, vertex) + state[HUBS] - index < state[NEED]
        ):
            break
        if adjacent(rows, store, vertex, hub_at(clique, index)):
            add_witness(clique, vertex, hub_at(clique, index))


@inline
def _ask_large_blocks(store: Store, table: Crossings, clique: Clique, vertex: int) -> None:
    """Go through the vertex's blocks or through the deferred ones, whichever are fewer."""
    start, count = list_start(store.lists, vertex), list_length(store.lists, vertex)
    in_list = count <= LOOKUP * clique.state[DEFERRED]
    store.state[WORK] += 1 + (count if in_list else LOOKUP * clique.state[DEFERRED])
    for place in range(start, start + count if in_list else start):
        block = store.lists[np.uint64(place)]
        if is_deferred(store, clique, block):
            pass_on_witnesses(clique, store.n + block, vertex)
    for word in range(0 if in_list else len(clique.deferred)):
        bits = clique.deferred[word]
        while bits:
            block = table.blocks[64 * word + lowest_bit(bits)]
            bits &= bits - np.uint64(1)
            if is_listed(store.lists, vertex, block):
                pass_on_witnesses(clique, store.n + block, vertex)


@helper
def ask_index(rows: Rows, store: Store, table: Crossings, clique: Clique) -> bool:
    """Look up whoever could join through the hubs alone. False if one must be scanned instead.

    There are NEED hubs or one more. Among any NEED of them, the two with the shortest list serve.
    """
    index, count = store.hub_index, clique.state[HUBS]
    asked = -1
    for turn in range(count if count > clique.state[NEED] else 1):
        left_out = turn if count > clique.state[NEED] else -1
        shortest, one, other = hub_weight(clique, count - 1) // LOOKUP, 0, 0
        for second in range(count if store.state[INDEXED] else 0):
            for first in range(second):
                a, b = index.numbers[hub_at(clique, first)], index.numbers[hub_at(clique, second)]
                usable = a != 0 and b != 0 and first != left_out and second != left_out
                if usable and index.lists[list_of(a, b), LENGTH] <= shortest:
                    shortest, one, other = index.lists[list_of(a, b), LENGTH], a, b
        if one == 0:
            return False
        if asked == list_of(one, other):
            continue
        asked = list_of(one, other)
        link, word, words = index.lists[asked, HEAD], 0, (index.crowded[0] >> 6) + 1
        store.state[WORK] += shortest + words
        bits = np.uint64(0)
        while link or bits or word < words:
            if link:
                vertex, link = index.links[link, VERTEX], index.links[link, NEXT]
            elif bits:
                vertex = index.crowded[64 * (word - 1) + lowest_bit(bits)]
                bits &= bits - np.uint64(1)
            else:
                bits = index.bits[one, word] & index.bits[other, word]
                word += 1
                continue
            if not is_inside(clique, vertex):
                look_up_outsider(rows, store, table, clique, vertex)
    return True


@inline
def look_up_block(store: Store, clique: Clique, block: int) -> int:
    """Count the hubs in a block, if that can matter.

    Returns the lightest hub outside it, if such hubs could let one of its vertices join.
    """
    state, item = clique.state, store.n + block
    outside, lightest = 0, NO_HUB
    for index in range(state[HUBS] if count_of(clique, item) + state[HUBS] >= state[NEED] else 0):
        store.state[WORK] += LOOKUP
        if is_listed(store.lists, hub_at(clique, index), block):
            touch(clique, item, hub_at(clique, index))
        else:
            outside, lightest = outside + 1, index
    return lightest if count_of(clique, item) + outside >= state[NEED] else NO_HUB


@helper
def review_large_block(
    rows: Rows, store: Store, table: Crossings, clique: Clique, block: int, hub: int
) -> int:
    """Scan a deferred block, or look up its crossings. `hub` is as `look_up_block` gave it.

    Returns that hub if it is cheaper to scan than the block, and else NO_HUB.
    """
    size, row = store.sizes[block], store.kinds[block]
    overdue = is_overdue(store, clique, size)
    if hub != NO_HUB and not overdue and hub_weight(clique, hub) < size:
        return hub
    if overdue or hub != NO_HUB:
        undefer(store, clique, block)
        store.state[WORK] += size
        for place in range(store.starts[block], store.starts[block] + size):
            pass_on_witnesses(clique, store.n + block, store.members[place])
        return NO_HUB
    store.state[WORK] += 1 + (row >> 6)
    for word in range((row >> 6) + 1):
        others = table.used[row, word] & clique.deferred[word]
        while others:
            start = cell_start(table, row, 64 * word + lowest_bit(others))
            others &= others - np.uint64(1)
            store.state[WORK] += LOOKUP
            for place in range(start, start + table.depth):
                if table.cells[place] >= 0 and not is_inside(clique, table.cells[place]):
                    look_up_outsider(rows, store, table, clique, table.cells[place])
    return NO_HUB
