"""Counting rounds: at the hitting time, inside hosts, and where they are many."""

import numpy as np

import krnumba as kr
from benchmarks.common import SMALL, Benchmark
from benchmarks.generators import geometric, k4_threshold, k5_threshold, planted_sandwich


def at_hitting_time(r, n):
    enough = {3: 20 / n, 4: 3 * k4_threshold(n), 5: 2 * k5_threshold(n)}[r]
    edges = kr.random.process(n, int(enough * n * n / 2), seed=0)
    return {"graph": edges[: kr.hitting_time(edges, r, n=n)], "r": r}


def inside_random_host(r, n, density, degree):
    host = kr.random.process(n, int(density * n * (n - 1) / 2), seed=0)
    return {"graph": host[: degree * n // 2], "r": r, "host": host}


def inside_sandwich(n):
    _, r, lower, upper = planted_sandwich(n, 4, keep=0.4)
    return {"graph": lower, "r": r, "host": upper}


def inside_fan(n):
    """A path under a hub, which gains one spoke a round."""
    path = np.column_stack([np.arange(n - 1), np.arange(1, n)])
    host = np.concatenate([path, np.column_stack([np.arange(n), np.full(n, n)])])
    return {"graph": host[:n], "r": 3, "host": host}


def strip_with_pendants(n):
    """One giant block with a small one at each vertex, and a single round to play."""
    strip = [np.column_stack([np.arange(n - gap), np.arange(gap, n)]) for gap in (1, 2, 3)]
    fives = np.column_stack([np.arange(n), n + np.arange(4 * n).reshape(n, 4)])
    pairs = [fives[:, pair] for pair in np.column_stack(np.triu_indices(5, 1))]
    return {"graph": np.vstack(strip + pairs[:-1]), "r": 5, "host": np.vstack(strip + pairs)}


def polluted_under_hubs(r, n):
    spokes = np.argwhere(np.ones((r - 4, n)))
    graph = kr.Graph(np.concatenate([geometric(n, 10), spokes]))
    pairs = kr.random.process(n, n * n // 100, seed=1)
    return {"graph": graph, "r": r, "forbidden": pairs[~graph.has_edge(*pairs.T)]}


def slowest(n):
    """It takes n - 3 rounds, the most that there can be at r = 4."""
    return {"graph": np.array([(0, 1), *((v, u) for v in range(2, n) for u in (v - 1, v % 2))])}


# How to build each case, and its full n.
CASES = {
    "hitting3": (lambda n: at_hitting_time(3, n), 20_000),
    "hitting4": (lambda n: at_hitting_time(4, n), 30_000),
    "hitting5": (lambda n: at_hitting_time(5, n), 10_000),
    "host4-thin": (lambda n: inside_random_host(4, n, 0.06, 140), 10_000),
    "host5-half": (lambda n: inside_random_host(5, n, 0.5, 100), 3000),
    "host4-dense": (lambda n: inside_random_host(4, n, 0.9, 32), 10_000),
    "sandwich4": (inside_sandwich, 300_000),
    "fan3": (inside_fan, 1_000_000),
    "pendants5": (strip_with_pendants, 200_000),
    "hubs8": (lambda n: polluted_under_hubs(8, n), 3000),
    "slowest4": (slowest, 5000),
}


def arguments(case):
    build, n = CASES[case]
    return build(320 if SMALL else n)


class Bootstrap(Benchmark):
    params = (["hitting5", "fan3"] if SMALL else list(CASES),)
    param_names = ("case",)
    timeout = 600

    def setup_cache(self):
        self.warm()

    def prepare(self, case):
        given = arguments(case)
        return lambda: kr.bootstrap(**given)


class Rounds(Benchmark):
    params = (["slowest4"] if SMALL else ["host5-half", "sandwich4", "slowest4"],)
    param_names = ("case",)

    def setup_cache(self):
        self.warm()

    def prepare(self, case):
        given = arguments(case)
        return lambda: kr.rounds(**given)
