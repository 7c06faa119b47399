"""Growing one clique until no outsider has r - 2 neighbours in it."""

import numpy as np

from krnumba._blocks.growth.clique import (
    BASE,
    BLOCK,
    COUNT,
    HEAVY,
    JOINED,
    LAZY,
    NEW_MEMBER,
    OLD,
    OLD_MEMBER,
    PULLING,
    RENT,
    RIPE,
    SCANNED,
    SEATED,
    UNSCANNED,
    VOLUME,
    WITNESSES,
    Clique,
    admit,
    find_meeting,
    forget,
    is_member,
    mark_at,
    meeting_at,
    new_meeting,
    push,
    ripen,
)
from krnumba._blocks.growth.pull import meet_old_members, pull_outsiders, recognise_old_members
from krnumba._blocks.growth.unscanned import (
    CHANGED,
    SATURATED,
    heavy_member,
    lightest_heavy_weight,
    set_aside,
    settle,
)
from krnumba._blocks.store.crossings import Crossings
from krnumba._blocks.store.graph import BLOCKS, LINK, Rows, Store, prefetch_row, weight
from krnumba._blocks.store.lists import is_listed, list_length, list_start, prefetch_list
from krnumba._blocks.store.tuning import Tuning
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped

# Pulling an entry, which is a cache miss, costs about as much as pushing this many.
_PULL_COST = 3


@inline
def plant(store: Store, clique: Clique, seed: Ints32) -> None:
    """Start afresh from r - 1 pairwise adjacent vertices."""
    forget(clique)
    clique.state[BLOCK] = store.used[BLOCKS]
    clique.state[OLD] = 0
    clique.state[PULLING] = 0
    for offset in range(clique.need):
        clique.spare[WITNESSES + offset] = -1
    for place in range(clique.need + 1):
        admit(clique, seed[place], clique.spare, 0)


@helper
def grow(
    rows: Rows,
    store: Store,
    table: Crossings,
    clique: Clique,
    tuning: Tuning,
    everyone: int,
    control: Ints64,
) -> bool:
    """True once the clique is saturated, or holds `everyone` who can join anything.

    False if it has been set up again, inside a larger block or for a recount.
    """
    state, pulling = clique.state, clique.state[PULLING] != 0
    old = 0 if pulling else state[OLD]
    taken = fetched = pulled = 0
    budget = tuning.pull_share * store.volumes[state[BLOCK]] // _PULL_COST if pulling else 0
    while state[OLD] + state[JOINED] < everyone:
        if stopped(control):
            return False
        if budget < 0:
            _recount(store, clique)
            return False
        if state[RIPE] >= 0:
            if not _merge(store, clique):
                return False
            continue
        light = tuning.light_weight + tuning.lookup_cost * (state[SEATED] + state[RENT])
        if taken < old + state[JOINED]:
            fetched = _prefetch_members(rows, store, clique, old, taken, fetched)
            member = _member(store, clique, old, taken)
            taken += 1
            cost = weight(rows, store, member, everyone if pulling else tuning.landmark_size)
            state[VOLUME] += cost
            if pulling:
                budget -= cost
                if budget < 0:
                    continue
            elif cost > light:
                set_aside(clique, member, cost)
                if state[HEAVY] < clique.need:
                    continue
                member = _take_lightest(clique)
        elif pulling and pulled < state[SEATED]:
            budget = pull_outsiders(rows, store, table, clique, pulled, tuning.lookup_cost, budget)
            pulled = state[SEATED]
            continue
        elif state[HEAVY] == 0 and state[LAZY] == 0:
            return True
        else:
            if state[HEAVY] == 0 or lightest_heavy_weight(clique) > light:
                verdict = settle(rows, store, table, clique, tuning.lookup_cost)
                if verdict == SATURATED:
                    return True
                if verdict == CHANGED:
                    continue
            member = _take_lightest(clique)
        seated = state[SEATED]
        budget -= _scan(rows, store, table, clique, member)
        if pulling:
            recognise_old_members(store, clique, seated)
    return True


@inline
def _member(store: Store, clique: Clique, old: int, place: int) -> int:
    """The members in the order of their scans: `old` stored ones, and then the queue."""
    if place < old:
        return int(store.members[store.starts[clique.state[BLOCK]] + place])
    return int(clique.queue[np.uint64(place - old)])


