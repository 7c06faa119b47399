"""A closure as the user holds it: its input and its blocks, and all that can be asked of them."""

from os import PathLike
from typing import Any

from krnumba._closure.blocks import Blocks
from krnumba._closure.cover import Cover, build_cover, count_edges, look_up_pair, look_up_pairs
from krnumba._closure.expand import write_edges
from krnumba._closure.stored import arrays_of, write_arrays
from krnumba._graph.foreign import to_networkx
from krnumba._graph.graph import Graph, build_graph
from krnumba._questions.options import Limits
from krnumba._questions.reasons import explained, for_the_user, pair_in_words
from krnumba._questions.verify import overridden, verify_closure
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32
from krnumba._runtime.job import Job


class Closure:
    """The result of `closure`: the input graph plus a clique on each block.

    A *block* is a maximal clique of the closure with r or more vertices. The edges are written out
    only on request, so a closure with billions of them stays small. Two closures are equal if their
    inputs, r and blocks are.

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
    def n(self) -> int:
        """The number of vertices."""
        return self._base.n

    @property
    def num_blocks(self) -> int:
        """The number of blocks."""
        return len(self._blocks)

    @property
    def largest_block(self) -> int:
        """The number of vertices in the largest block, or 0 if there is none."""
        return int(self._blocks.sizes.max(initial=0))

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

    def edges(self, labels: bool = False) -> AnyArray:
        """All edges, as an (m, 2) array of rows u < v in lexicographic order, or their names.

        This is a MemoryError if they cannot fit. `blocks` and `has_edge` do not write them out.
        """
        return self._listed(self.num_edges, False, labels)

    def added(self, labels: bool = False) -> AnyArray:
        """As `edges`, without those of the input."""
        return self._listed(self.num_added, True, labels)

    def has_edge(self, u: Any, v: Any, *, labels: bool | None = None) -> Any:
        """Whether the closure has the edge uv: a bool, or an array of them.

        u and v are positions, or names with `labels=True`. If the graph's labels are integers,
        `labels` must say which. Arrays are broadcast against each other.
        """
        if self._cover is not None and (pair := self._base._one_pair(u, v, labels)):
            return bool(look_up_pair(self._cover, *pair))

        def look_up(us: Ints32, vs: Ints32, found: BoolArray, job: Job) -> None:
            look_up_pairs(self._covered(job), us, vs, found, job.control)

        ready = self._cover is not None
        return self._base._ask_pairs(u, v, labels, look_up, self._limits.max_memory, ready)

    def to_graph(self) -> Graph:
        """The closure as a Graph, with the input's labels. MemoryError if it cannot fit."""
        count, base = self.num_edges, self._base

        def build(job: Job) -> Graph:
            remedy = "use .blocks and .has_edge, which do not write the edges out"
            job.memory.require(16 * count, f"a graph with {count:,} edges", remedy)
            edges = self._write(count, False, range(base.n), job)
            return build_graph(edges, base.n, base._labels, job)

        return self._limits.run(build, base)

    def to_networkx(self) -> Any:
        """A networkx.Graph by name, in which each edge has the attribute "added", true or false."""
        return to_networkx(self._base.edges(), self.n, self._base._labels, self.added())

    def explain(self, u: Any, v: Any, *, labels: bool | None = None) -> AnyArray:
        """The chain of forced edges that ends with uv.

        Parameters
        ----------
        u, v : vertex
            The ends of an edge of the closure. Any other pair is a ValueError.
        labels : bool, optional
            Whether the ends and the chain are by name, and not by position. It must be given if
            the graph's labels are integers.

        Returns
        -------
        ndarray with shape (steps, r)
            A row (a, b, t_1, ..., t_{r-2}) forces ab: every other pair of it is an input edge or
            was forced by an earlier row. An input edge needs no rows.
        """
        ends = [self._base._positions(end, labels) for end in (u, v)]
        if shape := ends[0].shape or ends[1].shape:
            raise ValueError(f"an end has shape {shape}: explain one pair at a time")
        pair = int(ends[0]), int(ends[1])
        if not self.has_edge(*pair, labels=False):
            raise ValueError(
                f"{pair_in_words(self._base, pair)} is not an edge of the closure, "
                "so nothing forces it"
            )
        chain = explained(self._base, self._r, pair, self._limits)
        if len(chain):
            chain[-1, :2] = pair
        return for_the_user(self._base, chain, bool(labels), self._limits)

    def save(self, path: str | PathLike[str]) -> None:
        """Write an .npz file for `load_closure`, whole or not at all, with no pickle in it.

        It holds the input, r and the blocks. Labels may be numbers, text and tuples of them, and
        any other is a TypeError.
        """
        base = self._base
        arrays = self._limits.run(lambda job: arrays_of(base, self._r, self._blocks, job), base)
        write_arrays(path, arrays)

    def verify(
        self, *, threads: int | None = None, max_memory: int | None = None, progress: bool = False
    ) -> None:
        """Check that the closure is free and its edges forced, with code that no engine uses.

        The counts are checked too, and what `edges`, `added` and `has_edge` give: all the edges,
        or a seeded sample if they are too many to write out.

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
        verify_closure(self, overridden(self._limits, threads, max_memory), progress)

    def _within(self, limits: Limits) -> "Closure":
        """The same closure, with what it has worked out so far, under other limits."""
        twin = Closure(self._base, self._r, self._blocks, limits)
        twin._cover, twin._num_edges = self._cover, self._num_edges
        return twin

    def _listed(self, count: int, only_added: bool, labels: bool) -> AnyArray:
        def work(job: Job) -> AnyArray:
            edges = self._write(count, only_added, range(self.n), job)
            return self._base._named(edges, labels, job)

        return self._limits.run(work, self._base)

    def _write(self, count: int, only_added: bool, span: range, job: Job) -> Ints32:
        return write_edges(self._covered(job), count, only_added, span, job)

    def _covered(self, job: Job) -> Cover:
        if self._cover is None:
            self._cover = build_cover(self._base._adjacency, self._blocks, job)
        return self._cover

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Closure):
            return NotImplemented
        return (self._r, self._base, self._blocks) == (other._r, other._base, other._blocks)

    def __hash__(self) -> int:
        return hash((self._r, self._base, len(self._blocks), len(self._blocks.members)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Closure, (self._base, self._r, self._blocks, self._limits)

    def __repr__(self) -> str:
        return (
            f"Closure(r={self._r}, n={self._base.n}, edges={self.num_edges}, "
            f"added={self.num_added}, blocks={len(self._blocks)}, complete={self.is_complete})"
        )
