"""Letting one edge arrive, which is already written just past the ends of its two rows."""

import numpy as np

from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.shortcuts.hub_index import index_edge
from krnumba._blocks.shortcuts.prefetching import prefetch_edges
from krnumba._blocks.state import Agenda, Rows, Store, Tables
from krnumba._runtime.jit import helper


@helper
def reveal(rows: Rows, store: Store, tables: Tables, agenda: Agenda, edge: int) -> bool:
    """Returns whether the graph so far lacked it."""
    state, u, v = store.state, agenda.edges[edge, 0], agenda.edges[edge, 1]
    prefetch_edges(rows, store, agenda.edges, edge)
    if len(agenda.history):
        before = agenda.history[edge]
        before[0], before[1], before[2] = state.edges, state.live, state.largest
    is_new = u != v and not adjacent(rows, store, tables, u, v)
    rows.stops[np.uint64(u)] += u != v
    rows.stops[np.uint64(v)] += u != v
    state.edges += is_new
    if is_new:
        index_edge(store, tables.hub_index, u, v)
    return bool(is_new)
