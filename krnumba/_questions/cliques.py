"""Listing and counting the cliques of one size."""

from typing import Any, SupportsIndex

import numpy as np

from krnumba._cliques import counting
from krnumba._cliques.degeneracy import degeneracy_order, renumber
from krnumba._cliques.listing import list_cliques, take_census
from krnumba._cliques.tuples import rename_rows, sort_rows
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


@with_options_described
def cliques(
    graph: Any,
    k: SupportsIndex,
    *,
    labels: bool = False,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> AnyArray:
    """Every set of k pairwise adjacent vertices, maximal or not.

    Sorting them takes twice the memory of the answer. `count_cliques` stores none.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    k : int
        The number of vertices in each clique, 1 or more.

    Returns
    -------
    ndarray with shape (count, k)
        By position, each row is increasing, and the rows are in lexicographic order.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the cliques cannot fit. They are counted before any is stored.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.cliques(diamond, 3).tolist()
    [[0, 1, 2], [1, 2, 3]]
    """
    k, graph = whole_number(k, "k", 1), drained(graph, max_memory)
    if k > MAX_VERTICES:
        raise ValueError(
            f"k is {k}, more vertices than a graph can have: give {MAX_VERTICES} or less"
        )

    def work(job: Job) -> AnyArray:
        base = as_graph(graph, job)
        return base._named(_list(base._adjacency, k, job), labels, job)

    return Limits(threads, max_memory).run(work, graph, progress=progress)


@with_options_described
def count_cliques(
    graph: Any,
    k: SupportsIndex,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> int:
    """The exact number of sets of k pairwise adjacent vertices, maximal or not.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    k : int
        The number of vertices in each clique, 1 or more.

    Returns
    -------
    int
        The count, which may need more than 64 bits.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the graph cannot fit. No clique is stored.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> [kr.count_cliques(diamond, k) for k in (1, 2, 3, 4)]
    [4, 5, 2, 0]
    """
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
    if census.cost == 0:
        return np.empty((0, k), np.int32)
    job.memory.claim(census.cost, what, remedy)
    rows = list_cliques(oriented, census, job)[k]
    rename_rows(rows, order.vertices, job.control)
    return sort_rows(rows, k, n, job)
