"""Adjacency rows that receive a sequence of edges, one stretch of it at a time."""

import numpy as np

from krnumba._blocks.store.graph import Rows
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

# Rows get room for this many times the edges so far, as the end of the sequence may never be read.
_LOOK_AHEAD = 3
_LONGEST_TAIL = 512
_AHEAD = 24


class Arrivals:
    """`ahead` has the whole stretch in it. `rows` are the same, but stop at the current edge."""

    def __init__(self, ends: Ints32, n: int, job: Job) -> None:
        job.memory.claim(48 * n, f"the rows of {n:,} vertices")
        self._ends, self._job = ends, job
        self._counts = np.zeros(n, np.int64)
        self._room = 0
        starts, sorted_stops, stops = np.zeros((3, n), np.int64)
        self.rows = Rows(starts, sorted_stops, stops, np.empty(0, np.int32))
        self.ahead = self.rows._replace(stops=stops.copy())

    def append(self, first: int, stop: int) -> tuple[Ints32, Ints32]:
        """The ends of edges first..stop-1, and how long each end's row was before its edge."""
        if stop > self._room:
            self._make_room(min(_LOOK_AHEAD * stop, len(self._ends) // 2))
        ends = self._ends[2 * first : 2 * stop]
        lengths = np.empty(len(ends), np.int32)
        _append(self.ahead, ends, lengths)
        return ends, lengths

    def tidy(self, ends: Ints32, lengths: Ints32) -> None:
        """After a stretch: sort the rows with long unsorted tails, and drop their repeats."""
        starts, sorted_stops, stops, indices = self.rows
        long = ends[lengths > _LONGEST_TAIL]
        for vertex in np.unique(long[stops[long] - sorted_stops[long] > _LONGEST_TAIL]):
            row = np.sort(indices[starts[vertex] : stops[vertex]])
            row = row[np.diff(row, prepend=-1) != 0]
            stop = sorted_stops[vertex] = stops[vertex] = starts[vertex] + len(row)
            indices[starts[vertex] : stop] = row
            self.ahead.stops[vertex] = stop
            self._job.check()

    def _make_room(self, edges: int) -> None:
        self._job.memory.claim(8 * edges, f"holding {edges:,} edges")
        self._job.memory.release(8 * self._room)
        indices = np.empty(2 * edges, np.int32)
        _move_rows(self.rows, self._ends[2 * self._room : 2 * edges], self._counts, indices)
        self._room = edges
        self.rows = self.rows._replace(indices=indices)
        self.ahead = self.rows._replace(stops=self.rows.stops.copy())


@kernel
def _move_rows(rows: Rows, coming: Ints32, counts: Ints64, indices: Ints32) -> None:
    for place in range(len(coming)):
        counts[unsigned(coming[place])] += 1
    start = 0
    for vertex in range(len(counts)):
        source, target = rows.indices[rows.starts[vertex] : rows.stops[vertex]], indices[start:]
        for place in range(len(source)):
            target[place] = source[place]
        rows.sorted_stops[vertex] += start - rows.starts[vertex]
        rows.starts[vertex], rows.stops[vertex] = start, start + len(source)
        start += counts[vertex]


@kernel
def _append(rows: Rows, ends: Ints32, lengths: Ints32) -> None:
    starts, _, stops, indices = rows
    for place in range(len(ends)):
        prefetch(stops, ends[min(place + 2 * _AHEAD, len(ends) - 1)])
        prefetch(starts, ends[min(place + 2 * _AHEAD, len(ends) - 1)])
        prefetch(indices, stops[unsigned(ends[min(place + _AHEAD, len(ends) - 1)])])
        vertex, other = unsigned(ends[place]), ends[place ^ 1]
        lengths[place] = stops[vertex] - starts[vertex]
        if vertex != other:
            indices[np.uint64(stops[vertex])] = other
            stops[vertex] += 1
