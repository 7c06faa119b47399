"""The closure kept up to date as edges arrive, to find the edge at which it becomes complete.

Every seed that an edge completes contains that edge, so each arrival is just one more lead.
"""

import numpy as np

from krnumba._blocks import loop
from krnumba._blocks import run as growth
from krnumba._blocks.arrays import enlarged, new_engine
from krnumba._blocks.loop import Engine, close
from krnumba._blocks.online.arrivals import Arrivals
from krnumba._blocks.online.screen import MOST_COMMON, SIEVE_SIZE, SUSPECT, Stretch, screen
from krnumba._blocks.seeds.leads import ANY, NO_BLOCK, push_lead
from krnumba._blocks.store.graph import Rows, Store, adjacent, full_weight, is_in_row, row_length
from krnumba._blocks.store.lists import list_length, list_start, prefetch_list, share_a_block
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job

_SHORTEST_STRETCH, _LONGEST_STRETCH = 1 << 10, 1 << 16
_EDGES_A_THREAD = 1 << 12
_MOST_MATES_CHECKED = 64
_AHEAD = 16


def completing_edge(pairs: Ints32, n: int, r: int, job: Job) -> int | None:
    """The least t such that pairs[:t] closes to K_n, for 4 <= r <= n."""
    arrivals = Arrivals(pairs.reshape(-1), n, job)
    unoriented = Oriented(np.zeros(n, np.int64), np.empty(0, np.int32), 0)
    degrees = np.full(n, r, np.int32)  # no vertex is ruled out: its edges may be yet to come
    engine = new_engine(
        arrivals.rows, len(pairs), degrees, unoriented, r, False, growth.TUNING, job
    )
    engine.state[loop.LINKS_LEFT] = -1
    engine.state[loop.KEEP_ALL_AS_LINKS] = 1
    common = np.empty((min(MOST_COMMON, 4 ** (r - 3)), min(len(pairs), _LONGEST_STRETCH)), np.int32)
    job.memory.claim(common.nbytes, "screening the edges")
    job.phase("adding edges", len(pairs))
    done = 0
    while done < len(pairs):
        stop = min(done + min(max(done // 16, _SHORTEST_STRETCH), _LONGEST_STRETCH), len(pairs))
        stretch = Stretch(*arrivals.append(done, stop), np.empty(stop - done, np.uint8), common)
        _screen(arrivals.ahead, stretch, r, job)
        engine = engine._replace(rows=arrivals.rows)
        arrived = np.zeros(1, np.int64)
        while (why := _arrive(engine, stretch, arrived, degrees[:0], job.control)) != loop.IDLE:
            if why == loop.COMPLETE:
                return done + int(arrived[0])
            if why != loop.BUSY:
                engine = enlarged(engine, why, job)
            job.check()
        arrivals.tidy(stretch.ends, stretch.lengths)
        job.advance(stop - done)
        done = stop
    return None


def _screen(rows: Rows, stretch: Stretch, r: int, job: Job) -> None:
    def work(_worker: int) -> None:
        sieve, matrix = np.empty(SIEVE_SIZE, np.uint8), np.empty(MOST_COMMON, np.uint64)
        screen(rows, stretch, r - 3, sieve, matrix, job.control)

    job.parallel(work, job.workers(len(stretch.verdicts), _EDGES_A_THREAD))


@lean_kernel
def _arrive(
    engine: Engine, stretch: Stretch, arrived: Ints64, no_roots: Ints32, control: Ints64
) -> int:
    """Add the stretch's edges from `arrived` on, closing after each. Returns as `close` does."""
    rows, store, ends = engine.rows, engine.store, stretch.ends
    while True:
        why = close(engine, no_roots, control)
        if why != loop.IDLE or arrived[0] == len(stretch.verdicts):
            return why
        for edge in range(arrived[0], len(stretch.verdicts)):
            for end in range(2):
                upcoming = ends[min(2 * (edge + _AHEAD) + end, len(ends) - 1)]
                prefetch_list(store.links, upcoming)
                prefetch(rows.stops, upcoming)
            arrived[0] = edge + 1
            u, v = ends[2 * edge], ends[2 * edge + 1]
            if u == v:
                continue
            matters = _may_complete_seed(rows, store, stretch, edge, engine.clique.need - 1)
            rows.stops[u] += 1
            rows.stops[v] += 1
            if matters:
                push_lead(engine.leads, NO_BLOCK, u, v, ANY)
                break


@inline
def _may_complete_seed(rows: Rows, store: Store, stretch: Stretch, edge: int, wanted: int) -> bool:
    """The screen has cleared the seeds made of input edges, which leaves those with forced ones."""
    u, v, count = stretch.ends[2 * edge], stretch.ends[2 * edge + 1], stretch.verdicts[edge]
    if count == SUSPECT:
        return not adjacent(rows, store.links, u, v)
    if list_length(store.links, u) or list_length(store.links, v):
        if share_a_block(store.links, u, v):
            return False
        if _may_have_mate_beside(rows, store, u, v) or _may_have_mate_beside(rows, store, v, u):
            return True
    for second in range(count if count >= wanted else 0):
        vertex = stretch.common[second, edge]
        for first in range(second if list_length(store.links, vertex) else 0):
            if share_a_block(store.links, vertex, stretch.common[first, edge]):
                return True
    return False


@helper
def _may_have_mate_beside(rows: Rows, store: Store, vertex: int, other: int) -> bool:
    """Whether a block of `vertex` may hold a neighbour of `other`."""
    if full_weight(rows, store, vertex) - row_length(rows, vertex) > _MOST_MATES_CHECKED:
        return True
    start = list_start(store.links, vertex)
    for link in range(start, start + list_length(store.links, vertex)):
        first = store.starts[store.links[link]]
        for place in range(first, first + store.sizes[store.links[link]]):
            mate = store.members[place]
            if is_in_row(rows, other, mate) or share_a_block(store.links, mate, other):
                return True
    return False
