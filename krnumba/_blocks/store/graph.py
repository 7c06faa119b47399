"""The graph so far: the rows of the input, and the blocks found up to now.

An *input block* is a clique of the input. It adds no edge, so growth never reads it: it serves
only to skip the seeds inside it. Every other block is a *grown block*.

Cost: `weight` takes constant time. `adjacent` searches the shorter row, and makes a binary search
for each block in the shorter list. Between two hubs it reads only what has come since it was last
asked.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.hubs import HubIndex, is_near
from krnumba._blocks.store.lists import is_listed, list_capacity, list_length, list_start
from krnumba._graph.csr import is_in_sorted
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, prefetch_span
from krnumba._runtime.jit import helper, inline

# Entries of `Store.state`.
(
    IDS,  # the next id
    FILLED,  # the entries of `members` in use
    LIVE,  # the blocks that have not merged
    LARGEST,  # the greatest size of a block
    EPOCH,  # how often a hub has joined an old block, which outdates what `memo` knows
    WORK,  # the steps taken so far
    HUB_WORK,  # the weight of the hubs that had to be scanned
    INDEXED,  # whether the index of hubs is in use
    STORE_STATE_SIZE,
) = range(9)
NO_BLOCK = 0
UNSORTED = 1 << 62
# Values of `Store.kinds`. A grown block that has a row among the crossings has that row's number.
INPUT, GROWN = -2, -1
# Columns of `Rows.memo`: no neighbour of u in its first entries, nor in older blocks, is v.
_PAIR, _EPOCH, _ENTRIES_READ, _IDS_READ, MEMO_WIDTH = range(5)
_ADJACENT = -1
# What a look-up, which may miss the cache, counts for in WORK.
LOOKUP = 8
_STEPS_A_BLOCK = 16


class Rows(NamedTuple):
    """The input neighbours of v are indices[starts[v] : stops[v]]."""

    starts: Ints64
    stops: Ints64
    indices: Ints32
    longest_unsorted: int  # longer rows are sorted
    memo: Ints64  # a hash table with a power of two of rows; a collision overwrites


class Store(NamedTuple):
    """Block b is members[starts[b] : starts[b] + sizes[b]]. Once it has merged, its size is 0.

    List v holds the grown blocks of vertex v, and list n + v its input blocks.
    """

    state: Ints64
    sizes: Ints32
    starts: Ints64
    limits: Ints64  # how far b can extend in place
    volumes: Ints64  # the weight of b's members
    kinds: Ints32
    members: Ints32
    lists: Ints32
    hub_index: HubIndex
    n: int
    heavy: int  # as in Tuning


@inline
def row_length(rows: Rows, vertex: int) -> int:
    return int(rows.stops[np.uint64(vertex)] - rows.starts[np.uint64(vertex)])


@inline
def prefetch_row(rows: Rows, vertex: int) -> None:
    """Even a short row often lies across two cache lines."""
    prefetch(rows.indices, rows.starts[np.uint64(vertex)])
    prefetch(rows.indices, rows.stops[np.uint64(vertex)] - 1)


@inline
def prefetch_long_row(rows: Rows, vertex: int) -> None:
    prefetch_span(rows.indices, rows.starts[np.uint64(vertex)], rows.stops[np.uint64(vertex)])


@inline
def weight(rows: Rows, store: Store, vertex: int) -> int:
    """About how many steps it takes to scan a vertex, if its blocks are small."""
    return row_length(rows, vertex) + _STEPS_A_BLOCK * list_length(store.lists, vertex)


@inline
def weighs_more(rows: Rows, store: Store, vertex: int, steps: int) -> bool:
    """Whether a vertex's row and grown blocks have more than so many entries."""
    steps -= row_length(rows, vertex)
    place = list_start(store.lists, vertex)
    stop = place + list_length(store.lists, vertex)
    while steps >= stop - place > 0:
        steps -= store.sizes[store.lists[place]]
        place += 1
    return steps < stop - place


@inline
def span_of(rows: Rows, store: Store, vertex: int, index: int) -> tuple[int, int]:
    """Where some neighbours lie: at index 0 in `indices`, then block by block in `members`."""
    if index == 0:
        return rows.starts[np.uint64(vertex)], rows.stops[np.uint64(vertex)]
    block = store.lists[list_start(store.lists, vertex) + index - 1]
    return store.starts[block], store.starts[block] + store.sizes[block]


@inline
def holds(store: Store, block: int, vertex: int) -> bool:
    offset = store.n if store.kinds[np.uint64(block)] == INPUT else 0
    return is_listed(store.lists, offset + vertex, block)


@inline
def is_in_many_blocks(store: Store, vertex: int) -> bool:
    """Once true, it stays so."""
    return 4 * list_capacity(store.lists, vertex) > store.heavy


@helper
def is_input_edge(rows: Rows, u: int, v: int) -> bool:
    if row_length(rows, u) > row_length(rows, v):
        u, v = v, u
    return is_in_row(rows, u, v, 0)


@inline
def is_in_row(rows: Rows, vertex: int, other: int, skipped: int) -> bool:
    row = rows.indices[rows.starts[np.uint64(vertex)] + skipped : rows.stops[np.uint64(vertex)]]
    if len(row) + skipped > rows.longest_unsorted:
        return is_in_sorted(row, 0, len(row), other)
    found = False
    for place in range(len(row)):
        found |= row[place] == np.int32(other)
    return found


@helper
def share_a_block(lists: Ints32, u: int, v: int, state: Ints64, least: int) -> bool:
    """Whether two vertices lie in one grown block whose id is `least` or more."""
    if list_length(lists, u) > list_length(lists, v):
        u, v = v, u
    start = list_start(lists, u)
    for place in range(start + list_length(lists, u) - 1, start - 1, -1):
        if lists[np.uint64(place)] < least:
            break
        state[WORK] += 1
        if is_listed(lists, v, lists[np.uint64(place)]):
            return True
    return False


@helper
def adjacent(rows: Rows, store: Store, u: int, v: int) -> bool:
    if store.state[INDEXED] and (store.hub_index.numbers[u] or store.hub_index.numbers[v]):
        u, v = (u, v) if store.hub_index.numbers[u] else (v, u)
        store.state[WORK] += 1
        return is_near(store.hub_index, store.hub_index.numbers[u], v)
    long_lists = is_in_many_blocks(store, u) and is_in_many_blocks(store, v)
    long_rows = (
        rows.longest_unsorted == UNSORTED
        and min(row_length(rows, u), row_length(rows, v)) > store.heavy
    )
    store.state[WORK] += LOOKUP
    if not long_lists and not long_rows:
        return is_input_edge(rows, u, v) or share_a_block(store.lists, u, v, store.state, 0)
    u, v = min(u, v), max(u, v)
    known = rows.memo[(u * 40_503 + v * 2_654_435_761 >> 12) & (len(rows.memo) - 1)]
    if known[_PAIR] != u << 32 | v or known[_EPOCH] != store.state[EPOCH]:
        known[_PAIR], known[_EPOCH] = u << 32 | v, store.state[EPOCH]
        known[_ENTRIES_READ] = known[_IDS_READ] = 0
    read = known[_ENTRIES_READ]
    found = read == _ADJACENT or share_a_block(store.lists, u, v, store.state, known[_IDS_READ])
    if not found:
        recent = row_length(rows, u) - read < row_length(rows, v)
        found = is_in_row(rows, u, v, read) if recent else is_input_edge(rows, u, v)
    known[_ENTRIES_READ] = _ADJACENT if found else row_length(rows, u)
    known[_IDS_READ] = store.state[IDS] if long_lists else 0
    return found
