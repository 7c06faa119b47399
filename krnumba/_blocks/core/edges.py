"""Starting a search at a new edge, for the seeds that hold it.

Cost: that of listing the common neighbours of its ends, which are the candidates.
"""

from krnumba._blocks.core.grow import list_common
from krnumba._blocks.core.holders import keep_holders, list_holders
from krnumba._blocks.core.lists import list_length
from krnumba._blocks.core.search import add_candidate, enter
from krnumba._blocks.shortcuts.outside import start_outside
from krnumba._blocks.state import NO_BLOCK, Clique, Rows, SeedSearch, Store, Tables
from krnumba._runtime.jit import helper


@helper
def start_at_edge(
    rows: Rows, store: Store, tables: Tables, clique: Clique, search: SeedSearch, u: int, v: int
) -> None:
    if list_length(store.lists, u) > list_length(store.lists, v):
        u, v = v, u
    search.prefix[0], search.prefix[1], search.state.floor, search.state.words = u, v, 2, 0
    holders = keep_holders(store, search.holders, list_holders(store, search.holders, u), v)
    enter(store, search, 2, 0, 0, holders)
    if len(search.prefix) > 2 and not start_outside(rows, store, tables, clique, search):
        common = list_common(rows, store, tables, clique, search.prefix[:2], NO_BLOCK)
        for vertex in clique.queue[common]:
            add_candidate(search, vertex)
