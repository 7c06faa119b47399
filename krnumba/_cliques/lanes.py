"""The edges that lie in a triangle, found by comparing rows as vectors.

In a large random graph near its threshold that is a few edges in a hundred, and every clique of
three or more vertices lies among them. So a search for cliques can be made in that subgraph.

Each vertex deals its neighbours of higher id into lanes: vertex c goes to the first free place in
lane c mod LANES, as a 16-bit tag made of c div LANES. A layer is one place of each lane, and is
one vector. Two rows share a vertex just where a layer of one agrees with a layer of the other.

Cost: for each edge, the product of its ends' layers, of which a row has at most _MOST_LAYERS.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency, lower_bound
from krnumba._runtime.arrays import LANES, LAYERS_AT_ONCE, Halves, Ints32, Ints64
from krnumba._runtime.intrinsics import (
    atomic_add,
    layers_agree,
    prefetch,
    prefetch_span,
    unsigned,
    wide,
)
from krnumba._runtime.jit import helper, inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped, take

# With fewer edges, or shorter rows, the plain search is as fast.
LEAST_EDGES, LEAST_DEGREE = 1 << 18, 24
_MOST_LAYERS = 24
# The tags run from 1 to 0xFFFF.
_MOST_VERTICES = LANES * 0xFFFF
# There is room for one pair for so many edges. A triangle takes three.
_EDGES_A_PAIR = 4
_SAMPLE = 512
# The rows that are fetched at random, at one time, are to stay in the last cache.
TILE_BYTES = 16 << 20
_LAYER_BYTES = 2 * LANES
_CHUNK = 256
_AHEAD = 16
_USUAL_LAYERS = 6


class _Rows(NamedTuple):
    """The layers of vertex v are layers[starts[v] : starts[v + 1]]. An empty place holds zero."""

    starts: Ints64
    layers: Halves


class _Found(NamedTuple):
    """The edges of the triangles, with repeats. The total goes on rising when `pairs` is full."""

    pairs: Ints32
    total: Ints64


def triangle_edges(graph: Adjacency, job: Job) -> Adjacency:
    """A subgraph that holds every triangle: that of their edges, or else `graph` itself.

    It is `graph` where that has few edges, over two million vertices, long rows or many triangles,
    or where memory is short.
    """
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    is_in_range = m >= LEAST_EDGES and 2 * m >= LEAST_DEGREE * n and n <= _MOST_VERTICES
    if not is_in_range or not _looks_suitable(graph):
        return graph
    pairs = _triangle_pairs(graph, n, m, job)
    if pairs is None:
        return graph
    job.memory.claim(pairs.nbytes, "the edges of the triangles")
    subgraph = build_adjacency(pairs, n, job)
    job.memory.release(pairs.nbytes)
    return subgraph


def _triangle_pairs(graph: Adjacency, n: int, m: int, job: Job) -> Ints32 | None:
    """All that this allocates is freed on return, so it only asks whether that fits."""
    workers, room = job.workers(m, 1 << 16), m // _EDGES_A_PAIR
    queued = _CHUNK * LANES * _MOST_LAYERS + _AHEAD
    # Building a graph of the pairs takes twice their own size.
    size = 16 * n + 24 * room + 8 * workers * queued
    if not job.memory.fits(size):
        return None
    job.phase("finding triangles", m)
    cursors, starts = np.empty(n, np.int64), np.zeros(n + 1, np.int64)
    job.parallel(lambda _: _measure(graph, cursors, starts[1:], job.control), workers)
    if starts.max() > _MOST_LAYERS:
        return None
    total = int(np.cumsum(starts, out=starts)[-1])
    if not job.memory.fits(size + _LAYER_BYTES * total):
        return None
    rows = _Rows(starts, _empty_layers(total + LAYERS_AT_ONCE))
    job.parallel(lambda _: _deal(graph, cursors, rows, job.control), workers)

    found = _Found(np.empty((room, 2), np.int32), np.zeros(1, np.int64))
    queues = np.zeros((workers, queued, 2), np.int32)

    def meet(end: int, worker: int) -> None:
        _meet(graph, rows, cursors, end, queues[worker], found, job.control)

    tile = TILE_BYTES // _LAYER_BYTES
    for end in [*np.searchsorted(starts, np.arange(tile, total, tile)).tolist(), n]:
        job.parallel(partial(meet, end), workers)
        if found.total[0] > room:
            return None
    found.pairs.resize((found.total[0], 2), refcheck=False)
    return found.pairs


def _empty_layers(count: int) -> Halves:
    """Each in a cache line of its own."""
    flat = np.zeros((count + 1) * LANES, np.uint16)
    skipped = -flat.ctypes.data % _LAYER_BYTES // flat.itemsize
    return flat[skipped : skipped + count * LANES].reshape(count, LANES)


@kernel
def _looks_suitable(graph: Adjacency) -> bool:
    """Whether some evenly spaced edges have short rows, and few triangles."""
    indptr, indices = graph
    triangles = 0
    for step in range(_SAMPLE):
        u = wide(indices[len(indices) * step // _SAMPLE])
        if indptr[u + 1] - indptr[u] > LANES * _MOST_LAYERS // 2:
            return False
        v = wide(indices[indptr[u] + step % (indptr[u + 1] - indptr[u])])
        for other in indices[indptr[u] : indptr[u + 1]]:
            place = lower_bound(indices, indptr[v], indptr[v + 1], other)
            triangles += place < indptr[v + 1] and indices[place] == other
        if 3 * triangles * _EDGES_A_PAIR > 2 * _SAMPLE:
            return False
    return True


@kernel
def _measure(graph: Adjacency, firsts: Ints64, layers: Ints64, control: Ints64) -> None:
    """For each vertex, where its higher neighbours begin and how many layers they take."""
    indptr, indices = graph
    loads = np.zeros(LANES, np.int32)
    first = take(control, _CHUNK)
    while first < len(firsts) and not stopped(control):
        for vertex in range(first, min(first + _CHUNK, len(firsts))):
            place = indptr[vertex + 1]
            while place > indptr[vertex] and indices[np.uint64(place - 1)] > vertex:
                place -= 1
                loads[unsigned(indices[np.uint64(place)] & (LANES - 1))] += 1
            most = 0
            for lane in range(LANES):
                most, loads[lane] = max(most, loads[lane]), 0
            firsts[vertex], layers[vertex] = place, most
        first = take(control, _CHUNK)


@kernel
def _deal(graph: Adjacency, firsts: Ints64, rows: _Rows, control: Ints64) -> None:
    indptr, indices = graph
    free = np.zeros(LANES, np.int64)
    first = take(control, _CHUNK)
    while first < len(firsts) and not stopped(control):
        for vertex in range(first, min(first + _CHUNK, len(firsts))):
            for each in range(LANES):
                free[each] = rows.starts[vertex]
            for place in range(firsts[vertex], indptr[vertex + 1]):
                other = indices[np.uint64(place)]
                lane = unsigned(other & (LANES - 1))
                rows.layers[np.uint64(free[lane]), lane] = other // LANES + 1
                free[lane] += 1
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

    A chunk's edges are put in the queue first, so that their rows can be fetched ahead.
    """
    indptr, indices = graph
    first = take(control, _CHUNK)
    while first < end and not stopped(control):
        count = 0
        for u in range(first, min(first + _CHUNK, end)):
            later = cursors[min(u + _AHEAD, end - 1)]
            prefetch_span(indices, later, later + 12)
            place = cursors[u]
            while place < indptr[u + 1] and indices[np.uint64(place)] < end:
                queue[count, 0], queue[count, 1] = u, indices[np.uint64(place)]
                prefetch(rows.starts, indices[np.uint64(place)])
                count, place = count + 1, place + 1
            cursors[u] = place
        for edge in range(count):
            _prefetch_layers(rows, unsigned(queue[np.uint64(edge + _AHEAD), 1]))
            _compare(rows, unsigned(queue[edge, 0]), unsigned(queue[edge, 1]), found)
        advance(control, count)
        first = take(control, _CHUNK)


