"""One closure, moved forward along a sequence of edges.

There are two ways to the closure of a longer prefix: add the edges in between as a batch, or close
the prefix afresh. One rule chooses, and it bounds every shape. A batch may take as many steps as
closing afresh would. If it is likely to take more, or has, the prefix is closed afresh.
"""

from contextlib import suppress
from math import comb

import numpy as np

from krnumba._arrivals.centres import clear_at_centres
from krnumba._arrivals.rows import GrowingRows
from krnumba._arrivals.screen import CLEARED, UNWRITTEN, EdgeScreen
from krnumba._blocks.open_run import NO_ROWS, OpenRun
from krnumba._blocks.run import OutOfSteps
from krnumba._graph.csr import build_adjacency
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.job import Job

_NO_EDGES = np.empty((0, 2), np.int32)
# Building the rows and the engine takes about this many steps for each vertex and edge.
_STEPS_AN_ITEM = 32
# Until a batch has been measured, each of its edges is priced at this many of a fresh closure.
_FIRST_GUESS = 4
_EDGES_A_CALL = 1 << 14
_BYTES_A_SCREENED_EDGE = 18  # its verdict, and at worst its place and a copy of it


class PrefixClosure:
    """The closure of the first `arrived` edges of a sequence, on n vertices.

    Each method takes the sequence from its start. If the closure's edges are `counted`, none may be
    a repeat or a loop. After an exception the process must not be used again.
    """

    arrived: int
    _run: OpenRun

    def __init__(self, n: int, r: int, edges: Ints32, job: Job, counted: bool = False) -> None:
        # From r = n + 1 on, no edge is ever added.
        self.n, self.r, self._counted = n, min(r, max(n + 1, 3)), counted
        self._steps_an_edge = 0.0  # of the last batch
        self.close_afresh(edges, job)
        self._screen = EdgeScreen(n, self.r, job)

    @property
    def is_complete(self) -> bool:
        return self._run.is_complete or self._is_given_whole

    def summary(self) -> tuple[int, int, int]:
        """The closure's edges, if they are counted, its blocks, and the size of the largest."""
        edges, blocks, largest = self._run.summary()
        return comb(self.n, 2) if self.is_complete else edges, blocks, largest

    def outcome(self, job: Job) -> Outcome:
        self._run.job = job
        return self._run.outcome()

    def has_edges(self, us: Ints32, vs: Ints32) -> BoolArray:
        return self._run.has_edges(us, vs)

    def are_in_blocks(self, edges: Ints32) -> BoolArray:
        return self._run.are_in_blocks(edges)

    def advance(self, edges: Ints32, job: Job) -> None:
        """Move on to the closure of all these edges."""
        added = len(edges) - self.arrived
        if added <= 0 or self.is_complete:
            return
        add = self._add_one if added == 1 else self._add_batch
        if not add(edges, job):
            self.close_afresh(edges, job)

    def advance_unless_complete(self, edges: Ints32, job: Job) -> bool:
        """False if their closure is complete. The process is then at some earlier prefix."""
        first = self.arrived
        restore = self._run.save() if self._is_batch_worthwhile(edges) else None
        if not self._add_batch(edges, job):
            restore = None
            self.close_afresh(edges, job)
        if not self.is_complete:
            return True
        if restore:
            restore()
            self._growing_rows(job).withdraw(edges[first:])
            self.arrived = first
        else:
            self.close_afresh(_NO_EDGES, job)
        return False

    def first_complete(self, edges: Ints32, job: Job) -> int:
        """The first prefix whose closure is complete, which that of all these edges must be.

        It needs r <= n. The process stays where it is.
        """
        part = self._written_ahead(edges, len(edges), job)
        restore = self._run.save()
        count = self._run.take_one_by_one(part)
        restore()
        self._growing_rows(job).withdraw(part[:count])
        return self.arrived + count

    def record(self, edges: Ints32, history: Ints64, job: Job) -> None:
        """Take edges one by one. Row i of the history gets the summary from before edge i."""
        while self.arrived < len(edges):
            part = self._written_ahead(edges, self.arrived + _EDGES_A_CALL, job)
            self.arrived += self._run.take_one_by_one(part, history[self.arrived :])

    def close_afresh(self, edges: Ints32, job: Job, coming: int = 0) -> None:
        """Start again from these edges, with room for at least `coming` edges in all."""
        n, r = self.n, self.r
        if hasattr(self, "_run"):
            job.memory.release(self._run.nbytes)
            del self._run
        self._rows: GrowingRows | None = None
        most = min(max(8 * len(edges), 4 * n, coming), r * n)
        with job.memory.scope():
            graph = build_adjacency(edges, n, job)
            self._run = OpenRun(graph, r, most, self._counted, job)
        job.memory.claim(self._run.nbytes, f"following a graph of {n:,} vertices")
        self.arrived, self._is_given_whole = len(edges), self._run.m == comb(n, 2)
        self._most = most if most < r * n else 1 << 62  # the edges that the engine has room for
        self._growth_steps = self._run.work / max(len(edges), n, 1)  # for each edge

    def _steps_afresh(self, m: int) -> int:
        """An estimate: building, listing the triangles if degrees are even, and growing."""
        return int(_STEPS_AN_ITEM * (self.n + m) + m * m // self.n + self._growth_steps * m)

    def _is_batch_worthwhile(self, edges: Ints32) -> bool:
        m, afresh = len(edges), self._steps_afresh(len(edges))
        # With too few vertices for a block, only a fresh graph tells whether it is complete.
        if m > self._most or (self.r > self.n and m >= comb(self.n, 2)):
            return False
        each = self._steps_an_edge or _FIRST_GUESS * afresh / (self.n + m)
        return (m - self.arrived) * each <= afresh

    def _add_one(self, edges: Ints32, job: Job) -> bool:
        """As `_add_batch`, but one kernel writes and screens the edge: the calls are the cost."""
        run, m, rows = self._run, len(edges), self._rows
        if rows is None or m > self._most or self.r > self.n:
            return self._add_batch(edges, job)
        verdict = self._screen.write_one(rows, run.store, edges.item(-2), edges.item(-1))
        if verdict == UNWRITTEN:
            return self._add_batch(edges, job)
        run.job, edge = job, edges[-1:]
        try:
            run.take_at_once(edge, _NO_EDGES if verdict == CLEARED else edge, self._steps_afresh(m))
        except OutOfSteps:
            return False
        self.arrived = m
        return True

    def _add_batch(self, edges: Ints32, job: Job) -> bool:
        """False if the closure must be found afresh instead."""
        if self._is_batch_worthwhile(edges):
            with suppress(OutOfSteps):
                steps = self._take(edges[self.arrived :], self._steps_afresh(len(edges)), job)
                self._steps_an_edge = steps / (len(edges) - self.arrived)
                self.arrived = len(edges)
                return True
        self._steps_an_edge /= 2  # so that a batch is tried again in time
        return False

    def _take(self, batch: Ints32, limit: int, job: Job) -> int:
        """Returns the steps that it took."""
        run = self._run
        self._write(batch, job)
        job.memory.require(_BYTES_A_SCREENED_EDGE * len(batch), f"a batch of {len(batch):,} edges")
        verdicts, steps = self._screen.verdicts(run.engine.rows, run.store, batch, limit, job)
        steps += clear_at_centres(run, batch, verdicts, limit - steps)
        before = run.work
        run.take_at_once(batch, batch[verdicts != CLEARED], limit - steps)
        return steps + run.work - before + _STEPS_AN_ITEM * len(batch)

    def _written_ahead(self, edges: Ints32, stop: int, job: Job) -> Ints32:
        """The edges from here to `stop`, written just past the ends of their rows."""
        if len(edges) > self._most:
            self.close_afresh(edges[: self.arrived], job, len(edges))
        part = edges[self.arrived : stop]
        self._write(part, job)
        self._growing_rows(job).withdraw(part)
        return part

    def _write(self, edges: Ints32, job: Job) -> None:
        growing = self._growing_rows(job)
        self._run.use_rows(NO_ROWS)
        growing.add(edges, job)
        self._run.job = job
        self._run.use_rows(growing.rows)

    def _growing_rows(self, job: Job) -> GrowingRows:
        """They are made only once an edge is to be added."""
        if self._rows is None:
            self._rows = GrowingRows(self._run.engine.rows, self._run.tuned.unsorted, job)
        return self._rows
