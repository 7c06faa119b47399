"""Does a host cut into parts keep all its K_r's? No engine takes part.

Each end of an edge is given to a copy of its vertex, or the edge is left out. A K_r survives that
exactly when each of its vertices uses one copy for all its edges. Then the process in the host is
also a process among the copies, and it never adds an edge that was left out.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.cliques import (
    Dated,
    Stack,
    first_of_colour,
    has_clique,
    is_joined,
    new_stack,
)
from krnumba._checkers.faults import named
from krnumba._checkers.sets import Spans, find, in_spans, owners, size
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job, stopped

NO_COPY = -1


class _SplitHost(NamedTuple):
    host: Dated  # with every edge in round 0
    copy_at: Ints32  # beside its entries: the copy of the row's vertex, or NO_COPY if left out
    is_cut: BoolArray  # for each vertex: whether it has an edge left out, or two copies


class _EdgeScratch(NamedTuple):
    entry: Ints64  # for each vertex: its place in the row of u, or in an earlier row
    common: Ints32  # the neighbours of both u and v
    strays: Ints32  # those of them whose triangle with uv is cut at u or at v
    shared: Ints32  # those of them that are adjacent to one stray
    fault: Ints32  # a triangle
    stack: Stack


def check_copies(host: Graph, r: int, earlier: Adjacency, origin: Ints32, job: Job) -> None:
    """`earlier` has each copy's neighbours before it, and `origin` its vertex in the host."""
    copy_at, tails = copies_at_ends(host, earlier, origin, job), owners(host.indptr)
    is_cut = np.zeros(host.n, np.bool_)
    is_cut[tails[(copy_at == NO_COPY) | (copy_at != copy_at[host.indptr[tails]])]] = True
    split = _SplitHost(Dated(host._adjacency, np.zeros_like(copy_at)), copy_at, is_cut)
    widest = int(np.diff(host.indptr).max(initial=0))
    if widest < r - 1:
        return

    def task(spans: Spans) -> None:
        lists = [np.full(length, -1, np.int32) for length in (widest, widest, widest, 3)]
        scratch = _EdgeScratch._make(
            [np.full(host.n, -1, np.int64), *lists, new_stack(r - 3, widest)]
        )
        for start, stop in spans:
            if _find_cut_clique(split, start, stop, scratch, job.control):
                triangle = named(host, scratch.fault)
                raise ValueError(f"the lower bound cuts a K_{r} apart, at {triangle}")

    in_spans(job, "checking the parts", host.n, 2 * host.m, task, 8 * host.n + 16 * widest)


def copies_at_ends(host: Graph, earlier: Adjacency, origin: Ints32, job: Job) -> Ints32:
    """`_SplitHost.copy_at`, once the copies' edges are known to be distinct edges of the host."""
    job.memory.claim(88 * host.m + 16 * (host.n + len(origin)), "checking the parts")
    later, tails = owners(earlier.indptr), owners(host.indptr)
    if not ((earlier.indices >= 0) & (earlier.indices < later)).all():
        raise ValueError("the lower bound's vertices are out of order")
    keys = np.append(tails.astype(np.int64) << 32 | host.indices, np.iinfo(np.int64).max)
    copy_at = np.full(2 * host.m, NO_COPY, np.int32)
    for own, other in ((later, earlier.indices), (earlier.indices, later)):
        wanted = origin[own].astype(np.int64) << 32 | origin[other]
        places = keys.searchsorted(wanted)
        if (keys[places] != wanted).any():
            raise ValueError("the lower bound uses an edge that the host lacks")
        copy_at[places] = own
        job.check()
    if np.count_nonzero(copy_at != NO_COPY) != 2 * len(later):
        raise ValueError("the lower bound uses an edge twice")
    return copy_at


@lean_kernel
def _find_cut_clique(
    split: _SplitHost, start: int, stop: int, scratch: _EdgeScratch, control: Ints64
) -> bool:
    """Find a triangle uvw that is cut at u or v and lies in a K_r. u has the longer row."""
    host, copy_at, colours = split.host.rows, split.copy_at, scratch.stack.colours
    witnesses = len(scratch.stack.left) + 1  # r - 2
    for u in range(start, stop):
        for uv in range(host.indptr[u], host.indptr[u + 1]):
            scratch.entry[host.indices[uv]] = uv
        for uv in range(host.indptr[u], host.indptr[u + 1]):
            v = host.indices[uv]
            is_longer = (size(host, u), u) > (size(host, v), v)
            if not (is_longer and (split.is_cut[u] or split.is_cut[v])):
                continue
            count = strays = 0
            of_u, of_v = copy_at[uv], copy_at[find(host, v, u)]
            for vw in range(host.indptr[v], host.indptr[v + 1]):
                w = host.indices[vw]
                uw = scratch.entry[w]
                if host.indptr[u] <= uw < host.indptr[u + 1]:
                    scratch.common[count] = scratch.strays[strays] = w
                    count += 1
                    strays += of_v == NO_COPY or copy_at[vw] != of_v or copy_at[uw] != of_u
            common = scratch.common[:count]
            if strays and first_of_colour(split.host, 1, common, witnesses, colours) >= 0:
                for w in scratch.strays[:strays]:
                    if _is_in_clique(split.host, common, w, scratch, control):
                        scratch.fault[0], scratch.fault[1], scratch.fault[2] = u, v, w
                        return True
            if stopped(control):
                return False
    return False


@helper
def _is_in_clique(
    host: Dated, common: Ints32, w: int, scratch: _EdgeScratch, control: Ints64
) -> bool:
    """Whether w's neighbours among the common ones of u and v hold a clique of r - 3."""
    count = 0
    for other in common:
        scratch.shared[count] = other
        count += is_joined(host, 1, w, other)
    return has_clique(host, 1, scratch.shared[:count], scratch.stack, control)
