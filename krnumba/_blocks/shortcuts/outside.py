"""Searching from an edge of a large block, starting with its common neighbours outside the block.

Skips: listing the block's members, which are all common neighbours of the edge.
Safe: a seed has two or more vertices outside the block, as one alone would have joined. Its other
vertices are common neighbours of the edge and of one of those two.
Gains: a large block is not read once for each edge that it adds.
"""

from krnumba._blocks.core.graph import members_at, size_of
from krnumba._blocks.core.grow import list_common
from krnumba._blocks.core.lists import is_listed
from krnumba._blocks.core.search import add_candidate
from krnumba._blocks.state import LOOKUP, NO_BLOCK, Clique, Rows, SeedSearch, Store, Tables
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import helper, inline


@inline
def start_outside(
    rows: Rows, store: Store, tables: Tables, clique: Clique, search: SeedSearch
) -> bool:
    """False if no large block holds the edge. The search goes on once `widen` is done."""
    level = search.levels[2]
    block = level.pivot
    if not store.settings.outside or size_of(store, block) < store.settings.large:
        return False
    for vertex in clique.queue[list_common(rows, store, tables, clique, search.prefix[:2], block)]:
        if not is_listed(store.lists, vertex, block):
            add_candidate(search, vertex)
    if level.stop < 2:
        level.rest = level.stop
    elif len(search.prefix) > 4:
        if LOOKUP * level.stop < size_of(store, block):
            search.state.outside = level.stop
        else:
            _add_new(store, search, view(store.members, members_at(store, block)))
    return True


@helper
def widen(rows: Rows, store: Store, tables: Tables, clique: Clique, search: SeedSearch) -> None:
    """Add the candidates in the block that are adjacent to the next one outside it."""
    search.state.outside -= 1
    search.prefix[2] = search.candidates[search.state.outside]
    common = list_common(rows, store, tables, clique, search.prefix[:3], NO_BLOCK)
    _add_new(store, search, clique.queue[common])


@inline
def _add_new(store: Store, search: SeedSearch, vertices: Ints32) -> None:
    store.state.work += len(vertices)
    for vertex in vertices:
        if search.depths[vertex] != 2 and vertex != search.prefix[0] and vertex != search.prefix[1]:
            add_candidate(search, vertex)
