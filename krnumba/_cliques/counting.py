"""Counting k-cliques without storing any, by AND and popcount in each out-neighbourhood.

Large searches pivot, as in Jain and Seshadhri's Pivoter. A clique among the candidates either
holds a non-neighbour of the pivot, or may take or leave the pivot freely. So a branch stands for
many cliques: with p pivots behind it and j vertices still needed, for C(p, j) of them.
"""

from math import comb
from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import fill, intersect, overlap, pop_lowest, size_of
from krnumba._cliques.lanes import triangle_edges
from krnumba._cliques.neighbourhood import (
    Neighbourhood,
    load_neighbourhood,
    new_neighbourhood,
    words_for,
)
from krnumba._cliques.orient import Oriented, orient, out_degree
from krnumba._cliques.scratch import private_zeros
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job, advance, stopped, take

_EDGES_A_THREAD = 1 << 12
_CHUNKS = 512
# Triangles among this many candidates or fewer are counted outright, which beats pivoting.
FEW_CANDIDATES = 128
_LIMB_BITS = 48


class _PivotStack(NamedTuple):
    """One thread's stack, whose frame j is a search for j more vertices, and its result."""

    candidates: Words
    branches: Words  # the non-neighbours of the frame's latest pivot that are yet to be tried
    pivots: Ints64  # how many pivots the frame's cliques may take or leave
    tally: Ints64  # [p, j]: how many times to add C(p, j), as a low and a high limb


