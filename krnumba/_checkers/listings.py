"""Does a closure give out the edges that its blocks stand for?

The edges are made again from the checked blocks, by numpy alone, a span of vertices at a time.
"""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np

from krnumba._checkers.faults import named
from krnumba._checkers.sets import Family, chosen_rows, owners
from krnumba._checkers.solutions import Checked, are_present
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import AnyArray, BoolArray
from krnumba._runtime.job import Job

# An *entry* is a neighbour of a vertex, in the input or in one of its blocks.
SPAN_ENTRIES = 1 << 17
_SHORT_SPAN = 1 << 10  # where memory is tight
# A closure is written out if it has at most so many entries, or so many for each input edge.
MOST_ENTRIES = 1 << 24
_ENTRIES_AN_EDGE = 16
_SAMPLED_SPANS = 32
_EDGES_ASKED_A_SPAN = 1 << 11
_NAMES_ASKED = 1 << 8
_ALL_PAIRS_UP_TO = 64
_BYTES_AN_ENTRY = 48


class Listable(Protocol):
    def edges(self, labels: bool = False) -> AnyArray: ...

    def added(self, labels: bool = False) -> AnyArray: ...

    def has_edge(self, u: Any, v: Any, *, labels: bool = False) -> Any: ...


# Given `count`, `only_added` and a span, the `count` edges u < v whose u is in the span.
Writer = Callable[[int, bool, range], AnyArray]


def check_listings(closure: Checked, given: Listable, write: Writer, job: Job) -> None:
    """Check `edges`, `added` and `has_edge`. If the edges are too many, `write` gives a sample."""
    graph, random = closure.graph, np.random.default_rng(0)
    cuts, entries = _cuts(graph, closure.blocks, job)
    chosen = np.arange(len(cuts) - 1)
    size = closure.num_edges * (24 if graph.labels is None else 56) + 16 * graph.n
    lists: dict[str, AnyArray] = {}
    if entries <= max(MOST_ENTRIES, _ENTRIES_AN_EDGE * graph.m) and job.memory.fits(size):
        job.memory.claim(size, "writing the closure out")
        lists = {"edges": given.edges(), "added": given.added()}
        _check_shape("edges()", lists["edges"], closure.num_edges)
        _check_shape("added()", lists["added"], closure.num_edges - graph.m)
        write = _in_turn([*lists.values()])
    elif len(chosen) > _SAMPLED_SPANS:
        others = random.choice(chosen[1:-1], _SAMPLED_SPANS - 2, replace=False)
        chosen = np.concatenate([chosen[:1], others, chosen[-1:]])
    for span, edges, is_added in _spans(graph, closure.blocks, cuts, chosen, job):
        added = edges.compress(is_added, axis=0)
        _compare(graph, "edges()", write(len(edges), False, span), edges)
        _compare(graph, "added()", write(len(added), True, span), added)
        with job.memory.scope():
            _check_look_ups(closure, given, _pairs_to_ask(graph, edges, random), span, job)
    for method, positions in lists.items() if graph.labels is not None else ():
        check_names(graph, method, positions, getattr(given, method)(labels=True))


def check_whole_list(
    graph: Graph, blocks: Family, listed: AnyArray, only_added: bool, job: Job
) -> None:
    """Check every row of a list that was written out anyway, however long it is."""
    what, done = "added()" if only_added else "edges()", 0
    cuts, _ = _cuts(graph, blocks, job)
    for _, edges, is_added in _spans(graph, blocks, cuts, np.arange(len(cuts) - 1), job):
        right = edges.compress(is_added, axis=0) if only_added else edges
        _compare(graph, what, listed[done : done + len(right)], right)
        done += len(right)
    _check_shape(what, listed, done)


def check_names(graph: Graph, method: str, positions: AnyArray, names: AnyArray) -> None:
    right = positions if graph.labels is None else graph.labels[positions]
    if not np.array_equal(names, right):
        raise ValueError(f"{method}(labels=True) does not give the names of {method}()")


def _in_turn(rests: list[AnyArray]) -> Writer:
    """Hand over all the edges and the added ones, which were written out whole, piece by piece."""

    def write(count: int, only_added: bool, _: range) -> AnyArray:
        rows, rests[only_added] = rests[only_added][:count], rests[only_added][count:]
        return rows

    return write


