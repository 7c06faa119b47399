"""The edges that lie in a triangle, found by comparing rows as vectors.

In a large random graph near its threshold that is a few edges in a hundred, and every clique of
three or more vertices lies among them. So a search for cliques can be made in that subgraph.

Each vertex deals its higher neighbours into lanes, the highest first: vertex c goes to the first
free place in lane c mod LANES, as a 16-bit tag made of c div LANES. A layer is one place of each
lane, and is one vector. Two rows share a vertex just where a layer of one agrees with a layer of
the other. The tags tell apart a *window* of about a million ids, so each window has its own pass.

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
# The rows that are fetched at random, at one time, are to stay in the last cache.
TILE_BYTES = 8 << 20
_MOST_LAYERS = 40
_LAYER_BYTES = 2 * LANES
_OWN_AT_ONCE, _OTHERS_AT_ONCE = LAYERS_AT_ONCE
# There is room for one pair for so many edges. A triangle takes three.
_EDGES_A_PAIR = 4
_SAMPLE = 512
_CHUNK = 1024
_QUEUE, _AHEAD, _LINES_AHEAD = 512, 16, 4


class _Rows(NamedTuple):
    """The layers of vertex v are layers[starts[v] : starts[v + 1]]. An empty place holds zero."""

    starts: Ints64
    layers: Halves
    low: int  # where the window starts


class _Found(NamedTuple):
    """The edges of the triangles, with repeats. The total goes on rising when `pairs` is full."""

    pairs: Ints32
    total: Ints64


def triangle_edges(graph: Adjacency, job: Job) -> Adjacency:
    """A subgraph that holds every triangle: that of their edges, or else `graph` itself.

    It is `graph` where that has few edges, long rows or many triangles, or where memory is short.
    """
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    windows = range(0, n, WINDOW)
    if m < LEAST_EDGES or 2 * m < LEAST_DEGREE * n * len(windows) or not _looks_suitable(graph):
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
    """Add the triangles whose highest vertex is in the window. False if that is given up."""
    end = min(low + WINDOW, len(graph.indptr) - 1)
    workers = job.workers(len(graph.indices), 1 << 17)
    job.phase("finding triangles", int(graph.indptr[end]) // 2)
    cursors, starts = np.empty(end, np.int64), np.zeros(end + 1, np.int64)

    def deal(rows: _Rows, _worker: int) -> None:
        _deal(graph, cursors, rows, job.control)

    job.parallel(partial(deal, _Rows(starts, _empty_layers(0), low)), workers)
    if starts.max() > _MOST_LAYERS:
        return False
    total = int(np.cumsum(starts, out=starts)[-1])
    if not job.memory.fits(_LAYER_BYTES * total):
        return False
    rows = _Rows(starts, _empty_layers(total + _OWN_AT_ONCE), low)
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
    """None lies across two cache lines."""
    flat = np.zeros((count + 1) * LANES, np.uint16)
    skipped = -flat.ctypes.data % _LAYER_BYTES // flat.itemsize
    return flat[skipped : skipped + count * LANES].reshape(count, LANES)


@lean_kernel
def _looks_suitable(graph: Adjacency) -> bool:
    """Whether some evenly spaced edges have short rows, and few triangles."""
    indptr, indices = graph
    triangles = 0
    for step in range(_SAMPLE):
        u = wide(indices[len(indices) * step // _SAMPLE])
        if indptr[u + 1] - indptr[u] > LANES * _MOST_LAYERS * (1 + len(indptr) // WINDOW):
            return False
        v = wide(indices[indptr[u] + step % (indptr[u + 1] - indptr[u])])
        for other in indices[indptr[u] : indptr[u + 1]]:
            triangles += has_edge(graph, v, other)
        if 3 * triangles * _EDGES_A_PAIR > 2 * _SAMPLE:
            return False
    return True


@kernel
def _deal(graph: Adjacency, firsts: Ints64, rows: _Rows, control: Ints64) -> None:
    """Without layers, this only counts them into `starts`. `firsts` get where rows go upward."""
    indptr, indices = graph
    starts, layers, low = rows
    loads = np.zeros(LANES, np.int32)
    first = take(control, _CHUNK)
    while first < len(firsts) and not stopped(control):
        for vertex in range(first, min(first + _CHUNK, len(firsts))):
            start, place, own = indptr[vertex], indptr[vertex + 1], starts[vertex]
            while place > start and indices[np.uint64(place - 1)] > vertex:
                place -= 1
                offset = unsigned(indices[np.uint64(place)] - low)
                if offset < WINDOW:
                    lane = unsigned(offset % LANES)
                    if len(layers):
                        layers[np.uint64(own + loads[lane]), lane] = offset // LANES + 1
                    loads[lane] += 1
            # Rows are read backward, which the CPU does not foresee.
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
    rows: _Rows,
    cursors: Ints64,
    end: int,
    queue: Ints32,
    found: _Found,
    control: Ints64,
) -> None:
    """Take the edges u < v that the cursors have not passed, as far as v < end.

    They are put in the queue first, so that their rows can be fetched ahead.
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
            u += count < _QUEUE
        for edge in range(count):
            upcoming = LANES * rows.starts[unsigned(queue[np.uint64(edge + _AHEAD), 1])]
            for line in range(_LINES_AHEAD):
                prefetch(rows.layers, upcoming + 32 * line)
            tail, head = unsigned(queue[edge, 0]), unsigned(queue[edge, 1])
            lanes = _agreeing_lanes(rows, tail, head)
            if lanes:
                _add_triangles(rows, tail, head, lanes, found)
        advance(control, count)
        if u == stop:
            u = take(control, _CHUNK)
            stop = min(u + _CHUNK, end)


@inline
def _agreeing_lanes(rows: _Rows, u: int, v: int) -> np.uint64:
    """This may read past the layers of either, and so name too many."""
    starts, layers, low = rows
    own, lanes = starts[u], np.uint64(0)
    while own < starts[np.uint64(u + 1)]:
        other = starts[v]
        while other < starts[np.uint64(v + 1)]:
            lanes |= agreeing_lanes(layers, own, other)
            other += _OTHERS_AT_ONCE
        own += _OWN_AT_ONCE
        # The tags of a lane fall, and only those above v can be shared.
        if not layer_exceeds(layers, own, max(v - low, 0) // LANES):
            break
    return lanes


@helper
def _add_triangles(rows: _Rows, u: int, v: int, lanes: np.uint64, found: _Found) -> None:
    """Add the edges of u, v and w, for each w that the two rows share in these lanes."""
    starts, layers, low = rows
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - np.uint64(1)
        for other in range(starts[v], starts[v + 1]):
            tag = wide(layers[other, lane])
            for own in range(starts[u], starts[u + 1] if tag else 0):
                if layers[own, lane] == tag:
                    ends = found.pairs[atomic_add(found.total, 0, 3) :]
                    if len(ends) >= 3:
                        w = low + (tag - 1) * LANES + lane
                        ends[0, 0], ends[1, 0], ends[2, 0] = u, u, v
                        ends[0, 1], ends[1, 1], ends[2, 1] = v, w, w
