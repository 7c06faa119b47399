"""Reading an edge list, beside numpy.loadtxt, which only parses it, and writing one."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import krnumba as kr
from benchmarks.common import Benchmark, sizes

LINES_A_VERTEX = 10
PARTS = 40
ROWS = {"dense": "%d %d\n", "spread": "%d %d\n", "padded": "%07d %07d\n", "names": "v%d v%d\n"}


class ReadEdgeList(Benchmark):
    params = (["read_graph", "loadtxt"], list(ROWS), sizes(10**6, 10**7))
    param_names = ("reader", "ids", "lines")
    timeout = 600

    def setup_cache(self):
        self.warm()

    def prepare(self, reader, ids, lines):
        if (reader, ids) == ("loadtxt", "names"):
            raise NotImplementedError  # which is how asv is told to skip a case
        rng = np.random.default_rng(0)
        n = lines // LINES_A_VERTEX
        names = rng.integers(2**31, size=n) if ids == "spread" else np.arange(n)
        self.folder = TemporaryDirectory()
        path = Path(self.folder.name) / "edges.txt"
        with path.open("w") as file:
            for _ in range(PARTS):  # in parts, so that writing does not set the peak
                ends = rng.choice(names, 2 * lines // PARTS).tolist()
                file.write(ROWS[ids] * (len(ends) // 2) % tuple(ends))
        if reader == "loadtxt":
            return lambda: np.loadtxt(path, dtype=np.int32)
        return lambda: kr.read_graph(path)


class WriteEdgeList(Benchmark):
    params = (["integers", "names"], sizes(3 * 10**5, 3 * 10**6))
    param_names = ("labels", "edges")

    def setup_cache(self):
        self.warm()

    def prepare(self, labels, edges):
        ends = np.random.default_rng(0).integers(edges // 3, size=(edges, 2))
        graph = kr.Graph.from_labels(np.char.mod("v%d", ends) if labels == "names" else ends)
        self.folder = TemporaryDirectory()
        path = Path(self.folder.name) / "edges.csv"
        return lambda: kr.write_graph(graph, path)


class LookUpNames(Benchmark):
    params = (["index", "from_labels"], sizes(3 * 10**5))
    param_names = ("call", "pairs")

    def setup_cache(self):
        self.warm()

    def prepare(self, call, pairs):
        ends = np.random.default_rng(0).integers(pairs // 3, size=(pairs, 2))
        names = [(f"v{u}", f"v{v}") for u, v in ends.tolist()]
        look_up = getattr(kr.Graph.from_labels(names), call)
        return lambda: look_up(names)