def _cuts(graph: Graph, blocks: Family, job: Job) -> tuple[AnyArray, int]:
    """Where each span starts, and then n. Also the number of entries, with one for each vertex."""
    offsets, members = blocks.members
    job.memory.require(32 * graph.n + 24 * len(members), "checking the edges")
    sizes = np.diff(offsets)
    entries = np.bincount(members, np.repeat(sizes, sizes), graph.n).astype(np.int64)
    entries += np.diff(graph.indptr) + 1
    total, widest, length = int(entries.sum()), int(entries.max(initial=0)), SPAN_ENTRIES
    while length > _SHORT_SPAN and not job.memory.fits(2 * _BYTES_AN_ENTRY * min(total, length)):
        length //= 2
    starts = np.flatnonzero(np.diff((np.cumsum(entries) - entries) // length, prepend=-1))
    size = _BYTES_AN_ENTRY * min(total, length + widest) + 16 * len(starts)
    job.memory.claim(size, "checking the edges")
    return np.append(starts, graph.n), total


def _spans(
    graph: Graph, blocks: Family, cuts: AnyArray, chosen: AnyArray, job: Job
) -> Iterator[tuple[range, AnyArray, BoolArray]]:
    """Each chosen span, the edges u < v with u in it, in order, and which of them are added."""
    for done, number in enumerate(chosen):
        job.phase("checking the edges", len(chosen))
        job.advance(done)
        start, stop = int(cuts[number]), int(cuts[number + 1])
        rows, holders = (each.indptr[start : stop + 1] for each in (graph, blocks.sets))
        offsets, mates = chosen_rows(blocks.members, blocks.sets.indices[holders[0] : holders[-1]])
        # The last bit of a key puts an input edge before its copies from the blocks.
        old = _keys(owners(rows), graph.indices[rows[0] : rows[-1]], start)
        keys = np.concatenate([old, _keys(owners(offsets[holders - holders[0]]), mates, start) | 1])
        keys.sort()
        keys = keys[np.diff(keys >> 1, prepend=-1) != 0]
        edges = np.empty((len(keys), 2), np.int32)
        edges[:, 0], edges[:, 1] = start + (keys >> 32), keys >> 1 & 0x7FFFFFFF
        yield range(start, stop), edges, (keys & 1).astype(np.bool_)


def _keys(us: AnyArray, vs: AnyArray, start: int) -> AnyArray:
    """Of the pairs with u < v, where u counts from `start`."""
    forward = vs > us + start
    return us[forward].astype(np.int64) << 32 | vs[forward].astype(np.int64) << 1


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
        edges = edges[random.integers(len(edges), size=_EDGES_ASKED_A_SPAN)]
    us, vs = edges.T
    # An end of a closure's edge has an input edge. The step may lead back to u.
    beyond = graph.indices[random.integers(graph.indptr[vs], graph.indptr[vs + 1])]
    ends = np.concatenate([vs, beyond, random.integers(graph.n, size=len(us), dtype=np.int32)])
    # A pair of hubs is dear to look up, and is drawn again and again.
    keys = np.unique(np.column_stack([np.tile(us, 3), ends]).view(np.int64))
    return keys.view(np.int32).reshape(-1, 2)


def _check_look_ups(
    closure: Checked, given: Listable, pairs: AnyArray, span: range, job: Job
) -> None:
    graph, right = closure.graph, are_present(closure, pairs, job)

    def ask(what: str, chosen: slice, found: Any) -> None:
        if not np.array_equal(found, right[chosen]):
            pair = pairs[chosen][np.argmax(found != right[chosen])]
            raise ValueError(f"{what} is wrong about the pair {named(graph, pair)}")

    ask("has_edge", slice(None), given.has_edge(*pairs.T, labels=False))
    ask("has_edge", slice(None), given.has_edge(*pairs.T[::-1], labels=False))
    if span.start == 0:
        few, more = (slice(None, None, len(pairs) // most + 1) for most in (4, _NAMES_ASKED))
        ask("has_edge", few, [given.has_edge(u, v, labels=False) for u, v in pairs[few].tolist()])
        names = pairs[more] if graph.labels is None else graph.labels[pairs[more]]
        ask("has_edge(labels=True)", more, given.has_edge(*names.T, labels=True))
