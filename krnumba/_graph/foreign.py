"""Graphs of other libraries, none of which is imported unless the caller has used it.

A directed graph or a multigraph is read as its simple undirected graph.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np

from krnumba._graph.frame_matrices import adjacency_frame_pairs, is_adjacency_frame
from krnumba._graph.frames import columns_of, field_pairs, frame_pairs
from krnumba._graph.labels import Labels, Pairs, encode, names_of
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

# What Python objects take: a name in a list and a dict, a pair of ints, and an edge in networkx.
_BYTES_A_NAME = 120
_BYTES_A_PAIR = 144
_BYTES_A_NETWORKX_ITEM = 200
_LIBRARIES = {
    "scipy.sparse": ("sparray", "spmatrix"),
    "networkx": ("Graph",),
    "networkx.classes.reportviews": ("OutEdgeView",),
    "igraph": ("Graph",),
    "networkit": ("Graph",),
    "rustworkx": ("PyGraph", "PyDiGraph"),
    "pyarrow": ("Table",),
    "pandas": ("DataFrame",),
    "polars": ("DataFrame", "LazyFrame"),
}
_FRAMES = ("pyarrow", "pandas", "polars")


def library_of(source: Any) -> str | None:
    """The module whose graph or frame this is."""
    if type(source) not in (np.ndarray, list):
        for module, classes in _LIBRARIES.items():
            if any(isinstance(source, getattr(sys.modules.get(module), c, ())) for c in classes):
                return module
    return None


def has_named_vertices(source: Any) -> bool:
    """Whether its library knows vertices by name, so that even 0..n-1 are no mere positions."""
    return library_of(source) in ("networkx", "networkx.classes.reportviews", *_FRAMES)


def is_edge_frame(source: Any, job: Job) -> bool:
    library = library_of(source)
    return library in _FRAMES and not (library == "pandas" and is_adjacency_frame(source, job))


def foreign_pairs(source: Any, job: Job) -> Pairs | None:
    """The checked pairs, n and labels of another library's graph, or None if it is not one."""
    library = library_of(source)
    if library == "scipy.sparse":
        return *matrix_pairs(source, job), None
    if library == "networkx":
        return _from_networkx(source, job)
    if library == "networkx.classes.reportviews":  # graph.edges, of any kind
        with job.memory.scope():
            job.memory.claim(18 * len(source), "reading the edges of a networkx graph")
            positions, labels, n = encode([end for edge in source for end in edge[:2]], job)
        return positions.reshape(-1, 2), n, labels
    if library == "igraph":
        return _from_igraph(source, job)
    if library == "networkit":
        ends = chain.from_iterable(source.iterEdges())
        return _from_numbered(list(source.iterNodes()), ends, source.numberOfEdges(), job)
    if library == "rustworkx":
        job.memory.require(_BYTES_A_PAIR * source.num_edges(), "reading a rustworkx graph")
        ends = chain.from_iterable(source.edge_list())
        return _from_numbered(list(source.node_indices()), ends, source.num_edges(), job)
    if library == "pandas" and is_adjacency_frame(source, job):
        return adjacency_frame_pairs(source, job)
    if library in _FRAMES:
        return frame_pairs(source, job)
    kind = type(source)
    library = kind.__module__.partition(".")[0]
    if kind.__name__.endswith("Graph") and library != "krnumba" and not np.iterable(source):
        raise TypeError(
            f"{library}'s {kind.__name__} is not read as it is: "
            "call krnumba.Graph.from_labels with the list of its edges, as pairs of vertices"
        )
    return None


def adjacency_pairs(matrix: Any, job: Job) -> Pairs:
    """From any adjacency matrix. A frame's names become the labels."""
    if library_of(matrix) in _FRAMES:
        return adjacency_frame_pairs(matrix, job)
    return *matrix_pairs(matrix, job), None


