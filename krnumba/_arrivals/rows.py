"""Adjacency rows that take more edges.

An edge is added at the end of each of its rows. A row that is full moves to the free room after the
last one, and when that runs out all are spread anew. A row whose end has grown long is sorted.

Cost: amortised constant time for each edge, and a merge of its row for each few hundred.
"""

import numpy as np

from krnumba._blocks.core.graph import row_length
from krnumba._blocks.state import Rows
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job

_AHEAD = 24
_EDGES_A_CALL = 1 << 14
_ENTRIES_A_THREAD = 1 << 20
# A spread row gets a quarter more room and this many places. The free room is as large as all that.
_SPARE = 4


class GrowingRows:
    """A copy of some rows. No more than `unsorted` entries of a row stay out of order for long."""

    def __init__(self, rows: Rows, unsorted: int, job: Job) -> None:
        self.rows, self.unsorted, self._untidy = rows, unsorted, set[int]()
        self._spread(job)

    def add(self, edges: Ints32, job: Job) -> None:
        """Loops are left out. Until the next call, these edges can be withdrawn."""
        self._tidy(job)
        ends, done = read_only(edges).reshape(-1), 0
        while done < len(ends):
            part = ends[: done + 2 * _EDGES_A_CALL]
            untidy = np.zeros(1 + len(part) - done, np.int32)
            done = _append(self.rows, self.limits, part, done, self.unsorted, untidy)
            self._untidy.update(untidy[1 : 1 + untidy[0]].tolist())
            if done < len(part):
                self._spread(job)
            job.check()

    def withdraw(self, edges: Ints32) -> None:
        """Undo the last `add`. The edges stay written, just past the ends of their rows."""
        _shorten(self.rows.stops, read_only(edges))

    def _tidy(self, job: Job) -> None:
        """Repeats are dropped too, so that they cannot make a hub."""
        starts, stops, ordered, indices = self.rows
        while self._untidy:
            vertex = self._untidy.pop()
            row = indices[starts[vertex] : stops[vertex]]
            row[ordered[vertex] :].sort()
            row.sort(kind="stable")  # which merges two runs in linear time
            ordered[vertex] = _drop_repeats(row)
            stops[vertex] = starts[vertex] + ordered[vertex]
            job.check()

    def _spread(self, job: Job) -> None:
        old, n = self.rows, len(self.rows.starts)
        lengths = old.stops - old.starts
        entries = int(lengths.sum())
        job.memory.claim(6 * entries + (40 + 8 * _SPARE) * n, f"holding {entries // 2:,} edges")
        bounds = np.zeros(n + 1, np.int64)
        np.cumsum(lengths + (lengths >> 2) + _SPARE, out=bounds[1:])
        indices = np.empty(bounds[n] + entries // 4 + _SPARE * n, np.int32)
        new = self.rows = Rows(bounds[:n], bounds[:n] + lengths, old.ordered, indices)
        # How far each row can extend in place. The last is where the free room starts.
        self.limits = np.append(bounds[1:], bounds[n])
        workers = job.workers(entries, _ENTRIES_A_THREAD)
        job.parallel(lambda k: _copy(old, new, n * k // workers, n * (k + 1) // workers), workers)
        job.memory.release(old.indices.nbytes + 24 * n)


@lean_kernel
def _copy(old: Rows, new: Rows, first: int, stop: int) -> None:
    for vertex in range(first, stop):
        source = old.indices[old.starts[vertex] : old.stops[vertex]]
        target = new.indices[new.starts[vertex] :]
        for place in range(len(source)):
            target[place] = source[place]


@lean_kernel
def _append(
    rows: Rows, limits: Ints64, ends: Ints32, first: int, unsorted: int, untidy: Ints32
) -> int:
    """Write ends[first:] for as long as there is room, and return how far that is.

    `untidy` gets a count, and then the rows whose unsorted ends have just become too long.
    """
    starts, stops, ordered, indices = rows
    last = len(ends) - 1
    for place in range(first, len(ends)):
        upcoming = ends[np.uint64(min(place + 2 * _AHEAD, last))]
        prefetch(starts, upcoming)
        prefetch(stops, upcoming)
        prefetch(ordered, upcoming)
        prefetch(limits, upcoming)
        prefetch(indices, stops[unsigned(ends[np.uint64(min(place + _AHEAD, last))])])
        vertex, other = unsigned(ends[np.uint64(place)]), ends[np.uint64(place ^ 1)]
        if vertex == other:
            continue
        if not _make_room(rows, limits, vertex):
            return place
        if _unsorted_length(rows, vertex) == unsorted:
            untidy[0] += 1
            untidy[untidy[0]] = vertex
        _push(rows, vertex, other)
    return len(ends)


@inline
def append_edge(rows: Rows, limits: Ints64, u: int, v: int, unsorted: int) -> bool:
    """False, with nothing written, if the rows must be spread or sorted. It is no loop."""
    if max(_unsorted_length(rows, u), _unsorted_length(rows, v)) >= unsorted:
        return False
    if not (_make_room(rows, limits, u) and _make_room(rows, limits, v)):
        return False
    _push(rows, u, v)
    _push(rows, v, u)
    return True


@inline
def _unsorted_length(rows: Rows, vertex: int) -> int:
    return int(row_length(rows, vertex) - rows.ordered[np.uint64(vertex)])


@inline
def _make_room(rows: Rows, limits: Ints64, vertex: int) -> bool:
    """Move a row that is full to the free room. False if there is too little of that."""
    starts, stops, _, indices = rows
    if stops[np.uint64(vertex)] < limits[np.uint64(vertex)]:
        return True
    length, free = row_length(rows, vertex), limits[-1]
    if free + 2 * length > len(indices):
        return False
    for offset in range(length):
        indices[free + offset] = indices[starts[vertex] + offset]
    starts[vertex], stops[vertex] = free, free + length
    limits[vertex] = limits[-1] = free + 2 * length
    return True


@inline
def _push(rows: Rows, vertex: int, other: int) -> None:
    rows.indices[np.uint64(rows.stops[np.uint64(vertex)])] = other
    rows.stops[np.uint64(vertex)] += 1


@lean_kernel
def _shorten(stops: Ints64, edges: Ints32) -> None:
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        stops[u] -= u != v
        stops[v] -= u != v


@lean_kernel
def _drop_repeats(row: Ints32) -> int:
    """The row is sorted. Returns how many entries are left."""
    kept = 0
    for place in range(len(row)):
        row[kept] = row[place]
        kept += place + 1 == len(row) or row[place] != row[place + 1]
    return kept
