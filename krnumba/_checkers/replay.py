"""Is every edge of the blocks forced? Replay a log of how cliques grew, trusting none of it.

A row is a vertex, the clique that it joins, and r - 2 witnesses. Two vertices are *joined before* a
row if they are an input edge, or if earlier rows put both in one clique. A clique starts with r - 1
rows in a run, its seed, whose vertices are pairwise joined before and whose witnesses are -1. Any
later vertex is joined before to r - 2 members, its witnesses. With them and any other member it
would form K_r - e, so by induction every pair in every clique is forced.
"""

from typing import Any, NamedTuple

import numpy as np

from krnumba._checkers.faults import name, named
from krnumba._checkers.sets import (
    Family,
    Spans,
    at,
    find,
    first_holder,
    grouped,
    in_spans,
    owners,
    row,
    size,
)
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import MAX_VERTICES, BoolArray, Ints32
from krnumba._runtime.intrinsics import prefetch_span
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job

_ROWS_AHEAD = 4


class Joinings(NamedTuple):
    log: Ints32
    rows: Adjacency  # for each clique: its rows of the log
    cliques: Adjacency  # for each vertex: the cliques that it joined
    when: Ints32  # beside cliques.indices: the row at which it did


def indexed(log: Ints32, n: int, job: Job) -> Joinings:
    job.memory.claim(8 * n + 28 * len(log), "reading the log")
    count = int(log[:, 1].max(initial=-1)) + 1
    rows = grouped(log[:, 1], np.arange(len(log), dtype=np.int32), count)
    offsets, when = grouped(log[rows.indices, 0], rows.indices, n)
    return Joinings(log, rows, Adjacency(offsets, log[when, 1]), when)


def check_forced(graph: Graph, blocks: Adjacency, log: Any, r: int, job: Job) -> None:
    """Raise ValueError unless the log is sound, and each of `blocks` lies in one of its cliques."""
    log = _well_formed(log, graph.n, r, job)
    joinings = indexed(log, graph.n, job)
    job.memory.claim(8 * graph.n + 12 * len(log), "replaying the log")
    joined, count = joinings.cliques, len(joinings.rows.indptr) - 1
    cliques = Family(grouped(joined.indices, owners(joined.indptr), count), joined)

    def replay(spans: Spans) -> None:
        for span in spans:
            if (bad := _first_bad_row(graph._adjacency, joinings, *span)) >= 0:
                raise ValueError(
                    f"row {bad + 1} of the log does not show that the vertex "
                    f"{name(graph, log[bad, 0])} must join its clique"
                )

    held = np.zeros(len(blocks.indptr) - 1, np.bool_)

    def match(spans: Spans) -> None:
        for span in spans:
            _match(cliques, blocks, *span, held)

    in_spans(job, "replaying the log", len(log), log.size, replay)
    in_spans(job, "matching the blocks", len(held), len(blocks.indices), match)
    if not held.all():
        block = named(graph, row(blocks, int(held.argmin())))
        raise ValueError(f"nothing shows that all the edges of the block {block} are forced")


def _well_formed(log: Any, n: int, r: int, job: Job) -> Ints32:
    """After this, the kernels can index by any vertex, clique or witness that is not -1."""
    if not isinstance(log, np.ndarray) or log.dtype.kind not in "iu" or log.shape[1:] != (r,):
        raise ValueError(f"the log is not an array of integers with {r} columns")
    if len(log) > MAX_VERTICES:
        raise MemoryError(f"a log of {len(log):,} rows is too long to replay")
    for part, least, limit in [(log[:, 0], 0, n), (log[:, 1], 0, len(log)), (log[:, 2:], -1, n)]:
        if len(log) and not least <= int(part.min()) <= int(part.max()) < limit:
            raise ValueError("the log names a vertex or a clique that does not exist")
    if log.dtype != np.int32 or not log.flags.carray:
        job.memory.claim(4 * log.size, "a copy of the log")
    return np.require(log, np.int32, ["C", "W", "A", "E"])


@lean_kernel
def _first_bad_row(graph: Adjacency, joinings: Joinings, start: int, stop: int) -> int:
    log, rows, joined, when = joinings
    r = log.shape[1]
    for now in range(start, stop):
        vertex, clique = log[now, 0], log[now, 1]
        soon = log[min(now + _ROWS_AHEAD, stop - 1), 0]
        prefetch_span(graph.indices, graph.indptr[soon], graph.indptr[soon + 1])
        seed = rows.indices[at(rows, clique)][: r - 1]
        is_one_run = len(seed) == r - 1 and seed[-1] - seed[0] == r - 2
        if not is_one_run:
            return now
        if now <= seed[-1]:
            for column in range(2, r):
                if log[now, column] != -1:
                    return now
            for earlier in range(seed[0], now):
                if not _joined_before(graph, joined, when, vertex, log[earlier, 0], now):
                    return now
            continue
        for column in range(2, r):
            witness = log[now, column]
            place = find(joined, witness, clique) if witness >= 0 else -1
            if place < 0 or when[place] >= now:
                return now
            if not _joined_before(graph, joined, when, vertex, witness, now):
                return now
            for earlier in range(2, column):
                if log[now, earlier] == witness:
                    return now
    return -1


@helper
def _joined_before(
    graph: Adjacency, joined: Adjacency, when: Ints32, u: int, v: int, now: int
) -> bool:
    if u == v:
        return False
    if find(graph, u, v) >= 0:
        return True
    if size(joined, u) > size(joined, v):
        u, v = v, u
    for place in range(joined.indptr[u], joined.indptr[u + 1]):
        if when[place] < now:
            other = find(joined, v, joined.indices[place])
            if other >= 0 and when[other] < now:
                return True
    return False


@lean_kernel
def _match(cliques: Family, blocks: Adjacency, start: int, stop: int, held: BoolArray) -> None:
    for block in range(start, stop):
        held[block] = first_holder(cliques, blocks.indices[at(blocks, block)], -1) >= 0
