"""The graph so far: the input's rows, and the saturated blocks found up to now.

A block is *plain* if it is a clique of the input. It adds no edge, so growth never reads it: it
serves only to skip the seeds inside it. Every other block is a *link* between its members.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.lists import is_listed, list_length, list_start, share_a_block
from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import helper, inline

# Entries of `Store.used`.
BLOCKS, MEMBERS = range(2)
# Values of `Store.kinds`. A link that has a row among the crossings has that row's number.
PLAIN, LINK = -2, -1
# A vertex with more links than this is weighed by their number alone.
_LINKS_WEIGHED = 32


class Rows(NamedTuple):
    """The input neighbours of v are indices[starts[v] : stops[v]].

    They are sorted up to sorted_stops[v]. Only rows that still receive edges go on past that.
    """

    starts: Ints64
    sorted_stops: Ints64
    stops: Ints64
    indices: Ints32


class Store(NamedTuple):
    """Block b is members[starts[b] : starts[b] + sizes[b]], in order of joining.

    Once b has merged into block c, sizes[b] is ~c. Ids are never used again.
    """

    sizes: Ints32
    starts: Ints64
    limits: Ints64  # how far b can extend in place
    volumes: Ints64  # the work that it took to scan all of b's members
    kinds: Ints32
    members: Ints32
    links: Ints32  # see lists.py
    plains: Ints32
    used: Ints64


@inline
def holds(store: Store, block: int, vertex: int) -> bool:
    return is_listed(store.plains if store.kinds[block] == PLAIN else store.links, vertex, block)


@inline
def successor(sizes: Ints32, block: int) -> int:
    """The live block that `block` has become part of."""
    while sizes[block] < 0:
        onward = ~sizes[block]
        if sizes[onward] < 0:
            sizes[block] = sizes[onward]
        block = onward
    return block


@inline
def row_length(rows: Rows, vertex: int) -> int:
    return int(rows.stops[np.uint64(vertex)] - rows.starts[np.uint64(vertex)])


@inline
def prefetch_row(rows: Rows, vertex: int) -> None:
    """Even a short row often lies across two cache lines."""
    prefetch(rows.indices, rows.starts[np.uint64(vertex)])
    prefetch(rows.indices, rows.stops[np.uint64(vertex)] - 1)


@inline
def is_in_row(rows: Rows, vertex: int, other: int) -> bool:
    middle = rows.sorted_stops[vertex]
    place = lower_bound(rows.indices, rows.starts[vertex], middle, other)
    found = place < middle and rows.indices[np.uint64(place)] == other
    for place in range(middle, rows.stops[vertex]):
        found |= rows.indices[np.uint64(place)] == np.int32(other)
    return bool(found)


@helper
def is_input_edge(rows: Rows, u: int, v: int) -> bool:
    if row_length(rows, u) > row_length(rows, v):
        u, v = v, u
    return is_in_row(rows, u, v)


@inline
def adjacent(rows: Rows, links: Ints32, u: int, v: int) -> bool:
    return is_input_edge(rows, u, v) or share_a_block(links, u, v)


@inline
def weight(rows: Rows, store: Store, vertex: int, landmark_cap: int) -> int:
    """The cost of scanning a vertex's neighbours, with no landmark counted above the cap."""
    total = row_length(rows, vertex)
    count = list_length(store.links, vertex)
    if count > _LINKS_WEIGHED:
        return total + _LINKS_WEIGHED * count
    start = list_start(store.links, vertex)
    for place in range(start, start + count):
        block = unsigned(store.links[np.uint64(place)])
        size = max(store.sizes[block], 0)
        total += min(size, landmark_cap) if store.kinds[block] >= 0 else size
    return int(total)


@inline
def full_weight(rows: Rows, store: Store, vertex: int) -> int:
    return weight(rows, store, vertex, len(rows.starts))
