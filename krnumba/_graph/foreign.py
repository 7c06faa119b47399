"""Graphs of other libraries, none of which is imported unless the caller has used it."""

import sys
from typing import Any

import numpy as np

from krnumba._graph.labels import Labels, encode, names_of
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job


def foreign_pairs(source: Any, job: Job) -> tuple[Ints32, int, Labels] | None:
    """The checked pairs, n and labels of another library's graph, or None if it is not one."""
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return *matrix_pairs(source, job), None
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):
        codes, labels, n = encode([*source, *(end for edge in source.edges() for end in edge)])
        return codes[len(source) :].reshape(-1, 2), n, labels
    return None


def to_networkx(edges: Ints32, n: int, labels: Labels) -> Any:
    import networkx

    names = names_of(labels, range(n))
    graph = networkx.Graph()
    graph.add_nodes_from(names)
    graph.add_edges_from((names[u], names[v]) for u, v in edges.tolist())
    return graph


def to_scipy(indptr: Ints64, indices: Ints32) -> Any:
    from scipy.sparse import csr_array

    n = len(indptr) - 1
    return csr_array((np.ones(len(indices), np.int64), indices, indptr), shape=(n, n), copy=True)
