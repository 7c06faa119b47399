"""Starting to load what the next few members, roots or edges will need.

Skips: waiting for memory. Each stage loads what the one before it points to.
Safe: a prefetch changes nothing, whatever its index.
Gains: on every graph that is larger than the cache.
"""

import numpy as np

from krnumba._blocks.core.graph import likely_place, members_at, row_at, row_length
from krnumba._blocks.core.lists import CELL, list_at
from krnumba._blocks.state import Clique, Rows, Store
from krnumba._cliques.orient import Oriented, out_degree, out_start
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import prefetch, prefetch_span, view
from krnumba._runtime.jit import inline

_FEW = 12


@inline
def prefetch_list(store: Store, owner: int) -> None:
    if store.settings.prefetching:
        prefetch(store.lists, CELL * (owner + 1))


@inline
def prefetch_vertex(rows: Rows, store: Store, vertex: int) -> None:
    """Where its row and its blocks are."""
    if store.settings.prefetching:
        prefetch(rows.starts, vertex)
        prefetch(store.lists, CELL * (vertex + 1))


@inline
def prefetch_row(rows: Rows, store: Store, vertex: int) -> None:
    if store.settings.prefetching:
        prefetch_span(rows.indices, rows.starts[np.uint64(vertex)], rows.stops[np.uint64(vertex)])


@inline
def _prefetch_row_ends(rows: Rows, vertex: int) -> None:
    """The two ends are all of a short row."""
    prefetch(rows.indices, rows.starts[np.uint64(vertex)])
    prefetch(rows.indices, rows.stops[np.uint64(vertex)] - 1)


@inline
def prefetch_look_up(rows: Rows, store: Store, u: int, v: int) -> None:
    """What `is_input_edge` reads."""
    if store.settings.prefetching:
        u, v = (v, u) if row_length(rows, u) > row_length(rows, v) else (u, v)
        place = rows.starts[np.uint64(u)] + likely_place(rows, u, v)
        prefetch_span(rows.indices, place - 32, place + 32)
        prefetch_span(rows.indices, rows.starts[u] + rows.ordered[u], rows.stops[u])


@inline
def prefetch_members(rows: Rows, store: Store, clique: Clique) -> None:
    if not store.settings.prefetching:
        return
    taken, last, touches = clique.state.taken, clique.state.joined - 1, clique.state.touches
    prefetch_vertex(rows, store, clique.queue[np.uint64(min(taken + 12, last))])
    upcoming = clique.queue[np.uint64(min(taken + 1, last))]
    blocks = view(store.lists, list_at(store.lists, upcoming))
    if len(blocks) < CELL:  # a member with more may be a hub, which is not scanned
        for block in blocks:
            span = members_at(store, block)
            prefetch_span(store.members, span.start, min(span.stop, span.start + 64))
            prefetch(clique.marks, store.n + block)
    if taken + 6 < last:
        prefetch_row(rows, store, clique.queue[np.uint64(taken + 6)])
        for other in view(rows.indices, row_at(rows, clique.queue[np.uint64(taken + 2)]))[:16]:
            prefetch(clique.marks, other)
    else:  # the queue is short, so those touched last are the likeliest to join next
        for place in range(max(taken, last - 2), last + 1):
            _prefetch_row_ends(rows, clique.queue[np.uint64(place)])
        for place in range(max(touches - 8, 0), touches):
            prefetch_vertex(rows, store, clique.touches[np.uint64(place)].item)


@inline
def prefetch_touch(rows: Rows, store: Store, clique: Clique, place: int) -> None:
    """What the review will read of a later touch. It needs no row for deferred blocks alone."""
    if store.settings.prefetching:
        item = clique.touches[np.uint64(min(place + 8, clique.state.touches - 1))].item
        prefetch(clique.marks, item)
        prefetch_list(store, item)
        if clique.state.hubs or clique.state.target:
            prefetch(rows.starts, item)


@inline
def prefetch_marks(store: Store, clique: Clique, vertices: Ints32) -> None:
    """The marks of a row or block that is about to be read, as far as they stay in the cache."""
    if store.settings.prefetching:
        for place in range(min(len(vertices), 512)):
            prefetch(clique.marks, vertices[place])


@inline
def prefetch_roots(
    rows: Rows, store: Store, oriented: Oriented, roots: Ints32, place: int, thorough: bool
) -> None:
    """Roots that turn out to be covered need less, and so are not worth being `thorough` for."""
    if not store.settings.prefetching:
        return
    last = len(roots) - 1
    root = roots[min(place + 12, last)]
    prefetch(oriented.spans, root)
    prefetch_vertex(rows, store, root)
    prefetch_list(store, store.n + root)
    prefetch(oriented.heads, out_start(oriented, roots[min(place + 8, last)]))
    for head in view(oriented.heads, _first_heads_at(oriented, roots[min(place + 4, last)])):
        prefetch_list(store, head)
        if thorough:
            prefetch_list(store, store.n + head)
            prefetch(oriented.spans, head)
            prefetch(rows.starts, head)
    root = roots[min(place + 2, last)]
    if thorough and out_degree(oriented, root) <= _FEW:
        _prefetch_row_ends(rows, root)
        for head in view(oriented.heads, _first_heads_at(oriented, root)):
            prefetch(oriented.heads, out_start(oriented, head))
            _prefetch_row_ends(rows, head)


@inline
def _first_heads_at(oriented: Oriented, root: int) -> slice:
    start = out_start(oriented, root)
    return slice(start, start + min(out_degree(oriented, root), _FEW))


@inline
def prefetch_edges(rows: Rows, store: Store, edges: Ints32, place: int) -> None:
    if not store.settings.prefetching:
        return
    last = len(edges) - 1
    for end in range(2):
        prefetch_vertex(rows, store, edges[min(place + 8, last), end])
        prefetch(rows.stops, edges[min(place + 8, last), end])
        prefetch_row(rows, store, edges[min(place + 2, last), end])
