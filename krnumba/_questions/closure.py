"""The closure: the least free supergraph, and the final state of K_r bootstrap percolation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from krnumba._closure.blocks import Blocks, canonical_blocks
from krnumba._closure.cover import Cover, build_cover, count_edges, look_up_pairs
from krnumba._closure.expand import write_edges
from krnumba._graph.graph import BRIEF_ITEMS, Graph, as_graph, build_graph
from krnumba._graph.ids import checked_positions, drained
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._questions.reasons import explained, pair_in_words
from krnumba._runtime.arrays import Ints32, read_only
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run


class Closure:
    """The result of `closure`: the input graph plus a clique on each block.

    A *block* is a maximal clique of the closure with r or more vertices. Only `edges`, `added` and
    `to_graph` write the edges out, so a closure with billions of them stays small.

    Examples
    --------
    >>> import krnumba as kr
    >>> closed = kr.closure([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)])
    >>> closed.blocks[0].tolist(), closed.num_added, closed.has_edge(0, 4)
    ([0, 1, 2, 3], 1, False)
    >>> closed.explain(0, 3).tolist()
    [[0, 3, 1, 2]]
    >>> closed.verify()
    """

    __slots__ = ("_base", "_blocks", "_cover", "_limits", "_num_edges", "_r")

    def __init__(self, base: Graph, r: int, blocks: Blocks, limits: Limits) -> None:
        self._base, self._r, self._blocks, self._limits = base, r, blocks, limits
        self._cover: Cover | None = None
        self._num_edges: int | None = None

    @property
    def base(self) -> Graph:
        """The input graph, whose positions this result uses."""
        return self._base

    @property
    def r(self) -> int:
        """The r of K_r - e."""
        return self._r

    @property
    def blocks(self) -> Blocks:
        """The maximal cliques of r or more vertices: sorted arrays, in lexicographic order."""
        return self._blocks

    @property
    def num_edges(self) -> int:
        """The number of edges, with those of the input."""
        if self._num_edges is None:
            if self.is_complete:
                self._num_edges = self._base.n * (self._base.n - 1) // 2
            elif not self._blocks:
                self._num_edges = self._base.m
            else:
                self._num_edges = self._limits.run(
                    lambda job: count_edges(self._covered(job), self._r, job), self._base
                )
        return self._num_edges

    @property
    def num_added(self) -> int:
        """The number of edges that the input lacks."""
        return self.num_edges - self._base.m

    @property
    def is_complete(self) -> bool:
        """Whether the closure is K_n: whether the input percolates."""
        n = self._base.n
        if len(self._blocks) == 1:
            return len(self._blocks.members) == n
        return self._base.m == n * (n - 1) // 2

    def edges(self) -> Ints32:
        """All edges, as an (m, 2) array of rows u < v in lexicographic order.

        This is a MemoryError if they cannot fit. `blocks` and `has_edge` do not write them out.
        """
        return self._limits.run(self._writer(self.num_edges, only_added=False), self._base)

    def added(self) -> Ints32:
        """As `edges`, without those of the input."""
        return self._limits.run(self._writer(self.num_added, only_added=True), self._base)

    def has_edge(self, u: Any, v: Any) -> Any:
        """Whether the closure has the edge uv.

        Parameters
        ----------
        u, v : int or array_like of int
            Positions. Arrays are broadcast against each other.

        Returns
        -------
        bool, or ndarray of bool
        """
        us, vs = (checked_positions(ends, self._base.n, "the ends") for ends in (u, v))
        shape = np.broadcast_shapes(us.shape, vs.shape)
        count = int(np.prod(shape, dtype=object))

        def look_up(job: Job) -> Any:
            job.memory.claim(9 * count, f"looking up {count:,} pairs")
            found = np.empty(shape, np.bool_)
            flat_us, flat_vs = (read_only(np.broadcast_to(a, shape).ravel()) for a in (us, vs))
            look_up_pairs(self._covered(job), flat_us, flat_vs, found.reshape(-1), job.control)
            return found if shape else bool(found)

        brief = self._cover is not None and count < BRIEF_ITEMS
        return run(look_up, max_memory=self._limits.max_memory, brief=brief)

    def to_graph(self) -> Graph:
        """The closure as a Graph, with the input's labels. MemoryError if it cannot fit."""
        count, base = self.num_edges, self._base
        write = self._writer(count, only_added=False)

        def build(job: Job) -> Graph:
            remedy = "use .blocks and .has_edge, which do not write the edges out"
            job.memory.require(16 * count, f"a graph with {count:,} edges", remedy)
            return build_graph(write(job), base.n, base._labels, job)

        return self._limits.run(build, base)

    def explain(self, u: int, v: int) -> Ints32:
        """The chain of forced edges that ends with uv.

        Parameters
        ----------
        u, v : int
            The positions of an edge of the closure. Any other pair is a ValueError.

        Returns
        -------
        ndarray of int32 with shape (steps, r)
            A row (a, b, t_1, ..., t_{r-2}) forces ab: every other pair of it is an input edge or
            was forced by an earlier row. An input edge needs no rows.
        """
        ends = [checked_positions(end, self._base.n, "the ends") for end in (u, v)]
        if shape := ends[0].shape or ends[1].shape:
            raise ValueError(f"an end has shape {shape}: explain one pair at a time")
        pair = int(ends[0]), int(ends[1])
        if not self.has_edge(*pair):
            raise ValueError(
                f"{pair_in_words(self._base, pair)} is not an edge of the closure, "
                "so nothing forces it"
            )
        chain = explained(self._base, self._r, pair, self._limits)
        if len(chain):
            chain[-1, :2] = pair
        return chain

    def verify(
        self, *, threads: int | None = None, max_memory: int | None = None, progress: bool = False
    ) -> None:
        """Check that the closure is free and its edges forced, with code that no engine uses.

        Parameters
        ----------
        threads, max_memory : int, optional
            The defaults are those of the call that gave this result.
        progress : bool, default False
            Whether to show a progress bar on stderr.

        Raises
        ------
        RuntimeError
            If the closure is wrong, which is a bug in krnumba.
        """
        from krnumba._questions.verify import overridden, verify_closure

        verify_closure(self, overridden(self._limits, threads, max_memory), progress)

    def _writer(self, count: int, only_added: bool) -> Callable[[Job], Ints32]:
        return lambda job: write_edges(self._covered(job), count, only_added, job)

    def _covered(self, job: Job) -> Cover:
        if self._cover is None:
            self._cover = build_cover(self._base._adjacency, self._blocks, job)
        return self._cover

    def __reduce__(self) -> tuple[Any, ...]:
        return Closure, (self._base, self._r, self._blocks, self._limits)

    def __repr__(self) -> str:
        return (
            f"Closure(r={self._r}, n={self._base.n}, edges={self.num_edges}, "
            f"added={self.num_added}, blocks={len(self._blocks)}, complete={self.is_complete})"
        )


def closure(
    graph: Any,
    r: int = 4,
    *,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Closure:
    """The least supergraph with no induced K_r - e.

    It is also what is left when every edge that completes a K_r has been added: the final state of
    K_r bootstrap percolation.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.
    method : {"auto", "blocks", "worlds"}, default "auto"
        The engine. "worlds" is the paper's algorithm, and "auto" is "blocks", the faster.
    threads, max_memory : int, optional
        The most threads and bytes to use. The defaults are what the system has available.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    Closure

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.closure([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]).added().tolist()
    [[0, 3]]
    """
    r, engine, limits = whole_number(r, "r", 3), engine_for(method), Limits(threads, max_memory)
    graph = drained(graph, max_memory)

    def work(job: Job) -> Closure:
        base = as_graph(graph, job)
        outcome = (
            without_blocks() if r > base.n else engine.solve_sandwich(base, None, None, r, job)
        )
        return wrap_closure(base, r, outcome, limits, job)

    return limits.run(work, graph, method=method, progress=progress)


def wrap_closure(base: Graph, r: int, outcome: Outcome, limits: Limits, job: Job) -> Closure:
    return Closure(base, r, canonical_blocks(outcome, base.n, r, job), limits)
