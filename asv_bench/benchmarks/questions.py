"""Each question under each engine, over size and r. The answer is yes, so nothing stops early."""

import krnumba as kr
from benchmarks.common import METHODS, RS, Benchmark, sizes
from benchmarks.generators import planted_sandwich, small_probe_graphs


class Question(Benchmark):
    params = (sizes(1_600, 16_000), RS, METHODS)
    param_names = ("n", "r", "method")

    def setup_cache(self):
        # asv runs an inherited setup_cache once only, so this one serves every question.
        for question in Question.__subclasses__():
            question().warm()


class Sandwich(Question):
    def prepare(self, n, r, method):
        _, _, lower, upper = planted_sandwich(n, r)
        return lambda: kr.sandwich(lower, upper, r, method=method)


class Closure(Question):
    def prepare(self, n, r, method):
        graph, _ = small_probe_graphs(n, r)
        return lambda: kr.closure(graph, r, method=method).num_edges


class Probe(Question):
    def prepare(self, n, r, method):
        graph, _ = small_probe_graphs(n, r)
        return lambda: kr.probe(graph, r, method=method)


class PartitionedProbe(Question):
    def prepare(self, n, r, method):
        graph, nonprobes = small_probe_graphs(n, r)
        return lambda: kr.probe(graph, r, nonprobes=nonprobes, method=method)


class IsFree(Question):
    def prepare(self, n, r, method):
        graph = kr.closure(planted_sandwich(n, r).lower, r).to_graph()
        return lambda: kr.is_free(graph, r, method=method)


class Cliques(Benchmark):
    params = (sizes(16_000, 160_000), RS, ["cliques", "count_cliques"])
    param_names = ("n", "k", "function")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, k, function):
        graph = kr.Graph(planted_sandwich(n, k).upper)
        return lambda: getattr(kr, function)(graph, k)
