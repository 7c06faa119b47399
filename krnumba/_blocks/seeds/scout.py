"""Scouts: threads that read ahead and strike off the roots with nothing to grow.

A seed that cannot grow in the input alone needs no attention: if new edges let it grow later,
they complete another seed beside it. Below the random-graph threshold that is nearly every seed.
"""

import numpy as np

from krnumba._blocks.seeds.roots import prefetch_ahead, start_at_root
from krnumba._blocks.seeds.search import FOUND, PAUSED, Search, next_seed
from krnumba._blocks.store.graph import Rows, Store, prefetch_row, row_length
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import stopped, take

_CHUNK = 32


@lean_kernel
def scout(
    rows: Rows,
    store: Store,
    oriented: Oriented,
    hood: Neighbourhood,
    search: Search,
    roots: Ints32,
    live: BoolArray,
    steps: int,
    control: Ints64,
) -> None:
    """Mark the `live` roots. The store is only read."""
    chunk = max(min(len(roots) // _CHUNK, _CHUNK * _CHUNK), 1)
    last_searched = 0
    while True:
        first = take(control, chunk)
        if first >= len(roots):
            return
        for place in range(first, min(first + chunk, len(roots))):
            prefetch_ahead(rows, store, oriented, roots, place, place - last_searched < 8)
            root = roots[place]
            keep = start_at_root(rows, store, oriented, hood, search, root)
            if keep:
                last_searched = place
                keep = _may_grow(rows, store, hood, search, steps)
            live[place] = keep
            if stopped(control):
                return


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
            prefetch_row(rows, wide(member))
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
