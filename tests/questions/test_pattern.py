"""`pattern=`, as a user meets it."""

import os
import pickle
import shutil
import subprocess
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from filling import all_patterns

import krnumba as kr

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]
CALLS = [
    lambda **options: kr.bootstrap(PATH, **options),
    lambda **options: kr.rounds(PATH, **options),
    lambda **options: kr.hitting_time(PATH, **options),
    lambda **options: kr.weak_saturation(PATH, **options),
    lambda **options: kr.survey([PATH], **options),
]
CENSUS = Path(os.environ.get("KRNUMBA_WORKLOADS", "none")).parent / "patterns.tsv"
needs_nauty = pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")


def geng(*arguments):
    return subprocess.run(["nauty-geng", "-q", *arguments], capture_output=True).stdout.split()


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("K2", nx.complete_graph(2)),
        ("K5", nx.complete_graph(5)),
        (
            "K5-e",
            nx.difference(nx.complete_graph(5), nx.compose(nx.empty_graph(5), nx.path_graph(2))),
        ),
        ("K3,4", nx.complete_bipartite_graph(3, 4)),
        ("k_{2, 2, 2}", nx.complete_multipartite_graph(2, 2, 2)),
        ("C16", nx.cycle_graph(16)),
        ("P4", nx.path_graph(4)),
        ("W5", nx.wheel_graph(6)),
        ("Q3", nx.convert_node_labels_to_integers(nx.hypercube_graph(3))),
        ("petersen", nx.petersen_graph()),
        ("Petersen", nx.petersen_graph()),
        ("Ch", nx.path_graph(4)),
        (b">>graph6<<Ch\n", nx.path_graph(4)),
    ],
)
def test_names_give_graphs_numbered_as_in_networkx(name, graph):
    assert kr.bootstrap(PATH, pattern=name).pattern == kr.Graph(list(graph.edges))


def test_any_graph_is_a_pattern_and_keeps_its_names():
    named = nx.cycle_graph("wxyz")
    for pattern in (named, kr.Graph(named), iter([(0, 1), (1, 2), (2, 3), (0, 3)])):
        result = kr.bootstrap(PATH, pattern=pattern)
        assert result.r is None and result.added().tolist() == [[0, 3], [1, 4]]
    loaded = pickle.loads(pickle.dumps(kr.bootstrap(PATH, pattern=named)))
    assert loaded.pattern.labels.tolist() == list("wxyz") and len(loaded.explain(0, 3)) == 1
    assert repr(loaded).startswith("BootstrapResult(pattern='Cl', n=5, rounds=1,")
    loaded.verify()


def test_a_complete_pattern_is_its_r():
    for options in ({"pattern": "K3"}, {"pattern": nx.complete_graph("abc")}, {"r": 3}):
        result = kr.bootstrap(PATH, **options)
        assert result.r == 3 and result.pattern == kr.Graph(combinations(range(3), 2))
        assert [repr(call(**options)) for call in CALLS] == [repr(call(r=3)) for call in CALLS]


def test_a_clique_that_cannot_fit_is_not_written_out():
    result = kr.bootstrap(PATH, 10**7)
    with pytest.raises(MemoryError, match="writing K_10000000 out needs"):
        _ = result.pattern


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"r": 4, "pattern": "C4"}, "both r and pattern"),
        ({"pattern": "C17"}, "more than 16 vertices"),
        ({"pattern": "W16"}, "more than 16 vertices"),
        ({"pattern": "Q5"}, "more than 16 vertices"),
        ({"pattern": "K999999"}, "more than 16 vertices.* given by r"),
        ({"pattern": nx.path_graph(17)}, "more than 16 vertices"),
        ({"pattern": []}, "no edge"),
        ({"pattern": "K1"}, "no edge"),
        ({"pattern": "K2-e"}, "no edge"),
        ({"pattern": [(1, 2), (2, 3)]}, "vertex 0 is isolated"),
        ({"pattern": nx.compose(nx.path_graph("ab"), nx.empty_graph("c"))}, "'c' is isolated"),
        *[({"pattern": text}, "nor a name") for text in ("C2", "C3,3", "C5-e", "K0,3", "cube", "")],
        ({"pattern": 5}, "give r=5"),
        ({"r": "C4"}, "a name as pattern="),
        ({"pattern": ["C4", "C5"]}, "the pattern is no graph: .*one pair a row"),
    ],
)
def test_what_is_no_pattern_is_refused(call, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call(**options)


@pytest.mark.compiled
def test_a_survey_agrees_with_one_graph_at_a_time():
    sizes = [0, 1, 5, 8, 8, 9, 12, 64, 65, 140]
    graphs = [kr.random.gnp(n, min(4 / (n + 1), 1), seed=seed) for seed, n in enumerate(sizes)]
    for pattern in all_patterns(5)[::2]:
        if 2 * len(pattern) == pattern.max() * (pattern.max() + 1) > 2:
            continue
        found = kr.survey([graph.to_graph6() for graph in graphs], pattern=pattern)
        assert list(found) == ["n", "m", "percolates", "num_added", "num_rounds"]
        results = (kr.bootstrap(graph, pattern=pattern) for graph in graphs)
        right = [(e.base.n, e.base.m, e.is_complete, e.num_added, e.num_rounds) for e in results]
        assert list(zip(*found.values(), strict=True)) == right


def test_a_survey_takes_a_large_graph_too():
    found = kr.survey([kr.Graph(PATH, 600), PATH], pattern="C4")
    assert np.array_equal(found["num_added"], [2, 2])


@pytest.mark.compiled
@needs_nauty
def test_no_graph_with_fewer_than_16_edges_percolates_under_the_cube_on_nine_vertices():
    """The counts are from unrefereed notes, such as Zenodo 22254558, and a second program."""
    for m, graphs, percolating in [(15, 10_723, 0), (16, 17_117, 1275)]:
        found = kr.survey(geng("-c", "-d2", "9", f"{m}:{m}"), pattern="Q3")["percolates"]
        assert (len(found), found.sum()) == (graphs, percolating)


@pytest.mark.slow
@pytest.mark.compiled
@needs_nauty
@pytest.mark.skipif(not CENSUS.exists(), reason="KRNUMBA_WORKLOADS is not set")
def test_an_independent_census():
    rows, graphs, met = pd.read_csv(CENSUS, sep="\t"), {n: geng(str(n)) for n in range(4, 9)}, 0
    for pattern, n, *right in rows.itertuples(index=False):
        found = kr.survey(graphs[n], pattern=pattern)
        least, rounds = found["m"][found["percolates"]].min(), found["num_rounds"]
        assert [least, rounds.max(), found["percolates"].sum(), rounds.sum()] == right
        bounds = kr.weak_saturation(combinations(range(n), 2), pattern=pattern)
        assert bounds.lower <= least <= bounds.upper
        met += bounds.upper == least
    assert met >= 0.95 * len(rows)
