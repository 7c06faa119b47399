"""Checking a "yes", proving a "no", and cutting it down to a minimal obstruction."""

import numpy as np

import krnumba as kr
from benchmarks.common import RS, SMALL, Benchmark, sizes
from benchmarks.generators import (
    WORKLOADS,
    binomial,
    geometric,
    k4_threshold,
    path_powers,
    workload,
)


class Verify(Benchmark):
    """`verify_blocks` shows that the closure is free, and `verify` also that it is least."""

    params = (["hub", "rook4"] if SMALL else list(WORKLOADS), ["verify_blocks", "verify"])
    param_names = ("workload", "function")
    timeout = 300

    def setup_cache(self):
        self.prepare("rook4", "verify")()

    def prepare(self, name, function):
        n, r, edges, _ = workload(name, 0.01 if SMALL else 0.25)
        closure = kr.closure(kr.Graph(edges, n), r)
        if function == "verify":
            return closure.verify
        return lambda: kr.verify_blocks(closure.base, closure.blocks, r)


class VerifyAtThreshold(Benchmark):
    """G(n, p) at a multiple of its asymptotic threshold. At these sizes it percolates from 1.4."""

    params = (sizes(100_000, 300_000), [1.0, 1.5], ["closure", "verify"])
    param_names = ("n", "multiple", "function")
    timeout = 300

    def setup_cache(self):
        self.warm()

    def prepare(self, n, multiple, function):
        graph = kr.Graph(binomial(n, multiple * k4_threshold(n)), n)
        return kr.closure(graph).verify if function == "verify" else lambda: kr.closure(graph)


class LongChain(Benchmark):
    """The ends of the square of a path, whose chain has n - 3 steps."""

    params = (sizes(50_000), ["explain", "certificate", "verify_chain"])
    param_names = ("n", "function")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, function):
        graph, ends = kr.Graph(path_powers(np.arange(n)[None], 2)), (0, n - 1)
        if function == "certificate":
            return lambda: kr.sandwich(graph, forbidden=[ends]).certificate()
        closure = kr.closure(graph)
        if function == "explain":
            return lambda: closure.explain(*ends)
        chain = closure.explain(*ends)
        return lambda: kr.verify_chain(graph, chain)


class Obstruction(Benchmark):
    """A few vertices of a large graph, and a strip of 200 vertices that are all needed."""

    params = (sizes(200_000), RS, ["probe", "strip"])
    param_names = ("n", "r", "instance")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, r, instance):
        if instance == "probe":
            return kr.probe(geometric(n, 12), r).obstruction
        strip = [
            np.column_stack([np.arange(n - gap), np.arange(gap, n)]) for gap in range(1, r - 1)
        ]
        return kr.sandwich(np.concatenate(strip), r=r, forbidden=[(0, 199)]).obstruction
