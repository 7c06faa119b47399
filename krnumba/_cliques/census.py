"""Counting the cliques of one size until there are too many, without visiting each.

Candidates are coloured greedily. With fewer colours than vertices are needed they hold no clique,
and otherwise the search branches on the last colour. Vertices of one colour often leave the same
candidates, so counts are remembered. Every clique counted is real, and is counted once: whenever
the search stops, it has a lower bound.

`counting.py` cannot do this job, because its pivots save nothing on maximal cliques. In a complete
multipartite graph with k parts of three vertices, it visits the 3^k largest cliques one by one.

Cost: O(d^(k-2) m), as colouring c candidates for j >= 3 vertices takes O(c^3) steps in all.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, copy, fill, intersect, pop_lowest, remove, size_of
from krnumba._cliques.colouring import count_colours
from krnumba._cliques.counting import FEW_CANDIDATES, small_cliques
from krnumba._cliques.neighbourhood import (
    Neighbourhood,
    load_neighbourhood,
    new_neighbourhood,
    words_for,
)
from krnumba._cliques.orient import Oriented, out_degree
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import atomic_add
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job, advance, stopped, take

# No memory holds so many cliques, and sums of a few such counts stay within 64 bits.
_MOST_CLIQUES = 1 << 50
_MEMO_WORDS = 1 << 17
_STEPS_A_POLL = 1 << 10
_UNKNOWN = -1


class _ColourStack(NamedTuple):
    """One thread's stack, whose frame j is a search for j more vertices, and its memo."""

    entered: Words  # the candidates that the frame began with
    candidates: Words
    branches: Words  # the candidates of the last colour that are yet to be tried
    before: Ints64  # the count when the frame began
    sets: Words  # the memo's keys, as a hash table of 2^i rows. A collision overwrites
    notes: Ints64  # for each of those rows: the root, the vertices needed, and the count


def count_up_to(graph: Oriented, k: int, most: int, counts: Ints64, workers: int, job: Job) -> int:
    """Fill in the k-cliques of each chunk of roots, and return their sum. k is 3 or more.

    If that is above `most`, the counts may be unfinished.
    """
    total, most = private_zeros((1,), np.int64), min(most, _MOST_CLIQUES)
    with job.memory.scope():
        hoods = [new_neighbourhood(graph, job) for _ in range(workers)]
        searches = [_new_search(graph.widest, k, workers, job) for _ in range(workers)]
        job.parallel(
            lambda own: _count_chunks(
                graph, hoods[own], searches[own], counts, total, most, job.control
            ),
            workers,
        )
    return int(total[0])


def _new_search(widest: int, k: int, workers: int, job: Job) -> _ColourStack:
    words = words_for(widest)
    rows = _memo_rows(widest, workers, job) if k > 4 else 1  # a shallow search seldom repeats
    size = 8 * (k * (3 * words + 1) + rows * (words + 3))
    job.memory.claim(size, "a thread's counters", "use fewer threads")
    entered, candidates, branches = private_zeros((3, k, words), np.uint64)
    sets, notes = np.zeros((rows, words), np.uint64), np.zeros((rows, 3), np.int64)
    return _ColourStack(entered, candidates, branches, private_zeros((k,), np.int64), sets, notes)


