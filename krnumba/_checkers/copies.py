"""Does a host cut into parts keep all its K_r's? No engine takes part.

Each end of an edge is given to a copy of its vertex, or the edge is left out. A K_r survives that
exactly when each of its vertices uses one copy for all its edges. Then the process in the host is
also a process among the copies, and it never adds an edge that was left out.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.faults import named
from krnumba._checkers.sets import Spans, adjacent, find, in_spans, owners, size
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job, stopped

_LEFT_OUT = -1


class _Ends(NamedTuple):
    host: Adjacency
    copy_at: Ints32  # beside host.indices: the copy of the row's vertex, or _LEFT_OUT
    is_cut: BoolArray  # for each vertex: whether it has an edge left out, or two copies


class _Scratch(NamedTuple):
    entry: Ints64  # for each vertex: its place in the row of u, the vertex in hand; or stale
    common: Ints32  # the neighbours of both u and v
    strays: Ints32  # those of them that meet another copy of u or v than the edge uv does
    colours: Ints32
    picks: Ints32  # the places in `common` of a clique's r - 3 vertices
    fault: Ints32  # a triangle


def check_copies(host: Graph, r: int, earlier: Adjacency, origin: Ints32, job: Job) -> None:
    """`earlier` has each copy's neighbours before it, and `origin` its vertex in the host."""
    ends = _ends_of(host, earlier, origin, job)
    widest = int(np.diff(host.indptr).max(initial=0))
    if widest < r - 1:
        return

    def task(spans: Spans) -> None:
        lists = [np.full(length, -1, np.int32) for length in (widest, widest, widest, r - 3, 3)]
        scratch = _Scratch._make([np.full(host.n, -1, np.int64), *lists])
        for start, stop in spans:
            if _find_cut_clique(ends, start, stop, scratch, job.control):
                triangle = named(host, scratch.fault)
                raise ValueError(f"the lower bound cuts a K_{r} apart, at {triangle}")

    in_spans(job, "checking the parts", host.n, 2 * host.m, task, 8 * host.n + 16 * widest)


def _ends_of(host: Graph, earlier: Adjacency, origin: Ints32, job: Job) -> _Ends:
    job.memory.claim(80 * host.m + 16 * (host.n + len(origin)), "checking the parts")
    later, tails = owners(earlier.indptr), owners(host.indptr)
    if not ((earlier.indices >= 0) & (earlier.indices < later)).all():
        raise ValueError("the lower bound's vertices are out of order")
    keys = np.append(tails.astype(np.int64) << 32 | host.indices, np.iinfo(np.int64).max)
    copy_at = np.full(2 * host.m, _LEFT_OUT, np.int32)
    for own, other in ((later, earlier.indices), (earlier.indices, later)):
        wanted = origin[own].astype(np.int64) << 32 | origin[other]
        places = keys.searchsorted(wanted)
        if (keys[places] != wanted).any():
            raise ValueError("the lower bound uses an edge that the host lacks")
        copy_at[places] = own
        job.check()
    if np.count_nonzero(copy_at != _LEFT_OUT) != 2 * len(later):
        raise ValueError("the lower bound uses an edge twice")
    is_cut = np.zeros(host.n, np.bool_)
    is_cut[tails[(copy_at == _LEFT_OUT) | (copy_at != copy_at[host.indptr[tails]])]] = True
    return _Ends(host._adjacency, copy_at, is_cut)


@lean_kernel
def _find_cut_clique(
    ends: _Ends, start: int, stop: int, scratch: _Scratch, control: Ints64
) -> bool:
    """Each edge uv is looked at from the end with the longer row."""
    host, copy_at = ends.host, ends.copy_at
    for u in range(start, stop):
        for uv in range(host.indptr[u], host.indptr[u + 1]):
            scratch.entry[host.indices[uv]] = uv
        for uv in range(host.indptr[u], host.indptr[u + 1]):
            v = host.indices[uv]
            if (size(host, u), u) < (size(host, v), v) or not (ends.is_cut[u] or ends.is_cut[v]):
                continue
            count = strays = 0
            own = copy_at[find(host, v, u)]
            for vw in range(host.indptr[v], host.indptr[v + 1]):
                w = host.indices[vw]
                uw = scratch.entry[w]
                if host.indptr[u] <= uw < host.indptr[u + 1]:
                    scratch.common[count] = scratch.strays[strays] = w
                    count += 1
                    strays += own == _LEFT_OUT or copy_at[vw] != own or copy_at[uw] != copy_at[uv]
            common = scratch.common[:count]
            if strays and _needs_colours(host, common, len(scratch.picks) + 1, scratch.colours):
                for w in scratch.strays[:strays]:
                    if _has_clique_with(host, common, w, scratch.picks, control):
                        scratch.fault[0], scratch.fault[1], scratch.fault[2] = u, v, w
                        return True
            if stopped(control):
                return False
    return False


@helper
def _needs_colours(host: Adjacency, vertices: Ints32, wanted: int, colours: Ints32) -> bool:
    """Whether a greedy colouring takes `wanted` colours, as it must if so large a clique exists."""
    for place in range(len(vertices)):
        colours[place] = other = 0
        while other < place:
            if colours[other] == colours[place] and adjacent(
                host, vertices[other], vertices[place]
            ):
                colours[place] += 1
                other = 0
            else:
                other += 1
        if colours[place] + 1 >= wanted:
            return True
    return False


@helper
def _has_clique_with(
    host: Adjacency, vertices: Ints32, w: int, picks: Ints32, control: Ints64
) -> bool:
    """Whether w's neighbours among the vertices hold a clique of len(picks)."""
    depth = place = 0
    while depth < len(picks):
        if place < len(vertices):
            fits = adjacent(host, w, vertices[place])
            for pick in picks[:depth]:
                fits = fits and adjacent(host, vertices[pick], vertices[place])
            if fits:
                picks[depth] = place
                depth += 1
        elif depth == 0 or stopped(control):
            return False
        else:
            depth -= 1
            place = picks[depth]
        place += 1
    return True
