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

from krnumba._graph.ids import sample_of, typical_size
from krnumba._graph.labels import Labels, encode, names_of, spelled_number
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

Pairs = tuple[Ints32, int, Labels]

# What Python objects take: a name in a list and a dict, and an edge of a networkx graph.
_BYTES_A_NAME = 120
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


def is_foreign(source: Any) -> bool:
    return library_of(source) is not None


def library_of(source: Any) -> str | None:
    """The module whose graph or frame this is."""
    if type(source) not in (np.ndarray, list):
        for module, classes in _LIBRARIES.items():
            if any(isinstance(source, getattr(sys.modules.get(module), c, ())) for c in classes):
                return module
    return None


def foreign_pairs(source: Any, job: Job) -> Pairs | None:
    """The checked pairs, n and labels of another library's graph, or None if it is not one."""
    library = library_of(source)
    if library == "scipy.sparse":
        return *matrix_pairs(source, job), None
    if library == "networkx":
        return _from_networkx(source, job)
    if library == "networkx.classes.reportviews":  # graph.edges, of any kind
        job.memory.require(_BYTES_A_NAME * len(source), "reading the edges of a networkx graph")
        positions, labels, n = encode([end for edge in source for end in edge[:2]], job)
        return positions.reshape(-1, 2), n, labels
    if library == "igraph":
        return _from_igraph(source, job)
    if library == "networkit":
        ends = chain.from_iterable(source.iterEdges())
        return _from_numbered(list(source.iterNodes()), ends, source.numberOfEdges(), job)
    if library == "rustworkx":
        job.memory.require(_BYTES_A_NAME * source.num_edges(), "reading a rustworkx graph")
        ends = chain.from_iterable(source.edge_list())
        return _from_numbered(list(source.node_indices()), ends, source.num_edges(), job)
    if library == "pyarrow":
        return arrow_pairs(source.select(_end_columns(source.column_names)), job)
    if library == "pandas" and _is_adjacency_frame(source):
        return _from_adjacency_frame(source, job)
    if library == "pandas":
        first, second = _end_columns(list(source.columns))
        columns = [source.iloc[:, first], source.iloc[:, second]]
        return _from_columns(columns, [column.isna() for column in columns], job)
    if library == "polars":
        names = source.collect_schema().names()
        frame = source.lazy().collect()
        columns = [frame.get_column(names[place]) for place in _end_columns(names)]
        return _from_columns(columns, [column.is_null() for column in columns], job)
    kind = type(source)
    library = kind.__module__.partition(".")[0]
    if kind.__name__.endswith("Graph") and library != "krnumba" and not np.iterable(source):
        raise TypeError(
            f"{library}'s {kind.__name__} is not read as it is: "
            "call krnumba.Graph.from_labels with the list of its edges, as pairs of vertices"
        )
    return None


def arrow_pairs(table: Any, job: Job) -> Pairs:
    """From an Arrow table of two columns. Each distinct name becomes one Python object."""
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if column.null_count:
            row = np.argmax(column.is_null().to_numpy())
            raise _missing_value(name, row)
        job.memory.require(_BYTES_A_NAME * len(column), f"reading the column {name!r}")
        columns.append(np.concatenate([*map(_arrow_values, column.chunks)] or [np.empty(0)]))
    return _from_ends(_interleaved(*columns), job)


def _arrow_values(chunk: Any) -> AnyArray:
    if hasattr(chunk, "dictionary"):
        return np.asarray(_arrow_values(chunk.dictionary)[chunk.indices.to_numpy()])
    return np.asarray(chunk.to_numpy(zero_copy_only=False))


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
    job.memory.require(_BYTES_A_NAME * len(graph), "reading a networkx graph")
    positions, labels, n = encode(list(graph), job)
    place = dict(zip(graph, positions.tolist(), strict=True))
    degrees = [len(row) for _, row in graph.adjacency()]
    job.memory.require(16 * sum(degrees), "reading a networkx graph")
    owners = np.fromiter((place[node] for node, _ in graph.adjacency()), np.int32)
    others = map(place.__getitem__, chain.from_iterable(row for _, row in graph.adjacency()))
    return np.stack([np.repeat(owners, degrees), np.fromiter(others, np.int32)], axis=1), n, labels


