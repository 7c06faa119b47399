"""Cut a host into parts that no K_r crosses, and put their vertices in order.

Two edges at a vertex belong together if a K_r holds both. The vertex gets a copy for each class of
its edges, and the components of that graph are the parts. It has the host's own K_r's, so it fills
just when the host does. An edge in no K_r is left out: every witness must hold it.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, insert, list_members
from krnumba._cliques.degeneracy import degeneracy_order, renumber
from krnumba._cliques.neighbourhood import (
    Neighbourhood,
    load_neighbourhood,
    new_neighbourhood,
    words_for,
)
from krnumba._cliques.orient import Oriented, out_degree, out_start, out_stop
from krnumba._graph.components import find_root
from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._rounds.saturation.order import search_order
from krnumba._rounds.search import Search, close_targets, new_search, search_bytes
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.jit import helper, inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped


class Parts(NamedTuple):
    """The graph of the vertices' copies, numbered by maximum cardinality search."""

    earlier: Adjacency  # the neighbours that come before each copy: none for the first of a part
    origin: Ints32  # the host's vertex for each copy
    starts: Ints64  # part p is the copies from starts[p] to starts[p + 1] - 1


class _Fan(NamedTuple):
    """The triangles on one edge from a root to v, each named by its third vertex w."""

    wanted: Words  # those whose corners are not all joined yet
    found: Words  # those of them that lie in a K_r
    across: Ints64  # the edge vw of each
    listed: Ints64


def split_host(host: Adjacency, r: int, job: Job) -> tuple[Parts, Ints32]:
    """The parts, and the host's edges that lie in no K_r."""
    if len(host.indices) >= 1 << 31:
        raise MemoryError("weak saturation takes at most 2^30 - 1 edges: give a smaller host")
    with job.memory.scope():
        parts, loose = ordered_parts(*_copies(host, r, job), job)
    job.memory.claim(sum(each.nbytes for each in (*parts.earlier, *parts[1:], loose)), "the parts")
    return parts, loose


def ordered_parts(ends: Ints32, copy_at: Ints32, job: Job) -> tuple[Parts, Ints32]:
    """The parts, and the edges in none.

    Edge e joins the host's vertices ends[2e] and ends[2e + 1]. `copy_at` has their copies in the
    same places, or -1 if the edge is in no part.
    """
    job.memory.claim(10 * len(ends), "splitting the host")
    inside = copy_at[::2] >= 0
    pairs = copy_at.reshape(-1, 2)[inside]
    count = int(pairs.max(initial=-1)) + 1
    job.memory.claim(64 * count + 24 * len(pairs), "ordering the host's vertices")
    place = search_order(build_adjacency(pairs, count, job), job)
    pairs = place[pairs]
    origin = np.empty(count, np.int32)
    origin[pairs] = ends.reshape(-1, 2)[inside]
    indptr, indices = build_adjacency(pairs, count, job)
    sizes = np.bincount(np.maximum(pairs[:, 0], pairs[:, 1]), minlength=count)
    later = np.repeat(np.arange(count, dtype=np.int32), np.diff(indptr))
    earlier = Adjacency(np.append(0, np.cumsum(sizes)), indices[indices < later])
    starts = np.append(np.flatnonzero(sizes == 0), count)
    return Parts(earlier, origin, starts), ends.reshape(-1, 2)[~inside]


def _copies(host: Adjacency, r: int, job: Job) -> tuple[Ints32, Ints32]:
    """The arguments of `ordered_parts`."""
    order = degeneracy_order(host, job)
    graph = renumber(host, order, job)
    n, count = len(graph.spans), len(host.indices)
    job.memory.claim(16 * count + 16 * n, "splitting the host")
    ends, copy_at = np.empty(count, np.int32), np.full(count, -1, np.int32)
    parent = np.arange(count, dtype=np.int32)
    hood = new_neighbourhood(graph, job)
    r, words = min(r, graph.widest + 3), words_for(graph.widest)  # no larger clique is there
    job.memory.claim(search_bytes(words, r) + 17 * graph.widest, "splitting the host")
    fan = _Fan._make([*np.empty((2, words), np.uint64), *np.empty((2, graph.widest), np.int64)])
    job.phase("splitting the host", n)
    _join_ends(graph, r, hood, fan, new_search(words, r), parent, job.control)
    job.check()
    _number_classes(graph, order.vertices, parent, ends, copy_at)
    return ends, copy_at


@kernel
def _join_ends(
    graph: Oriented,
    r: int,
    hood: Neighbourhood,
    fan: _Fan,
    search: Search,
    parent: Ints32,
    control: Ints64,
) -> None:
    """Join the two edge ends at each corner of each triangle in a K_r.

    A K_r is found from its first vertex, the root, and the triangles at the root are enough.
    `parent` is a union-find in which 2e is the tail of graph.heads[e], and 2e + 1 is its head.
    """
    for root in range(len(graph.spans)):
        first, size = out_start(graph, root), out_degree(graph, root)
        advance(control, 1)
        if size < r - 1:
            continue
        load_neighbourhood(graph, root, hood, True)
        words = words_for(size)
        edges = hood.matrix[: size * words].reshape(size, words)
        for v in range(size):
            if stopped(control):
                return
            found = wanted = fan.wanted[:words]  # for r = 3, each triangle is a K_r
            if _list_triangles(graph, root, first + v, fan, parent) and r > 3:
                found = fan.found[:words]
                clear(found)
                close_targets(edges, edges[v], edges[v], wanted, r - 3, search, found, control)
            for w in fan.listed[: list_members(found, fan.listed)]:
                for one, other in _corners(first + v, first + w, fan.across[w]):
                    one, other = find_root(parent, one), find_root(parent, other)
                    parent[max(one, other)] = min(one, other)


@helper
def _list_triangles(graph: Oriented, root: int, to_v: int, fan: _Fan, parent: Ints32) -> bool:
    """Fill in `wanted` and `across` for the w after v, and say whether any is wanted."""
    first, heads, any_wanted = out_start(graph, root), graph.heads, False
    across, stop = out_start(graph, heads[to_v]), out_stop(graph, heads[to_v])
    clear(fan.wanted[: words_for(out_degree(graph, root))])
    for to_w in range(to_v + 1, out_stop(graph, root)):
        while across < stop and heads[across] < heads[to_w]:
            across += 1
        if across < stop and heads[across] == heads[to_w]:
            for one, other in _corners(to_v, to_w, across):
                if find_root(parent, one) != find_root(parent, other):
                    insert(fan.wanted, to_w - first)
                    fan.across[to_w - first], any_wanted = across, True
    return any_wanted


@inline
def _corners(to_v: int, to_w: int, across: int) -> tuple[tuple[int, int], ...]:
    """The two ends at the root, those at v and those at w."""
    return (2 * to_v, 2 * to_w), (2 * to_v + 1, 2 * across), (2 * to_w + 1, 2 * across + 1)


@lean_kernel
def _number_classes(
    graph: Oriented, vertices: Ints32, parent: Ints32, ends: Ints32, copy_at: Ints32
) -> None:
    """Number the classes of two ends or more. A class's root is its first end."""
    count = 0
    for tail in range(len(graph.spans)):
        for edge in range(out_start(graph, tail), out_stop(graph, tail)):
            ends[2 * edge], ends[2 * edge + 1] = vertices[tail], vertices[graph.heads[edge]]
    for end in range(len(parent)):
        root = find_root(parent, end)
        if root != end:
            if copy_at[root] < 0:
                copy_at[root] = count
                count += 1
            copy_at[end] = copy_at[root]
