"""Making up for what `hubs`, `crossings` and `target` have left unscanned. It has no switch.

Once every member has had its turn, each item that was touched looks up the witnesses that it lacks.
So do the vertices that the index of hubs or the table of crossings names.
"""

import numpy as np

from krnumba._blocks.core.graph import members_at, size_of
from krnumba._blocks.core.lists import is_listed, list_at
from krnumba._blocks.core.scan import merge
from krnumba._blocks.core.tally import count_of, is_inside, last_touch, pass_on_witnesses, spent
from krnumba._blocks.shortcuts.crossings import (
    cell_at,
    is_deferred,
    is_overdue,
    look_up_deferred,
    undefer_block,
)
from krnumba._blocks.shortcuts.hub_index import pair_number
from krnumba._blocks.shortcuts.hubs import look_up_hubs, look_up_hubs_in_block, take_hub
from krnumba._blocks.shortcuts.prefetching import prefetch_touch
from krnumba._blocks.shortcuts.target import compare_with_target, look_up_target
from krnumba._blocks.state import LOOKUP, NOBODY, Clique, Rows, Store, Tables
from krnumba._runtime.intrinsics import lowest_bit, view
from krnumba._runtime.jit import helper, inline

NOTHING_MISSED = -2


@inline
def review(rows: Rows, store: Store, tables: Tables, clique: Clique) -> int:
    """Returns a hub to scan, NOBODY if the clique or its target has changed, or NOTHING_MISSED."""
    state, joined = clique.state, clique.state.joined
    while state.joined == joined and not state.moving:
        if not (state.hubs or state.deferred or state.target):
            return NOTHING_MISSED
        lightest = state.hubs - 1
        if state.hubs and clique.hubs[lightest].weight <= spent(store, clique):
            return take_hub(clique, lightest)
        if state.hubs >= state.need and state.unasked:
            if store.state.indexed and _ask_index(rows, store, tables, clique):
                state.unasked = False
            elif not _merge_by_hubs(store, clique):
                store.state.hub_work += clique.hubs[lightest].weight
                return take_hub(clique, lightest)
            continue
        if not (state.deferred or state.target) and state.hubs + 1 < state.need:
            # One witness and all the hubs are too few, so an item's first touch needs no look.
            while state.reviewed < state.touches and clique.touches[state.reviewed].previous < 0:
                state.reviewed += 1
        if state.reviewed == state.touches:
            if not state.stale:
                return NOTHING_MISSED
            state.reviewed, state.stale = 0, False
        hub = _review_touch(rows, store, tables, clique, state.reviewed)
        if hub != NOBODY:
            return take_hub(clique, hub)
        state.reviewed += 1
    return NOBODY


@inline
def _review_touch(rows: Rows, store: Store, tables: Tables, clique: Clique, place: int) -> int:
    """Returns the index of a hub that must be scanned first, or NOBODY."""
    state, item = clique.state, clique.touches[np.uint64(place)].item
    prefetch_touch(rows, store, clique, place)
    store.state.work += 1
    if is_inside(clique, item) or last_touch(clique, item) != place:
        return NOBODY
    state.looked_up = True
    if item >= store.n:
        return _review_block(rows, store, tables, clique, item - store.n)
    if state.target:
        look_up_target(rows, store, tables.crossings, clique, item)
    else:
        _look_up(rows, store, tables, clique, item)
    return NOBODY


@inline
def _look_up(rows: Rows, store: Store, tables: Tables, clique: Clique, vertex: int) -> None:
    if not is_inside(clique, vertex):
        if clique.state.deferred:
            look_up_deferred(store, tables.crossings, clique, vertex)
        look_up_hubs(rows, store, tables, clique, vertex)


