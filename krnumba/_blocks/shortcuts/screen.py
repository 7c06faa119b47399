"""Screening the roots, on all threads, for a seed that can grow in the input alone.

Skips: the serial search at every other root.
Safe: if added edges let a seed grow later, they also complete another seed that shares r - 2
vertices with it. That one is grown, and takes it in.
Gains: below the random-graph threshold, where nearly no seed can grow.
"""

from collections.abc import Callable, Iterator

import numpy as np

from krnumba._blocks.arrays import for_a_thread, new_search
from krnumba._blocks.core.graph import row_at, row_length
from krnumba._blocks.core.roots import start_at_root
from krnumba._blocks.core.search import is_over, next_seed
from krnumba._blocks.shortcuts.prefetching import prefetch_roots, prefetch_row
from krnumba._blocks.state import BlockEngine, Rows, SeedSearch, Store, Tables
from krnumba._blocks.tuning import Tuning
from krnumba._cliques.neighbourhood import Neighbourhood, new_neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import unsigned, view
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, stopped, take

# Threads take the roots in small chunks, since the last ones can be the costliest.
_CHUNKS, _LONGEST_CHUNK = 128, 1024
# Where few roots pass, all are screened in about _BATCHES batches. But a batch is given at least
# _STEPS_A_BATCH * Tuning.screened steps of work, since a shorter one would be mostly overhead.
_BATCHES, _STEPS_A_BATCH = 24, 512
# If more than one root in _BUSY passes, the next _SKIPPED batches go unscreened.
_BUSY, _SKIPPED = 4, 16
# Starting a thread is worth it for about this many steps of listing.
_STEPS_A_THREAD = 100_000


class Screen:
    """The screen for one graph, with each thread's scratch."""

    def __init__(self, rows: Rows, oriented: Oriented, r: int, tuned: Tuning, job: Job) -> None:
        self._rows, self._oriented, self._r, self._tuned, self._job = rows, oriented, r, tuned, job
        mean_degree = len(rows.indices) // len(rows.starts)
        self._steps_a_root = 64 + mean_degree**2 // 4
        self._scratch: list[tuple[SeedSearch, Neighbourhood]] = []

    def passed(self, engine: BlockEngine, roots: Ints32) -> BoolArray:
        rows, oriented, job = self._rows, self._oriented, self._job
        workers = job.workers(len(roots) * self._steps_a_root, _STEPS_A_THREAD)
        while len(self._scratch) < workers:
            self._scratch.append((new_search(oriented, self._r), new_neighbourhood(oriented, job)))
        passed, steps = np.empty(len(roots), np.bool_), self._tuned.screen_steps

        def work(worker: int) -> None:
            own, (search, hood) = for_a_thread(engine.store), self._scratch[worker]
            _screen_roots(
                rows, own, engine.tables, search, oriented, hood, roots, passed, steps, job.control
            )

        job.parallel(work, workers)
        return passed

    def batches(
        self, roots: Ints32, engine: Callable[[], BlockEngine], is_cheap: bool
    ) -> Iterator[tuple[Ints32, int]]:
        """The roots that pass, a batch at a time, and how many of all the roots are then left.

        The screen cannot see the blocks that earlier roots of the same batch will grow. So where
        many pass it costs more than it saves: batches then stay small, and most go unscreened.
        On a thinned graph it `is_cheap`, and is always used.
        """
        least = self._tuned.screened
        start, size, short = 0, 1 + least // 256, 1 + least // 4
        long = max(short, len(roots) // _BATCHES, _STEPS_A_BATCH * least // self._steps_a_root)
        while start < len(roots):
            batch = roots[start : start + size]
            passed = batch[self.passed(engine(), batch)]
            busy = len(passed) * _BUSY > size and not is_cheap
            skipped = _SKIPPED * size if busy else 0
            stop = min(start + size + skipped, len(roots))
            yield np.concatenate([passed, roots[start + size : stop]]), len(roots) - stop
            start = stop
            size = min(2 * size, short) if busy else min(4 * size, long)


@lean_kernel
def _screen_roots(
    rows: Rows,
    store: Store,
    tables: Tables,
    search: SeedSearch,
    oriented: Oriented,
    hood: Neighbourhood,
    roots: Ints32,
    passed: BoolArray,
    steps: int,
    control: Ints64,
) -> None:
    """A root that takes more than `steps` steps passes."""
    chunk = max(min(len(roots) // _CHUNKS, _LONGEST_CHUNK), 1)
    last_searched = 0
    first = take(control, chunk)
    while first < len(roots):
        for place in range(first, min(first + chunk, len(roots))):
            if stopped(control):
                return
            prefetch_roots(rows, store, oriented, roots, place, place - last_searched < 8)
            passed[place] = False
            if start_at_root(rows, store, search, oriented, hood, roots[place]):
                last_searched, deadline, grows = place, store.state.work + steps, False
                while not grows and next_seed(
                    rows, store, tables, search, oriented, hood.matrix, deadline
                ):
                    grows = _may_grow(rows, store, search.prefix, hood.local, deadline)
                passed[place] = grows or not is_over(search)
        first = take(control, chunk)


@inline
def _may_grow(rows: Rows, store: Store, seed: Ints32, tally: Ints32, deadline: int) -> bool:
    """False only if no outsider has r - 2 input neighbours in the seed."""
    for member in seed:
        store.state.work += row_length(rows, member)
        prefetch_row(rows, store, member)
    if store.state.work > deadline:
        return True
    for member in seed:
        for other in view(rows.indices, row_at(rows, member)):
            tally[unsigned(other)] = 0
    full = 0
    for member in seed:
        for other in view(rows.indices, row_at(rows, member)):
            tally[unsigned(other)] += 1
            full += tally[unsigned(other)] == len(seed) - 1
    return full > len(seed)  # each member has r - 2 neighbours in the seed too
