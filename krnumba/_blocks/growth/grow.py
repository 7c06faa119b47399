"""Growing one clique until no outsider has r - 2 neighbours in it.

Members are scanned in order of joining. When none is left, the touches are reviewed, to find the
witnesses that were not scanned: see deferred.py and host.py.

Cost: at most a few times the weight of the members, leaving out the r - 3 heaviest.
"""

import numpy as np

from krnumba._blocks.growth.deferred import (
    NO_HUB,
    ask_index,
    defer_hub,
    hub_weight,
    look_up_block,
    look_up_outsider,
    review_large_block,
    take_hub,
)
from krnumba._blocks.growth.host import admit_if_in_host, compare_with_host, find_witnesses_in_host
from krnumba._blocks.growth.log import is_new
from krnumba._blocks.growth.scan import host_is_too_dear, is_deferred, merge, scan, spent
from krnumba._blocks.growth.tally import (
    DEFERRED,
    FIXED,
    HOST,
    HUBS,
    IGNORED,
    ITEM,
    JOINED,
    LOOKED_UP,
    NEED,
    PREVIOUS,
    REVIEWED,
    STALE,
    TAKEN,
    TOUCH,
    TOUCHES,
    UNASKED,
    VOLUME,
    Clique,
    begin,
    count_of,
    is_inside,
    last_touch,
)
from krnumba._blocks.store.crossings import Crossings
from krnumba._blocks.store.graph import (
    HUB_WORK,
    INDEXED,
    WORK,
    Rows,
    Store,
    prefetch_long_row,
    prefetch_row,
    weight,
)
from krnumba._blocks.store.lists import prefetch_list
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import helper, inline

# How `grow` ends. A review gives one of these, or else the place of a hub to scan.
SATURATED, PAUSED, HOST_CHANGES, _JOINED = range(-5, -1)
_NEVER = 1 << 62
# Reading the neighbours' lists misses the cache more often than marking them does.
_HOST_LOOKUP = 2


@helper
def grow(
    rows: Rows, store: Store, table: Crossings, clique: Clique, everyone: int, deadline: int
) -> int:
    """Go on until the clique is saturated or holds `everyone`, or WORK passes the deadline."""
    state = clique.state
    while store.state[WORK] < deadline:
        if state[JOINED] == everyone and state[HOST] == 0:
            return SATURATED
        repeats = False
        if state[TAKEN] < (state[FIXED] or state[JOINED]):
            member = _next_member(rows, store, clique)
            if not is_new(store, clique, member):
                continue
            cost = weight(rows, store, member)
            state[VOLUME] += cost
            if state[HOST]:
                if host_is_too_dear(store, clique, cost):
                    return HOST_CHANGES
            elif cost > store.heavy + spent(store, clique):
                defer_hub(clique, member, cost)
                # With at most r - 1 deferred, a member of every block inside is scanned.
                if state[HUBS] <= state[NEED] + 1:
                    continue
                member, repeats = take_hub(clique, state[HUBS] - 1), state[LOOKED_UP] != 0
        else:
            found = _review(rows, store, table, clique)
            if found == _JOINED:
                continue
            if found < 0:
                return found
            member, repeats = take_hub(clique, found), state[LOOKED_UP] != 0
        if not scan(rows, store, clique, member, repeats):
            return HOST_CHANGES
    return PAUSED


@inline
def list_neighbours(
    rows: Rows,
    store: Store,
    table: Crossings,
    clique: Clique,
    members: Ints32,
    need: int,
    ignored: int,
) -> None:
    """Queue, after the members, the vertices with `need` neighbours among them.

    Edges of the `ignored` block do not count.
    """
    begin(clique, store.n, members, need, store.state[WORK])
    clique.state[FIXED], clique.state[IGNORED] = len(members), ignored
    grow(rows, store, table, clique, -1, _NEVER)


