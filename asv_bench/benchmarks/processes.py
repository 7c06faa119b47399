"""Following edges as they arrive: a random graph process, and orders that are hard on it."""

import krnumba as kr
from benchmarks import shapes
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


class SingleEdges(Benchmark):
    """The first edges of a random process, each added by a call of its own."""

    params = (RS,)
    param_names = ("r",)

    def setup_cache(self):
        self.warm()

    def prepare(self, r):
        n, _, edges, _ = process(r, 0.01)
        pairs = edges[: 300 if SMALL else 10_000].tolist()

        def call():
            live = kr.IncrementalClosure(n, r)
            for u, v in pairs:
                live.add_edge(u, v)
                if live.is_complete:
                    break

        return call


class HardOrders(Benchmark):
    params = (list(shapes.ORDERS), Process.params[1])
    param_names = ("shape", "call")
    timeout = 600

    def setup_cache(self):
        self.warm()

    def prepare(self, name, call):
        shape = shapes.ORDERS[name](0.01 if SMALL else 1.0)
        follow = feed if call == "IncrementalClosure" else getattr(kr, call)
        return lambda: follow(shape.lower, shape.r, n=shape.n)
