"""Reading a chain out of the block engine's log.

A pair came to be when the later of its ends joined the first block to hold both. The witnesses of
that joining force it, but following only those can take a step for every pair of the block. So the
block's *anchor*, its first r - 2 members, is also tried: a member's pairs with the anchor come from
its witnesses, and any other pair comes from the anchor. That takes a few steps for each member.
"""

from functools import partial

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._proofs.steps import Pair, Steps, Witnesses, collect, is_input_edge
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job


class History:
    def __init__(self, graph: Adjacency, log: Ints32, job: Job) -> None:
        job.memory.claim(24 * len(log), "reading the log of forced edges")
        self._graph, self._log, self._job = graph, log, job
        self._by_vertex = np.sort(log[:, 0].astype(np.int64) << 32 | np.arange(len(log)))
        self._seed_rows = np.flatnonzero(log[:, 2] < 0)[:: log.shape[1] - 1]
        self._joinings: dict[int, dict[int, int]] = {}

    def chain(self, pair: Pair) -> Steps:
        anchored = collect([pair], partial(self._witnesses, anchored=True), self._job)
        direct = partial(self._witnesses, anchored=False)
        return collect([pair], direct, self._job, limit=len(anchored)) or anchored

    def _witnesses(self, pair: Pair, anchored: bool) -> Witnesses | None:
        if is_input_edge(self._graph, pair):
            return None
        fewer, more = sorted(map(self._joinings_of, pair), key=len)
        row = min(max(row, more[block]) for block, row in fewer.items() if block in more)
        _, block, *witnesses = self._log[row].tolist()
        if anchored:
            start = self._seed_rows[block]
            anchor = self._log[start : start + len(witnesses), 0].tolist()
            if pair[0] not in anchor and pair[1] not in anchor:
                return tuple(anchor)
        return tuple(witnesses)

    def _joinings_of(self, vertex: int) -> dict[int, int]:
        """The row at which a vertex joined each of its blocks."""
        if vertex not in self._joinings:
            start, stop = self._by_vertex.searchsorted([vertex << 32, (vertex + 1) << 32])
            rows = self._by_vertex[start:stop] & 0xFFFFFFFF
            blocks = self._log[rows, 1]
            self._joinings[vertex] = dict(zip(blocks.tolist(), rows.tolist(), strict=True))
        return self._joinings[vertex]
