"""The immutable simple graph that every function works on."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency, edge_array
from krnumba._graph.foreign import foreign_pairs, to_networkx, to_scipy
from krnumba._graph.ids import as_array, checked_pairs, drained, in_pieces, pair_array, vertex_count
from krnumba._graph.labels import Labels, encode, integer_positions
from krnumba._graph.matrices import csr_pairs, matrix_pairs
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, read_only
from krnumba._runtime.job import Job, run

# One pass over this many items ends long before anyone could press Ctrl-C.
BRIEF_ITEMS = 100_000


class Graph:
    """A simple undirected graph on the positions 0..n-1, with sorted adjacency rows.

    `edges` is an (m, 2) array or a list of pairs, and n defaults to the largest id + 1. Repeats
    and both directions merge, and loops are dropped. A scipy sparse matrix, a networkx or igraph
    graph or a data frame will do too.
    """

    __slots__ = ("_adjacency", "_labels", "_positions")
    _adjacency: Adjacency
    _labels: Labels
    _positions: dict[Any, int] | None

    def __init__(
        self,
        edges: Any,
        n: int | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
        progress: bool = False,
    ) -> None:
        edges = drained(edges, max_memory)
        graph = run(
            lambda job: as_graph(edges, job, n),
            threads=threads,
            max_memory=max_memory,
            progress=progress,
            brief=type(n) is int and n < BRIEF_ITEMS and is_short(edges, BRIEF_ITEMS),
        )
        self.__setstate__((*graph._adjacency, graph._labels))

    @staticmethod
    def from_adjacency(matrix: Any) -> "Graph":
        """From a square matrix, dense or scipy.sparse. A nonzero entry either way is an edge."""
        matrix = drained(matrix)
        return run(lambda job: build_graph(*matrix_pairs(matrix, job), None, job))

    @staticmethod
    def from_csr(indptr: Any, indices: Any) -> "Graph":
        """From adjacency rows, which need not be sorted or symmetric."""
        indptr, indices = drained(indptr), drained(indices)
        return run(lambda job: build_graph(*csr_pairs(indptr, indices, job), None, job))

    @staticmethod
    def from_labels(pairs: Any) -> "Graph":
        """From pairs of names or of sparse ids. The vertices are the names seen."""
        pairs = drained(pairs)
        return run(lambda job: _labelled_graph(pairs, job))

    @property
    def n(self) -> int:
        return len(self._adjacency.indptr) - 1

    @property
    def m(self) -> int:
        return len(self._adjacency.indices) // 2

    @property
    def indptr(self) -> Ints64:
        """The neighbours of v are indices[indptr[v] : indptr[v + 1]], in increasing order."""
        return read_only(self._adjacency.indptr)

    @property
    def indices(self) -> Ints32:
        return read_only(self._adjacency.indices)

    @property
    def labels(self) -> AnyArray | None:
        """The user's name for each position, or None if the names are the positions."""
        return None if self._labels is None else read_only(self._labels)

    def index(self, labels: Any) -> Any:
        """The position of a label, or an array of positions for a collection of labels."""
        if not isinstance(labels, Iterable) or isinstance(labels, str | bytes):
            return self._position(labels)
        if isinstance(labels, tuple | frozenset) and self._find(labels) is not None:
            return self._position(labels)
        if hasattr(labels, "columns"):  # a frame, which would iterate over its columns
            labels = np.asarray(labels, object)
        if isinstance(labels, np.ndarray):
            if (found := integer_positions(self._labels, self.n, labels)) is not None:
                return found
            flat = self.index(labels.reshape(-1).tolist())
            return flat.reshape(labels.shape)
        positions = [self.index(label) for label in labels]
        return as_array(positions, "the labels").astype(np.int32)

    def edges(self) -> Ints32:
        """An (m, 2) array with u < v in each row, and the rows in lexicographic order."""
        return run(lambda job: edge_array(self._adjacency, job), brief=self.m < BRIEF_ITEMS)

    def to_networkx(self) -> Any:
        """A networkx.Graph whose nodes are the labels."""
        return to_networkx(self.edges(), self.n, self._labels)

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, by position, as a scipy.sparse.csr_array."""
        return to_scipy(*self._adjacency)

    def _position(self, label: Any) -> int:
        position = self._find(label)
        if position is None:
            label = label.item() if isinstance(label, np.generic) else label
            raise ValueError(f"the graph has no vertex named {label!r}")
        return position

    def _find(self, label: Any) -> int | None:
        if isinstance(label, bool | np.bool_) and (
            self._labels is None or self._labels.dtype != object
        ):
            return None  # or else a mask would be read as the vertices 0 and 1
        if self._labels is None:
            whole = isinstance(label, int | float | np.integer | np.floating) and label % 1 == 0
            return int(label) if whole and 0 <= label < self.n else None
        if self._positions is None:
            self._positions = {name: place for place, name in enumerate(self._labels.tolist())}
        try:
            return self._positions.get(label)
        except TypeError:  # unhashable
            return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return all(map(np.array_equal, self.__getstate__(), other.__getstate__()))

    def __hash__(self) -> int:
        return hash((self.n, self.m))

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}{'' if self._labels is None else ', labelled'})"

    def __getstate__(self) -> tuple[Any, ...]:
        return (*self._adjacency, self._labels)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # Kernels are compiled for writable arrays, and pickle may hand over read-only buffers.
        indptr, indices = (array if array.flags.writeable else array.copy() for array in state[:2])
        self._adjacency = Adjacency(indptr, indices)
        self._labels = state[2]
        self._positions = None


def wrap(adjacency: Adjacency, labels: Labels) -> Graph:
    """A Graph round rows that are already sorted, symmetric and free of loops."""
    graph = Graph.__new__(Graph)
    graph.__setstate__((*adjacency, labels))
    return graph


def build_graph(pairs: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    """A Graph from a contiguous (m, 2) array of ids that are known to lie in 0..n-1."""
    return wrap(build_adjacency(pairs, n, job), labels)


def as_graph(source: Any, job: Job, n: int | None = None) -> Graph:
    """The gate: whatever stands for a graph, checked, as a Graph."""
    if isinstance(source, Graph):
        graph = source
    elif foreign := foreign_pairs(source, job):
        graph = build_graph(*foreign, job)
    else:
        return build_graph(*checked_pairs(source, n, job), None, job)
    if n is None or vertex_count(n) == graph.n:
        return graph
    if n < graph.n or graph._labels is not None:
        raise ValueError(f"n is {n}, but the graph given has {graph.n} vertices: leave n out")
    return padded(graph, int(n), job)


def padded(graph: Graph, n: int, job: Job) -> Graph:
    """An unlabelled graph with isolated vertices added, up to n."""
    if n == graph.n:
        return graph
    job.memory.claim(8 * n, f"a graph with {n:,} vertices")
    indptr, indices = graph._adjacency
    return wrap(Adjacency(np.pad(indptr, (0, n - graph.n), "edge"), indices), None)


def is_short(source: Any, items: int) -> bool:
    """Whether `source` is plainly a graph with fewer vertices and edges than `items`."""
    if isinstance(source, Graph):
        return source.n < items and source.m < items
    return (
        isinstance(source, list | tuple | np.ndarray)
        and getattr(source, "ndim", 1) > 0
        and (len(source) < items)
    )


def _labelled_graph(pairs: Any, job: Job) -> Graph:
    if isinstance(pairs, Graph):
        return pairs
    if foreign := foreign_pairs(pairs, job):
        return build_graph(*foreign, job)
    if isinstance(pairs, np.ndarray | str | bytes | Mapping) or not isinstance(pairs, Iterable):
        names: AnyArray | list[Any] = pair_array(pairs, job).reshape(-1)
    else:
        names = [
            name for piece in in_pieces(pairs, job) for pair in piece for name in _two_names(pair)
        ]
    job.memory.require(32 * len(names), f"numbering the ends of {len(names) // 2:,} pairs")
    codes, labels, n = encode(names, job)
    return build_graph(np.ascontiguousarray(codes).reshape(-1, 2), n, labels, job)


def _two_names(pair: Any) -> tuple[Any, ...]:
    if type(pair) is tuple:
        names = pair
    else:
        listed = np.iterable(pair) and not isinstance(pair, str | bytes | Mapping)
        names = tuple(pair) if listed else ()
    if len(names) != 2:
        raise ValueError(f"{pair!r} is not a pair: give two labels for each edge")
    return names
