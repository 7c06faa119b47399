"""The edges that lie in a triangle, found by comparing rows as vectors.

In a large random graph near its threshold that is a few edges in a hundred, and every clique of
three or more vertices lies among them. So a search for cliques can be made in that subgraph.

The higher neighbours of a vertex are put in a table with LANES columns, the highest first.
Neighbour c goes to the first free place in column c mod LANES, as the 16-bit *tag* c div LANES + 1.
A column is a *lane*. A row of the table is a *layer*, and fits in one vector register. So two
vertices have a common higher neighbour exactly if a layer of one has the same tag in the same lane
as a layer of the other. Tags tell apart a *window* of about a million ids, and a larger graph takes
one pass for each window.

Cost: for each edge and window, the product of its ends' layers, which are _MOST_LAYERS at most.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency, has_edge
from krnumba._runtime.arrays import LANES, LAYERS_AT_ONCE, Halves, Ints32, Ints64
from krnumba._runtime.intrinsics import (
    agreeing_lanes,
    atomic_add,
    layer_exceeds,
    lowest_bit,
    prefetch,
    prefetch_span,
    unsigned,
    wide,
)
from krnumba._runtime.jit import helper, inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped, take

# With fewer edges, or fewer neighbours in a window, the plain search is as fast.
LEAST_EDGES, LEAST_DEGREE = 1 << 18, 24
WINDOW = LANES * 0xFFFF  # the tags run from 1 to 0xFFFF
# Edges u < v are taken in tiles of consecutive v, whose layers fit in the last-level cache.
TILE_BYTES = 8 << 20
_MOST_LAYERS = 40
_LAYER_BYTES = 2 * LANES
_OWN_AT_ONCE, _OTHERS_AT_ONCE = LAYERS_AT_ONCE
# Each triangle is stored as three pairs. The search gives up after m / _EDGES_A_PAIR pairs.
_EDGES_A_PAIR = 4
_SAMPLE = 512
_CHUNK = 1024
_QUEUE, _AHEAD, _LINES_AHEAD = 512, 16, 4
_TAGS_A_LINE = 32  # in a cache line


class _LaneRows(NamedTuple):
    """The layers of vertex v are layers[starts[v] : starts[v + 1]]. An empty place holds zero."""

    starts: Ints64
    layers: Halves
    low: int  # where the window starts


class _Found(NamedTuple):
    """The edges of the triangles, with repeats. The total goes on rising when `pairs` is full."""

    pairs: Ints32
    total: Ints64


def triangle_edges(graph: Adjacency, job: Job) -> Adjacency:
    """The subgraph of the edges that lie in a triangle, if finding it pays, and else `graph`.

    It does not pay with few edges, long rows or many triangles, or where memory is short.
    """
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    windows = range(0, n, WINDOW)
    too_sparse = m < LEAST_EDGES or 2 * m < LEAST_DEGREE * n * len(windows)
    if too_sparse or not _looks_suitable(graph):
        return graph
    with job.memory.scope():
        # Building a graph of the pairs takes twice their own size.
        size = 16 * n + 24 * (m // _EDGES_A_PAIR)
        if not job.memory.fits(size):
            return graph
        job.memory.claim(size, "the edges of the triangles")
        found = _Found(np.empty((m // _EDGES_A_PAIR, 2), np.int32), np.zeros(1, np.int64))
        if not all(_search_window(graph, low, found, job) for low in windows):
            return graph
    job.memory.claim(found.pairs.nbytes, "the edges of the triangles")
    subgraph = build_adjacency(found.pairs[: found.total[0]], n, job)
    job.memory.release(found.pairs.nbytes)
    return subgraph


def _search_window(graph: Adjacency, low: int, found: _Found, job: Job) -> bool:
    """Add the triangles whose highest vertex is in the window. False if the search gives up."""
    end = min(low + WINDOW, len(graph.indptr) - 1)
    workers = job.workers(len(graph.indices), 1 << 17)
    job.phase("finding triangles", int(graph.indptr[end]) // 2)
    cursors, starts = np.empty(end, np.int64), np.zeros(end + 1, np.int64)

    def deal(rows: _LaneRows, _worker: int) -> None:
        _deal(graph, cursors, rows, job.control)

    job.parallel(partial(deal, _LaneRows(starts, _empty_layers(0), low)), workers)
    if starts.max() > _MOST_LAYERS:
        return False
    total = int(np.cumsum(starts, out=starts)[-1])
    if not job.memory.fits(_LAYER_BYTES * total):
        return False
    rows = _LaneRows(starts, _empty_layers(total + _OWN_AT_ONCE), low)
    job.parallel(partial(deal, rows), workers)

    def meet(tile_end: int, _worker: int) -> None:
        queue = np.zeros((_QUEUE + _AHEAD, 2), np.int32)
        _meet(graph, rows, cursors, tile_end, queue, found, job.control)

    tile = TILE_BYTES // _LAYER_BYTES
    for tile_end in [*np.searchsorted(starts, np.arange(tile, total, tile)).tolist(), end]:
        job.parallel(partial(meet, tile_end), workers)
        if found.total[0] > len(found.pairs):
            return False
    return True


def _empty_layers(count: int) -> Halves:
    """Layers of zeros, aligned so that none lies across two cache lines."""
    flat = np.zeros((count + 1) * LANES, np.uint16)
    skipped = -flat.ctypes.data % _LAYER_BYTES // flat.itemsize
    return flat[skipped : skipped + count * LANES].reshape(count, LANES)


@lean_kernel
def _looks_suitable(graph: Adjacency) -> bool:
    """Whether a sample of the edges shows short rows, and few enough triangles to store."""
    indptr, indices = graph
    triangles = 0
    for step in range(_SAMPLE):
        u = wide(indices[len(indices) * step // _SAMPLE])
        if indptr[u + 1] - indptr[u] > LANES * _MOST_LAYERS * (1 + len(indptr) // WINDOW):
            return False
        v = wide(indices[indptr[u] + step % (indptr[u + 1] - indptr[u])])
        for other in indices[indptr[u] : indptr[u + 1]]:
            triangles += has_edge(graph, v, other)
        # At this rate the triangles would fill over two thirds of the room for them.
        if 3 * triangles * _EDGES_A_PAIR > 2 * _SAMPLE:
            return False
    return True


@kernel
def _deal(graph: Adjacency, firsts: Ints64, rows: _LaneRows, control: Ints64) -> None:
    """Write each vertex's layers. A first call, with none allocated, counts them into `starts`.

    firsts[v] is set to the place in v's row of its first higher neighbour.
    """
    indptr, indices = graph
    starts, layers, low = rows
    loads = np.zeros(LANES, np.int32)  # the places that the vertex has filled in each lane
    first = take(control, _CHUNK)
    while first < len(firsts) and not stopped(control):
        for vertex in range(first, min(first + _CHUNK, len(firsts))):
            start, place, own = indptr[vertex], indptr[vertex + 1], starts[vertex]
            while place > start and indices[np.uint64(place - 1)] > vertex:
                place -= 1
                offset = unsigned(indices[np.uint64(place)] - low)
                if offset < WINDOW:  # an id below the window wraps round to a large offset
                    lane = unsigned(offset % LANES)
                    if len(layers):
                        layers[np.uint64(own + loads[lane]), lane] = offset // LANES + 1
                    loads[lane] += 1
            # The CPU does not prefetch a row that is read backward, so load the end of a later one.
            later = indptr[min(vertex + 4, len(firsts))]
            prefetch_span(indices, later - (indptr[vertex + 1] - place) - 16, later)
            firsts[vertex], most = place, 0
            for each in range(LANES):
                most, loads[each] = max(most, loads[each]), 0
            if not len(layers):
                starts[vertex + 1] = most
        first = take(control, _CHUNK)


@lean_kernel
def _meet(
    graph: Adjacency,
    rows: _LaneRows,
    cursors: Ints64,
    end: int,
    queue: Ints32,
    found: _Found,
    control: Ints64,
) -> None:
    """Find the triangles on each edge u < v < end that no earlier tile has taken.

    cursors[u] is the place of u's next edge. Edges are queued, to prefetch the layers of each v.
    """
    indptr, indices = graph
    u = take(control, _CHUNK)
    stop = min(u + _CHUNK, end)
    while u < end and not stopped(control):
        count = 0
        while u < stop and count < _QUEUE:
            later = cursors[min(u + _AHEAD, end - 1)]
            prefetch(indices, later)
            prefetch(indices, later + 8)
            place = cursors[u]
            last = min(indptr[u + 1], place + _QUEUE - count)
            while place < last and indices[np.uint64(place)] < end:
                v = indices[np.uint64(place)]
                queue[np.uint64(count), 0], queue[np.uint64(count), 1] = u, v
                prefetch(rows.starts, v)
                count, place = count + 1, place + 1
            cursors[u] = place
            u += count < _QUEUE  # if the queue is full, u may have edges left
        for edge in range(count):
            upcoming = LANES * rows.starts[unsigned(queue[np.uint64(edge + _AHEAD), 1])]
            for line in range(_LINES_AHEAD):
                prefetch(rows.layers, upcoming + _TAGS_A_LINE * line)
            tail, head = unsigned(queue[edge, 0]), unsigned(queue[edge, 1])
            lanes = _agreeing_lanes(rows, tail, head)
            if lanes:
                _add_triangles(rows, tail, head, lanes, found)
        advance(control, count)
        if u == stop:
            u = take(control, _CHUNK)
            stop = min(u + _CHUNK, end)


@inline
def _agreeing_lanes(rows: _LaneRows, u: int, v: int) -> np.uint64:
    """A bit for each lane in which u and v share a tag.

    Several layers are compared at once, perhaps of the next vertex too, so extra bits may be set.
    """
    starts, layers, low = rows
    own, lanes = starts[u], np.uint64(0)
    while own < starts[np.uint64(u + 1)]:
        other = starts[v]
        while other < starts[np.uint64(v + 1)]:
            lanes |= agreeing_lanes(layers, own, other)
            other += _OTHERS_AT_ONCE
        own += _OWN_AT_ONCE
        # Later layers hold lower neighbours, and v's table has only those above v.
        if not layer_exceeds(layers, own, max(v - low, 0) // LANES):
            break
    return lanes


@helper
def _add_triangles(rows: _LaneRows, u: int, v: int, lanes: np.uint64, found: _Found) -> None:
    """Add the edges of u, v and w, for each w that the two rows share in these lanes."""
    starts, layers, low = rows
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - np.uint64(1)
        for other in range(starts[v], starts[v + 1]):
            tag = wide(layers[other, lane])
            if tag == 0:
                continue
            for own in range(starts[u], starts[u + 1]):
                if layers[own, lane] == tag:
                    ends = found.pairs[atomic_add(found.total, 0, 3) :]
                    if len(ends) >= 3:
                        w = low + (tag - 1) * LANES + lane
                        ends[0, 0], ends[1, 0], ends[2, 0] = u, u, v
                        ends[0, 1], ends[1, 1], ends[2, 1] = v, w, w