def _memo_rows(widest: int, workers: int, job: Job) -> int:
    """A power of two. The memos of all threads take at most a quarter of the free memory."""
    useful = 4 << (widest // 3)  # a small neighbourhood has few sets to remember
    words = job.memory.room(4 * 8 * workers * min(_MEMO_WORDS, useful)) // (4 * 8 * workers)
    most_rows = words // (words_for(widest) + 3)
    return 1 << (most_rows // 2).bit_length()


@kernel
def _count_chunks(
    graph: Oriented,
    hood: Neighbourhood,
    search: _ColourStack,
    counts: Ints64,
    total: Ints64,
    most: int,
    control: Ints64,
) -> None:
    """All threads add to total[0] as they go, so that they give up together.

    Of a chunk's `count`, the part `reported` is in that total already.
    """
    n, chunks, wanted = len(graph.spans), len(counts), len(search.before) - 1
    chunk = take(control, 1)
    while chunk < chunks:
        first, stop = n * chunk // chunks, n * (chunk + 1) // chunks
        count = reported = 0
        for root in range(first, stop):
            size = out_degree(graph, root)
            if size < wanted:
                continue
            edges = load_neighbourhood(graph, root, hood, wanted > 2)
            if wanted == 2:
                count += edges
            elif 2 * edges >= wanted * (wanted - 1):
                found, added = _count_within(hood.matrix, root, size, search, total, most, control)
                count += found
                reported += added
            if stopped(control) or total[0] + count - reported > most:
                atomic_add(total, 0, count - reported)
                return
        counts[chunk] = count
        atomic_add(total, 0, count - reported)
        advance(control, stop - first)
        chunk = take(control, 1)


@helper
def _count_within(
    matrix: Words,
    root: int,
    size: int,
    search: _ColourStack,
    total: Ints64,
    most: int,
    control: Ints64,
) -> tuple[int, int]:
    """The cliques among a root's out-neighbours, and how many of them were added to `total`."""
    words, wanted = words_for(size), len(search.before) - 1
    fill(search.candidates[wanted], size)
    count = reported = steps = 0
    needed, fresh = wanted, True
    while needed <= wanted and count <= _MOST_CLIQUES:
        steps += 1
        if steps % _STEPS_A_POLL == 0:
            unreported, reported = count - reported, count
            total_before = atomic_add(total, 0, unreported)
            if total_before + unreported > most or stopped(control):
                break
        candidates, branches = search.candidates[needed][:words], search.branches[needed][:words]
        if fresh:
            fresh = False
            known = _known_count(matrix, root, candidates, needed, search)
            if known != _UNKNOWN:
                count += known
                needed += 1
                continue
            copy(candidates, search.entered[needed])
            search.before[needed] = count
        vertex = pop_lowest(branches)
        if vertex >= 0:
            remove(candidates, vertex)
            intersect(candidates, matrix[vertex * words :], search.candidates[needed - 1])
            needed, fresh = needed - 1, True
        elif _colour(matrix, candidates, branches, search.candidates[0][:words]) < needed:
            clear(branches)  # no clique is left, so the frame is over
            entered = search.entered[needed][:words]
            _remember(root, entered, needed, count - search.before[needed], search)
            needed += 1
    return count, reported


@inline
def _remember(root: int, candidates: Words, needed: int, count: int, search: _ColourStack) -> None:
    row = _row_of(candidates, needed, search)
    copy(candidates, search.sets[row])
    search.notes[row, 0], search.notes[row, 1], search.notes[row, 2] = root, needed, count


@inline
def _known_count(
    matrix: Words, root: int, candidates: Words, needed: int, search: _ColourStack
) -> int:
    """The count, if it is cheap or remembered. The candidates may then be used up."""
    size = size_of(candidates)
    if size < needed:
        return 0
    if needed == 2 or (needed == 3 and size <= FEW_CANDIDATES):
        edges, triangles = small_cliques(matrix, candidates, needed == 3, search.candidates[0])
        return edges if needed == 2 else triangles
    row = _row_of(candidates, needed, search)
    same = search.notes[row, 0] == root and search.notes[row, 1] == needed
    for word in range(len(candidates)):
        same = same and search.sets[row, word] == candidates[word]
    return int(search.notes[row, 2]) if same else _UNKNOWN


@inline
def _row_of(candidates: Words, needed: int, search: _ColourStack) -> int:
    mixed = np.uint64(needed)
    for word in range(len(candidates)):
        mixed = (mixed ^ candidates[word]) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return int(mixed * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)) & (len(search.sets) - 1)


@inline
def _colour(matrix: Words, candidates: Words, branches: Words, spare: Words) -> int:
    """Return how many colours the candidates take, and put the last colour in `branches`."""
    copy(candidates, spare)
    return count_colours(matrix, spare, branches, 64 * len(spare))
