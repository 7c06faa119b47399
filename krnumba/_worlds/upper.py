"""The upper graph, restricted to the components of the lower one (the paper's Proposition 2.2)."""

from collections.abc import Sequence
from math import comb

import numpy as np

from krnumba._graph.components import Components
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, stopped
from krnumba._worlds.costs import require_cliques

# A clique of this size has more subcliques than any memory holds.
_HOPELESS = 128


def restrict(upper: Adjacency, components: Components, job: Job) -> Adjacency:
    """`upper` without its edges between components."""
    if len(components.offsets) <= 2:
        return upper
    job.memory.claim(upper.indptr.nbytes + upper.indices.nbytes, "restricting the upper graph")
    kept = Adjacency(np.zeros_like(upper.indptr), np.empty_like(upper.indices))
    _keep_inner_edges(upper, components.label, kept)
    return Adjacency(kept.indptr, kept.indices[: kept.indptr[-1]])


@kernel
def _keep_inner_edges(upper: Adjacency, label: Ints32, kept: Adjacency) -> None:
    filled = 0
    for vertex in range(len(label)):
        for other in upper.indices[upper.indptr[vertex] : upper.indptr[vertex + 1]]:
            kept.indices[filled] = other
            filled += label[other] == label[vertex]
        kept.indptr[vertex + 1] = filled


def complete_within(
    lower: Adjacency,
    components: Components,
    chosen: BoolArray | None,
    forbidden: Adjacency | None,
    prices: Sequence[int],
    job: Job,
) -> Adjacency:
    """`lower` plus the pairs of chosen vertices that share a component and are not forbidden.

    `chosen` is an independent set, or None for all vertices. The result is dense, so its cliques
    are first bounded by formula. If they cannot fit, at `prices` bytes each, nothing is built.
    """
    n = len(components.label)
    job.memory.claim(48 * n, "building the upper graph")
    if chosen is None:
        chosen = np.ones(n, np.bool_)
    if forbidden is None:
        forbidden = Adjacency(np.zeros(n + 1, np.int64), np.empty(0, np.int32))
    sizes, gaps = np.zeros((2, len(components.offsets) - 1), np.int64)
    _measure(components.label, chosen, forbidden, sizes, gaps)
    require_cliques(_fewest_cliques(sizes, gaps, len(prices)), prices, job)

    most = int(sizes @ (sizes - 1) - 2 * gaps.sum()) + len(lower.indices)
    job.memory.claim(4 * most, "building the upper graph")
    job.phase("building the upper graph")
    upper = Adjacency(np.zeros(n + 1, np.int64), np.empty(most, np.int32))
    members = components.members[chosen[components.members]]
    mates = Components(components.label, np.concatenate([[0], np.cumsum(sizes)]), members)
    _write_rows(lower, mates, chosen, forbidden, upper, job.control)
    job.check()
    job.memory.release(40 * n)
    return Adjacency(upper.indptr, upper.indices[: upper.indptr[-1]])


@kernel
def _measure(
    label: Ints32, chosen: BoolArray, forbidden: Adjacency, sizes: Ints64, gaps: Ints64
) -> None:
    """Count the chosen vertices of each component, and the forbidden pairs among them."""
    for vertex in range(len(label)):
        if chosen[vertex]:
            sizes[label[vertex]] += 1
            for other in forbidden.indices[forbidden.indptr[vertex] : forbidden.indptr[vertex + 1]]:
                if other > vertex and chosen[other] and label[other] == label[vertex]:
                    gaps[label[vertex]] += 1


def _fewest_cliques(sizes: Ints64, gaps: Ints64, r: int) -> list[int]:
    """Item t: a lower bound on the t-cliques in complete graphs that each lack `gaps` pairs."""
    counts = [0] * r
    graphs_of_size, gaps_of_size = np.bincount(sizes), np.bincount(sizes, gaps)
    for size in np.flatnonzero(graphs_of_size).tolist():
        graphs, lacking = int(graphs_of_size[size]), int(gaps_of_size[size])
        for t in range(2, min(size + 1, r, _HOPELESS)):
            counts[t] += max(graphs * comb(size, t) - lacking * comb(size - 2, t - 2), 0)
    return counts


@kernel
def _write_rows(
    lower: Adjacency,
    mates: Components,
    chosen: BoolArray,
    forbidden: Adjacency,
    upper: Adjacency,
    control: Ints64,
) -> None:
    """Write the sorted rows of `upper`. `mates` holds the chosen vertices of each component.

    A row is the vertex's lower row, merged with its mates if it is chosen, less the forbidden.
    """
    n = len(chosen)
    filled = 0
    for vertex in range(n):
        if stopped(control):
            return
        edge, last_edge = lower.indptr[vertex], lower.indptr[vertex + 1]
        gap, last_gap = forbidden.indptr[vertex], forbidden.indptr[vertex + 1]
        mate = mates.offsets[mates.label[vertex]]
        last_mate = mates.offsets[mates.label[vertex] + 1] if chosen[vertex] else mate
        while edge < last_edge or mate < last_mate:
            by_edge = lower.indices[edge] if edge < last_edge else n
            by_mate = mates.members[mate] if mate < last_mate else n
            other = min(by_edge, by_mate)
            edge += other == by_edge
            mate += other == by_mate
            while gap < last_gap and forbidden.indices[gap] < other:
                gap += 1
            if other != vertex and not (gap < last_gap and forbidden.indices[gap] == other):
                upper.indices[filled] = other
                filled += 1
        upper.indptr[vertex + 1] = filled
