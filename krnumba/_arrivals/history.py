"""The closure's edges, blocks and largest block, after each of many prefixes.

The closure of the last prefix that is not complete is found first. An edge that lies in none of its
blocks has never helped to add another, so only the other edges are then replayed.
"""

from math import comb

import numpy as np

from krnumba._arrivals.hitting import search
from krnumba._arrivals.process import PrefixClosure
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job

# With fewer edges than this between two prefixes, on average, they are replayed one by one.
_SHORTEST_BATCH = 256


class PrefixHistory:
    """The edges have no repeat and no loop. `hitting_time` is None if they never percolate."""

    def __init__(self, edges: Ints32, n: int, r: int, job: Job) -> None:
        self._n, self._r, self._job = n, r, job
        self.hitting_time: int | None = 0
        self._places = np.empty(0, np.int64)  # of the edges that are replayed
        if n >= 2:
            with job.memory.scope():
                self.hitting_time, last = search(edges, n, r, job)
                incomplete = edges[: self.hitting_time - 1] if self.hitting_time else edges
                last.advance(incomplete, job)
                job.memory.claim(last.arrived, "the edges that lie in blocks")
                in_blocks = last.are_in_blocks(edges[: last.arrived])
            del last
            job.memory.claim(16 * int(in_blocks.sum()), "the edges that lie in blocks")
            self._places = np.flatnonzero(in_blocks)
        self._edges = edges[self._places]

    def summaries(self, times: Ints64) -> Ints64:
        """A row for each of these increasing lengths."""
        n, found = self._n, np.empty((len(times), 3), np.int64)
        count = len(times) if self.hitting_time is None else times.searchsorted(self.hitting_time)
        found[count:] = (comb(n, 2), 1, n) if n >= self._r else (comb(n, 2), 0, 0)
        lengths = self._places.searchsorted(times[:count])
        distinct, which = np.unique(lengths, return_inverse=True)
        found[:count] = self._replay(distinct)[which]
        found[:count, 0] += times[:count] - lengths
        return found

    def _replay(self, lengths: Ints64) -> Ints64:
        job, edges = self._job, self._edges[: lengths.max(initial=0)]
        found = np.zeros((len(lengths), 3), np.int64)
        if not len(edges):
            return found
        first = int(lengths[0])
        process = PrefixClosure(self._n, self._r, edges[:first], job, counted=True)
        if len(edges) - first < _SHORTEST_BATCH * len(lengths):
            job.memory.claim(24 * len(edges), f"a trajectory of {len(edges):,} edges")
            history = np.empty((len(edges) + 1, 3), np.int64)
            process.record(edges, history, job)
            history[-1] = process.summary()
            return history[lengths]
        for row, length in zip(found, lengths.tolist(), strict=True):
            job.phase("adding edges", len(edges))
            job.advance(process.arrived)
            process.advance(edges[:length], job)
            row[:] = process.summary()
        return found
