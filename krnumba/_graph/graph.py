"""The immutable simple graph that every function works on."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, SupportsIndex

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency, edge_array
from krnumba._graph.few_pairs import FEW, MOST_BYTES, adjacency_of_few
from krnumba._graph.foreign import adjacency_pairs, foreign_pairs, to_networkx, to_scipy
from krnumba._graph.graph6 import as_graph6, decode_text
from krnumba._graph.ids import checked_pairs, checked_positions, drained, largest_of, vertex_count
from krnumba._graph.labels import AS_MATRIX, Labels, labelled_pairs
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.lookup import Lookup
from krnumba._graph.matrices import csr_pairs
from krnumba._graph.subsets import look_up_edges
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32, Ints64, read_only
from krnumba._runtime.job import Job, run

# One pass over this many items ends long before anyone could press Ctrl-C.
BRIEF_ITEMS = 100_000
_INTEGERS = frozenset([int, np.int32, np.int64])


class Graph:
    """A simple undirected graph on the positions 0..n-1, with sorted adjacency rows.

    It is immutable, compares by value, and can be pickled.

    Parameters
    ----------
    edges : array_like or graph
        An (m, 2) array, or a list, set or iterator of pairs. Repeats and both directions merge, and
        loops are dropped. A scipy sparse matrix, a graph of networkx, igraph or SageMath, or a data
        frame will do too.
    n : int, optional
        The number of vertices. By default, the largest id + 1.
    threads, max_memory : int, optional
        The most threads and bytes to use. By default, all that the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Raises
    ------
    ValueError, TypeError
        If `edges` is no graph, or holds an id that is not a whole number from 0 to n - 1.
    MemoryError
        If the graph cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> graph = kr.Graph([(1, 0), (0, 1), (1, 2)], n=4)
    >>> graph, graph.edges().tolist()
    (Graph(n=4, m=2), [[0, 1], [1, 2]])
    """

    __slots__ = ("_adjacency", "_labels", "_lookup")
    _adjacency: Adjacency
    _labels: Labels
    _lookup: Lookup | None

    def __init__(
        self,
        edges: Any,
        n: SupportsIndex | None = None,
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
            brief=_is_brief(edges, n),
        )
        self.__setstate__((*graph._adjacency, graph._labels))

    @staticmethod
    def from_adjacency(matrix: Any) -> "Graph":
        """Build a graph from its adjacency matrix.

        Parameters
        ----------
        matrix : array_like, scipy.sparse matrix or data frame
            A square matrix. A nonzero entry either way is an edge, and the diagonal is ignored.
            In a frame, an entry joins the names of its row and its column, which become `labels`.
            It is a ValueError if some other value than 0 may stand for no edge.
        """
        matrix = drained(matrix)
        return run(lambda job: graph_of_copy(*adjacency_pairs(matrix, job), job))

    @staticmethod
    def from_csr(indptr: Any, indices: Any) -> "Graph":
        """Build a graph from adjacency rows, which need not be sorted or symmetric.

        Parameters
        ----------
        indptr, indices : array_like of int
            Vertex v is joined to ``indices[indptr[v]:indptr[v + 1]]``.
        """
        indptr, indices = drained(indptr), drained(indices)
        return run(lambda job: graph_of_copy(*csr_pairs(indptr, indices, job), None, job))

    @staticmethod
    def from_labels(pairs: Any, *, exact: bool = False) -> "Graph":
        """Build a graph whose vertices are the names seen, which become its `labels`.

        Parameters
        ----------
        pairs : iterable of pairs
            Hashable names, or sparse ids. Integers are sorted, and other names keep their order.
            A pair of a name with itself adds that vertex, and no edge.
        exact : bool, default False
            Whether to take names as they are. Otherwise it is a ValueError if two look alike, as
            7 and "7" or "Ann" and "Ann " do, or if one may be a missing value, as "nan" may.
        """
        if isinstance(pairs, Graph):
            return pairs
        pairs = drained(pairs)

        def build(job: Job) -> Graph:
            if not (found := foreign_pairs(pairs, job, exact)):
                found = labelled_pairs(pairs, job)
                if not exact:
                    check_spellings(found[2], job)
            return graph_of_copy(*found, job)

        return run(build, brief=is_short(pairs, FEW))

    @staticmethod
    def from_graph6(text: str | bytes) -> "Graph":
        """Build a graph from one line of nauty's graph6 or sparse6.

        Parameters
        ----------
        text : str or bytes
            Such as "C^", the diamond. A header and a line end may be left on.
        """
        brief = isinstance(text, str | bytes) and len(text) < BRIEF_ITEMS
        return run(lambda job: build_graph(*decode_text(text, job), None, job), brief=brief)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self._adjacency.indptr) - 1

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self._adjacency.indices) // 2

    @property
    def indptr(self) -> Ints64:
        """The neighbours of v are indices[indptr[v] : indptr[v + 1]], in increasing order."""
        return read_only(self._adjacency.indptr)

    @property
    def indices(self) -> Ints32:
        """The neighbours of each vertex in turn: 2m read-only positions. See `indptr`."""
        return read_only(self._adjacency.indices)

    @property
    def labels(self) -> AnyArray | Any:  # not `| None`, or labels[v] would fail a type checker
        """The user's name for each position, or None if the names are the positions."""
        return None if self._labels is None else read_only(self._labels)

    def index(self, labels: Any) -> Any:
        """Find the positions of vertices from their names.

        Parameters
        ----------
        labels : hashable or array_like
            One name, or a collection, array or frame of them. An unknown name is a ValueError.

        Returns
        -------
        int or ndarray of int32
            The position, or the positions in the shape of `labels`.
        """
        return self._names().index(labels)

    def edges(self, labels: bool = False) -> AnyArray:
        """An (m, 2) array with u < v in each row, and the rows in lexicographic order.

        Parameters
        ----------
        labels : bool, default False
            Whether to give each end's name in place of its position.
        """
        return run(
            lambda job: self._named(edge_array(self._adjacency, job), labels, job),
            brief=self.m < BRIEF_ITEMS,
        )

    def has_edge(self, u: Any, v: Any, *, labels: bool | None = None) -> Any:
        """Whether the graph has the edge uv.

        Parameters
        ----------
        u, v : int or array_like of int
            Positions. Arrays are broadcast against each other.
        labels : bool, optional
            Whether u and v are names instead. It must be given if the graph's labels are integers.

        Returns
        -------
        bool, or ndarray of bool
        """
        if pair := self._one_pair(u, v, labels):
            (u, v), (indptr, indices) = pair, self._adjacency
            row = indices[indptr[u] : indptr[u + 1]].data
            return (place := bisect_left(row, v)) < len(row) and row[place] == v
        return self._ask_pairs(
            u, v, labels, lambda us, vs, found, _: look_up_edges(self._adjacency, us, vs, found)
        )

    def to_graph6(self) -> str:
        """The graph6 line, by position, without header or line end: about n² / 12 characters."""
        return as_graph6(self.edges(), self.n)

    def to_networkx(self) -> Any:
        """A networkx.Graph whose nodes are the labels."""
        return to_networkx(self.edges(), self.n, self._labels)

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, by position, as a scipy.sparse.csr_array."""
        return to_scipy(*self._adjacency)

    def _named(self, positions: Ints32, labels: bool, job: Job) -> AnyArray:
        """Vertices on their way out, by name if `labels` is true."""
        if not labels or self._labels is None:
            return positions
        job.memory.claim(8 * positions.size, f"the names of {positions.size:,} ends")
        return self._labels[positions]

    def _takes_names(self, labels: bool | None) -> bool:
        """Whether vertices on their way in are names, given a call's `labels`."""
        if labels is None and self._labels is not None and self._names().is_ambiguous:
            raise ValueError(
                "the graph's labels are integers, and not its positions, so a number could be "
                "either: give labels=True for names, or labels=False for positions"
            )
        return bool(labels)

    def _positions(self, vertices: Any, labels: bool | None, what: str = "the ends") -> Ints32:
        """One vertex or an array of them on their way in, checked, in the shape they came in."""
        if self._takes_names(labels):
            return np.asarray(self.index(vertices), np.int32)
        other_way = "" if self._labels is None else ", or labels=True for names"
        return checked_positions(vertices, self.n, what, other_way)

    def _one_pair(self, u: Any, v: Any, labels: bool | None) -> tuple[int, int] | None:
        """The positions of two single vertices, without the cost of arrays. None for all else."""
        if self._takes_names(labels):
            u, v = self._find(u), self._find(v)
        if type(u) in _INTEGERS and type(v) in _INTEGERS:
            u, v, n = int(u), int(v), self.n
            if 0 <= u < n and 0 <= v < n:
                return u, v
        return None

    def _ask_pairs(
        self,
        u: Any,
        v: Any,
        labels: bool | None,
        look_up: Callable[[Ints32, Ints32, BoolArray, Job], object],
        max_memory: int | None = None,
        ready: bool = True,
    ) -> Any:
        """Any `has_edge`. `look_up` fills flat answers, and is quick if it is `ready`."""
        us, vs = self._positions(u, labels), self._positions(v, labels)
        shape = np.broadcast_shapes(us.shape, vs.shape)
        count = math.prod(shape)

        def work(job: Job) -> Any:
            job.memory.claim(9 * count, f"looking up {count:,} pairs")
            found = np.empty(shape, np.bool_)
            flat_us, flat_vs = (read_only(np.broadcast_to(a, shape).ravel()) for a in (us, vs))
            look_up(flat_us, flat_vs, found.reshape(-1), job)
            return found if shape else bool(found)

        return run(work, max_memory=max_memory, brief=ready and count < BRIEF_ITEMS)

    def _position(self, label: Any) -> int:
        return self._names().position(label)

    def _find(self, label: Any) -> int | None:
        return self._names().find(label)

    def _names(self) -> Lookup:
        if self._lookup is None:
            self._lookup = Lookup(self._labels, self.n)
        return self._lookup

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
        self._lookup = None


