"""Patterns that are no cliques: rounds, hitting times, censuses and weak saturation."""

from itertools import combinations

import numpy as np

import krnumba as kr
from benchmarks.common import SMALL, Benchmark

OCTAHEDRON = "K2,2,2"
# The vertices of each pattern's random process.
SIZES = {"C5": 5000, "C8": 3000, "K2,4": 3000, "K3,3": 3000, "K3,4": 1000, "K5-e": 3000}
SIZES |= {"W5": 3000, OCTAHEDRON: 2000, "Q3": 1000, "petersen": 300}
# The mean degree of each bipartite start.
BIPARTITE = {"C6": 3, "C8": 3, "K3,3": 18}


def process(pattern):
    n = 150 if SMALL else SIZES[pattern]
    return kr.random.process(n, 40 * n, seed=2), n


def at_hitting_time(pattern):
    edges, n = process(pattern)
    return edges[: kr.hitting_time(edges, pattern=pattern, n=n)], n


def bipartite_start(pattern):
    side = 75 if SMALL else 500
    ends = np.random.default_rng(1).integers(side, size=(side * BIPARTITE[pattern], 2))
    return np.unique(ends + np.array([0, side]), axis=0), 2 * side


class _PatternBenchmark(Benchmark):
    param_names = ("pattern",)

    def setup_cache(self):
        self.warm()


class PatternRounds(_PatternBenchmark):
    params = (["K3,3"] if SMALL else list(SIZES),)

    def prepare(self, pattern):
        edges, _ = at_hitting_time(pattern)
        return lambda: kr.bootstrap(edges, pattern=pattern)


class BipartiteStart(_PatternBenchmark):
    params = (["C6"] if SMALL else list(BIPARTITE),)

    def prepare(self, pattern):
        edges, _ = bipartite_start(pattern)
        return lambda: kr.bootstrap(edges, pattern=pattern)


class PatternHittingTime(_PatternBenchmark):
    params = (["W5"] if SMALL else list(SIZES),)

    def prepare(self, pattern):
        edges, n = process(pattern)
        return lambda: kr.hitting_time(edges, pattern=pattern, n=n)


class PatternSurvey(_PatternBenchmark):
    """Graphs with 10 vertices and 18 edges."""

    params = (["Q3"] if SMALL else ["C5", "K3,3", "Q3"],)

    def prepare(self, pattern):
        seeds = range(100 if SMALL else 20_000)
        lines = [kr.random.gnm(10, 18, seed=seed).to_graph6() for seed in seeds]
        return lambda: kr.survey(lines, pattern=pattern)


class PatternSaturation(_PatternBenchmark):
    params = (["C5"] if SMALL else ["Q3", "K3,3"],)

    def prepare(self, pattern):
        host = list(combinations(range({"C5": 8, "Q3": 11, "K3,3": 30}[pattern]), 2))
        return lambda: kr.weak_saturation(host, pattern=pattern)