@inline
def _next_member(rows: Rows, store: Store, clique: Clique) -> int:
    """Also starts to load what later scans need."""
    taken, last = clique.state[TAKEN], clique.state[JOINED] - 1
    clique.state[TAKEN] += 1
    upcoming = wide(clique.queue[np.uint64(min(taken + 12, last))])
    prefetch(rows.starts, upcoming)
    prefetch_list(store.lists, upcoming)
    if taken + 6 >= last:  # along a path there is no queue, but the last touched come next
        for touch in range(max(clique.state[TOUCHES] - 8, 0), clique.state[TOUCHES]):
            prefetch(rows.starts, clique.touches[np.uint64(TOUCH * touch + ITEM)])
            prefetch_list(store.lists, clique.touches[np.uint64(TOUCH * touch + ITEM)])
        prefetch_row(rows, upcoming)
    else:
        prefetch_long_row(rows, clique.queue[np.uint64(taken + 6)])
        upcoming = wide(clique.queue[np.uint64(taken + 2)])
        start = rows.starts[np.uint64(upcoming)]
        for place in range(start, min(rows.stops[np.uint64(upcoming)], start + 16)):
            prefetch(clique.marks, rows.indices[np.uint64(place)])
    return wide(clique.queue[np.uint64(taken)])


@inline
def _review(rows: Rows, store: Store, table: Crossings, clique: Clique) -> int:
    """Complete the witnesses of one touched item after another, until that changes something."""
    state, joined = clique.state, clique.state[JOINED]
    while state[JOINED] == joined:
        if not (state[HUBS] or state[DEFERRED] or state[HOST]):
            return SATURATED
        if state[HUBS] and hub_weight(clique, state[HUBS] - 1) <= spent(store, clique):
            return int(state[HUBS] - 1)
        if state[HUBS] >= state[NEED] and state[UNASKED]:
            state[LOOKED_UP] |= store.state[INDEXED]
            if not ask_index(rows, store, table, clique):
                store.state[HUB_WORK] += hub_weight(clique, state[HUBS] - 1)
                return int(state[HUBS] - 1)
            state[UNASKED] = 0
            continue
        if not (state[DEFERRED] or state[HOST]) and state[HUBS] + 1 < state[NEED]:
            _skip_first_touches(clique)
        if state[REVIEWED] == state[TOUCHES]:
            if not state[STALE]:
                return SATURATED
            state[REVIEWED] = state[STALE] = 0
        at = TOUCH * state[REVIEWED]
        upcoming = clique.touches[np.uint64(min(at + 8 * TOUCH, TOUCH * state[TOUCHES] - TOUCH))]
        prefetch_list(store.lists, upcoming)
        prefetch(rows.starts, upcoming)
        item = wide(clique.touches[np.uint64(at + ITEM)])
        store.state[WORK] += 1
        if not is_inside(clique, item) and last_touch(clique, item) == at:
            state[LOOKED_UP] = 1
            if item >= store.n:
                found = _review_block(rows, store, table, clique, item - store.n)
                if found != NO_HUB:
                    return found
            elif state[HOST] == 0:
                look_up_outsider(rows, store, table, clique, item)
            elif not admit_if_in_host(store, clique, item):
                cost = _HOST_LOOKUP * weight(rows, store, item)
                if host_is_too_dear(store, clique, cost):
                    return HOST_CHANGES
                store.state[WORK] += cost
                find_witnesses_in_host(rows, store, table, clique, item)
        state[REVIEWED] += 1
    return _JOINED


@inline
def _skip_first_touches(clique: Clique) -> None:
    """For when one witness and all the hubs are too few. It reads no mark, so it is quick."""
    touch, last = clique.state[REVIEWED], clique.state[TOUCHES]
    while touch < last and clique.touches[np.uint64(TOUCH * touch + PREVIOUS)] < 0:
        touch += 1
    clique.state[REVIEWED] = touch


@inline
def _review_block(rows: Rows, store: Store, table: Crossings, clique: Clique, block: int) -> int:
    if clique.state[HOST]:
        compare_with_host(store, table, clique, block)
    hub = look_up_block(store, clique, block)
    if count_of(clique, store.n + block) == clique.state[NEED]:
        return NO_HUB if merge(store, clique, block) else HOST_CHANGES
    if is_deferred(store, clique, block):
        return review_large_block(rows, store, table, clique, block, hub)
    return NO_HUB
