"""Screening a batch of edges, on all threads, for those that may lie in a seed.

The rows hold the whole batch already. An edge is cleared if it lies in a block, or if the common
neighbours of its ends take fewer than r - 3 colours.

Cost: a look-up for each neighbour of an edge's lighter end, at most, and for each pair of common
neighbours. An edge whose lighter end lies in a large block is passed unread.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from krnumba._arrivals.rows import GrowingRows, append_edge
from krnumba._blocks.arrays import for_a_thread
from krnumba._blocks.core.graph import (
    count_parts,
    is_in_many_blocks,
    is_input_edge,
    neighbours_at,
    row_length,
    share_a_block,
    weighs_more,
)
from krnumba._blocks.run import OutOfSteps
from krnumba._blocks.shortcuts.prefetching import prefetch_edges, prefetch_look_up, prefetch_vertex
from krnumba._blocks.state import LOOKUP, Rows, Store
from krnumba._cliques.bitsets import fill, insert, remove
from krnumba._cliques.colouring import count_colours
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import Bytes, Ints32, Ints64, Words, read_only
from krnumba._runtime.intrinsics import bit, unsigned, view
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped, take

# The verdicts. An edge is DENSE if its ends have too many common neighbours to colour them here.
# It is UNWRITTEN if `write_one` has left it to be added as a batch.
CLEARED, PASSED, DENSE, UNWRITTEN = range(4)
MOST_COMMON = 32
_TOO_COSTLY = -1
_CHUNK = 256
_EDGES_A_THREAD = 1 << 10


class Scratch(NamedTuple):
    marked: Words  # a bit for each vertex, all clear between edges
    common: Ints32
    matrix: Words  # of the common neighbours, with two spare rows


class EdgeScreen:
    """The screen, with each thread's scratch."""

    def __init__(self, n: int, r: int, job: Job) -> None:
        self._n, self._r, self._scratch = n, r, [_new_scratch(n, job)]

    def write_one(self, growing: GrowingRows, store: Store, u: int, v: int) -> int:
        """Add one edge to the rows, and give its verdict."""
        rows, limits, unsorted = growing.rows, growing.limits, growing.unsorted
        # numba takes a record from Python ten times as slowly as the array that holds it.
        state, settings, *arrays = cast(Any, store)
        parts = (state.base, settings.base, *arrays)
        return _write_one(rows, limits, unsorted, parts, u, v, self._r - 3, self._scratch[0])

    def verdicts(
        self, rows: Rows, store: Store, edges: Ints32, limit: int, job: Job
    ) -> tuple[Bytes, int]:
        """Also the steps that it took. Raises OutOfSteps if they are more than the limit."""
        workers = job.workers(len(edges), _EDGES_A_THREAD)
        while len(self._scratch) < workers:
            self._scratch.append(_new_scratch(self._n, job))
        found, edges = np.empty(len(edges), np.uint8), read_only(edges)

        def work(worker: int) -> int:
            own, scratch = for_a_thread(store), self._scratch[worker]
            return _screen(rows, own, edges, self._r - 3, scratch, found, limit, job.control)

        steps = sum(job.parallel(work, workers))
        if steps > limit:
            raise OutOfSteps
        return found, steps


