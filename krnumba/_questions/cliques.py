"""Listing and counting the cliques of one size."""

from typing import Any

import numpy as np

from krnumba._cliques import counting
from krnumba._cliques.degeneracy import degeneracy_order, renumber
from krnumba._cliques.listing import list_cliques, take_census
from krnumba._cliques.tuples import rename_rows, sort_rows
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import MAX_VERTICES, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


def cliques(
    graph: Any,
    k: int,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Ints32:
    """Every set of k pairwise adjacent vertices, maximal or not, as a (count, k) array.

    Each row is increasing, and the rows are in lexicographic order. Sorting them takes twice the
    memory of the answer. `count_cliques` stores none.
    """
    k, graph = whole_number(k, "k", 1), drained(graph, max_memory)
    if k > MAX_VERTICES:
        raise ValueError(
            f"k is {k}, more vertices than a graph can have: give {MAX_VERTICES} or less"
        )
    return Limits(threads, max_memory).run(
        lambda job: _list(as_graph(graph, job)._adjacency, k, job), graph, progress=progress
    )


def count_cliques(
    graph: Any,
    k: int,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> int:
    """The exact number of sets of k pairwise adjacent vertices, maximal or not."""
    k, graph = whole_number(k, "k", 1), drained(graph, max_memory)

    def count(job: Job) -> int:
        base = as_graph(graph, job)
        if k <= 2:
            return base.n if k == 1 else base.m
        return counting.count_cliques(base._adjacency, k, job)

    return Limits(threads, max_memory).run(count, graph, progress=progress)


def _list(graph: Adjacency, k: int, job: Job) -> Ints32:
    n = len(graph.indptr) - 1
    what, remedy = f"listing the cliques of {k} vertices", "use count_cliques"
    if k == 1:
        job.memory.claim(4 * n, what, remedy)
        return np.arange(n, dtype=np.int32).reshape(n, 1)
    if k == 2:
        return edge_array(graph, job)
    order = degeneracy_order(graph, job)
    if k > order.degeneracy + 1:
        return np.empty((0, k), np.int32)
    oriented = renumber(graph, order, job)
    census = take_census(oriented, k, [0] * k + [8 * k], job)
    job.memory.claim(census.cost, what, remedy)
    rows = list_cliques(oriented, census, job)[k]
    rename_rows(rows, order.vertices, job.control)
    return sort_rows(rows, k, n, job)
