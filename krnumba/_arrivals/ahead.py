"""Screening a long stretch of edges at once, by listing the seeds of the graph at its end.

That reads a third as much as screening each edge does, but it reads the edges before the stretch
too. So it pays to list as seldom as possible, and not far beyond the hitting time.

Cost: that of building the graph and screening its roots.
"""

from math import comb, log

import numpy as np

from krnumba._blocks.arrays import new_memo
from krnumba._blocks.run import Screens, count_degrees, densest_first
from krnumba._blocks.store.graph import UNSORTED, Rows, Store
from krnumba._cliques.orient import orient
from krnumba._graph.csr import build_adjacency
from krnumba._random.threshold import seed_growth_threshold
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.job import Job

# Past the likely hitting time, so many more edges are screened singly before the next listing.
OVERRUN = 1.12


def listing_end(arrived: int, n: int, r: int) -> int:
    """Up to which edge the next listing should reach. No answer depends on it."""
    likely = _likely_hitting_time(n, r)
    if arrived >= likely:
        return arrived if arrived < OVERRUN * likely else 2 * arrived
    while likely > 16 * max(arrived, n):
        likely //= 8
    return likely


def _likely_hitting_time(n: int, r: int) -> int:
    """For edges in random order: the seed-growth estimate of docs/thresholds.md, and a margin."""
    return int(comb(n, 2) * seed_growth_threshold(n, r) * (1 + (2 + 6 / (r - 2)) / log(n)))


def watch_seeds(edges: Ints32, store: Store, r: int, every_seed: bool, job: Job) -> Words:
    """For each vertex, a row with the bits of the vertices that share a seed with it.

    Unless `every_seed` is wanted, those that these edges do not let grow may be left out.
    """
    with job.memory.scope():
        graph = build_adjacency(edges, store.n, job)
        job.memory.claim(8 * store.n, f"ordering {store.n:,} vertices")
        degrees = np.empty(store.n, np.int32)
        count_degrees(graph.indptr, r - 2, degrees)
        oriented = orient(graph, degrees, job, in_place=True)
        rows = Rows(graph.indptr[:-1], graph.indptr[1:], graph.indices, UNSORTED, new_memo(0))
        # For r = 4 few seeds are watched. Otherwise a row gets a bit or two for each neighbour.
        width = 1 if r == 4 else 1 << (len(edges) // (32 * store.n)).bit_length()
        screens = Screens(rows, oriented, r, job, width, every_seed)
        job.phase("looking ahead")
        screens.passed(store, densest_first(oriented, degrees, r - 2))
    watched = screens.each[0].watched
    for screen in screens.each[1:]:
        watched |= screen.watched
    return watched
