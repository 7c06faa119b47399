"""Screening a short stretch of edges, on all threads, for those that may complete a seed.

Cost: the weights of each edge's ends, and a look-up for each pair of their common neighbours. An
edge for which that would be much is passed unread.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import (
    STORE_STATE_SIZE,
    Rows,
    Store,
    is_in_many_blocks,
    is_in_row,
    is_input_edge,
    row_length,
    share_a_block,
    weighs_more,
)
from krnumba._blocks.store.lists import list_length, list_start, prefetch_list
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import BoolArray, Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, popcount, prefetch, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, stopped, take

_MOST_COMMON = 64
_SIEVE_SIZE = 1 << 14
_CHUNK = 256
_AHEAD = 4
_EDGES_A_THREAD = 1 << 11


class _Scratch(NamedTuple):
    sieve: Bytes  # by the low bits of an id: the tag of the last edge whose first end had it
    common: Ints32
    matrix: Words


def screen_edges(rows: Rows, store: Store, edges: Ints32, r: int, job: Job) -> BoolArray:
    """Whether each edge may lie in a seed of these rows and blocks."""
    passed = np.empty(len(edges), np.bool_)

    def work(_worker: int) -> None:
        own = store._replace(state=private_zeros((STORE_STATE_SIZE,), np.int64))
        scratch = _Scratch(
            np.empty(_SIEVE_SIZE, np.uint8),
            np.empty(_MOST_COMMON, np.int32),
            np.empty(_MOST_COMMON, np.uint64),
        )
        _screen(rows, own, edges.reshape(-1), r - 3, scratch, passed, job.control)

    job.parallel(work, job.workers(len(edges), _EDGES_A_THREAD))
    return passed


@lean_kernel
def _screen(
    rows: Rows,
    store: Store,
    ends: Ints32,
    wanted: int,
    scratch: _Scratch,
    passed: BoolArray,
    control: Ints64,
) -> None:
    tag, last = 0, len(passed) - 1
    first = take(control, _CHUNK)
    while first <= last and not stopped(control):
        for edge in range(first, min(first + _CHUNK, last + 1)):
            for end in range(2):
                far = wide(ends[2 * min(edge + 3 * _AHEAD, last) + end])
                prefetch(rows.starts, far)
                prefetch(rows.stops, far)
                prefetch_list(store.lists, far)
                near = ends[2 * min(edge + _AHEAD, last) + end]
                start = rows.starts[near]
                for place in range(start, min(rows.stops[near], start + 256) + 15, 16):
                    prefetch(rows.indices, place)
            tag = tag % 255 + 1
            for place in range(_SIEVE_SIZE if tag == 1 else 0):
                scratch.sieve[place] = 0
            count = _list_common(rows, store, ends[2 * edge], ends[2 * edge + 1], scratch, tag)
            passed[edge] = count < 0 or (
                count >= wanted and _may_hold_clique(rows, store, scratch, count, wanted)
            )
        first = take(control, _CHUNK)


@inline
def _list_common(rows: Rows, store: Store, u: int, v: int, scratch: _Scratch, tag: int) -> int:
    """The number of common neighbours, or -1 if they are too many or too dear to list."""
    most = min(4 * min(row_length(rows, u), row_length(rows, v)), 64 * store.heavy) + store.heavy
    if weighs_more(rows, store, u, most) or weighs_more(rows, store, v, most):
        return -1
    sieve, count = scratch.sieve, 0
    for turn in range(2):
        vertex = v if turn else u
        start, blocks = list_start(store.lists, vertex), list_length(store.lists, vertex)
        for index in range(blocks + 1):
            source = rows.indices[rows.starts[vertex] : rows.stops[vertex]]
            if index < blocks:
                block = store.lists[start + index]
                source = store.members[store.starts[block] :][: store.sizes[block]]
            for place in range(0 if turn else len(source)):
                sieve[source[place] & (_SIEVE_SIZE - 1)] = tag
            for place in range(len(source) if turn else 0):
                if sieve[source[place] & (_SIEVE_SIZE - 1)] != tag:
                    continue
                other = wide(source[place])
                if store.n <= _SIEVE_SIZE or _is_neighbour(rows, store, u, other):
                    if count == _MOST_COMMON:
                        return -1
                    scratch.common[count] = other
                    count += 1
    return count


@inline
def _is_neighbour(rows: Rows, store: Store, u: int, other: int) -> bool:
    in_block = list_length(store.lists, u) > 0
    return is_in_row(rows, u, other, 0) or (
        in_block and share_a_block(store.lists, u, other, store.state, 0)
    )


@inline
def _may_hold_clique(rows: Rows, store: Store, scratch: _Scratch, count: int, wanted: int) -> bool:
    """Whether anything is left once common neighbours with too few others are peeled away."""
    _, common, matrix = scratch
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
