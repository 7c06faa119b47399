"""Screening a short stretch of edges, on all threads, for those that may complete a seed.

Cost: the weights of each edge's ends, and a look-up for each pair of their common neighbours. An
edge for which that would be much is passed unread.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import (
    STORE_STATE_SIZE,
    WORK,
    Rows,
    Store,
    is_in_many_blocks,
    is_in_row,
    is_input_edge,
    prefetch_long_row,
    row_length,
    share_a_block,
    span_of,
    weighs_more,
)
from krnumba._blocks.store.lists import list_length, prefetch_list
from krnumba._cliques.scratch import private_zeros
from krnumba._cliques.sieve import SIEVE_SIZE, sift
from krnumba._runtime.arrays import BoolArray, Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, popcount, prefetch, unsigned, wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped, take

_MOST_COMMON = 64
_CHUNK = 256
_AHEAD = 4
_EDGES_A_THREAD = 1 << 11


class Scratch(NamedTuple):
    sieve: Bytes  # and after it the mask that was last used
    sifted: Ints32
    common: Ints32
    matrix: Words


def new_scratch(store: Store) -> Scratch:
    return Scratch(
        np.zeros(SIEVE_SIZE + 1, np.uint8),
        np.empty(65 * store.heavy + 1, np.int32),
        np.empty(_MOST_COMMON, np.int32),
        np.empty(_MOST_COMMON, np.uint64),
    )


def screen_edges(
    rows: Rows, store: Store, edges: Ints32, r: int, watched: Words, job: Job
) -> BoolArray:
    """Whether each edge may lie in a seed of these rows and blocks. So none stays `watched`."""
    passed = np.empty(len(edges), np.bool_)

    def work(_worker: int) -> None:
        own = store._replace(state=private_zeros((STORE_STATE_SIZE,), np.int64))
        _screen(
            rows, own, edges.reshape(-1), r - 3, new_scratch(store), passed, watched, job.control
        )

    job.parallel(work, job.workers(len(edges), _EDGES_A_THREAD))
    return passed


@lean_kernel
def _screen(
    rows: Rows,
    store: Store,
    ends: Ints32,
    wanted: int,
    scratch: Scratch,
    passed: BoolArray,
    watched: Words,
    control: Ints64,
) -> None:
    last = len(passed) - 1
    first = take(control, _CHUNK)
    while first <= last and not stopped(control):
        for edge in range(first, min(first + _CHUNK, last + 1)):
            for end in range(2):
                far = wide(ends[2 * min(edge + 3 * _AHEAD, last) + end])
                prefetch(rows.starts, far)
                prefetch(rows.stops, far)
                prefetch_list(store.lists, far)
                prefetch_long_row(rows, ends[2 * min(edge + _AHEAD, last) + end])
            u, v = ends[2 * edge], ends[2 * edge + 1]
            passed[edge] = may_lie_in_seed(rows, store, u, v, wanted, scratch)
            watched[u, (v >> 6) & (watched.shape[1] - 1)] = 0
        first = take(control, _CHUNK)


@helper
def may_lie_in_seed(
    rows: Rows, store: Store, u: int, v: int, wanted: int, scratch: Scratch
) -> bool:
    """Whether the edge's common neighbours may hold a clique of `wanted` vertices, 1 or more."""
    count = _list_common(rows, store, u, v, scratch)
    if wanted == 1 and count == 1:  # a triangle that shares no edge with another cannot grow
        third = wide(scratch.common[0])
        alone = _list_common(rows, store, u, third, scratch) == 1
        return not alone or _list_common(rows, store, v, third, scratch) != 1
    return count < 0 or (count >= wanted and _may_hold_clique(rows, store, scratch, count, wanted))


@helper
def _list_common(rows: Rows, store: Store, u: int, v: int, scratch: Scratch) -> int:
    """The number of common neighbours, or -1 if they are too many or too dear to list."""
    most = min(4 * min(row_length(rows, u), row_length(rows, v)), 64 * store.heavy) + store.heavy
    if weighs_more(rows, store, u, most) or weighs_more(rows, store, v, most):
        return -1
    sieve, sifted, count = scratch.sieve, scratch.sifted, 0
    store.state[WORK] += row_length(rows, v)
    mask = _fill_sieve(rows, store, u, sieve)
    for index in range(list_length(store.lists, v) + 1):
        start, stop = span_of(rows, store, v, index)
        source = store.members if index else rows.indices
        for other in sifted[: sift(sieve, mask, source, start, stop, sifted)]:
            is_end = other in (u, v)  # a vertex is among the members of its own blocks
            if not is_end and (store.n <= SIEVE_SIZE or _is_neighbour(rows, store, u, wide(other))):
                scratch.common[min(count, _MOST_COMMON - 1)] = other
                count += 1
    return count if count <= _MOST_COMMON else -1


@inline
def _fill_sieve(rows: Rows, store: Store, vertex: int, sieve: Bytes) -> int:
    """Returns the mask. Each bit serves in turn, as wiping all is quicker than undoing eight."""
    mask = 2 * wide(sieve[SIEVE_SIZE]) & 0xFF
    for slot in range(0 if mask else SIEVE_SIZE):
        sieve[slot] = 0
    mask = sieve[SIEVE_SIZE] = max(mask, 1)
    for index in range(list_length(store.lists, vertex) + 1):
        start, stop = span_of(rows, store, vertex, index)
        source = store.members if index else rows.indices
        for place in range(start, stop):
            sieve[unsigned(source[np.uint64(place)] & (SIEVE_SIZE - 1))] = mask
    return mask


@inline
def _is_neighbour(rows: Rows, store: Store, u: int, other: int) -> bool:
    in_block = list_length(store.lists, u) > 0
    return is_in_row(rows, u, other, 0) or (
        in_block and share_a_block(store.lists, u, other, store.state, 0)
    )


@inline
def _may_hold_clique(rows: Rows, store: Store, scratch: Scratch, count: int, wanted: int) -> bool:
    """Whether anything is left once common neighbours with too few others are peeled away."""
    _, _, common, matrix = scratch
    left = np.uint64(0)
    for second in range(count):
        left |= bit(second)
        matrix[second] = 0
        u = wide(common[second])
        if is_in_many_blocks(store, u):
            return True
        for first in range(second):
            v = wide(common[first])
            if is_input_edge(rows, u, v) or share_a_block(store.lists, u, v, store.state, 0):
                matrix[first] |= bit(second)
                matrix[second] |= bit(first)
    before = np.uint64(0)
    while left != before:
        before = left
        for local in range(count):
            if popcount(matrix[local] & left) < wanted - 1:
                left &= ~bit(local)
    return bool(left != 0)
