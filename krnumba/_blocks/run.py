"""One run of the engine on a whole graph: roots in batches, each screened before the main loop.

Cost: O(n + m) to order the roots, and then that of the screen and of the main loop.
"""

from collections.abc import Iterator
from math import prod

import numpy as np

from krnumba._blocks import loop
from krnumba._blocks.arrays import enlarged, new_engine, new_memo, new_search
from krnumba._blocks.seeds.screen import Screen, screen_roots
from krnumba._blocks.store import tuning
from krnumba._blocks.store.export import export
from krnumba._blocks.store.graph import HUB_WORK, INDEXED, STORE_STATE_SIZE, WORK, Rows, Store
from krnumba._blocks.store.indexing import with_index
from krnumba._blocks.store.renumber import LONGEST_UNSORTED, renumbered
from krnumba._cliques.neighbourhood import new_neighbourhood
from krnumba._cliques.orient import Oriented, orient, out_degree
from krnumba._cliques.scratch import private_zeros
from krnumba._graph.csr import Adjacency
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job

MOST_STEPS = 1 << 22  # of one call of the main loop
_CLASSES, _LOW_DEGREE = 32, 16
_SAME_NAMES = np.empty(0, np.int32)
_BATCHES = 24
# If more than one root in so many passes, so many batches go unscreened.
_BUSY = 8
# Starting a thread is worth it for about this many steps of listing.
_STEPS_A_THREAD = 100_000


class OutOfSteps(Exception):
    """A run has taken more steps than it was allowed."""


