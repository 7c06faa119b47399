"""The large families, from raw edge arrays to the answer."""

import numpy as np

import krnumba as kr
from benchmarks.common import METHODS, SMALL, Benchmark
from benchmarks.generators import SANDWICHES, WORKLOADS, workload

SCALE = 0.01 if SMALL else 1.0


def save(names):
    """Drawing a graph can take more memory than closing it, so it is done in `setup_cache`."""
    for name in names:
        fields = workload(name, SCALE)._asdict()
        np.savez(name, **{key: value for key, value in fields.items() if value is not None})


def load(name, *fields):
    with np.load(f"{name}.npz") as saved:
        return [saved[field][()] for field in fields]


class Closures(Benchmark):
    """The block engine alone: the paper's would need the cliques of K_n."""

    params = (list(WORKLOADS), [2] if SMALL else [1, 2])
    param_names = ("workload", "threads")

    def setup_cache(self):
        save(WORKLOADS)
        self.warm()

    def prepare(self, name, threads):
        edges, r = load(name, "lower", "r")
        return lambda: kr.closure(edges, r, method="blocks", threads=threads).blocks


class Sandwiches(Benchmark):
    params = (list(SANDWICHES), METHODS)
    param_names = ("workload", "method")

    def setup_cache(self):
        save(SANDWICHES)
        self.warm()

    def prepare(self, name, method):
        if (name, method) == ("sand4-dense", "worlds"):
            raise NotImplementedError("131 million triangles are too many to store")
        lower, upper, r = load(name, "lower", "upper", "r")
        return lambda: kr.sandwich(lower, upper, r, method=method)
