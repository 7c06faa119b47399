"""Many small graphs in one call."""

import numpy as np

import krnumba as kr
from benchmarks.common import RS, Benchmark, sizes

_DISTINCT = 5_000


class Survey(Benchmark):
    """Graphs from G(9, 1/2). Thousands are too many for the processor to learn their branches."""

    params = (sizes(1_000_000), RS, ["graph6", "array"])
    param_names = ("count", "r", "form")

    def setup_cache(self):
        self.warm()

    def prepare(self, count, r, form):
        graphs = [kr.random.gnp(9, 0.5, seed=seed) for seed in range(min(count, _DISTINCT))]
        repeats = count // len(graphs)
        if form == "graph6":
            given = [graph.to_graph6() for graph in graphs] * repeats
        else:
            matrices = np.zeros((len(graphs), 9, 9), np.bool_)
            for matrix, graph in zip(matrices, graphs, strict=True):
                matrix[*graph.edges().T] = True
            given = np.tile(matrices, (repeats, 1, 1))
        return lambda: kr.survey(given, r)
