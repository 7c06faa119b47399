"""Following a random graph process edge by edge, until it percolates."""

import krnumba as kr
from benchmarks.common import RS, SMALL, Benchmark
from benchmarks.generators import feed, process


class Process(Benchmark):
    params = (RS, ["hitting_time", "trajectory", "IncrementalClosure"])
    param_names = ("r", "call")
    timeout = 600

    def setup_cache(self):
        self.warm()

    def prepare(self, r, call):
        n, _, edges, _ = process(r, 0.01 if SMALL else 0.25)
        follow = feed if call == "IncrementalClosure" else getattr(kr, call)
        return lambda: follow(edges, r, n=n)
