"""Finding the first prefix of a sequence whose closure is complete.

One closure is found afresh, just short of where random edges would percolate. If that is complete
already, ever shorter prefixes are tried. From one that is not, batches of growing length go forward
until one makes it complete. That batch is undone and bisected, and its last few edges are taken one
by one. No answer depends on the guess.
"""

from math import comb

import numpy as np

from krnumba._arrivals.process import PrefixClosure
from krnumba._blocks.likely import median_hitting_time
from krnumba._graph.components import find_root
from krnumba._runtime.arrays import Ints32, read_only
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

# The share of the median hitting time to start at. An edge costs about six times as much in a batch
# as in a fresh closure, so it pays to start this late, although one trial in five is then too late.
_START = 0.96


def hitting_time(edges: Ints32, n: int, r: int, job: Job) -> int | None:
    if n <= 1:
        return 0
    least = min(r, n + 1)  # from there on, nothing is ever added
    if len(edges) < (least - 2) * n - comb(least - 1, 2):
        return None  # no graph with fewer edges percolates
    if r == 3:
        job.memory.claim(4 * n, f"the components of {n:,} vertices")
        return _connecting_edge(read_only(edges), np.arange(n, dtype=np.int32)) or None
    return search(edges, n, r, job)[0]


def search(edges: Ints32, n: int, r: int, job: Job) -> tuple[int | None, PrefixClosure]:
    """The hitting time, and the closure of some prefix that is not complete. It needs n >= 2."""
    # Taking this many edges one by one costs about as much as another step of bisection.
    few = 1 + min(n // 2, 16 * n * n // max(len(edges), 1)) if r <= n else 1
    start = tried = min(int(_START * median_hitting_time(n, r)), len(edges))
    process, high = PrefixClosure(n, r, edges[:start], job), None
    while process.is_complete:
        step_back = 1 + max(start // 16, 2 * (start - tried))
        high, tried = tried, max(tried - step_back, tried // 2)
        process.close_afresh(edges[:tried], job)
    low = tried
    while low < len(edges) and (high is None or high - low > few):
        job.phase("adding edges", len(edges))
        job.advance(low)
        if high is None:  # the further the guess has proved wrong, the longer the step
            step = max(few, low // 128, min(2 * (low - start) ** 2 // max(start, 1), low))
            tried = min(low + step, len(edges))
        else:
            tried = (low + high) // 2
        if process.advance_unless_complete(edges[:tried], job):
            low = tried
        else:
            high = tried
    if high is not None and high > low + 1:
        process.advance(edges[:low], job)
        high = process.first_complete(edges[:high], job)
    return high, process


@kernel
def _connecting_edge(pairs: Ints32, parent: Ints32) -> int:
    """How many pairs it takes to connect the graph, or 0."""
    components = len(parent)
    for edge in range(len(pairs)):
        u, v = find_root(parent, pairs[edge, 0]), find_root(parent, pairs[edge, 1])
        parent[max(u, v)] = min(u, v)
        components -= u != v
        if components == 1:
            return edge + 1
    return 0
