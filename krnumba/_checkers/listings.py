"""Does a closure give out the edges that its blocks stand for?

The edges are made again from the checked blocks, by numpy alone, a span of vertices at a time.
"""

import sys
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from math import ceil
from typing import Any, Protocol

import numpy as np

from krnumba._checkers.faults import named
from krnumba._checkers.sets import Family, Spans, chosen_rows, in_spans
from krnumba._checkers.solutions import Checked, are_present
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32, Ints64
from krnumba._runtime.job import Job

# An *entry* is a neighbour of a vertex, in the input or in one of its blocks.
SPAN_ENTRIES = 1 << 17
_SHORT_SPAN = 1 << 10  # where memory is tight
# A closure is written out if it has at most MOST_ENTRIES, or _ENTRIES_AN_EDGE for each input edge.
MOST_ENTRIES = 1 << 24
_ENTRIES_AN_EDGE = 16
_SAMPLED_SPANS = 32
_EDGES_ASKED_A_SPAN = 1 << 11
_SINGLES_ASKED, _NAMES_ASKED = 8, 1 << 8
_ALL_PAIRS_UP_TO = 64
_BYTES_AN_ENTRY = 56
_WRITER_BYTES_A_VERTEX = 16


class Listable(Protocol):
    def edges(self, labels: bool = False) -> AnyArray: ...

    def added(self, labels: bool = False) -> AnyArray: ...

    def has_edge(self, u: Any, v: Any, *, labels: bool = False) -> Any: ...


# Given `count`, `only_added` and a span, the `count` edges u < v whose u is in the span.
Writer = Callable[[int, bool, range, Job], AnyArray]


def check_listings(closure: Checked, given: Listable, write: Writer, job: Job) -> None:
    """Check `edges`, `added` and `has_edge`. If the edges are too many, `write` gives a sample."""
    graph = closure.graph
    spans, entries, span_bytes = _cut_into_spans(graph, closure.blocks, job)
    size = closure.num_edges * (24 if graph.labels is None else 56) + 16 * graph.n
    scratch = span_bytes + _WRITER_BYTES_A_VERTEX * graph.n
    is_short = entries <= max(MOST_ENTRIES, _ENTRIES_AN_EDGE * graph.m)
    lists: dict[str, AnyArray] = {}
    if is_short and job.memory.fits(size + scratch):
        job.memory.claim(size, "writing the closure out")
        lists = {"edges": given.edges(), "added": given.added()}
        _check_shape("edges()", lists["edges"], closure.num_edges)
        _check_shape("added()", lists["added"], closure.num_edges - graph.m)
        write = partial(_rows_in_span, lists["edges"], lists["added"])
    elif len(spans) > _SAMPLED_SPANS:
        others = np.random.default_rng(0).choice(len(spans) - 2, _SAMPLED_SPANS - 2, replace=False)
        spans = spans[[0, *(1 + others), -1]]

    def task(shares: Spans) -> None:
        for span in (range(*ends) for first, stop in shares for ends in spans[first:stop]):
            own = Job(1, sys.maxsize)  # threads cannot share a budget; `scratch` covers this one
            edges, added = _edges_in(graph, closure.blocks, span)
            _compare(graph, "edges()", write(len(edges), False, span, own), edges)
            _compare(graph, "added()", write(len(added), True, span, own), added)
            pairs = _pairs_to_ask(graph, edges, np.random.default_rng(span.start))
            names = _NAMES_ASKED if span.start == 0 else 0
            check_look_ups(graph, given, pairs, are_present(closure, pairs, own), names)
            job.check()

    in_spans(job, "checking the edges", len(spans), graph.m, task, scratch)
    if graph.labels is not None:
        for method, positions in lists.items():
            check_names(graph, method, positions, getattr(given, method)(labels=True))


def check_whole_list(
    graph: Graph, blocks: Family, listed: AnyArray, only_added: bool, job: Job
) -> None:
    """Check every row of a list that was written out anyway, however long it is."""
    what, done = "added()" if only_added else "edges()", 0
    spans, _, span_bytes = _cut_into_spans(graph, blocks, job)
    job.memory.require(span_bytes, "checking the edges")
    job.phase("checking the edges", len(spans))
    for start, stop in spans:
        edges, added = _edges_in(graph, blocks, range(start, stop))
        right = added if only_added else edges
        _compare(graph, what, listed[done : done + len(right)], right)
        done += len(right)
        job.advance(1)
        job.check()
    _check_shape(what, listed, done)


def check_names(graph: Graph, method: str, positions: AnyArray, names: AnyArray) -> None:
    right = positions if graph.labels is None else graph.labels[positions]
    if not np.array_equal(names, right):
        raise ValueError(f"{method}(labels=True) does not give the names of {method}()")


def _rows_in_span(
    edges: AnyArray, added: AnyArray, count: int, only_added: bool, span: range, _: Job
) -> AnyArray:
    """A `Writer` for whole lists. If every span's rows are right, they fill the list, in order."""
    listed = added if only_added else edges
    return listed[bisect_left(listed[:, 0], span.start) :][:count]