@inline
def _prefetch_members(
    rows: Rows, store: Store, clique: Clique, old: int, taken: int, fetched: int
) -> int:
    """Start loading what the next scans need. Returns how many members that has been done for."""
    count = old + clique.state[JOINED]
    for place in range(fetched, min(taken + 16, count)):
        member = _member(store, clique, old, place)
        prefetch(rows.starts, member)
        prefetch_list(store.links, member)
    for place in range(min(fetched, taken + 7), min(taken + 8, count)):
        prefetch_row(rows, _member(store, clique, old, place))
    if taken + 1 < count:
        member = _member(store, clique, old, taken + 1)
        for entry in range(rows.starts[member], min(rows.stops[member], rows.starts[member] + 16)):
            prefetch(clique.seats, rows.indices[np.uint64(entry)])
    return int(min(taken + 16, count))


@inline
def _take_lightest(clique: Clique) -> int:
    clique.state[HEAVY] -= 1
    return heavy_member(clique, clique.state[HEAVY])


@inline
def _scan(rows: Rows, store: Store, table: Crossings, clique: Clique, member: int) -> int:
    """Make a member a witness of all its neighbours. Returns the work spent on pulling."""
    state, meetings = clique.state, clique.meetings
    work = 0
    start = list_start(store.links, member)
    for place in range(start, start + list_length(store.links, member)):
        block = store.links[np.uint64(place)]
        if store.sizes[block] <= 0 or block == state[BLOCK]:
            continue
        at = find_meeting(clique, block)
        if at < 0:
            at = new_meeting(clique, block)
            if state[PULLING]:
                work += meet_old_members(store, table, clique, block, at)
            elif store.kinds[block] >= 0 and store.sizes[block] * (state[LAZY] + 1) > state[RENT]:
                meetings[mark_at(clique, at)] = UNSCANNED
                state[LAZY] += 1
        meetings[at + WITNESSES + meetings[at + COUNT]] = member
        meetings[at + COUNT] += 1
        if meetings[at + COUNT] == clique.need:
            ripen(clique, at)
        elif meetings[mark_at(clique, at)] == SCANNED:
            first = store.starts[block]
            push(clique, store.members, first, first + store.sizes[block], member)
    push(clique, rows.indices, rows.starts[member], rows.stops[member], member)
    return work


@inline
def _merge(store: Store, clique: Clique) -> bool:
    """Take in the first ripe block. False if it is so large that it took in the clique instead."""
    state, meetings = clique.state, clique.meetings
    at = meeting_at(clique, state[RIPE])
    state[RIPE] = meetings[mark_at(clique, at)]
    meetings[mark_at(clique, at)] = SCANNED
    block = meetings[at]
    start, size = store.starts[block], store.sizes[block]
    if size > state[OLD] + state[JOINED]:
        _hand_over(store, clique, at)
        return False
    for place in range(start, start + size):
        vertex = store.members[place]
        if is_member(clique, vertex):
            continue
        if state[PULLING] and is_listed(store.links, vertex, state[BLOCK]):
            clique.seats[vertex] = state[BASE] + OLD_MEMBER
        else:
            admit(clique, vertex, meetings, at)
    store.sizes[block] = ~state[BLOCK]
    return True


@inline
def _hand_over(store: Store, clique: Clique, meeting: int) -> None:
    """Small into large: the members become the new members of the block met."""
    state = clique.state
    guest, host = state[BLOCK], clique.meetings[meeting]
    count = state[JOINED]
    for offset in range(state[OLD]):
        clique.queue[count] = store.members[store.starts[guest] + offset]
        count += 1
    if state[OLD] == 0:
        store.kinds[guest] = LINK
        store.used[BLOCKS] += 1
    store.sizes[guest] = ~host
    forget(clique)
    state[BLOCK] = host
    state[OLD] = store.sizes[host]
    state[PULLING] = 1
    for place in range(count):
        vertex = clique.queue[place]
        if not is_listed(store.links, vertex, host):
            admit(clique, vertex, clique.meetings, meeting)


@inline
def _recount(store: Store, clique: Clique) -> None:
    """Give up pulling, and scan the old members too."""
    state = clique.state
    joined = state[JOINED]
    forget(clique)
    state[JOINED] = joined
    state[PULLING] = 0
    for place in range(joined):
        clique.seats[clique.queue[place]] = state[BASE] + NEW_MEMBER
    start = store.starts[state[BLOCK]]
    for place in range(start, start + state[OLD]):
        clique.seats[store.members[place]] = state[BASE] + OLD_MEMBER