def _new_scratch(n: int, job: Job) -> Scratch:
    job.memory.claim(n // 8, "a thread's scratch space", "use fewer threads")
    return Scratch(
        private_zeros((n // 64 + 1,), np.uint64),
        private_zeros((MOST_COMMON + 1,), np.int32),
        private_zeros((MOST_COMMON + 2,), np.uint64),
    )


@lean_kernel
def _write_one(
    rows: Rows,
    limits: Ints64,
    unsorted: int,
    parts: Any,
    u: int,
    v: int,
    wanted: int,
    scratch: Scratch,
) -> int:
    store = Store(parts[0][0], parts[1][0], *parts[2:])
    if u != v and not append_edge(rows, limits, u, v, unsorted):
        return UNWRITTEN
    return _judge(rows, store, u, v, wanted, scratch)


@lean_kernel
def _screen(
    rows: Rows,
    store: Store,
    edges: Ints32,
    wanted: int,
    scratch: Scratch,
    verdicts: Bytes,
    limit: int,
    control: Ints64,
) -> int:
    first = take(control, _CHUNK)
    while first < len(edges) and store.state.work <= limit and not stopped(control):
        for edge in range(first, min(first + _CHUNK, len(edges))):
            prefetch_edges(rows, store, edges, edge)
            verdicts[edge] = _judge(rows, store, edges[edge, 0], edges[edge, 1], wanted, scratch)
        first = take(control, _CHUNK)
    return store.state.work


@inline
def _judge(rows: Rows, store: Store, u: int, v: int, wanted: int, scratch: Scratch) -> int:
    """A seed that holds the edge has `wanted` more vertices."""
    if u == v or share_a_block(store.lists, store.state, u, v, 0):
        return CLEARED
    count = _list_common(rows, store, u, v, scratch) if wanted else _TOO_COSTLY
    if count == _TOO_COSTLY:
        return PASSED
    if count < wanted:
        return CLEARED
    if count > MOST_COMMON:
        return DENSE
    if count == 1:
        return CLEARED if _is_lone_triangle(rows, store, u, v, scratch) else PASSED
    return PASSED if _may_hold_clique(rows, store, scratch, count, wanted) else CLEARED


@inline
def _is_lone_triangle(rows: Rows, store: Store, u: int, v: int, scratch: Scratch) -> bool:
    """Whether the edge's one triangle is seen to share no edge with another, and so cannot grow."""
    third, least = scratch.common[0], min(row_length(rows, u), row_length(rows, v))
    if weighs_more(rows, store, third, _similar_weight(store, least)):
        return False
    alone = _list_common(rows, store, u, third, scratch) == 1
    return alone and _list_common(rows, store, v, third, scratch) == 1


@inline
def _similar_weight(store: Store, length: int) -> int:
    """The greatest weight that is of the same order as a row of this length."""
    return 4 * length + store.settings.heavy


@helper
def _list_common(rows: Rows, store: Store, u: int, v: int, scratch: Scratch) -> int:
    """List the common neighbours until they are too many. Returns their number or _TOO_COSTLY."""
    u, v = (v, u) if row_length(rows, u) > row_length(rows, v) else (u, v)
    most = _similar_weight(store, row_length(rows, u))
    if weighs_more(rows, store, u, most):
        return _TOO_COSTLY
    # Looking up one neighbour takes as long as reading many, most of all in an unsorted row.
    marked, count, is_hub = scratch.marked, 0, weighs_more(rows, store, v, LOOKUP * most)
    for part in range(count_parts(store, u)):
        source, span = neighbours_at(rows, store, u, part)
        for other in view(source, span):
            insert(marked, unsigned(other))
    remove(marked, u)  # a vertex is among the members of its own blocks
    remove(marked, v)
    read = u if is_hub else v  # a hub is not read, but looked up
    for part in range(count_parts(store, read)):
        source, span = neighbours_at(rows, store, read, part)
        for other in view(source, span):
            if marked[unsigned(other) >> 6] & bit(other):
                remove(marked, other)
                scratch.common[min(count, MOST_COMMON)] = other
                count += not is_hub or _is_edge(rows, store, v, other)
                if count > MOST_COMMON:
                    break
    for part in range(count_parts(store, u)):
        source, span = neighbours_at(rows, store, u, part)
        for other in view(source, span):
            marked[unsigned(other) >> 6] = 0
    store.state.work += row_length(rows, u) + row_length(rows, read)
    return count


@inline
def _is_edge(rows: Rows, store: Store, u: int, v: int) -> bool:
    """Two vertices that each lie in many blocks count as adjacent, which only clears fewer."""
    store.state.work += LOOKUP
    if is_in_many_blocks(store, u) and is_in_many_blocks(store, v):
        return True
    is_given = is_input_edge(rows, store.state, u, v)
    return is_given or share_a_block(store.lists, store.state, u, v, 0)


@inline
def _may_hold_clique(rows: Rows, store: Store, scratch: Scratch, count: int, wanted: int) -> bool:
    _, common, matrix = scratch
    for vertex in common[:count]:
        prefetch_vertex(rows, store, vertex)
    for second in range(count):
        for first in range(second):
            prefetch_look_up(rows, store, common[first], common[second])
    for second in range(count):
        matrix[second] = 0
        for first in range(second):
            if _is_edge(rows, store, common[first], common[second]):
                matrix[first] |= bit(second)
                matrix[second] |= bit(first)
    spare = matrix[count:]
    fill(spare, count)
    return count_colours(matrix, spare[:1], spare[1:2], wanted) == wanted
