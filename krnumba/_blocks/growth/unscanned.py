"""Accounting for what a growing clique has not scanned: heavy members and landmarks.

Up to r - 3 heavy members can stay unscanned, because a joiner is adjacent to some other member.
Touched outsiders look them up instead. Such look-ups are rent: once it adds up to the price of a
scan, the scan is made, so neither way costs much more than the better one.
"""

import numpy as np

from krnumba._blocks.growth.clique import (
    COUNT,
    CROSSED,
    HEAVY,
    JOINED,
    LAZY,
    MET,
    OUTSIDER,
    RENT,
    RIPE,
    SCANNED,
    SEATED,
    UNSCANNED,
    WITNESSES,
    Clique,
    add_witness,
    admit,
    find_meeting,
    mark_at,
    meeting_at,
    outsider_at,
    ripen,
    seat,
    seat_of,
)
from krnumba._blocks.store.crossings import Crossings, crossed_word, shared_start
from krnumba._blocks.store.graph import Rows, Store, adjacent
from krnumba._blocks.store.lists import is_listed, list_length, list_start, prefetch_list
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, prefetch
from krnumba._runtime.jit import helper, inline

# What `settle` finds.
SATURATED, CHANGED, SCAN_A_HEAVY = range(3)
_AHEAD = 8


@inline
def heavy_member(clique: Clique, index: int) -> int:
    return int(clique.heavy[index] & 0xFFFFFFFF)


@inline
def lightest_heavy_weight(clique: Clique) -> int:
    return int(clique.heavy[clique.state[HEAVY] - 1] >> 32)


@inline
def set_aside(clique: Clique, member: int, weight: int) -> None:
    """Add a heavy member. They are kept with the lightest last."""
    entry = min(weight, 2**31 - 1) << 32 | member
    place = clique.state[HEAVY]
    while place > 0 and clique.heavy[place - 1] < entry:
        clique.heavy[place] = clique.heavy[place - 1]
        place -= 1
    clique.heavy[place] = entry
    clique.state[HEAVY] += 1


@inline
def is_unscanned(clique: Clique, meeting: int) -> bool:
    return bool(clique.meetings[mark_at(clique, meeting)] <= UNSCANNED)


@helper
def settle(rows: Rows, store: Store, table: Crossings, clique: Clique, lookup_cost: int) -> int:
    """With the queue empty, find whoever must still join."""
    state = clique.state
    joined = state[JOINED]
    _count_heavy_in_met_blocks(store, clique)
    state[RENT] += state[MET]
    if state[RIPE] >= 0:
        return CHANGED
    if state[LAZY] > 0:
        if not _review_landmarks(store, table, clique, lookup_cost):
            return SCAN_A_HEAVY
        if state[JOINED] > joined:
            return CHANGED
    if state[LAZY] > 0 or state[HEAVY] > 0:
        state[RENT] += state[SEATED]
        for index in range(state[SEATED]):
            if index + _AHEAD < state[SEATED]:
                upcoming = clique.outsiders[outsider_at(clique, index + _AHEAD)]
                prefetch_list(store.links, upcoming)
                prefetch(rows.starts, upcoming)
            if all_witnesses(rows, store, clique, index, clique.need):
                admit(clique, clique.spare[0], clique.spare, 0)
    return CHANGED if state[JOINED] > joined else SATURATED


@inline
def all_witnesses(rows: Rows, store: Store, clique: Clique, index: int, wanted: int) -> bool:
    """Whether outsider `index` has `wanted` witnesses in all. If so, `spare` is its record."""
    state, spare, need = clique.state, clique.spare, clique.need
    at = outsider_at(clique, index)
    vertex = clique.outsiders[at]
    if state[LAZY] == 0 and clique.outsiders[at + COUNT] + state[HEAVY] < wanted:
        return False
    if seat_of(clique, vertex) != OUTSIDER + index:
        return False
    for offset in range(WITNESSES + clique.outsiders[at + COUNT]):
        spare[offset] = clique.outsiders[at + offset]
    if state[LAZY] > 0:
        start = list_start(store.links, vertex)
        for place in range(start, start + list_length(store.links, vertex)):
            meeting = find_meeting(clique, store.links[place])
            if meeting >= 0 and is_unscanned(clique, meeting):
                for offset in range(clique.meetings[meeting + COUNT]):
                    shared = clique.meetings[meeting + WITNESSES + offset]
                    add_witness(spare, 0, shared, need)
    for heavy in range(state[HEAVY]):
        if spare[COUNT] + state[HEAVY] - heavy < wanted:
            return False
        if adjacent(rows, store.links, vertex, heavy_member(clique, heavy)):
            add_witness(spare, 0, heavy_member(clique, heavy), need)
    return bool(spare[COUNT] >= wanted)