@inline
def _prefetch_layers(rows: _Rows, vertex: int) -> None:
    for layer in range(_USUAL_LAYERS):
        prefetch(rows.layers, LANES * (rows.starts[vertex] + layer))


@inline
def _compare(rows: _Rows, u: int, v: int, found: _Found) -> None:
    start, stop = rows.starts[v], rows.starts[np.uint64(v + 1)]
    own, own_stop = rows.starts[u], rows.starts[np.uint64(u + 1)]
    while own < own_stop:
        for layer in range(start, stop):
            # This may read past the layers of u, and so say yes too often.
            if layers_agree(rows.layers, layer, own):
                others = rows.layers[own : min(own + LAYERS_AT_ONCE, own_stop)]
                _add_triangles(wide(u), wide(v), rows.layers[layer], others, found)
        own += LAYERS_AT_ONCE


@helper
def _add_triangles(u: int, v: int, layer: Halves, others: Halves, found: _Found) -> None:
    """Add the edges of u, v and w, for each w that is in this layer and in one of the others."""
    for other in range(len(others)):
        for lane in range(LANES):
            if (others[other, lane] == layer[lane]) & (layer[lane] != 0):
                w = (wide(layer[lane]) - 1) * LANES + lane
                place = atomic_add(found.total, 0, 3)
                if place + 3 <= len(found.pairs):
                    for side, pair in enumerate(((u, v), (u, w), (v, w))):
                        found.pairs[place + side, 0], found.pairs[place + side, 1] = pair
