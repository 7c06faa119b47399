"""Families of vertex sets, and the look-ups that the checks of a "yes" are made of.

A row of an `Adjacency` is any sorted list here: a set's members, or the sets that hold a vertex.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32, Ints64
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job

Result = TypeVar("Result")
Spans = Iterator[tuple[int, int]]

WORK_A_THREAD = 1 << 14
_SPANS_A_THREAD = 64


class Family(NamedTuple):
    members: Adjacency  # of each set
    sets: Adjacency  # that hold each vertex


def family_of(offsets: Ints64, vertices: Ints32, n: int) -> Family:
    """Set s is vertices[offsets[s] : offsets[s + 1]], in any order."""
    sets = grouped(vertices, owners(offsets), n)
    return Family(grouped(sets.indices, owners(sets.indptr), len(offsets) - 1), sets)


def grouped(keys: Ints32, values: Ints32, count: int) -> Adjacency:
    """Row k holds the values whose key is k, in the order given."""
    rows = Adjacency(np.zeros(count + 2, np.int64), np.empty(len(keys), np.int32))
    _counting_sort(np.ascontiguousarray(keys), values, rows)
    return Adjacency(rows.indptr[:-1], rows.indices)


def owners(offsets: Ints64) -> Ints32:
    """The row of each entry."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def chosen_rows(rows: Adjacency, chosen: AnyArray) -> Adjacency:
    sizes = rows.indptr[chosen + 1] - rows.indptr[chosen]
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    places = np.repeat(rows.indptr[chosen] - offsets[:-1], sizes)
    places += np.arange(len(places))
    return Adjacency(offsets, rows.indices[places])


def in_spans(
    job: Job, phase: str, items: int, work: int, task: Callable[[Spans], Result], scratch: int = 0
) -> list[Result]:
    """Run `task` on each thread. Between them, their (start, stop) spans cover range(items).

    A thread takes `scratch` bytes, and fewer threads run if those do not fit.
    """
    workers = job.workers(work, WORK_A_THREAD)
    while workers > 1 and not job.memory.fits(workers * scratch):
        workers -= 1
    job.memory.require(workers * scratch, phase)
    # Many spans for each thread, to even out their work, but none too short to be worth a call.
    step = max(items // (workers * _SPANS_A_THREAD), items * WORK_A_THREAD // (4 * work + 1), 1)
    starts = iter(range(0, items, step))

    def spans() -> Spans:
        for start in starts:
            yield start, min(start + step, items)
            job.advance(step)
            job.check()

    job.phase(phase, items)
    return job.parallel(lambda _: task(spans()), workers)


def count_holders(family: Family, pairs: Ints32, job: Job) -> Ints32:
    """For each pair, the number of sets that hold both its ends."""
    job.memory.claim(4 * len(pairs), f"looking up {len(pairs):,} pairs")
    counts = np.zeros(len(pairs), np.int32)

    def task(spans: Spans) -> None:
        for start, stop in spans:
            _count_holders(family.sets, pairs[start:stop], counts[start:stop])

    in_spans(job, "looking up edges", len(pairs), len(pairs), task)
    return counts


def find_gaps(graph: Adjacency, sets: Adjacency, job: Job) -> Ints32:
    """For each entry of each set, another member that is not its neighbour in `graph`, or -1."""
    job.memory.claim(4 * len(sets.indices), "looking for missing edges")
    gaps = np.empty(len(sets.indices), np.int32)

    def task(spans: Spans) -> None:
        for start, stop in spans:
            _find_gaps(graph, sets, start, stop, gaps)

    in_spans(job, "looking for missing edges", len(sets.indptr) - 1, len(gaps), task)
    return gaps


def are_edges(graph: Adjacency, pairs: Ints32) -> BoolArray:
    found = np.empty(len(pairs), np.bool_)
    _are_edges(graph, pairs, found)
    return found


def row(rows: Adjacency, index: int) -> Ints32:
    return rows.indices[rows.indptr[index] : rows.indptr[index + 1]]


@inline
def at(rows: Adjacency, index: int) -> slice:
    """Where a row lies in rows.indices. Compiled code that cannot allocate cannot return a row."""
    return slice(rows.indptr[index], rows.indptr[index + 1])


@inline
def size(rows: Adjacency, index: int) -> int:
    return int(rows.indptr[index + 1] - rows.indptr[index])


@inline
def first_from(values: Ints32, low: int, high: int, wanted: int) -> int:
    """The first place in the sorted values[low:high] that holds `wanted` or more, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        is_before = values[np.uint64(middle)] < wanted
        low, high = middle + 1 if is_before else low, high if is_before else middle
    return low


@helper
def find(rows: Adjacency, index: int, value: int) -> int:
    """The place of `value` in rows.indices, within the given row, or -1."""
    stop = rows.indptr[index + 1]
    place = first_from(rows.indices, rows.indptr[index], stop, value)
    return place if place < stop and rows.indices[place] == value else -1


@inline
def adjacent(graph: Adjacency, u: int, v: int) -> bool:
    if size(graph, u) > size(graph, v):
        u, v = v, u
    return find(graph, u, v) >= 0


@inline
def holds(family: Family, index: int, vertex: int) -> bool:
    if size(family.members, index) < size(family.sets, vertex):
        return find(family.members, index, vertex) >= 0
    return find(family.sets, vertex, index) >= 0


@inline
def count_common(rows: Adjacency, u: int, v: int) -> int:
    """How many entries two rows share."""
    if size(rows, u) > size(rows, v):
        u, v = v, u
    count = 0
    for value in rows.indices[at(rows, u)]:
        count += find(rows, v, value) >= 0
    return count


@helper
def first_holder(family: Family, vertices: Ints32, left_out: int) -> int:
    """The first set that holds all of `vertices`, but for the vertex `left_out`, or -1."""
    rarest = -1
    for v in vertices:
        if v != left_out and (rarest < 0 or size(family.sets, v) < size(family.sets, rarest)):
            rarest = v
    for index in family.sets.indices[at(family.sets, rarest)]:
        for v in vertices:
            if v != left_out and not holds(family, index, v):
                break
        else:
            return int(index)
    return -1


@lean_kernel
def _counting_sort(keys: Ints32, values: Ints32, rows: Adjacency) -> None:
    cursors = rows.indptr[1:]  # each moves from its row's start to its end, where indptr needs it
    for key in keys:
        cursors[key + 1] += 1
    for key in range(1, len(cursors)):
        cursors[key] += cursors[key - 1]
    for place in range(len(keys)):
        rows.indices[cursors[keys[place]]] = values[place]
        cursors[keys[place]] += 1


@lean_kernel
def _count_holders(sets: Adjacency, pairs: Ints32, counts: Ints32) -> None:
    for pair in range(len(pairs)):
        counts[pair] = count_common(sets, pairs[pair, 0], pairs[pair, 1])


@lean_kernel
def _find_gaps(graph: Adjacency, sets: Adjacency, start: int, stop: int, gaps: Ints32) -> None:
    for index in range(start, stop):
        for place in range(sets.indptr[index], sets.indptr[index + 1]):
            u = sets.indices[place]
            gaps[place] = -1
            for v in sets.indices[at(sets, index)]:
                if v != u and not adjacent(graph, u, v):
                    gaps[place] = v
                    break


@lean_kernel
def _are_edges(graph: Adjacency, pairs: Ints32, found: BoolArray) -> None:
    for pair in range(len(pairs)):
        found[pair] = find(graph, pairs[pair, 0], pairs[pair, 1]) >= 0