def count_cliques(graph: Adjacency, k: int, job: Job) -> int:
    """The number of k-cliques, for k >= 3."""
    graph, n = triangle_edges(graph, job), len(graph.indptr) - 1
    job.memory.claim(12 * n, f"ordering {n:,} vertices")
    oriented = orient(graph, np.diff(graph.indptr).astype(np.int32), job)
    if k > oriented.widest + 1:
        return 0
    workers = job.workers(len(graph.indices) // 2, _EDGES_A_THREAD)
    scratch = [
        (new_neighbourhood(oriented, job), _new_search(oriented.widest, k, job))
        for _ in range(workers)
    ]
    job.phase("counting cliques", n)
    job.parallel(lambda worker: _count_roots(oriented, k, *scratch[worker], job.control), workers)
    return sum(_total(search.tally) for _, search in scratch)


def _new_search(widest: int, k: int, job: Job) -> _PivotStack:
    words = words_for(widest)
    job.memory.claim(16 * k * (words + widest + 2), "a thread's counters", "use fewer threads")
    return _PivotStack(
        private_zeros((k, words), np.uint64),
        private_zeros((k, words), np.uint64),
        private_zeros((k,), np.int64),
        private_zeros((widest + 1, k, 2), np.int64),
    )


def _total(tally: Ints64) -> int:
    return sum(
        comb(pivots, needed) * int(tally[pivots, needed, limb]) << (_LIMB_BITS * limb)
        for pivots, needed, limb in np.argwhere(tally).tolist()
    )


@kernel
def _count_roots(
    graph: Oriented, k: int, hood: Neighbourhood, search: _PivotStack, control: Ints64
) -> None:
    n = len(graph.spans)
    chunk = n // _CHUNKS + 1
    first = take(control, chunk)
    while first < n:
        for root in range(first, min(first + chunk, n)):
            if stopped(control):
                return
            size = out_degree(graph, root)
            if size < k - 1:
                continue
            edges = load_neighbourhood(graph, root, hood, k > 3)
            if k == 3:
                _add(search, 0, 0, edges)
            elif 2 * edges >= (k - 1) * (k - 2):
                _count_within(hood.matrix, size, k - 1, search, control)
        advance(control, chunk)
        first = take(control, chunk)


@helper
def _count_within(
    matrix: Words, size: int, wanted: int, search: _PivotStack, control: Ints64
) -> None:
    """Tally the cliques of `wanted` vertices in a symmetric bit matrix with `size` rows."""
    words = words_for(size)
    fill(search.candidates[wanted], size)
    search.pivots[wanted] = 0
    needed = wanted
    while needed <= wanted and not stopped(control):
        candidates = search.candidates[needed][:words]
        vertex = pop_lowest(search.branches[needed][:words])
        if vertex >= 0:
            candidates[vertex >> 6] ^= bit(vertex)
            intersect(candidates, matrix[vertex * words :], search.candidates[needed - 1])
            # A clique with this vertex cannot take the latest pivot, which is not its neighbour.
            search.pivots[needed - 1] = search.pivots[needed] - 1
            needed -= 1
        elif _settle(matrix, candidates, needed, search):
            needed += 1
        else:
            _pivot(matrix, candidates, search.branches[needed])
            search.pivots[needed] += 1


@inline
def _settle(matrix: Words, candidates: Words, needed: int, search: _PivotStack) -> bool:
    """Finish a frame without branching, if that is cheap."""
    pivots, size = search.pivots[needed], size_of(candidates)
    if size + pivots < needed:
        return True
    # Only cliques of up to three candidates are counted here. Pivots make up the rest.
    needs_larger = needed > 3 and size > 3
    too_many_triples = needed == 3 and size > FEW_CANDIDATES
    if needs_larger or too_many_triples:
        return False
    edges, triangles = small_cliques(matrix, candidates, needed > 2, search.candidates[0])
    for used, count in enumerate((1, size, edges, triangles)):
        if used <= needed:
            _add(search, pivots, needed - used, count)
    return True


@inline
def _pivot(matrix: Words, candidates: Words, branches: Words) -> None:
    """Remove the candidate with the most neighbours. Its non-neighbours become the branches."""
    words, most = len(candidates), size_of(candidates) - 1
    pivot = best = -1
    for word in range(words):
        bits = candidates[word]
        while bits and best < most:
            vertex = 64 * word + lowest_bit(bits)
            bits &= bits - np.uint64(1)
            degree = overlap(candidates, matrix[vertex * words :])
            if degree > best:
                pivot, best = vertex, degree
    candidates[pivot >> 6] ^= bit(pivot)
    for word in range(words):
        branches[word] = candidates[word] & ~matrix[pivot * words + word]


@inline
def small_cliques(
    matrix: Words, candidates: Words, with_triangles: bool, common: Words
) -> tuple[int, int]:
    """Count the edges and triangles among the candidates. It may empty `candidates`."""
    words = len(candidates)
    if words == 1:
        return _small_cliques_in_word(matrix, candidates[0], with_triangles)
    edges = triangles = 0
    for _ in range(size_of(candidates)):
        first = pop_lowest(candidates)
        edges += intersect(candidates, matrix[first * words :], common)
        if not with_triangles:
            continue
        for word in range(first >> 6, words):
            bits = common[word]
            while bits:
                row = np.uint64((64 * word + lowest_bit(bits)) * words)
                bits &= bits - np.uint64(1)
                triangles += popcount(bits & matrix[row + np.uint64(word)])
                for later in range(word + 1, words):
                    triangles += popcount(common[later] & matrix[row + np.uint64(later)])
    return edges, triangles


@inline
def _small_cliques_in_word(matrix: Words, bits: np.uint64, with_triangles: bool) -> tuple[int, int]:
    edges = triangles = 0
    while bits:
        common = bits & matrix[lowest_bit(bits)]
        bits &= bits - np.uint64(1)
        edges += popcount(common)
        if with_triangles:
            while common:
                triangles += popcount(common & matrix[lowest_bit(common)])
                common &= common - np.uint64(1)
    return edges, triangles


@inline
def _add(search: _PivotStack, pivots: int, needed: int, count: int) -> None:
    """Record `count` times C(pivots, needed) cliques. Two limbs keep the sum from overflowing."""
    low = search.tally[pivots, needed, 0] + count
    search.tally[pivots, needed, 0] = low & ((1 << _LIMB_BITS) - 1)
    search.tally[pivots, needed, 1] += low >> _LIMB_BITS
