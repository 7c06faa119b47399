"""Bounds on the fewest edges that fill a host."""

import numpy as np

import krnumba as kr
from benchmarks.common import SMALL, Benchmark

# Random hosts, by r, n and p. The bounds meet in all but the last, whose search runs to its limit.
RANDOM = {
    "complete6": (6, 40, 1.0),
    "random3": (3, 200, 0.2),
    "random4": (4, 200, 0.5),
    "random5": (5, 100, 0.7),
    "large5": (5, 1000, 0.5),
    "thin4": (4, 100, 0.25),
}


class WeakSaturation(Benchmark):
    params = (["random5", "band5"] if SMALL else [*RANDOM, "band5"],)
    param_names = ("host",)

    def setup_cache(self):
        self.warm()

    def prepare(self, host):
        if host in RANDOM:
            r, n, p = RANDOM[host]
            edges = kr.random.gnp(n, p, seed=1).edges()
        else:
            r, vertices = 5, np.arange(1000 if SMALL else 1_000_000)
            gaps = range(1, r + 1)
            edges = np.vstack([np.column_stack([vertices[:-k], vertices[k:]]) for k in gaps])
        return lambda: kr.weak_saturation(edges, r)
