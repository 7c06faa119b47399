"""Growing a stored block from its new members alone.

The block was saturated, so whoever joins now is adjacent to a new member. Only new members are
scanned, and each outsider that they touch *pulls* its witnesses among the old members.
"""

from krnumba._blocks.growth.clique import (
    BASE,
    BLOCK,
    COUNT,
    OLD,
    OLD_MEMBER,
    OUTSIDER,
    SEATED,
    WITNESSES,
    Clique,
    add_witness,
    admit,
    find_meeting,
    new_meeting,
    outsider_at,
    seat_of,
)
from krnumba._blocks.store.crossings import Crossings, cross, shared_start
from krnumba._blocks.store.graph import Rows, Store, adjacent, prefetch_row, row_length
from krnumba._blocks.store.lists import is_listed, list_length, list_start, prefetch_list
from krnumba._runtime.jit import helper, inline


@helper
def meet_old_members(store: Store, table: Crossings, clique: Clique, block: int, at: int) -> int:
    """Put the old members that lie in `block` into its new record. Returns the work done."""
    host = clique.state[BLOCK]
    row, other = store.kinds[host], store.kinds[block]
    if row >= 0 and other >= 0:
        if cross(table, row, other):
            start = shared_start(table, row, other)
            for place in range(start, start + table.depth):
                if table.shared[place] >= 0:
                    add_witness(clique.meetings, at, table.shared[place], clique.need)
        return 1
    small, large = (host, block) if store.sizes[host] < store.sizes[block] else (block, host)
    for place in range(store.starts[small], store.starts[small] + store.sizes[small]):
        vertex = store.members[place]
        if is_listed(store.links, vertex, large):
            add_witness(clique.meetings, at, vertex, clique.need)
    return int(store.sizes[small])


@inline
def recognise_old_members(store: Store, clique: Clique, first: int) -> None:
    """Old members are not seated, so a scan takes them for outsiders. Undo that from `first` on."""
    for index in range(first, clique.state[SEATED]):
        prefetch_list(store.links, clique.outsiders[outsider_at(clique, index)])
    for index in range(first, clique.state[SEATED]):
        vertex = clique.outsiders[outsider_at(clique, index)]
        if is_listed(store.links, vertex, clique.state[BLOCK]):
            clique.seats[vertex] = clique.state[BASE] + OLD_MEMBER


@helper
def pull_outsiders(
    rows: Rows, store: Store, table: Crossings, clique: Clique, first: int, cost: int, budget: int
) -> int:
    """Pull from record `first` on, and return what is left of the budget: negative if it ran out.

    `cost` is that of a look-up. This waits for an empty queue, by when many have joined unasked.
    """
    seated = clique.state[SEATED]
    for index in range(first, seated):
        vertex = clique.outsiders[outsider_at(clique, index)]
        if seat_of(clique, vertex) == OUTSIDER + index:
            prefetch_row(rows, vertex)
    for index in range(first, seated):
        vertex = clique.outsiders[outsider_at(clique, index)]
        if budget >= 0 and seat_of(clique, vertex) == OUTSIDER + index:
            budget -= _pull(rows, store, table, clique, outsider_at(clique, index), cost)
    return budget


@inline
def _pull(
    rows: Rows, store: Store, table: Crossings, clique: Clique, at: int, lookup_cost: int
) -> int:
    """Complete an outsider's record, and admit it if that is due. Returns the work done."""
    records, need, host = clique.outsiders, clique.need, clique.state[BLOCK]
    vertex = records[at]
    links = list_length(store.links, vertex)
    work = row_length(rows, vertex) + links
    if work > lookup_cost * clique.state[OLD]:  # a hub: ask the members instead
        work = lookup_cost * clique.state[OLD]
        for place in range(store.starts[host], store.starts[host] + clique.state[OLD]):
            member = store.members[place]
            if adjacent(rows, store.links, vertex, member):
                add_witness(records, at, member, need)
    else:
        for place in range(rows.starts[vertex], rows.stops[vertex]):
            prefetch_list(store.links, rows.indices[place])
        for place in range(rows.starts[vertex], rows.stops[vertex]):
            neighbour = rows.indices[place]
            if is_listed(store.links, neighbour, host):
                add_witness(records, at, neighbour, need)
        start = list_start(store.links, vertex)
        for place in range(start, start + links):
            block = store.links[place]
            if store.sizes[block] > 0:
                meeting = find_meeting(clique, block)
                if meeting < 0:
                    meeting = new_meeting(clique, block)
                    work += meet_old_members(store, table, clique, block, meeting)
                for offset in range(clique.meetings[meeting + COUNT]):
                    shared = clique.meetings[meeting + WITNESSES + offset]
                    add_witness(records, at, shared, need)
    if records[at + COUNT] == need:
        admit(clique, vertex, records, at)
    return work
