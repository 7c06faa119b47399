"""Censuses, obstructions and extremal families.

The first census row is OEIS A079573. The others were computed from the definitions.
"""

from collections import Counter
from functools import cache
from math import comb

import evidence
import naive
import networkx
import pytest
from families import path_power

import krnumba as kr

# Among the unlabelled graphs on 4, 5, 6 and 7 vertices.
CENSUS = {
    4: {
        "free and connected": [5, 13, 46, 194],
        "free": [10, 25, 80, 299],
        "probe": [11, 30, 105, 430],
        "complete": [2, 7, 40, 367],
    },
    5: {"free": [11, 33, 144, 879], "probe": [11, 34, 152, 956], "complete": [1, 2, 7, 52]},
}
# The minimal graphs with up to 10 vertices that are not probe diamond-free, in graph6.
OBSTRUCTIONS = (
    "DU{ DV{ D]w D]{ FCdfg FQjRo GCpdrg GCpfKw GCpvPw GCrJ`s GCZTfO GCXmd_ GCdefG GCdebW GCdbM_ "
    "GEhf`w HCOethk"
)


@pytest.fixture(params=["blocks", "worlds"])
def method(request):
    return request.param


@cache
def atlas():
    graphs = [graph for graph in networkx.graph_atlas_g() if len(graph) >= 4]
    return [(kr.Graph(graph), networkx.is_connected(graph)) for graph in graphs]


@pytest.mark.parametrize("r", CENSUS)
def test_census(r, method):
    counts = Counter()
    for graph, connected in atlas():
        free = kr.is_free(graph, r, method=method)
        counts["free", graph.n] += free
        counts["free and connected", graph.n] += free and connected
        counts["probe", graph.n] += kr.probe(graph, r, method=method).is_probe
        counts["complete", graph.n] += kr.closure(graph, r, method=method).is_complete
    assert {kind: [counts[kind, n] for n in range(4, 8)] for kind in CENSUS[r]} == CENSUS[r]


@pytest.mark.parametrize("code", OBSTRUCTIONS.split())
def test_obstructions_are_refused_with_proof_and_are_minimal(code, method):
    graph = networkx.from_graph6_bytes(code.encode())
    evidence.check_probe_refusal(kr.probe(graph, method=method), 4)
    for vertex in graph:
        assert kr.probe(graph.subgraph(set(graph) - {vertex}), method=method)


def test_a_probe_graph_that_needs_two_rounds(method):
    result = kr.probe(networkx.from_graph6_bytes(b"JF}dLL_WJ@_"), 5, method=method)
    assert result.closure.added().tolist() == [[0, 1], [0, 2], [1, 2]]
    assert result.nonprobes.tolist() == [0, 1, 2]


@pytest.mark.parametrize("r", range(3, 8))
def test_a_path_power_percolates_with_the_fewest_edges(r, method):
    n = 13
    edges = path_power(range(n), r - 2)
    assert len(edges) == (r - 2) * n - comb(r - 1, 2)
    assert kr.closure(edges, r, method=method).is_complete
    for gap in range(len(edges)):
        fewer = kr.Graph(edges[:gap] + edges[gap + 1 :], n)
        assert not kr.closure(fewer, r, method=method).is_complete


@pytest.mark.parametrize("r", range(4, 8))
def test_the_slow_family_percolates(r, method):
    n = 14
    core = n - r + 4
    edges = [(0, 1), *((i, j) for i in range(2, core) for j in (i - 1, i % 2))]
    edges += [(u, v) for u in range(core, n) for v in range(u)]
    assert max(naive.rounds(n, edges, r).values()) == n - r + 1
    assert kr.closure(edges, r, method=method).is_complete


def test_rook_and_line_graphs_are_free_with_large_cliques(method):
    rook = networkx.line_graph(networkx.complete_bipartite_graph(6, 7))
    assert kr.is_free(rook, method=method)
    assert sorted(kr.closure(rook, method=method).blocks.sizes) == [6] * 7 + [7] * 6
    assert kr.is_free(networkx.line_graph(networkx.hypercube_graph(5)), method=method)
