"""Starting a search at a lead, for the seeds that new edges have completed."""

from krnumba._blocks.leads import ANY, LEAD, NO_BLOCK, Leads, push_lead
from krnumba._blocks.lists import list_length, list_start
from krnumba._blocks.search import (
    FLOOR,
    WORDS,
    Search,
    enter,
    keep_holders,
    keep_neighbours,
    list_holders,
)
from krnumba._blocks.store import (
    Rows,
    Store,
    full_weight,
    holds,
    successor,
)
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline

_SMALL_BLOCK = 16


@helper
def follow_lead(rows: Rows, store: Store, search: Search, leads: Leads) -> None:
    """Pop a lead, and start its search, or replace it with one for each outsider, or drop it."""
    leads.height[0] -= LEAD
    lead = leads.entries[leads.height[0] :]
    block, u, v, outsider = wide(lead[0]), lead[1], lead[2], lead[3]
    prefix, depth = search.prefix, 2 if outsider == ANY else 3
    prefix[0], prefix[1], prefix[2] = u, v, outsider
    if block != NO_BLOCK:
        block = successor(store.sizes, block)
        # A seed that has not wholly joined the block is found from its other outsiders.
        if outsider != ANY and holds(store, block, outsider):
            return
        # Look outside a large block first: with no second outsider, it need not be read.
        if outsider == ANY or store.sizes[block] > _SMALL_BLOCK:
            outside = 0
            for other in search.candidates[: _common_neighbours(rows, store, search, depth, block)]:
                if not holds(store, block, wide(other)):
                    outside += 1
                    if outsider == ANY:
                        push_lead(leads, block, u, v, wide(other))
            if outsider == ANY or outside == 0:
                return
    count = _common_neighbours(rows, store, search, depth, NO_BLOCK)
    if depth + count >= len(prefix):
        search.state[FLOOR] = depth
        search.state[WORDS] = 0
        enter(store, search, depth, count, _common_holders(store, search, depth))


@helper
def _common_neighbours(rows: Rows, store: Store, search: Search, depth: int, skipped: int) -> int:
    """Make them the candidates. Those that only the block `skipped` joins may be left out."""
    prefix, candidates, candidate_at = search.prefix, search.candidates, search.candidate_at
    lightest, least = 0, 0
    for place in range(depth):
        cost = full_weight(rows, store, prefix[place])
        if skipped != NO_BLOCK and holds(store, skipped, prefix[place]):
            cost -= store.sizes[skipped]
        if place == 0 or cost < least:
            lightest, least = place, cost
    vertex = prefix[lightest]
    count = 0
    start, links = list_start(store.links, vertex), list_length(store.links, vertex)
    for link in range(links + 1):
        source, first, stop = rows.indices, rows.starts[vertex], rows.stops[vertex]
        if link < links:
            block = store.links[start + link]
            source, first = store.members, store.starts[block]
            stop = first if block == skipped else first + store.sizes[block]
        for entry in range(first, stop):
            other = source[entry]
            known = candidate_at[other] < count and candidates[candidate_at[other]] == other
            for place in range(depth):
                known |= prefix[place] == other
            if not known:
                candidates[count] = other
                candidate_at[other] = count
                count += 1
    for place in range(depth):
        if place != lightest:
            other = prefix[place]
            count = keep_neighbours(rows, store, candidates, candidate_at, count, other)
    return int(count)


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
