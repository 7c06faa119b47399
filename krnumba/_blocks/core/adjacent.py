"""Whether two vertices are adjacent in the graph so far."""

from krnumba._blocks.core.graph import is_input_edge, share_a_block
from krnumba._blocks.shortcuts.hub_index import index_has_edge, index_knows
from krnumba._blocks.shortcuts.memo import is_for_memo, memo_has_block
from krnumba._blocks.state import LOOKUP, Rows, Store, Tables
from krnumba._runtime.jit import helper


@helper
def adjacent(rows: Rows, store: Store, tables: Tables, u: int, v: int) -> bool:
    store.state.work += LOOKUP
    if index_knows(store, tables.hub_index, u, v):
        return index_has_edge(tables.hub_index, u, v)
    if is_input_edge(rows, store.state, u, v):
        return True
    if is_for_memo(store, u, v):
        return memo_has_block(store, tables.memo, u, v)
    return share_a_block(store.lists, store.state, u, v, 0)
