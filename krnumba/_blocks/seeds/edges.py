"""Starting a search at a new edge, for the seeds that hold it.

The candidates are the common neighbours of its ends, which the tally lists. If a large block holds
the edge, that block is not read: a seed has two or more vertices outside it, and its other
vertices are among the common neighbours of the edge and one of those.

Cost: one tally, and for r >= 6 in a large block, one more for each common neighbour outside it.
"""

from krnumba._blocks.growth.grow import list_neighbours
from krnumba._blocks.growth.tally import JOINED, Clique
from krnumba._blocks.seeds.holders import keep_holders, list_holders
from krnumba._blocks.seeds.search import FLOOR, OUTSIDE, PIVOT, REST, STOP, WORDS, Search, enter
from krnumba._blocks.store.crossings import Crossings
from krnumba._blocks.store.graph import LOOKUP, NO_BLOCK, WORK, Rows, Store
from krnumba._blocks.store.lists import is_listed, list_length
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper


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
    holders = keep_holders(store, search.holders, list_holders(store, search.holders, u), v)
    enter(store, search, 2, 0, 0, holders)
    state[FLOOR], state[WORDS] = 2, 0
    if len(prefix) == 2:
        return
    level = search.levels[2]
    block = level[PIVOT] if store.sizes[level[PIVOT]] >= large else NO_BLOCK
    list_neighbours(rows, store, table, clique, prefix[:2], 2, block)
    _add_candidates(store, search, clique.queue[2 : clique.state[JOINED]], block)
    if block and level[STOP] < 2:
        level[REST] = level[STOP]
    elif block and len(prefix) > 4:
        if LOOKUP * level[STOP] < store.sizes[block]:
            state[OUTSIDE] = level[STOP]
        else:
            members = store.members[store.starts[block] :][: store.sizes[block]]
            _add_candidates(store, search, members, NO_BLOCK)


@helper
def widen(rows: Rows, store: Store, table: Crossings, clique: Clique, search: Search) -> None:
    """Add the candidates in the large block that are adjacent to the next one outside it."""
    search.state[OUTSIDE] -= 1
    search.prefix[2] = search.candidates[search.state[OUTSIDE]]
    list_neighbours(rows, store, table, clique, search.prefix[:3], 3, NO_BLOCK)
    _add_candidates(store, search, clique.queue[3 : clique.state[JOINED]], NO_BLOCK)


@helper
def _add_candidates(store: Store, search: Search, vertices: Ints32, barred: int) -> None:
    """Add those that are not candidates yet, nor ends of the edge, nor members of a block."""
    level = search.levels[2]
    store.state[WORK] += len(vertices)
    for vertex in vertices:
        known = search.depths[vertex] == 2 or vertex in (search.prefix[0], search.prefix[1])
        if not known and not (barred and is_listed(store.lists, wide(vertex), barred)):
            search.candidates[level[STOP]], search.depths[vertex] = vertex, 2
            level[STOP] += 1
