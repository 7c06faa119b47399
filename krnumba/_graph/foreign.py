"""Graphs of other libraries, none of which is imported unless the caller has used it.

A directed graph or a multigraph is read as its simple undirected graph.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from importlib import import_module
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from krnumba._graph.frames import (
    adjacency_frame_pairs,
    column_pairs,
    columns_of,
    frame_pairs,
    is_adjacency_frame,
)
from krnumba._graph.labels import Labels, Pairs, encode, labelled_pairs, names_of
from krnumba._graph.library_types import FRAMES, NETWORKX_EDGES, SAGE, library_of
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

# What Python objects take: a vertex or an edge on its way in, and one in networkx.
_BYTES_AN_ITEM = 144
_BYTES_A_NETWORKX_ITEM = 200
# The second is where igraph keeps the nodes of a networkx graph that it was made from.
_IGRAPH_NAMES = ("name", "_nx_name")


def is_edge_frame(source: Any, job: Job) -> bool:
    return library_of(source) in FRAMES and not is_adjacency_frame(source, job)


def foreign_pairs(source: Any, job: Job, exact: bool = False) -> Pairs | None:
    """The checked pairs, n and labels of another library's graph, or None if it is not one.

    With `exact`, a frame's names are taken as they are, as those of a graph always are.
    """
    library = library_of(source)
    if library is None:
        return None
    if library == "scipy.sparse":
        return *matrix_pairs(source, job), None
    if library == NETWORKX_EDGES:  # those of a multigraph have a key too
        return labelled_pairs((edge[:2] for edge in source), job)
    if library not in FRAMES:
        with job.memory.scope():
            return _graph_pairs(source, library, job)
    if is_adjacency_frame(source, job):
        return adjacency_frame_pairs(source, job)
    pairs, n, labels = frame_pairs(source, job)
    if not exact:
        check_spellings(labels, job)
    return pairs, n, labels


def adjacency_pairs(matrix: Any, job: Job) -> Pairs:
    """From any adjacency matrix. A frame's names become the labels."""
    library = library_of(matrix)
    if library in FRAMES:
        return adjacency_frame_pairs(matrix, job)
    if library not in (None, "scipy.sparse") or isinstance(matrix, Mapping):
        raise TypeError(f"a {type(matrix).__name__} is no matrix: give a graph to Graph as it is")
    return *matrix_pairs(matrix, job), None


def arrow_pairs(table: Any, job: Job) -> Pairs:
    """From an Arrow table whose two columns are known to be the ends."""
    pairs, n, labels = column_pairs(columns_of(table), job)
    check_spellings(labels, job)
    return pairs, n, labels


def unread_names(source: Any) -> dict[int, Any]:
    """What may be the names of a graph's vertices, though it is read by their indices."""
    library = library_of(source)
    if library == "rustworkx":
        found = dict(zip(source.node_indices(), source.nodes(), strict=True))
        for index, data in found.items():
            found[index] = data.get("__networkx_node__") if isinstance(data, dict) else data
    elif library == "igraph" and not _first_attribute(source, _IGRAPH_NAMES):
        found = dict(enumerate(_first_attribute(source, ("label", "id"))))
    else:
        return {}
    return {index: name for index, name in found.items() if isinstance(name, Real | str | tuple)}


def to_networkx(edges: Ints32, n: int, labels: Labels, added: Ints32 | None = None) -> Any:
    """Given more edges as `added`, each edge has the attribute "added", true or false."""
    networkx = optional_module("networkx", "to_networkx")
    m = len(edges) + (0 if added is None else len(added))
    size = _BYTES_A_NETWORKX_ITEM * (n + m * (1 if added is None else 2))
    Budget(None).require(size, f"a networkx graph with {m:,} edges", "use an array of edges")
    names = names_of(labels, range(n))
    graph = networkx.Graph()
    graph.add_nodes_from(names)
    for is_added, pairs in enumerate([edges] if added is None else [edges, added]):
        attributes = {} if added is None else {"added": bool(is_added)}
        ends = zip(*pairs.T.tolist(), strict=True)
        graph.add_edges_from(((names[u], names[v]) for u, v in ends), **attributes)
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


def _graph_pairs(graph: Any, library: str, job: Job) -> Pairs:
    """Every library can list its vertices, and its edges as pairs of those."""
    vertices, list_edges, m = _listing(graph, library)
    each_edge = _BYTES_AN_ITEM if library in ("igraph", "rustworkx") else 16  # a list, or a stream
    job.memory.claim(
        _BYTES_AN_ITEM * len(vertices) + each_edge * m, f"reading a graph with {m:,} edges"
    )
    names = _first_attribute(graph, _IGRAPH_NAMES) if library == "igraph" else []
    remedy = 'give each a name of its own in graph.vs["name"]'
    if None in names:
        raise ValueError(f"vertex {names.index(None)} of the igraph graph has no name: {remedy}")
    positions, labels, n = encode(names or list(vertices), job)
    if n < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise ValueError(f"several vertices of the igraph graph are named {twice!r}: {remedy}")
    place = dict(zip(vertices, positions.tolist(), strict=True))
    ends = map(place.__getitem__, chain.from_iterable(list_edges()))
    return np.fromiter(ends, np.int32).reshape(-1, 2), n, labels


def _listing(graph: Any, library: str) -> tuple[Collection[Any], Callable[[], Iterable[Any]], int]:
    """The vertices, the call that lists the edges, and their number."""
    if library == "networkx":
        return graph, graph.edges, graph.number_of_edges()
    if library == SAGE:
        return graph, lambda: graph.edge_iterator(labels=False), graph.size()
    if library == "igraph":
        return range(graph.vcount()), graph.get_edgelist, graph.ecount()
    if library == "networkit":
        return list(graph.iterNodes()), graph.iterEdges, graph.numberOfEdges()
    return graph.node_indices(), graph.edge_list, graph.num_edges()


def _first_attribute(graph: Any, keys: tuple[str, ...]) -> list[Any]:
    """The values of the first of these attributes that an igraph graph's vertices have."""
    return next((graph.vs[key] for key in keys if key in graph.vs.attributes()), [])
