"""Scouts: threads that read ahead and strike off the roots with nothing to grow.

A seed that cannot grow in the input alone needs no attention: if new edges let it grow later,
they complete another seed beside it. Below the random-graph threshold that is nearly every seed.
"""

import numpy as np

from krnumba._blocks.lists import prefetch_list
from krnumba._blocks.search import FOUND, PAUSED, Search, next_seed
from krnumba._blocks.starts import start_at_root
from krnumba._blocks.store import Rows, Store, row_length
from krnumba._graph.neighbourhood import Neighbourhood
from krnumba._graph.orient import Oriented, out_row, out_start
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, unsigned, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import stopped, take

STRUCK_OFF = -1
_CHUNK = 32
_HEADS_PREFETCHED = 12


@lean_kernel
def scout(
    rows: Rows,
    store: Store,
    oriented: Oriented,
    hood: Neighbourhood,
    search: Search,
    roots: Ints32,
    live: Ints32,
    steps: int,
    control: Ints64,
) -> None:
    """Copy each root to `live`, or write STRUCK_OFF. The store is only read."""
    chunk = max(min(len(roots) // _CHUNK, _CHUNK * _CHUNK), 1)
    last_searched = 0
    while True:
        first = take(control, chunk)
        if first >= len(roots):
            return
        for place in range(first, min(first + chunk, len(roots))):
            _prefetch_ahead(rows, store, oriented, roots, place, place - last_searched < 8)
            root = roots[place]
            keep = start_at_root(rows, store, oriented, hood, search, root)
            if keep:
                last_searched = place
                keep = _may_grow(rows, store, hood, search, steps)
            live[place] = root if keep else STRUCK_OFF
            if stopped(control):
                return


@inline
def _prefetch_ahead(
    rows: Rows, store: Store, oriented: Oriented, roots: Ints32, place: int, thorough: bool
) -> None:
    """Each step loads what the one before it points to. Covered roots need only the first three."""
    last = len(roots) - 1
    root = roots[min(place + 12, last)]
    prefetch(oriented.spans, root)
    prefetch_list(store.links, root)
    prefetch_list(store.plains, root)
    prefetch(rows.starts, root)
    prefetch(oriented.heads, out_start(oriented, roots[min(place + 8, last)]))
    root = roots[min(place + 4, last)]
    for head in out_row(oriented, root)[:_HEADS_PREFETCHED]:
        prefetch_list(store.links, wide(head))
        if thorough:
            prefetch(oriented.spans, wide(head))
            prefetch(rows.starts, wide(head))
    if thorough:
        root = roots[min(place + 2, last)]
        prefetch(rows.indices, rows.starts[root])
        for head in out_row(oriented, root)[:_HEADS_PREFETCHED]:
            prefetch(oriented.heads, out_start(oriented, wide(head)))
            prefetch(rows.indices, rows.starts[head])


@inline
def _may_grow(rows: Rows, store: Store, hood: Neighbourhood, search: Search, steps: int) -> bool:
    """False only if no seed below the root has an outsider with r - 2 input neighbours in it."""
    seed, tally = search.prefix, hood.local
    while True:
        found = next_seed(rows, store, search, steps)
        if found != FOUND:
            return found == PAUSED
        for member in seed:
            steps -= row_length(rows, wide(member))
            prefetch(rows.indices, rows.starts[member])
        if steps < 0:
            return True
        for member in seed:
            for place in range(rows.starts[member], rows.stops[member]):
                tally[unsigned(rows.indices[np.uint64(place)])] = 0
        full = 0
        for member in seed:
            for place in range(rows.starts[member], rows.stops[member]):
                other = unsigned(rows.indices[np.uint64(place)])
                tally[other] += 1
                full += tally[other] == len(seed) - 1
        if full > len(seed):  # each member has r - 2 neighbours in the seed too
            return True
