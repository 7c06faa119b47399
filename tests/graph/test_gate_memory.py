"""Whatever the input and the budget, the gate stays within it or refuses in time."""

import tracemalloc
from contextlib import suppress
from functools import cache

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import krnumba as kr
from krnumba._graph.foreign import adjacency_pairs
from krnumba._graph.graph import as_graph, graph_of_copy
from krnumba._graph.labels import labelled_pairs
from krnumba._graph.matching import matched
from krnumba._graph.matrices import csr_pairs
from krnumba._runtime.job import Job

pytestmark = pytest.mark.slow

# numpy's buffers and the slabs of a check, none of which grow with the input.
UNCLAIMED = 400_000


def ends(m=200_000, n=20_000):
    return np.random.default_rng(0).integers(n, size=(m, 2))


def words(m=60_000, n=20_000, name="v{}".format):
    return [(name(u), name(v)) for u, v in ends(m, n).tolist()]


@cache
def square(n=900, density=0.1):
    return np.triu(np.random.default_rng(0).random((n, n)) < density, 1)


def entries(m=200_000, values=(1.0,)):
    return sparse.coo_array((np.resize(values, m), tuple(ends(m).T)), shape=(20_000, 20_000))


def table(kind, rows):
    return kind(dict(zip("ab", map(list, zip(*rows, strict=True)), strict=True)))


def by_labels(source, job):
    return graph_of_copy(*labelled_pairs(source, job), job)


def by_matrix(source, job):
    return graph_of_copy(*adjacency_pairs(source, job), job)


def by_rows(source, job):
    return graph_of_copy(*csr_pairs(*source, job), None, job)


def both(source, job):
    return matched(*source, "host", job)


from_labels = kr.Graph.from_labels
CASES = {
    "floats": (as_graph, lambda: ends().astype(float)),
    "swapped": (as_graph, lambda: ends().astype(">u8")[::-1]),
    "objects": (as_graph, lambda: ends(100_000).astype(object)),
    "masked": (as_graph, lambda: np.ma.array(ends(), mask=False)),
    "list": (as_graph, lambda: ends(80_000).tolist()),
    "sets": (as_graph, lambda: [{u, v + 20_000} for u, v in ends(40_000).tolist()]),
    "coo": (as_graph, entries),
    "signed": (as_graph, lambda: entries(values=(1.0, -2.0))),
    "complex": (as_graph, lambda: entries(values=(1j, -2.0)).tocsc()),
    "csr": (as_graph, lambda: entries().tocsr()),
    "lil": (as_graph, lambda: entries(100_000).tolil()),
    "dok": (as_graph, lambda: entries(40_000).todok()),
    "networkx": (as_graph, lambda: nx.Graph(words(40_000))),
    "networkx numbers": (as_graph, lambda: nx.Graph(ends(40_000, 10**9).tolist())),
    "edge view": (as_graph, lambda: nx.Graph(words(40_000)).edges),
    "igraph": (as_graph, lambda: igraph.Graph(ends(50_000).tolist())),
    "pandas floats": (as_graph, lambda: pd.DataFrame(ends(n=10**9).astype(float))),
    "pandas mixed": (as_graph, lambda: pd.DataFrame(ends(50_000)).astype({0: float})),
    "pandas index": (as_graph, lambda: pd.DataFrame(ends(), columns=["u", "v"]).set_index("u")),
    "polars": (as_graph, lambda: table(pl.DataFrame, words(40_000))),
    "arrow": (as_graph, lambda: table(pa.table, words(40_000))),
    "float names": (by_labels, lambda: ends(n=10**6).astype(float)),
    "few ids": (by_labels, lambda: ends(60_000, 10**12)),
    "spread ids": (by_labels, lambda: np.asfortranarray(ends(n=10**12))),
    "listed ids": (by_labels, lambda: ends(30_000, 10**12).tolist()),
    "rows": (by_labels, lambda: list(ends(30_000))),
    "words": (by_labels, words),
    "accents": (by_labels, lambda: words(20_000, name="é{}".format)),
    "array of words": (by_labels, lambda: np.array(words(40_000))),
    "dense": (by_matrix, lambda: square().astype(float)),
    "nearly empty": (by_matrix, lambda: square(1500, 0.001) * -1.0),
    "nested lists": (by_matrix, lambda: square(500).astype(int).tolist()),
    "matrix frame": (by_matrix, lambda: pd.DataFrame(square(600) * 1.0).iloc[::-1]),
    "csr arrays": (by_rows, lambda: (np.arange(0.0, 400_001, 20), ends().ravel().astype(float))),
    "two by number": (both, lambda: (from_labels(ends(n=10**6)), from_labels(ends(n=10**6) + 1))),
    "two by name": (both, lambda: (from_labels(words(30_000)), words(30_000, 30_000))),
}


def peak_of(call):
    tracemalloc.start()
    try:
        with suppress(MemoryError):
            call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("case", CASES)
def test_the_gate_keeps_to_its_budget(case):
    read, make = CASES[case]
    source = make()
    read(source, Job(1, 1 << 40))  # loads the kernels
    Job().memory.room()  # and what asks the system
    needed = peak_of(lambda: read(source, Job(1)))
    assert needed > 2 * UNCLAIMED or case == "nearly empty"
    for share in [0.1, 0.45, 0.8]:
        budget = int(share * needed)
        peak = peak_of(lambda budget=budget: read(source, Job(1, budget)))
        assert peak <= budget + UNCLAIMED, (share, needed)
    read(source, Job(1, 4 * needed))


def test_five_million_edges_of_floats():
    edges = ends(5_000_000, 10**6).astype(float)
    tracemalloc.start()
    with pytest.raises(MemoryError, match="max_memory"):
        kr.Graph(edges, max_memory=41_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 41_000_000
