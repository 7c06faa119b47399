"""Calls that a search makes by the million: each time is that of a hundred graphs."""

import krnumba as kr
from benchmarks.common import SMALL, Benchmark

_GRAPHS = 100


def random_processes(n):
    return [kr.random.process(n, min(20 * n, n * (n - 1) // 2), seed=s) for s in range(_GRAPHS)]


class SmallHittingTime(Benchmark):
    params = ([30] if SMALL else [30, 100, 300], [4, 5])
    param_names = ("n", "r")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, r):
        given = random_processes(n)
        return lambda: [kr.hitting_time(edges, r) for edges in given]


class SmallBootstrap(Benchmark):
    params = ([10] if SMALL else [10, 30, 100],)
    param_names = ("n",)

    def setup_cache(self):
        self.warm()

    def prepare(self, n):
        given = [edges[: kr.hitting_time(edges)] for edges in random_processes(n)]
        return lambda: [kr.bootstrap(edges) for edges in given]


class SmallCliques(Benchmark):
    params = ([30], [3, 5])
    param_names = ("n", "k")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, k):
        given = [edges[: 4 * n] for edges in random_processes(n)]
        return lambda: [kr.cliques(edges, k) for edges in given]


class WideSurvey(Benchmark):
    """At mean degree 6."""

    params = ([65] if SMALL else [32, 33, 64, 65, 128, 512],)
    param_names = ("n",)

    def setup_cache(self):
        self.warm()

    def prepare(self, n):
        lines = [kr.random.gnm(n, 3 * n, seed=seed).to_graph6() for seed in range(_GRAPHS)]
        return lambda: kr.survey(lines)