def wrap(adjacency: Adjacency, labels: Labels) -> Graph:
    """A Graph round writable rows that are already sorted, symmetric and free of loops."""
    graph = Graph.__new__(Graph)
    graph._adjacency, graph._labels, graph._lookup = adjacency, labels, None
    return graph


def build_graph(pairs: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    """A Graph from a contiguous (m, 2) array of ids that are known to lie in 0..n-1."""
    few = n <= FEW and len(pairs) <= FEW and job.memory.fits(MOST_BYTES)
    return wrap((adjacency_of_few if few else build_adjacency)(pairs, n, job), labels)


def graph_of_copy(pairs: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    """As `build_graph`, from pairs and labels that were just made and are not yet claimed."""
    kept = 0 if labels is None else labels.nbytes
    job.memory.claim(pairs.nbytes + kept, f"a copy of {len(pairs):,} pairs")
    graph = build_graph(pairs, n, labels, job)
    job.memory.release(pairs.nbytes)
    return graph


def as_graph(source: Any, job: Job, n: SupportsIndex | None = None) -> Graph:
    """The gate: whatever stands for a graph, checked, as a Graph."""
    if isinstance(source, Graph):
        graph = source
    elif type(source) is not np.ndarray and (foreign := foreign_pairs(source, job)):
        graph = graph_of_copy(*foreign, job)
    else:
        return build_graph(*checked_pairs(source, n, job, if_square=AS_MATRIX), None, job)
    count = graph.n if n is None else vertex_count(n)
    if count < graph.n or (count > graph.n and graph._labels is not None):
        raise ValueError(f"n is {n}, but the graph given has {graph.n} vertices: leave n out")
    return padded(graph, count, job)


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
    is_listed = isinstance(source, list | tuple | np.ndarray) and getattr(source, "ndim", 1) > 0
    return is_listed and len(source) < items


def _is_brief(edges: Any, n: SupportsIndex | None) -> bool:
    if not is_short(edges, BRIEF_ITEMS):
        return False
    if n is None and type(edges) is np.ndarray and edges.dtype.kind in "iu" and edges.size:
        n = largest_of(edges)
    return type(n) is int and n < BRIEF_ITEMS
