"""An input with the edges that it gains, as the user holds it: a `Closure`, or any `Supergraph`."""

from abc import abstractmethod
from functools import partial
from os import PathLike
from typing import Any

from krnumba._closure.blocks import Blocks
from krnumba._closure.cover import Cover, build_cover, count_edges, look_up_pair, look_up_pairs
from krnumba._closure.expand import write_edges
from krnumba._closure.stored import arrays_of, write_arrays
from krnumba._graph.foreign import to_networkx
from krnumba._graph.graph import Graph, build_graph
from krnumba._proofs.chains import chain_for_pair
from krnumba._questions.options import Limits
from krnumba._questions.results import GraphResult, pair_in_words
from krnumba._questions.verify import verify_closure
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32
from krnumba._runtime.job import Job


class Supergraph(GraphResult):
    """The input and the edges that it gains, which are written out only on request."""

    __slots__ = ()
    _cover: Cover | None  # what `_look_up` builds when it is first called
    # For errors: where the edges are, and the attribute that describes them briefly.
    _WHERE: str
    _SUMMARY: str

    @property
    @abstractmethod
    def num_edges(self) -> int: ...

    @property
    def num_added(self) -> int:
        """The number of edges that the input lacks."""
        return self.num_edges - self._base.m

    def edges(self, labels: bool = False) -> AnyArray:
        """All edges, as an (m, 2) array of rows u < v in lexicographic order.

        They are positions, or names with `labels=True`. This is a MemoryError if they cannot fit.
        """
        return self._listed(False, labels)

    def added(self, labels: bool = False) -> AnyArray:
        """As `edges`, without those of the input."""
        return self._listed(True, labels)

    def has_edge(self, u: Any, v: Any, *, labels: bool | None = None) -> Any:
        """Whether uv is an edge: a bool, or an array of them. No edges are written out.

        u and v are positions, or names with `labels=True`. If the graph's labels are integers,
        `labels` must say which. Arrays are broadcast against each other.
        """
        ready = self._cover is not None
        return self._base._ask_pairs(u, v, labels, self._look_up, self._limits.max_memory, ready)

    def to_graph(self) -> Graph:
        """All edges as a Graph, with the input's labels. MemoryError if it cannot fit."""
        base, num_added, count = self._base, self.num_added, self.num_edges

        def build(job: Job) -> Graph:
            remedy = f"use .{self._SUMMARY} and .has_edge, which do not write the edges out"
            job.memory.require(16 * count, f"a graph with {count:,} edges", remedy)
            return build_graph(self._write_all(num_added, False, job), base.n, base._labels, job)

        return self._limits.run(build, base)

    def to_networkx(self) -> Any:
        """A networkx.Graph by name, in which each edge has the attribute "added", true or false."""
        return to_networkx(self._base.edges(), self._base.n, self._base._labels, self.added())

    def explain(self, u: Any, v: Any, *, labels: bool | None = None) -> AnyArray:
        """The chain of steps that ends by adding uv.

        Parameters
        ----------
        u, v : vertex
            The ends of an edge. Any other pair is a ValueError.
        labels : bool, optional
            Whether the ends and the chain are by name, and not by position. It must be given if
            the graph's labels are integers.

        Returns
        -------
        ndarray with a row for each step
            A row (a, b, t_1, ..., t_{r-2}) adds ab: every other pair of it is an input edge or was
            added by an earlier row. An input edge needs no rows. From `bootstrap`, a step comes
            from an earlier round than any that uses it. With a pattern, each row is a copy that
            lacks one edge so far, and column j is the pattern's vertex j.
        """
        return self._named(self._chain(self._edge(u, v, labels)), bool(labels))

    def _edge(self, u: Any, v: Any, labels: bool | None) -> tuple[int, int]:
        """The positions of one pair, which must be an edge."""
        ends = [self._base._positions(end, labels) for end in (u, v)]
        if shape := ends[0].shape or ends[1].shape:
            raise ValueError(f"an end has shape {shape}: give one pair at a time")
        pair = int(ends[0]), int(ends[1])
        if not self.has_edge(*pair, labels=False):
            words = pair_in_words(self._base, pair)
            raise ValueError(f"{words} is not an edge {self._WHERE}, so no chain adds it")
        return pair

    def _listed(self, only_added: bool, labels: bool) -> AnyArray:
        base, write = self._base, partial(self._write_all, self.num_added, only_added)
        return self._limits.run(lambda job: base._named(write(job), labels, job), base)

    @abstractmethod
    def _write_all(self, num_added: int, only_added: bool, job: Job) -> Ints32: ...

    @abstractmethod
    def _look_up(self, us: Ints32, vs: Ints32, found: BoolArray, job: Job) -> None: ...

    @abstractmethod
    def _chain(self, edge: tuple[int, int]) -> Ints32: ...


class Closure(Supergraph):
    """The result of `closure`: the input graph plus a clique on each block.

    A *block* is a maximal clique of the closure with r or more vertices. The edges are written out
    only on request, so a closure with billions of them stays small. Two closures are equal if their
    inputs, r and blocks are.

    `verify` checks that it is free and its edges forced, the counts, and what `edges`, `added` and
    `has_edge` give: all the edges, or a seeded sample if they are too many to write out.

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
    _WHERE, _SUMMARY = "of the closure", "blocks"

    def __init__(self, base: Graph, r: int, blocks: Blocks, limits: Limits) -> None:
        self._base, self._r, self._blocks, self._limits = base, r, blocks, limits
        self._cover = None
        self._num_edges: int | None = None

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
    def is_complete(self) -> bool:
        """Whether the closure is K_n: whether the input percolates."""
        n = self._base.n
        if len(self._blocks) == 1:
            return len(self._blocks.members) == n
        return self._base.m == n * (n - 1) // 2

    def has_edge(self, u: Any, v: Any, *, labels: bool | None = None) -> Any:
        if self._cover is not None and (pair := self._base._one_pair(u, v, labels)):
            return bool(look_up_pair(self._cover, *pair))
        return super().has_edge(u, v, labels=labels)

    def save(self, path: str | PathLike[str]) -> None:
        """Write an .npz file for `load_closure`, whole or not at all, with no pickle in it.

        It holds the input, r and the blocks. Labels may be numbers, text and tuples of them, and
        any other is a TypeError.
        """
        base = self._base
        arrays = self._limits.run(lambda job: arrays_of(base, self._r, self._blocks, job), base)
        write_arrays(path, arrays)

    def _verify(self, limits: Limits, progress: bool) -> None:
        verify_closure(self, limits, progress)

    def _chain(self, edge: tuple[int, int]) -> Ints32:
        build = partial(chain_for_pair, self._base._adjacency, self._r, edge)
        chain = self._limits.run(build, self._base)
        if len(chain):
            chain[-1, :2] = edge
        return chain

    def _look_up(self, us: Ints32, vs: Ints32, found: BoolArray, job: Job) -> None:
        look_up_pairs(self._covered(job), us, vs, found, job.control)

    def _within(self, limits: Limits) -> "Closure":
        """The same closure, with what it has worked out so far, under other limits."""
        twin = Closure(self._base, self._r, self._blocks, limits)
        twin._cover, twin._num_edges = self._cover, self._num_edges
        return twin

    def _write_all(self, num_added: int, only_added: bool, job: Job) -> Ints32:
        count = num_added if only_added else num_added + self._base.m
        return self._write(count, only_added, range(self.n), job)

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