def _cut_into_spans(graph: Graph, blocks: Family, job: Job) -> tuple[Ints64, int, int]:
    """Returns the spans as rows (start, stop), their entries, and the most bytes that one needs.

    Each vertex counts as an entry too, so that a span of isolated vertices has a bound.
    """
    offsets, members = blocks.members
    job.memory.require(32 * graph.n + 24 * len(members), "checking the edges")
    sizes = np.diff(offsets)
    entries = np.bincount(members, np.repeat(sizes, sizes), graph.n).astype(np.int64)
    entries += np.diff(graph.indptr) + 1
    total, widest, length = int(entries.sum()), int(entries.max(initial=0)), SPAN_ENTRIES
    while length > _SHORT_SPAN and not job.memory.fits(2 * _BYTES_AN_ENTRY * min(total, length)):
        length //= 2
    span_of = (np.cumsum(entries) - entries) // length
    starts = np.flatnonzero(np.diff(span_of, prepend=-1))
    job.memory.claim(16 * len(starts), "checking the edges")
    spans = np.column_stack([starts, np.append(starts, graph.n)[1:]])
    return spans, total, _BYTES_AN_ENTRY * min(total, length + widest)


def _edges_in(graph: Graph, blocks: Family, span: range) -> tuple[Ints32, Ints32]:
    """The edges u < v with u in the span, in order, and the added ones among them."""
    rows, holders = (each.indptr[span.start : span.stop + 1] for each in (graph, blocks.sets))
    offsets, mates = chosen_rows(blocks.members, blocks.sets.indices[holders[0] : holders[-1]])
    old = _forward_keys(span, rows, graph.indices[rows[0] : rows[-1]])
    new = _forward_keys(span, offsets[holders - holders[0]], mates)
    keys = np.concatenate([old, new | 1])  # the last bit puts an input edge before its repeats
    keys.sort(kind="stable")  # which is quick on runs that are sorted already
    edges, is_added = _distinct_pairs(keys)
    return edges, edges.compress(is_added, axis=0)


def _forward_keys(span: range, offsets: Ints64, vs: Ints32) -> Ints64:
    """The keys of the pairs u < v, where `vs` has a run for each u of the span."""
    us = np.repeat(np.arange(span.start, span.stop, dtype=np.int32), np.diff(offsets))
    forward = vs > us
    return _keys(us[forward], vs[forward])


def _keys(us: AnyArray, vs: AnyArray) -> Ints64:
    """Numbers that sort as the pairs do, with the last bit free."""
    return us.astype(np.int64) << 32 | vs.astype(np.uint32) << 1


def _distinct_pairs(keys: Ints64) -> tuple[Ints32, BoolArray]:
    """Each pair among some sorted keys, and whether its first key has the last bit set."""
    is_first = np.ones(len(keys), np.bool_)
    is_first[1:] = keys[1:] ^ keys[:-1] > 1
    keys = keys[is_first]
    pairs, low = np.empty((len(keys), 2), np.int32), keys.astype(np.uint32)
    pairs[:, 0], pairs[:, 1] = keys >> 32, low >> 1
    return pairs, low & 1 == 1


def _check_shape(what: str, listed: AnyArray, count: int) -> None:
    if listed.shape != (count, 2):
        raise ValueError(f"{what} has the shape {listed.shape}, but there are {count:,} such edges")


def _compare(graph: Graph, what: str, listed: AnyArray, right: AnyArray) -> None:
    if not np.array_equal(listed, right):
        _check_shape(what, listed, len(right))
        missed = right[(listed != right).any(axis=1).argmax()]
        raise ValueError(f"{what} does not have the edge {named(graph, missed)} in its place")


def _pairs_to_ask(graph: Graph, edges: AnyArray, random: "np.random.Generator") -> AnyArray:
    """Some edges, and for each a pair two steps apart and a random one, which may be non-edges."""
    if graph.n <= _ALL_PAIRS_UP_TO:
        return np.column_stack(np.triu_indices(graph.n)).astype(np.int32)
    if len(edges) > _EDGES_ASKED_A_SPAN:
        edges = edges.take(random.integers(len(edges), size=_EDGES_ASKED_A_SPAN), axis=0)
    us, vs = edges.T
    # A random input neighbour of v, which has one as it has an edge in the closure. It may be u.
    beyond = graph.indices[random.integers(graph.indptr[vs], graph.indptr[vs + 1])]
    ends = np.concatenate([vs, beyond, random.integers(graph.n, size=len(us), dtype=np.int32)])
    # Repeats are dropped: a pair of hubs is drawn often, and is slow to look up.
    return _distinct_pairs(np.sort(_keys(np.tile(us, 3), ends)))[0]


def check_look_ups(
    graph: Graph, given: Listable, pairs: AnyArray, right: BoolArray, by_name: int
) -> None:
    """Ask about the pairs in both orders. Ask again about up to `by_name`, and a few singly."""

    def compare(what: str, found: Any, step: int = 1) -> None:
        asked, wanted = pairs[::step], right[::step]
        if np.shape(found) != wanted.shape:
            raise ValueError(f"{what} does not give one answer for each pair")
        for pair in asked[found != wanted]:
            raise ValueError(f"{what} is wrong about the pair {named(graph, pair)}")

    compare("has_edge", given.has_edge(*pairs.T, labels=False))
    compare("has_edge", given.has_edge(*pairs.T[::-1], labels=False))
    if by_name and len(pairs):
        step = ceil(len(pairs) / _SINGLES_ASKED)
        singles = [given.has_edge(u, v, labels=False) for u, v in pairs[::step].tolist()]
        compare("has_edge", singles, step)
        step = ceil(len(pairs) / by_name)
        names = pairs[::step] if graph.labels is None else graph.labels[pairs[::step]]
        compare("has_edge(labels=True)", given.has_edge(*names.T, labels=True), step)
