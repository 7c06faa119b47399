"""Screening roots, on all threads, for a seed that can grow.

A seed that cannot grow in the input alone needs no attention: if new edges let it grow later,
they complete another seed beside it. Below the random-graph threshold that is nearly every seed.

Cost: that of starting at each root, and at most `Tuning.screen_steps` more.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.seeds.roots import prefetch_ahead, start_at_root
from krnumba._blocks.seeds.search import Search, is_over, next_seed
from krnumba._blocks.store.graph import WORK, Rows, Store, prefetch_long_row, row_length
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented, out_start, out_stop
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, unsigned, wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import stopped, take

# The last roots can be the dearest, and a thread should not be left alone with many.
_CHUNKS, _LONGEST_CHUNK = 128, 1024


class Screen(NamedTuple):
    """What one thread writes. Its store has the shared blocks, but a state of its own."""

    store: Store
    hood: Neighbourhood
    search: Search
    watched: Words  # unless it has no rows, each seed that passes is added to it: see `watch`
    every_seed: bool  # whether one that cannot grow passes too


@helper
def watch(watched: Words, vertices: Ints32) -> None:
    """Set, in the row of each of these vertices, the bits of them all. Ids wrap round the row."""
    last = watched.shape[1] - 1
    for word in range(last + 1):
        bits = np.uint64(0)
        for vertex in vertices:
            bits |= bit(wide(vertex)) if (vertex >> 6) & last == word else np.uint64(0)
        for vertex in vertices[: len(vertices) if bits else 0]:
            watched[vertex, word] |= bits


@inline
def is_watched(watched: Words, u: int, v: int) -> bool:
    last = watched.shape[1] - 1
    if watched[np.uint64(u), np.uint64((v >> 6) & last)] & bit(v) == 0:
        return False
    return bool(watched[v, (u >> 6) & last] & bit(u) != 0)


@lean_kernel
def screen_roots(
    rows: Rows,
    oriented: Oriented,
    screen: Screen,
    roots: Ints32,
    passed: BoolArray,
    steps: int,
    control: Ints64,
) -> None:
    chunk = max(min(len(roots) // _CHUNKS, _LONGEST_CHUNK), 1)
    last_searched = 0
    first = take(control, chunk)
    while first < len(roots):
        for place in range(first, min(first + chunk, len(roots))):
            if stopped(control):
                return
            prefetch_ahead(rows, screen.store, oriented, roots, place, place - last_searched < 8)
            passed[place] = False
            if start_at_root(
                rows, screen.store, oriented, screen.hood, screen.search, roots[place]
            ):
                last_searched = place
                passed[place] = _has_seed(rows, oriented, screen, steps)
        first = take(control, chunk)


@inline
def _has_seed(rows: Rows, oriented: Oriented, screen: Screen, steps: int) -> bool:
    store, hood, search, watched, every_seed = screen
    deadline, seed = store.state[WORK] + steps, search.prefix
    while next_seed(rows, store, search, deadline):
        if every_seed or _may_grow(rows, store, seed, hood.local, deadline):
            if len(watched) == 0:
                return True
            watch(watched, seed)
    if not is_over(search) and len(watched):
        heads = oriented.heads[out_start(oriented, seed[0]) : out_stop(oriented, seed[0])]
        watch(watched, heads)
        for head in heads:
            seed[1] = head
            watch(watched, seed[:2])
    return not is_over(search)


@inline
def _may_grow(rows: Rows, store: Store, seed: Ints32, tally: Ints32, deadline: int) -> bool:
    """False only if no outsider has r - 2 input neighbours in the seed."""
    for member in seed:
        store.state[WORK] += row_length(rows, wide(member))
        prefetch_long_row(rows, wide(member))
    if store.state[WORK] > deadline:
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
    return full > len(seed)  # each member has r - 2 neighbours in the seed too
