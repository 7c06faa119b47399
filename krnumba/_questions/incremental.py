"""A closure that takes more edges."""

import math
import threading
from collections.abc import Callable
from functools import partial
from operator import length_hint
from typing import Any, SupportsIndex, TypeVar

import numpy as np

from krnumba._arrivals.process import PrefixClosure
from krnumba._graph.graph import Graph, build_graph
from krnumba._graph.ids import checked_positions, pair_array, vertex_count
from krnumba._questions.closure import Closure, wrap_closure
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run

Result = TypeVar("Result")

_NO_EDGES = np.empty((0, 2), np.int32)
# So few need no thread to be interruptible: the engine comes back to Python often enough.
_FEW = 64
_WHOLE = (int, np.integer)


class IncrementalClosure:
    """The closure of a graph on n vertices, kept up to date as edges are added.

    A call adds all its edges or none. If it raises, for a bad edge, for lack of memory or at
    Ctrl-C, the object is as it was before the call. In the last two cases its next use takes
    longer, as it closes the edges so far again, which `max_memory` does not limit. It can be
    pickled, and shared between threads, whose calls take turns.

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
    _state: tuple[Ints32, int, PrefixClosure | None]

    def __init__(
        self,
        n: SupportsIndex,
        r: SupportsIndex = 4,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        n, r = vertex_count(n), whole_number(r, "r", 3)
        self.__setstate__((n, r, Limits(threads, max_memory), _NO_EDGES))
        process = self._limits.run(lambda job: PrefixClosure(n, r, _NO_EDGES, job))
        self._state = _NO_EDGES, 0, process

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
        with self._lock:
            return self._process().is_complete

    @property
    def num_blocks(self) -> int:
        """The number of maximal cliques of r or more vertices in the closure."""
        with self._lock:
            return self._process().summary()[1]

    @property
    def largest_block(self) -> int:
        """The size of the largest of them, or 0 if there is none."""
        with self._lock:
            return self._process().summary()[2]

    def add_edge(self, u: SupportsIndex, v: SupportsIndex) -> None:
        """Add one edge, and all that it forces. A loop or a repeat changes nothing.

        Raises ValueError or TypeError unless u and v are positions from 0 to n - 1.
        """
        ends: list[Any] = [u, v]
        if not self._are_plain(u, v):
            if any(map(np.ndim, ends)):
                raise TypeError("add_edge takes two positions: give add_edges an array of pairs")
            ends = [checked_positions(end, self._n, "the ends") for end in ends]
        with self._lock:
            log, count = self._log_with_room(1)
            log[count, 0], log[count, 1] = ends
            self._use(_no_question, log, count + 1, brief=True)

    def add_edges(self, edges: Any, *, progress: bool = False) -> None:
        """Add an (m, 2) array or a list of pairs, or an unlabelled `Graph`, and all they force.

        Raises ValueError or TypeError, and adds none, unless all are pairs of positions.
        """
        job = Job(max_memory=self._limits.max_memory)
        pairs = self._pairs_in(edges, job)
        added = len(pairs)
        with self._lock:
            log, count = self._log_with_room(added, job)
            log[count : count + added] = pairs
            del pairs  # it may be a large copy, whose memory the closure can use
            self._use(_no_question, log, count + added, added <= _FEW, progress)

    def has_edge(self, u: Any, v: Any) -> Any:
        """Whether uv is an edge of the closure.

        A bool for two positions, or an array of them for arrays, which are broadcast.
        """
        if self._are_plain(u, v):
            ends = np.array([[u], [v]], np.int32)
            with self._lock:
                return bool(self._process().has_edges(ends[0], ends[1])[0])
        job = Job(max_memory=self._limits.max_memory)
        us, vs = (self._positions(ends, "the ends", job) for ends in (u, v))
        shape = np.broadcast_shapes(us.shape, vs.shape)
        count = math.prod(shape)
        job.memory.require(9 * count, f"{count:,} pairs")
        us, vs = (np.broadcast_to(ends, shape).flatten() for ends in (us, vs))
        found = self._ask(lambda process, _: process.has_edges(us, vs), brief=count <= _FEW)
        return found.reshape(shape) if shape else bool(found[0])

    def closure(self) -> Closure:
        """The closure as it stands, which later edges do not change. Its `base` has those added."""

        def snapshot(process: PrefixClosure, job: Job) -> Closure:
            edges, count, _ = self._state
            base = build_graph(edges[:count], self._n, None, job)
            return wrap_closure(base, self._r, process.outcome(job), self._limits, job)

        return self._ask(snapshot, brief=False)

    def _are_plain(self, u: Any, v: Any) -> bool:
        whole = isinstance(u, _WHOLE) and isinstance(v, _WHOLE) and bool not in (type(u), type(v))
        return whole and 0 <= u < self._n and 0 <= v < self._n

    def _pairs_in(self, edges: Any, job: Job) -> Ints32:
        if not isinstance(edges, Graph):
            pairs = pair_array(edges, job)
            if not isinstance(edges, np.ndarray):
                job.memory.claim(pairs.nbytes, f"reading {len(pairs):,} of the edges")
            return self._positions(pairs, "the edges", job)
        if edges.labels is not None:
            raise ValueError("the graph is labelled: give its edges() to add them by position")
        job.memory.claim(8 * edges.m, f"listing {edges.m:,} edges")
        return checked_positions(edges.edges(), self._n, "the edges")

    def _positions(self, values: Any, what: str, job: Job) -> Ints32:
        """Their 32-bit copy is claimed, and so is the 64-bit array that a list becomes first."""
        size = 4 * values.size if isinstance(values, np.ndarray) else 12 * length_hint(values)
        job.memory.claim(size, f"a copy of {what}")
        return checked_positions(values, self._n, what)

    def _process(self) -> PrefixClosure:
        """The closure of the edges so far. The caller holds the lock, here and below."""
        log, count, process = self._state
        if process is None:
            # With no `max_memory`, or a refused call would lock up what earlier ones built.
            process = run(
                partial(PrefixClosure, self._n, self._r, log[:count]), threads=self._limits.threads
            )
            self._state = log, count, process
        return process

    def _log_with_room(self, added: int, job: Job | None = None) -> tuple[Ints32, int]:
        """The log, or a longer copy if it lacks room for so many more, and how many it holds."""
        old, count, _ = self._state
        if count + added <= len(old):
            return old, count
        length = count + max(added, count // 2)
        memory = (job or Job(max_memory=self._limits.max_memory)).memory
        memory.require(8 * length, f"holding {count + added:,} edges")
        log = np.empty((length, 2), np.int32)
        log[:count] = old[:count]
        return log, count

    def _ask(self, question: Callable[[PrefixClosure, Job], Result], brief: bool) -> Result:
        with self._lock:
            log, count, _ = self._state
            return self._use(question, log, count, brief)

    def _use(
        self,
        question: Callable[[PrefixClosure, Job], Result],
        log: Ints32,
        total: int,
        brief: bool,
        progress: bool = False,
    ) -> Result:
        """Move on to log[:total], and ask a question. The process is kept only if all goes well."""
        process, count = self._process(), self._state[1]
        grown = log.nbytes - self._state[0].nbytes
        # Interrupted work may go on reading the later rows, so no later call may write them.
        self._state = log[:count], count, None

        def work(job: Job) -> Result:
            if grown:
                job.memory.claim(grown, f"holding {total:,} edges")
            process.advance(log[:total], job)
            return question(process, job)

        threads, max_memory = self._limits.threads, self._limits.max_memory
        answer = run(work, threads=threads, max_memory=max_memory, progress=progress, brief=brief)
        self._state = log, total, process
        return answer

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


def _no_question(_process: PrefixClosure, _job: Job) -> None:
    pass
