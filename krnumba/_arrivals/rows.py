"""Adjacency rows that take more edges.

An edge is added at the end of each of its rows. A row that is full moves to the free room after the
last one, and when that runs out all are spread anew. A row whose end has grown long is sorted.

Cost: amortised constant time for each edge, and a merge of its row for each few hundred.
"""

import numpy as np

from krnumba._blocks.state import Rows
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job

_AHEAD = 24
_EDGES_A_CALL = 1 << 20
_ENTRIES_A_THREAD = 1 << 20
# Beyond a quarter more, each row gets so many spare places, and the free room as many a vertex.
_SPARE = 4


class GrowingRows:
    """A copy of some rows. No more than `unsorted` entries of a row stay out of order for long."""

    def __init__(self, rows: Rows, unsorted: int, job: Job) -> None:
        self.rows, self._unsorted, self._untidy = rows, unsorted, set[int]()
        self._spread(job)

    def add(self, edges: Ints32, job: Job) -> None:
        """Loops are left out. Until the next call, these edges can be withdrawn."""
        self._tidy(job)
        ends, done = read_only(edges).reshape(-1), 0
        while done < len(ends):
            part = ends[: done + 2 * _EDGES_A_CALL]
            untidy = np.zeros(1 + len(part) - done, np.int32)
            done = _append(self.rows, self._limits, part, done, self._unsorted, untidy)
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
        self._limits = np.append(bounds[1:], bounds[n])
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
        length = stops[vertex] - starts[vertex]
        if stops[vertex] == limits[vertex]:
            if limits[-1] + 2 * length > len(indices):
                return place
            for offset in range(length):
                indices[limits[-1] + offset] = indices[starts[vertex] + offset]
            starts[vertex], stops[vertex] = limits[-1], limits[-1] + length
            limits[-1] += 2 * length
            limits[vertex] = limits[-1]
        indices[np.uint64(stops[vertex])] = other
        stops[vertex] += 1
        if length - ordered[vertex] == unsorted:
            untidy[0] += 1
            untidy[untidy[0]] = vertex
    return len(ends)


@lean_kernel
def _shorten(stops: Ints64, edges: Ints32) -> None:
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        stops[u] -= u != v
        stops[v] -= u != v


@lean_kernel
def _drop_repeats(row: Ints32) -> int:
    """Of a sorted row. Returns how many are left."""
    kept = 0
    for place in range(len(row)):
        row[kept] = row[place]
        kept += place + 1 == len(row) or row[place] != row[place + 1]
    return kept
