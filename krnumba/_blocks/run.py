"""One run of the engine: roots in batches, scouts ahead of the main loop, and the blocks out."""

from collections.abc import Iterator

import numpy as np

from krnumba._blocks import loop
from krnumba._blocks.arrays import enlarged, new_engine, new_search
from krnumba._blocks.growth.clique import BLOCK
from krnumba._blocks.seeds.scout import scout
from krnumba._blocks.seeds.search import Search
from krnumba._blocks.store.graph import BLOCKS, PLAIN, Rows, Store
from krnumba._blocks.store.lists import is_listed, list_length, list_start
from krnumba._blocks.store.tuning import Tuning
from krnumba._cliques.neighbourhood import Neighbourhood, new_neighbourhood
from krnumba._cliques.orient import Oriented, orient, out_degree
from krnumba._graph.csr import Adjacency
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job

TUNING = Tuning()
_BATCHES = 24
_BUSY_SHARE, _BUSY_BATCH = 8, 1024
_UNSCOUTED = 4
# Starting a thread is worth it for about this many steps of listing.
_STEPS_A_THREAD = 100_000


class Growth:
    """The closure of one graph, found step by step so that a question can stop at a conflict."""

    def __init__(self, graph: Adjacency, r: int, job: Job, logged: bool = False) -> None:
        n = len(graph.indptr) - 1
        job.memory.claim(8 * n, f"ordering {n:,} vertices")
        degrees = np.empty(n, np.int32)
        np.subtract(graph.indptr[1:], graph.indptr[:-1], out=degrees, casting="unsafe")
        oriented = orient(graph, degrees, job)
        self._roots = _densest_first(oriented, degrees, r - 2)
        self._r, self._job = r, job
        self._scouts: list[tuple[Neighbourhood, Search]] = []
        rows = Rows(graph.indptr[:-1], graph.indptr[1:], graph.indptr[1:], graph.indices)
        self.engine = new_engine(
            rows, len(graph.indices) // 2, degrees, oriented, r, logged, TUNING, job
        )

    def steps(self, eager: bool = True) -> Iterator[None]:
        """Pause after each batch of roots and, if `eager`, after 1, 2, 4, ... more links."""
        job, state = self._job, self.engine.state
        job.phase("growing blocks", len(self._roots))
        links = state[loop.LINKS_LEFT] = 1 if eager else -1
        for roots in self._batches():
            state[loop.NEXT_ROOT] = 0
            while (why := loop.close(self.engine, roots, job.control)) != loop.IDLE:
                if why == loop.COMPLETE:
                    self._keep_only_last_block()
                    yield
                    return
                if why == loop.ENOUGH_LINKS:
                    links = state[loop.LINKS_LEFT] = 2 * links
                    yield
                elif why != loop.BUSY:
                    self.engine = enlarged(self.engine, why, job)
                job.check()
            yield

    def outcome(self) -> Outcome:
        """The blocks, once `steps` has ended."""
        store = self.engine.store
        live = np.empty(store.used[BLOCKS], np.bool_)
        count, total = _mark_maximal(store, live)
        self._job.memory.claim(8 * count + 4 * total, f"a result with {count:,} blocks")
        outcome = Outcome(None, np.empty(count + 1, np.int64), np.empty(total, np.int32))
        _copy_blocks(store, live, outcome.offsets, outcome.members)
        return outcome

    def _batches(self) -> Iterator[Ints32]:
        """The live roots, a batch at a time.

        Where many are live, batches stay small: a scout cannot see what the roots before it in its
        batch will cover. Where most are, scouting only doubles the work, and is mostly left out.
        """
        tuning = self.engine.tuning
        if self._r == 3 or len(self.engine.rows.indices) < 2 * tuning.scouted_edges:
            yield self._roots
            return
        start, size = 0, tuning.first_batch
        while start < len(self._roots):
            live = self._scouted(self._roots[start : start + size])
            unscouted = _UNSCOUTED * size if 2 * len(live) > size else 0
            yield np.concatenate([live, self._roots[start + size : start + size + unscouted]])
            self._job.advance(size + unscouted)
            start += size + unscouted
            busy = len(live) * _BUSY_SHARE > size
            size = min(2 * size, max(_BUSY_BATCH, 0 if busy else len(self._roots) // _BATCHES))

    def _scouted(self, roots: Ints32) -> Ints32:
        engine, job = self.engine, self._job
        mean_degree = len(engine.rows.indices) // len(self._roots)
        workers = job.workers(len(roots) * (64 + mean_degree**2 // 4), _STEPS_A_THREAD)
        while len(self._scouts) < workers:
            hood = new_neighbourhood(engine.oriented, job) if self._scouts else engine.hood
            self._scouts.append(
                (hood, new_search(engine.oriented, hood, self._r, engine.oriented.widest, 0))
            )
        live = np.empty(len(roots), np.bool_)
        shared, steps = (engine.rows, engine.store, engine.oriented), engine.tuning.scout_steps
        job.parallel(
            lambda worker: scout(*shared, *self._scouts[worker], roots, live, steps, job.control),
            workers,
        )
        return roots[live]

    def _keep_only_last_block(self) -> None:
        store, block = self.engine.store, self.engine.clique.state[BLOCK]
        size = store.sizes[block]
        store.sizes[: store.used[BLOCKS]] = ~block
        store.sizes[block] = size


@kernel
def _densest_first(oriented: Oriented, degrees: Ints32, need: int) -> Ints32:
    """The vertices with `need` out-neighbours or more, from the highest rank down."""
    largest = 0
    for vertex in range(len(degrees)):
        if out_degree(oriented, vertex) >= need:
            largest = max(largest, degrees[vertex])
    ends = np.zeros(largest + 2, np.int64)
    for vertex in range(len(degrees)):
        if out_degree(oriented, vertex) >= need:
            ends[degrees[vertex]] += 1
    for degree in range(largest, -1, -1):
        ends[degree] += ends[degree + 1]
    roots = np.empty(ends[0], np.int32)
    for vertex in range(len(degrees)):
        if out_degree(oriented, vertex) >= need:
            ends[degrees[vertex]] -= 1
            roots[ends[degrees[vertex]]] = vertex
    return roots


@kernel
def _mark_maximal(store: Store, live: BoolArray) -> tuple[int, int]:
    """Returns the number of blocks marked, and of their members."""
    count = total = 0
    for block in range(len(live)):
        size = store.sizes[block]
        live[block] = size > 0 and not (
            store.kinds[block] == PLAIN and _is_inside_link(store, block)
        )
        count += live[block]
        total += size if live[block] else 0
    return count, total


@inline
def _is_inside_link(store: Store, block: int) -> bool:
    """Growth does not read plain blocks, so it takes them in without knowing."""
    members = store.members[store.starts[block] : store.starts[block] + store.sizes[block]]
    fewest = members[0]
    for vertex in members:
        if list_length(store.links, wide(vertex)) < list_length(store.links, fewest):
            fewest = wide(vertex)
    start = list_start(store.links, fewest)
    for link in store.links[start : start + list_length(store.links, fewest)]:
        inside = store.sizes[link] > len(members)
        for vertex in members:
            inside = inside and is_listed(store.links, wide(vertex), wide(link))
        if inside:
            return True
    return False


@kernel
def _copy_blocks(store: Store, live: BoolArray, offsets: Ints64, members: Ints32) -> None:
    count = filled = 0
    for block in range(len(live)):
        if live[block]:
            offsets[count] = filled
            count += 1
            for place in range(store.starts[block], store.starts[block] + store.sizes[block]):
                members[filled] = store.members[place]
                filled += 1
    offsets[count] = filled