@helper
def _review_block(rows: Rows, store: Store, tables: Tables, clique: Clique, block: int) -> int:
    if clique.state.target:
        compare_with_target(store, tables.crossings, clique, block)
    hub = look_up_hubs_in_block(store, clique, block)
    if count_of(clique, store.n + block) == clique.state.need:
        merge(store, clique, block)
    elif not is_deferred(store, clique, block):
        return NOBODY
    elif hub == NOBODY and not is_overdue(store, clique, block):
        _look_up_crossings(rows, store, tables, clique, store.blocks[block].row)
    elif is_overdue(store, clique, block) or clique.hubs[hub].weight >= size_of(store, block):
        undefer_block(store, clique, block)
        store.state.work += size_of(store, block)
        for vertex in view(store.members, members_at(store, block)):
            pass_on_witnesses(clique, store.n + block, vertex)
    else:  # the block and a hub could let an untouched vertex join, and the hub is the lighter
        return hub
    return NOBODY


@inline
def _look_up_crossings(rows: Rows, store: Store, tables: Tables, clique: Clique, row: int) -> None:
    store.state.work += 1 + (row >> 6)
    for word in range((row >> 6) + 1):
        others = tables.crossings.used[row, word] & clique.deferred[word]
        while others:
            store.state.work += LOOKUP
            cell = cell_at(tables.crossings, row, 64 * word + lowest_bit(others))
            for vertex in tables.crossings.cells[cell]:
                if vertex >= 0:
                    _look_up(rows, store, tables, clique, vertex)
            others &= others - np.uint64(1)


@helper
def _merge_by_hubs(store: Store, clique: Clique) -> bool:
    """Merge with a large block that holds r - 2 hubs. As a target, it saves scanning them."""
    for block in view(store.lists, list_at(store.lists, clique.hubs[clique.state.hubs - 1].vertex)):
        is_other = block != clique.state.ignored and not is_inside(clique, store.n + block)
        if is_other and size_of(store, block) >= store.settings.large:
            held = 0
            for index in range(clique.state.hubs):
                held += is_listed(store.lists, clique.hubs[index].vertex, block)
            if held >= clique.state.need:
                clique.state.looked_up = True
                look_up_hubs_in_block(store, clique, block)
                merge(store, clique, block)
                return True
    return False


@helper
def _ask_index(rows: Rows, store: Store, tables: Tables, clique: Clique) -> bool:
    """Look up whoever could join through the hubs alone. False if one must be scanned instead.

    There are r - 2 or r - 1 hubs. For each set of r - 2, it reads the shortest list of any two.
    """
    index, hubs, count, asked = tables.hub_index, clique.hubs, clique.state.hubs, -1
    has_spare, clique.state.looked_up = count > clique.state.need, True
    for turn in range(count if has_spare else 1):
        left_out = turn if has_spare else -1
        shortest, one, other = hubs[count - 1].weight // LOOKUP, 0, 0
        for second in range(count):
            for first in range(second):
                a, b = index.numbers[hubs[first].vertex], index.numbers[hubs[second].vertex]
                usable = a != 0 and b != 0 and first != left_out and second != left_out
                if usable and index.lists[pair_number(a, b)].length <= shortest:
                    shortest, one, other = index.lists[pair_number(a, b)].length, a, b
        if one == 0:
            return False
        if asked != pair_number(one, other):
            asked = pair_number(one, other)
            _look_up_common(rows, store, tables, clique, one, other)
    return True


@inline
def _look_up_common(
    rows: Rows, store: Store, tables: Tables, clique: Clique, one: int, other: int
) -> None:
    index = tables.hub_index
    common, words = index.lists[pair_number(one, other)], (index.crowded[0] >> 6) + 1
    store.state.work += common.length + words
    link = common.head
    while link:
        _look_up(rows, store, tables, clique, index.links[link].vertex)
        link = index.links[link].next
    for word in range(words):
        bits = index.bits[one, word] & index.bits[other, word]
        while bits:
            _look_up(rows, store, tables, clique, index.crowded[64 * word + lowest_bit(bits)])
            bits &= bits - np.uint64(1)
