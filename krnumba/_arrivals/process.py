"""One closure, kept up to date along a sequence of edges.

`hitting_time`, `trajectory` and `IncrementalClosure` are all this. The sequence is taken a stretch
at a time. A long stretch is screened by listing, a short one edge by edge, and a few edges not at
all.

Cost: that of the screens, and of the main loop for each edge that they do not spare.
"""

import numpy as np

from krnumba._arrivals import arrive
from krnumba._arrivals.ahead import OVERRUN, listing_end, watch_seeds
from krnumba._arrivals.arrive import Course, Stretch
from krnumba._arrivals.rows import GrowingRows, lay_out, size_of, write_ahead, write_laid_out
from krnumba._arrivals.screen import new_scratch, screen_edges
from krnumba._blocks import loop
from krnumba._blocks.arrays import enlarged, new_engine
from krnumba._blocks.run import MOST_STEPS
from krnumba._blocks.store import tuning
from krnumba._blocks.store.graph import IDS, LARGEST, WORK, Rows, Store, adjacent
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, read_only
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job

_NO_EDGES = read_only(np.empty((0, 2), np.int32))
_NO_VERDICTS = np.empty(0, np.bool_)
# Watching the blocks may take this many steps for each edge of the stretch.
_WATCHING_STEPS = 32


class Process:
    """`most` bounds the number of edges, unless it is r * n or more.

    If `times` are given, a row of `course.records` is filled at each, and no edge may be repeated.
    """

    def __init__(self, n: int, r: int, most: int, job: Job, times: Ints64 | None = None) -> None:
        self.n, self.r, self.most, self.is_complete = n, min(r, max(n + 1, 3)), most, n < 2
        self._rows = lay_out(_NO_EDGES, False, n, None, job)
        job.memory.claim(24 * n, f"following a graph of {n:,} vertices")
        unoriented = Oriented(np.zeros(n, np.int64), np.empty(0, np.int32), 0)
        self.engine = new_engine(self._rows.now, most, unoriented, self.r, n, False, job)
        self.engine.state[loop.ARRIVING] = 1
        seen = np.zeros(0 if times is None else n, np.int64)
        times = np.empty(0, np.int64) if times is None else times
        state = np.zeros(arrive.COURSE_STATE_SIZE, np.int64)
        records = np.zeros((len(times) + 1, 3), np.int64)
        watched, scratch = np.zeros((n, 1), np.uint64), new_scratch(self.engine.store)
        self.course = Course(state, watched, seen, times, records, scratch)
        self._steps = tuning.TUNING.first_steps

    @property
    def arrived(self) -> int:
        return int(self.course.state[arrive.ARRIVED])

    def follow(self, edges: Ints32, job: Job, endless: bool = False) -> None:
        """Go on through the edges, until they end or the closure is complete.

        `edges` is read-only, and starts with those that have arrived. If more may come later, say
        that they are `endless`. After an exception the process must not be used again.
        """
        least = tuning.TUNING.screened
        while not self.is_complete and (first := self.arrived) < len(edges):
            screens = 3 < self.r <= self.n and 16 * (len(edges) - first) >= least
            stop = min(listing_end(first, self.n, self.r), len(edges)) if screens else first
            # Watching a large block would use up the allowance, and waste the listing.
            small = self.engine.store.state[LARGEST] <= 2 * self.engine.large
            if small and stop - first >= max(first // 4, self.n, least):
                stretch = self._listed(edges, stop, job, endless)
            else:
                stop = min(first + 16 * max(least, 1), len(edges))
                stretch = self._screened(edges, stop, screens, job, endless)
            self.course.state[arrive.ALLOWANCE] = _WATCHING_STEPS * (stop - first) * screens
            job.phase("adding edges", len(edges))
            job.advance(first)
            self._let_arrive(stretch, job)

    def has_edges(self, us: Ints32, vs: Ints32) -> BoolArray:
        found: BoolArray = us != vs
        if not self.is_complete:
            _keep_adjacent(self.engine.rows, self.engine.store, us, vs, found)
        return found

    def _listed(self, edges: Ints32, stop: int, job: Job, endless: bool) -> Stretch:
        first, store = self.arrived, self.engine.store
        self._lay_out(_NO_EDGES, False, job)  # the listing needs their room
        job.memory.release(self.course.watched.nbytes)
        # Seeds that were stunted before now are forgotten, if they hold an edge of a block.
        every_seed = self.r > 4 and bool(store.state[LARGEST])
        watched = watch_seeds(edges[:stop], store, self.r, every_seed, job)
        self.course = self.course._replace(watched=watched)
        job.memory.claim(self.course.watched.nbytes, "looking ahead")
        self.course.state[arrive.UNWATCHED] = store.state[IDS]
        self._lay_out(edges[: int(OVERRUN * stop)], endless, job)
        write_laid_out(self._rows, edges[:first], job)
        self._rows.now.stops[:] = self._rows.ahead.stops
        write_laid_out(self._rows, edges[first:stop], job)
        stunted = self.r > 4 and not every_seed  # for r = 4, none holds an edge of a block
        return Stretch(edges[:stop].reshape(-1), self._rows.ahead, _NO_VERDICTS, stunted)

    def _screened(
        self, edges: Ints32, stop: int, screens: bool, job: Job, endless: bool
    ) -> Stretch:
        coming, passed = edges[self.arrived : stop], _NO_VERDICTS
        if not write_ahead(self._rows, coming, job):
            self._lay_out(edges[: 2 * stop], endless, job, self._rows)
            write_ahead(self._rows, coming, job)
        if screens:
            store, watched = self.engine.store, self.course.watched
            passed = screen_edges(self._rows.ahead, store, coming, self.r, watched, job)
        return Stretch(edges[:stop].reshape(-1), self._rows.ahead, passed, False)

    def _lay_out(
        self, edges: Ints32, endless: bool, job: Job, kept: GrowingRows | None = None
    ) -> None:
        rows = lay_out(edges, endless, self.n, kept, job)
        job.memory.release(size_of(self._rows))
        self._rows, self.engine = rows, self.engine._replace(rows=rows.now)

    def _let_arrive(self, stretch: Stretch, job: Job) -> None:
        why = loop.BUSY
        while why != loop.IDLE and not self.is_complete:
            first, deadline = self.arrived, int(self.engine.store.state[WORK]) + self._steps
            why = arrive.arrive(self.engine, self.course, stretch, deadline)
            self.is_complete = why == loop.COMPLETE
            if why == loop.BUSY:
                self._steps = min(2 * self._steps, MOST_STEPS)
            elif why > loop.COMPLETE:
                self.engine = enlarged(self.engine, why, job)
            job.advance(self.arrived - first)
            job.check()


@lean_kernel
def _keep_adjacent(rows: Rows, store: Store, us: Ints32, vs: Ints32, found: BoolArray) -> None:
    for pair in range(len(found)):
        found[pair] = found[pair] and adjacent(rows, store, us[pair], vs[pair])
