"""Lower bounds on weak saturation that rest on a pattern's copies. No engine takes part."""

from math import comb

import numpy as np

from krnumba._checkers.copies import NO_COPY, copies_at_ends
from krnumba._checkers.faults import named
from krnumba._checkers.patterns import (
    Candidates,
    Template,
    are_completed,
    as_bits,
    completes,
    new_candidates,
    template_of,
)
from krnumba._checkers.rigidity import rank_of
from krnumba._checkers.sets import owners
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, popcount
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job, advance, stopped


def check_left_out(
    host: Graph, pattern: Graph, earlier: Adjacency, origin: Ints32, job: Job
) -> None:
    """The vertices `origin` and their `earlier` edges are the host, less edges in no copy."""
    job.memory.claim(host.n * (host.n // 8 + 8), "checking the edges in no copy")
    is_left_out = copies_at_ends(host, earlier, origin, job) == NO_COPY
    if len(np.unique(origin)) != len(origin):
        raise ValueError("the lower bound uses a vertex twice")
    edges, template = edge_array(host._adjacency, job), template_of(pattern, job)
    left_out = edges[is_left_out[owners(host.indptr) < host.indices]]
    job.phase("checking the edges in no copy", len(left_out))
    for pair in left_out[are_completed(as_bits(edges, host.n), template, left_out, job)]:
        raise ValueError(f"the lower bound takes the edge {named(host, pair)} to lie in no copy")


def check_dimension(pattern: Graph, d: int, job: Job) -> None:
    """No step raises the rank if each component of the pattern is rigid less any one edge."""
    edges, k = pattern.edges(), pattern.n
    components = k - rank_of(edges, k, 1, job)
    most = d * k - components * comb(d + 1, 2)
    others = (np.delete(edges, edge, axis=0) for edge in range(len(edges)))
    if d >= np.diff(pattern.indptr).min() or any(rank_of(e, k, d, job) != most for e in others):
        raise ValueError(f"the rank in dimension {d} is no bound for this pattern")


def least_by_degrees(pattern: Graph, earlier: Adjacency) -> int:
    """Two bounds by counting, for a pattern with m edges and least degree d.

    A vertex with under d - 1 edges gains none, and nor does a graph with under m - 1.
    """
    needed, n = np.diff(pattern.indptr).min() - 1, len(earlier.indptr) - 1
    degrees = np.diff(earlier.indptr) + np.bincount(earlier.indices, minlength=n)
    ends = int(np.minimum(degrees, needed).sum())
    return min(max(ends - ends // 2, pattern.m - 1), len(earlier.indices))


def least_of_all(host: Graph, pattern: Graph, job: Job) -> int:
    """The weak saturation number of a host with few edges."""
    vertices, ends = np.unique(host.edges(), return_inverse=True)
    job.memory.claim(1 << host.m, "trying every subgraph")
    graph, template = as_bits(np.empty((0, 2), np.int32), len(vertices)), template_of(pattern, job)
    fills, scratch = np.zeros(1 << host.m, np.bool_), new_candidates(graph, template)
    job.phase("trying every subgraph", len(fills))
    least = _play_backwards(ends.reshape(-1, 2), template, graph, fills, scratch, job.control)
    job.check()
    return least


@lean_kernel
def _play_backwards(
    ends: Ints64,
    template: Template,
    graph: Words,
    fills: BoolArray,
    scratch: Candidates,
    control: Ints64,
) -> int:
    """A subgraph fills the host if it is the host, or one step away from a subgraph that does."""
    fills[len(fills) - 1], least = True, len(ends)
    for kept in range(len(fills) - 1, -1, -1):
        advance(control, 1)
        if not fills[kept] or stopped(control):
            continue
        least = min(least, popcount(kept))
        for u in range(len(graph)):
            graph[u, 0] = 0
        for edge in range(len(ends)):
            if kept >> edge & 1:
                graph[ends[edge, 0], 0] |= bit(ends[edge, 1])
                graph[ends[edge, 1], 0] |= bit(ends[edge, 0])
        for edge in range(len(ends)):
            if kept >> edge & 1 and not fills[kept ^ 1 << edge]:
                u, v = ends[edge, 0], ends[edge, 1]
                fills[kept ^ 1 << edge] = completes(graph, template, u, v, scratch, control)
    return least
