"""Starting a search at a lead, for the seeds that new edges have completed."""

from krnumba._blocks.seeds.leads import ANY, LEAD, NO_BLOCK, Leads, push_lead
from krnumba._blocks.seeds.search import (
    CANDIDATES,
    DEPTH,
    FLOOR,
    LARGEST,
    WORDS,
    Search,
    enter,
    keep_holders,
    keep_neighbours,
    list_holders,
)
from krnumba._blocks.store.graph import (
    Rows,
    Store,
    full_weight,
    holds,
    successor,
)
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline


@helper
def follow_lead(rows: Rows, store: Store, search: Search, leads: Leads, large: int) -> None:
    """Pop a lead, and start its search, or replace it with one for each outsider, or drop it.

    A `large` block that holds the lead's pair is read only if something outside it calls for that.
    """
    leads.height[0] -= LEAD
    lead = leads.entries[leads.height[0] :]
    block, u, v, outsider = wide(lead[0]), lead[1], lead[2], lead[3]
    prefix, depth = search.prefix, 2 if outsider == ANY else 3
    prefix[0], prefix[1], prefix[2] = u, v, outsider
    if block != NO_BLOCK:
        block = successor(store.sizes, block)
        if outsider == ANY:
            for other in search.candidates[: _common_outside(rows, store, search, depth, block)]:
                push_lead(leads, block, u, v, wide(other))
            return
        # A seed that has not wholly joined the block is found from its other outsiders.
        if holds(store, block, outsider):
            return
    enter(store, search, depth, 0, _common_holders(store, search, depth))
    holder = search.levels[depth, LARGEST]
    count = -1
    if holder >= 0 and store.sizes[holder] >= large:
        count = _candidates_beside(rows, store, search, depth, holder)
    elif block != NO_BLOCK and store.sizes[block] >= large:
        count = -1 if _common_outside(rows, store, search, depth, block) else 0
    if count < 0:
        count = _common_outside(rows, store, search, depth, NO_BLOCK)
    search.levels[depth, CANDIDATES] = count
    search.state[WORDS] = 0
    search.state[FLOOR] = depth
    if depth + count < len(prefix):
        search.state[DEPTH] = 0


@inline
def _candidates_beside(rows: Rows, store: Store, search: Search, depth: int, holder: int) -> int:
    """Those outside a holder, and their neighbours in it. -1 if reading the holder is quicker."""
    outside = count = _common_outside(rows, store, search, depth, holder)
    cost = 0
    for place in range(outside):
        cost += full_weight(rows, store, search.candidates[place])
        if cost > store.sizes[holder]:
            return -1
        count = _add_neighbours(
            rows, store, search, depth, count, search.candidates[place], holder, True
        )
    return count


@helper
def _common_outside(rows: Rows, store: Store, search: Search, depth: int, block: int) -> int:
    """Make the candidates the prefix's common neighbours outside `block`. Returns how many."""
    prefix = search.prefix
    lightest, least = 0, 0
    for place in range(depth):
        cost = full_weight(rows, store, prefix[place])
        if block != NO_BLOCK and holds(store, block, prefix[place]):
            cost -= store.sizes[block]
        if place == 0 or cost < least:
            lightest, least = place, cost
    count = _add_neighbours(rows, store, search, depth, 0, prefix[lightest], block, False)
    for place in range(depth):
        if place != lightest and count > 0:
            count = keep_neighbours(
                rows, store, search.candidates, search.candidate_at, count, prefix[place]
            )
    return count


@helper
def _add_neighbours(
    rows: Rows,
    store: Store,
    search: Search,
    depth: int,
    count: int,
    vertex: int,
    block: int,
    inside: bool,
) -> int:
    """Add to `count` candidates the vertex's neighbours that are, or are not, `inside` a block."""
    prefix, candidates, candidate_at = search.prefix, search.candidates, search.candidate_at
    start, links = list_start(store.links, vertex), list_length(store.links, vertex)
    for link in range(links + 1):
        source, first, stop = rows.indices, rows.starts[vertex], rows.stops[vertex]
        if link < links:
            own = store.links[start + link]
            source, first = store.members, store.starts[own]
            stop = first if own == block else first + store.sizes[own]
        for entry in range(first, stop):
            other = source[entry]
            known = candidate_at[other] < count and candidates[candidate_at[other]] == other
            for place in range(depth):
                known |= prefix[place] == other
            if not known and (block == NO_BLOCK or holds(store, block, other) == inside):
                candidates[count] = other
                candidate_at[other] = count
                count += 1
    return count


@inline
def _common_holders(store: Store, search: Search, depth: int) -> int:
    fewest, least = 0, 0
    for place in range(depth):
        vertex = search.prefix[place]
        count = list_length(store.links, vertex) + list_length(store.plains, vertex)
        if place == 0 or count < least:
            fewest, least = place, count
    count = list_holders(store, search, search.prefix[fewest])
    for place in range(depth):
        if place != fewest and count > 0:
            vertex = search.prefix[place]
            count = keep_holders(store, search.holders, search.holder_at, count, vertex)
    return count