@inline
def _count_heavy_in_met_blocks(store: Store, clique: Clique) -> None:
    """Ripen each block that holds r - 2 members once the heavy ones count. Recounts LAZY."""
    state, meetings = clique.state, clique.meetings
    state[LAZY] = 0
    for index in range(state[MET]):
        at = meeting_at(clique, index)
        block = meetings[at]
        if store.sizes[block] <= 0:
            continue
        state[LAZY] += is_unscanned(clique, at)
        count = scanned = meetings[at + COUNT]
        if scanned + state[HEAVY] < clique.need:
            continue
        for heavy in range(state[HEAVY]):
            if count < clique.need and is_listed(store.links, heavy_member(clique, heavy), block):
                meetings[at + WITNESSES + count] = heavy_member(clique, heavy)
                count += 1
        if count == clique.need:
            ripen(clique, at)


@inline
def _review_landmarks(store: Store, table: Crossings, clique: Clique, lookup_cost: int) -> bool:
    """Scan the landmarks that cannot or need not wait, and seat the vertices where others cross.

    False if a heavy member must be scanned first.
    """
    state, meetings = clique.state, clique.meetings
    share_of_rent = lookup_cost * (state[RENT] + state[SEATED]) // state[LAZY]
    for word in range(len(clique.lazy_rows)):
        clique.lazy_rows[word] = 0
    for index in range(state[MET]):
        at = meeting_at(clique, index)
        block = meetings[at]
        if not is_unscanned(clique, at):
            continue
        size, row = store.sizes[block], store.kinds[block]
        # An untouched vertex of this block might be adjacent to enough heavy members to join.
        exposed = meetings[at + COUNT] + state[HEAVY] >= clique.need
        if exposed and size > max(share_of_rent, lightest_heavy_weight(clique)):
            return False
        if exposed or size <= share_of_rent or not _seat_crossings(table, clique, at, row, size):
            _scan_late(store, clique, at)
        else:
            meetings[mark_at(clique, at)] = CROSSED
            clique.lazy_rows[row >> 6] |= bit(row)
    return True


@inline
def _seat_crossings(table: Crossings, clique: Clique, meeting: int, row: int, size: int) -> bool:
    """Seat what a landmark shares with those before it. False if scanning it would be cheaper."""
    if clique.meetings[mark_at(clique, meeting)] == CROSSED:
        return True
    pairs = 0
    for word in range(len(clique.lazy_rows)):
        pairs += popcount(table.crossed[crossed_word(table, row, word)] & clique.lazy_rows[word])
    if pairs * table.depth > size:
        return False
    for word in range(len(clique.lazy_rows) if pairs else 0):
        others = table.crossed[crossed_word(table, row, word)] & clique.lazy_rows[word]
        while others:
            start = shared_start(table, row, 64 * word + lowest_bit(others))
            others &= others - np.uint64(1)
            for place in range(start, start + table.depth):
                if table.shared[place] >= 0:
                    seat(clique, table.shared[place])
    return True


@inline
def _scan_late(store: Store, clique: Clique, meeting: int) -> None:
    block = clique.meetings[meeting]
    clique.meetings[mark_at(clique, meeting)] = SCANNED
    clique.state[LAZY] -= 1
    for place in range(store.starts[block], store.starts[block] + store.sizes[block]):
        vertex = store.members[place]
        at = seat(clique, vertex)
        for offset in range(clique.meetings[meeting + COUNT] if at >= 0 else 0):
            shared = clique.meetings[meeting + WITNESSES + offset]
            if add_witness(clique.outsiders, at, shared, clique.need):
                admit(clique, vertex, clique.outsiders, at)
                break