class Run:
    """The closure of one graph, found step by step so that a question can stop at a conflict."""

    def __init__(
        self,
        graph: Adjacency,
        r: int,
        job: Job,
        logged: bool = False,
        most_steps: int | None = None,
    ) -> None:
        n, m = len(graph.indptr) - 1, len(graph.indices) // 2
        copy = renumbered(graph, job) if n >= tuning.TUNING.renumbered else None
        # The caller's number for each vertex of the engine, or nothing if they are the same.
        graph, self.names = copy or (graph, _SAME_NAMES)
        indptr, indices = graph
        job.memory.claim(8 * n, "ordering the vertices")
        degrees = np.empty(n, np.int32)
        everyone = count_degrees(indptr, r - 2, degrees)
        oriented = orient(graph, degrees, job)
        self._roots = densest_first(oriented, degrees, r - 2)
        self._r, self._job, self._most_steps = r, job, most_steps
        self.finished = False  # true from the last pause of `steps`
        rows = Rows(indptr[:-1], indptr[1:], indices, LONGEST_UNSORTED if copy else 32, new_memo(m))
        # The room of the next index of hubs, and the work that earns it.
        self._links = 1 + (n + 2 * m) // tuning.TUNING.index_divisor
        self.engine = new_engine(rows, m, oriented, r, everyone, logged, job)

    def named(self, vertices: Ints32) -> Ints32:
        return self.names.take(vertices) if len(self.names) else vertices

    def outcome(self) -> Outcome:
        _, offsets, members = export(self.engine.store, self._job)
        return Outcome(None, offsets, self.named(members))

    def steps(self, eager: bool = True) -> Iterator[bool]:
        """Pause often. True after a batch of roots and, if `eager`, after 1, 2, 4, ... blocks."""
        job, state, counts = self._job, self.engine.state, self.engine.store.state
        job.phase("growing blocks", len(self._roots))
        blocks = state[loop.UNREPORTED] = 1 if eager else -1
        steps = deadline = tuning.TUNING.first_steps
        for roots, last in self._batches():
            state[loop.NEXT_ROOT] = 0
            while (why := loop.close(self.engine, roots, deadline)) != loop.IDLE:
                job.check()
                if why == loop.COMPLETE:
                    self.finished = True
                    yield True
                    return
                if self._most_steps is not None and counts[WORK] > self._most_steps:
                    raise OutOfSteps
                if why == loop.KEPT:
                    blocks = state[loop.UNREPORTED] = 2 * blocks
                    yield True
                elif why == loop.BUSY:
                    steps = min(2 * steps, MOST_STEPS)
                    self._consider_index()
                    deadline = int(counts[WORK]) + steps
                    yield False
                else:
                    self.engine = enlarged(self.engine, why, job)
            self.finished = last
            yield True

    def _consider_index(self) -> None:
        engine = self.engine
        if engine.store.state[HUB_WORK] > self._links and not engine.store.state[INDEXED]:
            store = with_index(engine.rows, engine.store, self._links, engine.large, self._job)
            self.engine, self._links = engine._replace(store=store), 4 * self._links

    def _batches(self) -> Iterator[tuple[Ints32, bool]]:
        """The roots that pass the screen, a batch at a time, and whether it is the last.

        Where many pass, batches stay small: the screen cannot see what the roots before it in its
        batch will cover. It then costs more than it saves, and is mostly left out.
        """
        least, roots = tuning.TUNING.screened, self._roots
        if self._r == 3 or len(self.engine.rows.indices) < 2 * least or not len(roots):
            yield roots, True
            return
        screens = Screens(self.engine.rows, self.engine.oriented, self._r, self._job)
        start, size = 0, 1 + least // 64
        while start < len(roots):
            batch = roots[start : start + size]
            passed = batch[screens.passed(self.engine.store, batch)]
            busy = len(passed) * _BUSY > size
            stop = start + size + _BUSY * size * busy
            yield np.concatenate([passed, roots[start + size : stop]]), stop >= len(roots)
            self._job.advance(stop - start)
            start = stop
            size = min(2 * size, max(1 + least // 4, 0 if busy else len(roots) // _BATCHES))


class Screens:
    """The screen of roots, with each thread's arrays. Given a `width`, they watch the seeds."""

    def __init__(
        self,
        rows: Rows,
        oriented: Oriented,
        r: int,
        job: Job,
        width: int = 0,
        every_seed: bool = False,
    ) -> None:
        self._rows, self._oriented, self._r, self._job = rows, oriented, r, job
        self._shape, self._every_seed = (len(rows.starts) if width else 0, width), every_seed
        self.each: list[Screen] = []

    def passed(self, store: Store, roots: Ints32) -> BoolArray:
        rows, oriented, job = self._rows, self._oriented, self._job
        mean_degree = len(rows.indices) // len(rows.starts)
        workers = job.workers(len(roots) * (64 + mean_degree**2 // 4), _STEPS_A_THREAD)
        while len(self.each) < workers:
            hood = new_neighbourhood(oriented, job)
            search = new_search(
                oriented, hood, self._r, 0, self._r * oriented.widest, 0, private_zeros
            )
            job.memory.claim(8 * prod(self._shape), "a thread's scratch space", "use fewer threads")
            watched = np.zeros(self._shape, np.uint64)
            self.each.append(Screen(store, hood, search, watched, self._every_seed))
        passed, steps = np.empty(len(roots), np.bool_), tuning.TUNING.screen_steps

        def work(worker: int) -> None:
            own = store._replace(state=private_zeros((STORE_STATE_SIZE,), np.int64))
            screen = self.each[worker] = self.each[worker]._replace(store=own)
            screen_roots(rows, oriented, screen, roots, passed, steps, job.control)

        job.parallel(work, workers)
        return passed


@kernel
def count_degrees(indptr: Ints64, need: int, degrees: Ints32) -> int:
    """Returns how many vertices have `need` neighbours. The others can never gain an edge."""
    count = 0
    for vertex in range(len(degrees)):
        degrees[vertex] = indptr[vertex + 1] - indptr[vertex]
        count += degrees[vertex] >= need
    return count


def densest_first(oriented: Oriented, degrees: Ints32, need: int) -> Ints32:
    """The vertices with `need` out-neighbours or more, by falling powers of two of the degree.

    A large block is likeliest to start among high degrees. Finer classes would scatter the reads.
    """
    roots = np.empty(len(degrees), np.int32)
    return roots[: _sort_roots(oriented, degrees, need, np.zeros(_CLASSES + 1, np.int64), roots)]


@lean_kernel
def _sort_roots(
    oriented: Oriented, degrees: Ints32, need: int, starts: Ints64, roots: Ints32
) -> int:
    for vertex in range(len(degrees)):
        starts[_class_of(degrees[vertex]) + 1] += out_degree(oriented, vertex) >= need
    for group in range(_CLASSES):
        starts[group + 1] += starts[group]
    for vertex in range(len(degrees)):
        if out_degree(oriented, vertex) >= need:
            group = _class_of(degrees[vertex])
            roots[starts[group]] = vertex
            starts[group] += 1
    return int(starts[_CLASSES])


@inline
def _class_of(degree: int) -> int:
    group = _CLASSES - 1
    while degree >= _LOW_DEGREE:
        degree >>= 1
        group -= 1
    return group
