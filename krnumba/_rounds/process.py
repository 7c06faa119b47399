"""What is to be played: a graph, and the pairs that it may gain."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import remove
from krnumba._graph.csr import Adjacency, has_edge
from krnumba._graph.graph import Graph, build_graph
from krnumba._rounds.added import as_pairs, write_keys
from krnumba._rounds.rule import Rule, rule_of
from krnumba._rounds.transpose import add_both_ways, row_words
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words, read_only
from krnumba._runtime.intrinsics import bit, unsigned, wide
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

_PAIRS_A_POLL = 1 << 16


class Matrix(NamedTuple):
    """A graph with n vertices and m edges, as bits. A dense one is far quicker to build so."""

    bits: Words
    n: int
    m: int
    # What `verify` holds the bits to: the sum of the user's ids if they came as m pairs, or else
    # a copy of those pairs. Pickles of 0.3.0 have neither.
    given: int | Ints32 | None = None


class Process(NamedTuple):
    """At most one of `host` and `forbidden` is given. It is on the positions of `base`."""

    base: Graph
    r: int  # the number of vertices of the clique or the pattern
    host: Graph | Matrix | None = None
    forbidden: Graph | Matrix | None = None
    max_rounds: int | None = None
    pattern: Graph | None = None  # None for K_r

    @property
    def rule(self) -> Rule:
        return rule_of(self.r, self.pattern, self.base.n)

    @property
    def num_allowed(self) -> int:
        if self.host:
            return self.host.m
        return self.base.n * (self.base.n - 1) // 2 - (self.forbidden.m if self.forbidden else 0)

    @property
    def may_end_early(self) -> bool:
        """Whether it can end short of filling the blocks."""
        return bool(self.host or self.forbidden or self.pattern or self.max_rounds is not None)

    @property
    def last_round(self) -> int:
        """No round after this one is played. It fits a kernel's integers."""
        return self.num_allowed if self.max_rounds is None else min(self.max_rounds, 1 << 62)


class Bounds(NamedTuple):
    """The host or the forbidden pairs, for kernels. `bits` is used if it has any rows."""

    rows: Adjacency
    bits: Words
    is_host: bool


def bounds_of(process: Process, job: Job) -> Bounds:
    given, is_host = process.host or process.forbidden, process.host is not None
    no_bits = read_only(np.empty((0, 0), np.uint64))
    if isinstance(given, Graph):
        return Bounds(given._adjacency, no_bits, is_host)
    job.memory.claim(8 * process.base.n, "the allowed pairs")
    no_rows = Adjacency(np.zeros(process.base.n + 1, np.int64), np.empty(0, np.int32))
    return Bounds(no_rows, read_only(given.bits) if given else no_bits, is_host)


@inline
def allows(bounds: Bounds, u: int, v: int) -> bool:
    if len(bounds.bits):
        return bool(bounds.bits[unsigned(u), unsigned(v >> 6)] & bit(v)) == bounds.is_host
    return has_edge(bounds.rows, u, v) == bounds.is_host


@kernel
def are_allowed(bounds: Bounds, pairs: Ints32) -> BoolArray:
    found = np.empty(len(pairs), np.bool_)
    for pair in range(len(pairs)):
        found[pair] = allows(bounds, wide(pairs[pair, 0]), wide(pairs[pair, 1]))
    return found


def build_matrix(pairs: Ints32, n: int, job: Job) -> Matrix:
    """`pairs` is a contiguous (m, 2) array of checked ids. Repeats and loops are dropped."""
    words, what = row_words(n), f"a bit matrix on {n:,} vertices"
    workers = min(job.workers(len(pairs), _PAIRS_A_POLL), 2)
    job.memory.require(8 * n * (words * (1 + workers) + 1), what)
    job.memory.claim(8 * n * words, what)
    job.phase("building the graph", len(pairs))
    uppers = np.zeros((workers, n, words), np.uint64)  # a matrix for each of one or two threads
    shares = np.array_split(read_only(pairs), workers)
    job.parallel(lambda worker: _set_bits(shares[worker], uppers[worker], job.control), workers)
    uppers[0] |= uppers[-1]
    bits, degrees = np.zeros((n, words), np.uint64), np.zeros(n, np.int64)
    add_both_ways(uppers[0], bits, degrees, np.zeros(words, np.uint64), job)
    return Matrix(bits, n, int(degrees.sum()) // 2)


@lean_kernel
def _set_bits(pairs: Ints32, bits: Words, control: Ints64) -> None:
    """Set only the bits above the diagonal, which is half as much to keep in cache."""
    for first in range(0, len(pairs), _PAIRS_A_POLL):
        if stopped(control):
            return
        ends = pairs[first : first + _PAIRS_A_POLL]
        for pair in range(len(ends)):
            u, v = ends[pair, 0], ends[pair, 1]
            bits[unsigned(min(u, v)), unsigned(max(u, v) >> 6)] |= bit(max(u, v))
        advance(control, len(ends))
    for u in range(len(bits)):
        remove(bits[u], u)


def as_rows(graph: Matrix, job: Job) -> Graph:
    job.memory.claim(8 * graph.m, f"an array of {graph.m:,} edges")
    keys, vertices = np.empty(graph.m, np.int64), np.arange(graph.n, dtype=np.int32)
    write_keys(read_only(graph.bits), read_only(vertices), keys, job.control)
    job.check()
    return build_graph(as_pairs(keys), graph.n, None, job)
