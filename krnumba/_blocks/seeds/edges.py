"""Starting a search at a new edge, for the seeds that hold it.

The candidates are the common neighbours of its ends, which the tally lists. If a large block holds
the edge, that block is not read: a seed has two or more vertices outside it, and its other
vertices are among the common neighbours of the edge and one of those.

Cost: one tally, and for r >= 6 in a large block, one more for each common neighbour outside it.
"""

from krnumba._blocks.growth.grow import list_neighbours
from krnumba._blocks.growth.tally import JOINED, Clique
from krnumba._blocks.seeds.search import (
    CANDIDATES,
    DEPTH,
    FLOOR,
    LARGEST_HOLDER,
    OUTSIDE,
    WORDS,
    Search,
    enter,
    keep_holders,
    list_holders,
)
from krnumba._blocks.store.crossings import Crossings
from krnumba._blocks.store.graph import NO_BLOCK, Rows, Store
from krnumba._blocks.store.lists import is_listed, list_length
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline


@helper
def start_at_edge(
    rows: Rows, store: Store, table: Crossings, clique: Clique, search: Search, key: int, large: int
) -> None:
    """The search can go on once `widen` has brought OUTSIDE down to 0."""
    u, v = key >> 32, key & 0xFFFFFFFF
    if list_length(store.lists, u) > list_length(store.lists, v):
        u, v = v, u
    prefix, state = search.prefix, search.state
    prefix[0], prefix[1] = u, v
    holders = keep_holders(store, search, list_holders(store, search, u), v)
    enter(store, search, 2, 0, holders)
    state[FLOOR], state[WORDS] = 2, 0
    if len(prefix) == 2:
        return
    block = search.levels[2, LARGEST_HOLDER]
    block = block if store.sizes[block] >= large else NO_BLOCK
    list_neighbours(rows, store, table, clique, prefix[:2], 2, block)
    count = _add_candidates(store, clique, search, 2, block)
    if block != NO_BLOCK and count < 2:
        state[DEPTH] = 0
    elif block != NO_BLOCK and len(prefix) > 4:
        state[OUTSIDE] = count


@helper
def widen(rows: Rows, store: Store, table: Crossings, clique: Clique, search: Search) -> None:
    """Add the candidates in the large block that are adjacent to the next one outside it."""
    search.state[OUTSIDE] -= 1
    search.prefix[2] = search.candidates[search.state[OUTSIDE]]
    list_neighbours(rows, store, table, clique, search.prefix[:3], 3, NO_BLOCK)
    _add_candidates(store, clique, search, 3, NO_BLOCK)


@inline
def _add_candidates(store: Store, clique: Clique, search: Search, first: int, barred: int) -> int:
    """Add those queued from `first` on, but for the members of a block. Returns the new number."""
    count = search.levels[2, CANDIDATES]
    for place in range(first, clique.state[JOINED]):
        vertex = wide(clique.queue[place])
        at = search.candidate_at[vertex]
        known = at < count and search.candidates[at] == vertex
        if not known and (barred == NO_BLOCK or not is_listed(store.lists, vertex, barred)):
            search.candidates[count] = vertex
            search.candidate_at[vertex] = count
            count += 1
    search.levels[2, CANDIDATES] = count
    return int(count)
