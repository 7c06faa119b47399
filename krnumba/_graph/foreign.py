"""Graphs of other libraries, none of which is imported unless the caller has used it.

A directed graph or a multigraph is read as its simple undirected graph.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from importlib import import_module
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from krnumba._graph.frame_matrices import adjacency_frame_pairs, is_adjacency_frame
from krnumba._graph.frames import columns_of, field_pairs, frame_pairs
from krnumba._graph.labels import Labels, Pairs, encode, names_of
from krnumba._graph.library_types import FRAMES, NETWORKX_EDGES, SAGE, library_of
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

# What Python objects take: a name in a list and a dict, a pair of ints, and an edge in networkx.
_BYTES_A_NAME = 120
_BYTES_A_PAIR = 144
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
    if library == "networkx":
        return _from_networkx(source, job)
    if library == NETWORKX_EDGES:
        return _from_lists([], (edge[:2] for edge in source), len(source), job)
    if library == SAGE:
        return _from_lists(list(source), source.edge_iterator(labels=False), source.size(), job)
    if library == "igraph":
        return _from_igraph(source, job)
    if library == "networkit":
        nodes = list(source.iterNodes())
        return _from_lists(nodes, source.iterEdges(), source.numberOfEdges(), job)
    if library == "rustworkx":
        job.memory.require(_BYTES_A_PAIR * source.num_edges(), "reading a rustworkx graph")
        return _from_lists(list(source.node_indices()), source.edge_list(), source.num_edges(), job)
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
    pairs, n, labels = field_pairs(columns_of(table), job)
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
    job.memory.require(_BYTES_A_PAIR * (graph.ecount() + graph.vcount()), "reading an igraph graph")
    pairs = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32).reshape(-1, 2)
    if not (names := _first_attribute(graph, _IGRAPH_NAMES)):
        return pairs, graph.vcount(), None
    remedy = 'give each a name of its own in graph.vs["name"]'
    if None in names:
        raise ValueError(f"vertex {names.index(None)} of the igraph graph has no name: {remedy}")
    positions, labels, n = encode(names, job)
    if n < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise ValueError(f"several vertices of the igraph graph are named {twice!r}: {remedy}")
    return positions[pairs], n, labels


def _first_attribute(graph: Any, keys: tuple[str, ...]) -> list[Any]:
    """The values of the first of these attributes that an igraph graph's vertices have."""
    return next((graph.vs[key] for key in keys if key in graph.vs.attributes()), [])


def _from_lists(vertices: list[Any], edges: Iterable[Any], m: int, job: Job) -> Pairs:
    """The vertices become the labels, also if they are indices, which may have gaps."""
    with job.memory.scope():
        job.memory.claim(80 * m + 56 * len(vertices), f"reading a graph with {m:,} edges")
        positions, labels, n = encode([*vertices, *chain.from_iterable(edges)], job)
    return positions[len(vertices) :].reshape(-1, 2), n, labels
