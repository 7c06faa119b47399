"""Growing a stored block from its new members alone.

The block was saturated, so whoever joins now is adjacent to a new member. Only new members are
scanned, and each outsider that they touch *pulls* its witnesses among the old members.
"""

import numpy as np

from krnumba._blocks.clique import (
    BASE,
    BLOCK,
    COUNT,
    OLD,
    OLD_MEMBER,
    OUTSIDER,
    WITNESSES,
    Clique,
    add_witness,
    admit,
    find_meeting,
    new_meeting,
    outsider_at,
    seat_of,
)
from krnumba._blocks.crossings import Crossings, cross, shared_start
from krnumba._blocks.lists import is_listed, list_length, list_start
from krnumba._blocks.store import Rows, Store, adjacent, row_length
from krnumba._runtime.jit import helper, inline


@helper
def meet_old_members(store: Store, table: Crossings, clique: Clique, block: int, at: int) -> int:
    """Put the old members that lie in `block` into its new record. Returns the work done."""
    host = clique.state[BLOCK]
    row, other = np.int64(store.kinds[host]), np.int64(store.kinds[block])
    if row >= 0 and other >= 0:
        if cross(table, row, other):
            start = shared_start(table, row, other)
            for place in range(start, start + table.depth):
                if table.shared[place] >= 0:
                    add_witness(clique.meetings, at, np.int64(table.shared[place]), clique.need)
        return 1
    small, large = (host, block) if store.sizes[host] < store.sizes[block] else (block, host)
    for place in range(store.starts[small], store.starts[small] + store.sizes[small]):
        vertex = np.int64(store.members[place])
        if is_listed(store.links, vertex, large):
            add_witness(clique.meetings, at, vertex, clique.need)
    return int(store.sizes[small])


@inline
def pull(
    rows: Rows, store: Store, table: Crossings, clique: Clique, index: int, lookup_cost: int
) -> int:
    """Complete the record of a newly touched vertex, and admit it if due. Returns the work done."""
    records, need, host = clique.outsiders, clique.need, clique.state[BLOCK]
    at = outsider_at(clique, index)
    vertex = np.int64(records[at])
    if seat_of(clique, vertex) != OUTSIDER + index:
        return 1
    if is_listed(store.links, vertex, host):
        clique.seats[vertex] = clique.state[BASE] + OLD_MEMBER
        return 1
    links = list_length(store.links, vertex)
    work = row_length(rows, vertex) + links
    if work > lookup_cost * clique.state[OLD]:  # a hub: ask the members instead
        work = lookup_cost * clique.state[OLD]
        for place in range(store.starts[host], store.starts[host] + clique.state[OLD]):
            member = np.int64(store.members[place])
            if adjacent(rows, store.links, vertex, member):
                add_witness(records, at, member, need)
    else:
        for place in range(rows.starts[vertex], rows.stops[vertex]):
            neighbour = np.int64(rows.indices[place])
            if is_listed(store.links, neighbour, host):
                add_witness(records, at, neighbour, need)
        start = list_start(store.links, vertex)
        for place in range(start, start + links):
            block = np.int64(store.links[place])
            if store.sizes[block] > 0:
                meeting = find_meeting(clique, block)
                if meeting < 0:
                    meeting = new_meeting(clique, block)
                    work += meet_old_members(store, table, clique, block, meeting)
                for offset in range(clique.meetings[meeting + COUNT]):
                    shared = np.int64(clique.meetings[meeting + WITNESSES + offset])
                    add_witness(records, at, shared, need)
    if records[at + COUNT] == need:
        admit(clique, vertex, records, at)
    return work