def _from_igraph(graph: Any, job: Job) -> Pairs:
    """The vertex attribute "name", if there is one, gives the labels."""
    job.memory.require(_BYTES_A_NAME * (graph.ecount() + graph.vcount()), "reading an igraph graph")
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
    job.memory.require(48 * (m + len(nodes)), f"reading a graph with {m:,} edges")
    positions, labels, n = encode(np.fromiter(chain(nodes, ends), np.int64), job)
    return positions[len(nodes) :].reshape(-1, 2), n, labels


def _is_adjacency_frame(frame: Any) -> bool:
    """Whether rows and columns have the same names. pandas' own numbering needs more evidence."""
    n = len(frame)
    if frame.shape != (n, n) or not n or set(frame.index) != set(frame.columns):
        return False
    if set(frame.index) != set(range(n)):
        return True
    values = frame.to_numpy()
    return n > 2 and np.array_equal(values, values.T) and not values.diagonal().any()


def _from_adjacency_frame(frame: Any, job: Job) -> Pairs:
    positions, labels, n = encode(list(frame.index), job)
    if n < len(frame):
        raise ValueError("two rows of the adjacency frame have the same name: rename one")
    job.memory.require(16 * n * n, f"reading an adjacency frame of {n:,} rows")
    values = frame.reindex(columns=frame.index).to_numpy()
    if values.dtype == object:  # columns of several types, or of pandas' own
        values = np.array(values.tolist())
    return positions[matrix_pairs(values, job)[0]], n, labels


def _end_columns(names: list[Any]) -> list[int]:
    words = [str(name).strip().lower() for name in names]
    if words.count("source") == words.count("target") == 1:
        return [words.index("source"), words.index("target")]
    if len(names) != 2:
        listed = ", ".join(map(repr, names[:6])) + ", ..." * (len(names) > 6)
        raise ValueError(
            f"the frame has {len(names)} columns ({listed}): "
            "select the two that hold the ends of the edges, or name them source and target; "
            "for an adjacency matrix, call Graph.from_adjacency"
        )
    return [0, 1]


def _from_columns(columns: list[Any], missing: list[Any], job: Job) -> Pairs:
    rows = len(columns[0])
    for column, gaps in zip(columns, missing, strict=True):
        if gaps.any():
            raise _missing_value(column.name, np.argmax(gaps.to_numpy()))
    with job.memory.scope():
        job.memory.claim(rows * _bytes_a_row(columns), f"reading a frame of {rows:,} rows")
        return _from_ends(_interleaved(*map(_column_values, columns)), job)


def _missing_value(name: Any, row: Any) -> ValueError:
    cause = f"the column {name!r} has a missing value in row {row}"
    return ValueError(f"{cause}: drop the rows with missing values")


def _from_ends(ends: AnyArray, job: Job) -> Pairs:
    positions, labels, n = encode(ends, job)
    if labels is not None and labels.dtype == object:
        _refuse_mixed_types(labels)
    return positions.reshape(-1, 2), n, labels


def _bytes_a_row(columns: list[Any]) -> int:
    """Two copies of both ends, and the Python objects that all but plain numbers turn into."""
    ends = _interleaved(*(_column_values(sample_of(column)) for column in columns))
    return 4 * ends.itemsize + 2 * typical_size(ends) * ends.dtype.hasobject


def _interleaved(first: AnyArray, second: AnyArray) -> AnyArray:
    # numpy would join int64 with uint64 or float64 as floats, and so merge large ids.
    alike = first.dtype.kind == second.dtype.kind
    ends = np.empty((len(first), 2), np.result_type(first, second) if alike else object)
    ends[:, 0], ends[:, 1] = first, second
    return ends.reshape(-1)


def _column_values(column: Any) -> AnyArray:
    if str(column.dtype).endswith("128") or (values := column.to_numpy()).dtype.kind in "mM":
        return np.fromiter(column.to_list(), object, len(column))
    if values.ndim != 1:
        raise TypeError(f"the column {column.name!r} holds several values a row: give one label")
    return np.asarray(values)


def _refuse_mixed_types(labels: AnyArray) -> None:
    """A column that was loaded as text beside one of numbers would split each vertex in two."""
    if text := spelled_number(labels, labels):
        raise ValueError(
            f"the frame holds both the text {text!r} and the number {text.strip()}: "
            "cast the two columns to one type"
        )