def arrow_pairs(table: Any, job: Job) -> Pairs:
    """From an Arrow table whose two columns are known to be the ends."""
    return field_pairs(columns_of(table), job)


def to_networkx(edges: Ints32, n: int, labels: Labels, added: Ints32 | None = None) -> Any:
    """Given more edges as `added`, each edge has the attribute "added", true or false."""
    networkx = optional_module("networkx", "to_networkx")
    m = len(edges) + (0 if added is None else len(added))
    size = _BYTES_A_NETWORKX_ITEM * (n + m * (1 if added is None else 2))
    Budget(None).require(size, f"a networkx graph with {m:,} edges", "use an array of edges")
    names = names_of(labels, range(n))
    graph = networkx.Graph()
    graph.add_nodes_from(names)

    def add(pairs: Ints32, **attributes: bool) -> None:
        ends = zip(*pairs.T.tolist(), strict=True)
        graph.add_edges_from(((names[u], names[v]) for u, v in ends), **attributes)

    if added is None:
        add(edges)
    else:
        add(edges, added=False)
        add(added, added=True)
    return graph


def to_scipy(indptr: Ints64, indices: Ints32) -> Any:
    sparse = optional_module("scipy.sparse", "to_scipy")
    n = len(indptr) - 1
    Budget(None).require(16 * (n + len(indices)), f"a matrix with {len(indices):,} entries")
    # scipy's graph routines take only 32-bit indices. Wide entries let products count walks.
    kind = np.int32 if len(indices) < 2**31 else np.int64
    entries = np.ones(len(indices), np.int64)
    return sparse.csr_array((entries, indices.astype(kind), indptr.astype(kind)), shape=(n, n))


def optional_module(name: str, purpose: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}: run pip install {package}") from None


def _from_networkx(graph: Any, job: Job) -> Pairs:
    what = "reading a networkx graph"
    with job.memory.scope():
        job.memory.claim(_BYTES_A_NAME * len(graph), what)
        positions, labels, n = encode(list(graph), job)
        place = dict(zip(graph, positions.tolist(), strict=True))
        degrees = np.fromiter((len(row) for _, row in graph.adjacency()), np.int64, n)
        count = int(degrees.sum())
        job.memory.claim(12 * count + 20 * n, what)
        owners = np.fromiter((place[node] for node, _ in graph.adjacency()), np.int32, n)
        others = map(place.__getitem__, chain.from_iterable(row for _, row in graph.adjacency()))
        pairs = np.empty((count, 2), np.int32)
        pairs[:, 0] = np.repeat(owners, degrees)
        pairs[:, 1] = np.fromiter(others, np.int32, count)
    return pairs, n, labels


def _from_igraph(graph: Any, job: Job) -> Pairs:
    """The vertex attribute "name", if there is one, gives the labels."""
    job.memory.require(_BYTES_A_PAIR * (graph.ecount() + graph.vcount()), "reading an igraph graph")
    pairs = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32).reshape(-1, 2)
    if "name" not in graph.vs.attributes():
        return pairs, graph.vcount(), None
    names = graph.vs["name"]
    remedy = 'give each a name of its own, or delete the attribute with del graph.vs["name"]'
    if None in names:
        raise ValueError(f"vertex {names.index(None)} of the igraph graph has no name: {remedy}")
    positions, labels, n = encode(names, job)
    if n < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise ValueError(f"several vertices of the igraph graph are named {twice!r}: {remedy}")
    return positions[pairs], n, labels


def _from_numbered(nodes: list[int], ends: Iterator[int], m: int, job: Job) -> Pairs:
    """The labels are the library's own indices, which have gaps where nodes were removed."""
    with job.memory.scope():
        job.memory.claim(24 * m + 56 * len(nodes), f"reading a graph with {m:,} edges")
        positions, labels, n = encode(np.fromiter(chain(nodes, ends), np.int64), job)
    return positions[len(nodes) :].reshape(-1, 2), n, labels
