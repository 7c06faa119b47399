"""A closure that takes more edges."""

import threading
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeVar

import numpy as np

from krnumba._arrivals.process import Process
from krnumba._graph.graph import Graph, build_graph
from krnumba._graph.ids import checked_positions, drained, pair_array, vertex_count
from krnumba._questions.closure import Closure, wrap_closure
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run

Result = TypeVar("Result")

_NO_EDGES = np.empty((0, 2), np.int32)
# So few need no thread to be interruptible: the engine comes back to Python often enough.
_FEW = 64


class IncrementalClosure:
    """The closure of a graph on n vertices, kept up to date as edges are added.

    A call adds all its edges or none. If it raises, for a bad edge, for lack of memory or at
    Ctrl-C, the object is as it was before the call. In the last two cases its next use takes
    longer, as it closes the edges so far again. It can be pickled, and shared between threads,
    whose calls take turns.

    Parameters
    ----------
    n : int
        The number of vertices. They are 0..n-1, and have no edges at first.
    r : int, default 4
        An edge is added whenever it completes a clique of r vertices.
    threads, max_memory : int, optional
        The most threads and bytes that one call may use, above what the object holds already.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If so many vertices cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> live = kr.IncrementalClosure(5)
    >>> live.add_edges([(0, 1), (0, 2), (1, 2), (1, 3)])
    >>> live.has_edge(0, 3)
    False
    >>> live.add_edge(2, 3)
    >>> live.has_edge(0, 3), live.largest_block, live.is_complete
    (True, 4, False)
    """

    _n: int
    _r: int
    _limits: Limits
    _lock: threading.Lock
    # The edges added, how many of the rows they fill, and their closure if it is at hand.
    _state: tuple[Ints32, int, Process | None]

    def __init__(
        self,
        n: SupportsIndex,
        r: SupportsIndex = 4,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        limits = Limits(threads, max_memory)
        self.__setstate__((vertex_count(n), whole_number(r, "r", 3), limits, _NO_EDGES))
        self._use(lambda _process, _job: None)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._n

    @property
    def r(self) -> int:
        """The r of K_r - e."""
        return self._r

    @property
    def is_complete(self) -> bool:
        """Whether the closure is K_n: whether the edges so far percolate."""
        return self._use(lambda process, _: process.is_complete)

    @property
    def num_blocks(self) -> int:
        """The number of maximal cliques of r or more vertices in the closure."""
        return self._use(lambda process, _: process.summary()[1])

    @property
    def largest_block(self) -> int:
        """The size of the largest of them, or 0 if there is none."""
        return self._use(lambda process, _: process.summary()[2])

    def add_edge(self, u: SupportsIndex, v: SupportsIndex) -> None:
        """Add one edge, and all that it forces. A loop or a repeat changes nothing.

        Raises ValueError or TypeError unless u and v are positions from 0 to n - 1.
        """
        ends: list[Any] = [u, v]
        if self._are_plain(u, v):
            self._use(lambda _process, _job: None, np.array([ends], np.int32))
        elif any(map(np.ndim, ends)):
            raise TypeError("add_edge takes two positions: give add_edges an array of pairs")
        else:
            self.add_edges([[checked_positions(end, self._n, "the ends") for end in ends]])

    def add_edges(self, edges: Any, *, progress: bool = False) -> None:
        """Add an (m, 2) array or a list of pairs, or an unlabelled `Graph`, and all they force.

        Raises ValueError or TypeError, and adds none, unless all are pairs of positions.
        """
        if isinstance(edges, Graph) and edges.labels is not None:
            raise ValueError("the graph is labelled: give its edges() to add them by position")
        edges = edges.edges() if isinstance(edges, Graph) else drained(edges)
        pairs = pair_array(edges, Job(max_memory=self._limits.max_memory))
        pairs = checked_positions(pairs, self._n, "the edges")
        self._use(lambda _process, _job: None, pairs, len(pairs) > _FEW, progress)

    def has_edge(self, u: Any, v: Any) -> Any:
        """Whether uv is an edge of the closure.

        A bool for two positions, or an array of them for arrays, which are broadcast.
        """
        if self._are_plain(u, v):
            ends = np.array([[u], [v]], np.int32)
            return self._use(lambda process, _: bool(process.has_edges(ends[0], ends[1])[0]))
        us, vs = (checked_positions(ends, self._n, "the ends") for ends in (u, v))
        shape = np.broadcast_shapes(us.shape, vs.shape)
        count = int(np.prod(shape, dtype=object))
        Job(max_memory=self._limits.max_memory).memory.require(9 * count, f"{count:,} pairs")
        us, vs = (np.broadcast_to(ends, shape).flatten() for ends in (us, vs))
        found = self._use(lambda process, _: process.has_edges(us, vs), long=count > _FEW)
        return found.reshape(shape) if shape else bool(found[0])

    def closure(self) -> Closure:
        """The closure as it stands, which later edges do not change. Its `base` has those added."""

        def snapshot(process: Process, job: Job) -> Closure:
            edges, count, _ = self._state
            base = build_graph(edges[:count], self._n, None, job)
            return wrap_closure(base, self._r, process.outcome(job), self._limits, job)

        return self._use(snapshot, long=True)

    def _are_plain(self, u: Any, v: Any) -> bool:
        kinds = int | np.integer
        whole = isinstance(u, kinds) and isinstance(v, kinds) and bool not in (type(u), type(v))
        return whole and 0 <= u < self._n and 0 <= v < self._n

    def _use(
        self,
        question: Callable[[Process, Job], Result],
        pairs: Ints32 = _NO_EDGES,
        long: bool = False,
        progress: bool = False,
    ) -> Result:
        """Add some pairs and ask a question. The process is put back only if all went well."""
        with self._lock:
            log, count, kept = self._state
            if kept is None and count:
                kept = self._restored(log[:count])
            total = count + len(pairs)
            if total > len(log):
                budget = Job(max_memory=self._limits.max_memory).memory
                budget.require(12 * total, f"holding {total:,} edges")
                log, old = np.empty((total + total // 2, 2), np.int32), log
                log[:count] = old[:count]
            log[count:total] = pairs
            # Interrupted work may go on reading these rows, so no later call may write them.
            self._state = log[:count], count, None

            def work(job: Job) -> tuple[Process, Result]:
                process = self._followed(kept, log[:total], job)
                return process, question(process, job)

            process, answer = run(
                work,
                threads=self._limits.threads,
                max_memory=self._limits.max_memory,
                progress=progress,
                brief=not long and kept is not None,
            )
            self._state = log, total, process
            return answer

    def _restored(self, edges: Ints32) -> Process:
        """`max_memory` does not apply, or a refused call would lock up what earlier ones built."""
        return run(lambda job: self._followed(None, edges, job), threads=self._limits.threads)

    def _followed(self, process: Process | None, edges: Ints32, job: Job) -> Process:
        if process is None:
            return Process(self._n, self._r, edges, job)
        process.advance(edges, job)
        return process

    def __getstate__(self) -> tuple[Any, ...]:
        edges, count, _ = self._state
        return self._n, self._r, self._limits, edges[:count]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._n, self._r, self._limits, edges = state
        self._state = edges.copy(), len(edges), None
        self._lock = threading.Lock()

    def __repr__(self) -> str:
        return (
            f"IncrementalClosure(r={self._r}, n={self._n}, blocks={self.num_blocks}, "
            f"largest={self.largest_block}, complete={self.is_complete})"
        )
