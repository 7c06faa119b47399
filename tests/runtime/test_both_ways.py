"""Compiled and uncompiled runs of the whole library give the same answers and witnesses."""

import itertools
import time

import families
import numpy as np
import pytest

import krnumba as kr
from krnumba._runtime.cache import Shelf
from krnumba._runtime.jit import compiling
from krnumba._runtime.trial import policy

pytestmark = [pytest.mark.compiled, pytest.mark.filterwarnings("error::RuntimeWarning")]

FAMILIES = ["critical", "geometric", "overlapping", "hubs", "lines", "grid"]


def plain(value):
    if isinstance(value, kr.Graph):
        return value.n, plain(value.edges()), plain(value.labels)
    if isinstance(value, kr.Closure):
        return plain([list(value.blocks), value.num_edges, value.added()])
    if isinstance(value, kr.SandwichResult | kr.ProbeResult):
        return plain([repr(value), value.conflict, value.certificate(), value.closure])
    if isinstance(value, dict):
        return plain(list(value.items()))
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return (value.dtype.str, value.tolist()) if isinstance(value, np.ndarray) else repr(value)


def assert_alike(ask):
    found = []
    for mode in ("always", "never"):
        with compiling(mode):
            found.append(plain(ask()))
    assert found[0] == found[1]


def questions(n, edges, r, method):
    graph = kr.Graph(edges, n)
    options = {"r": r, "method": method, "threads": 1}
    closure = kr.closure(graph, **options)
    last = closure.added()[-1:]
    return [
        closure,
        closure.has_edge(np.arange(n), 0),
        kr.find_obstruction(graph, **options),
        kr.probe(graph, **options),
        kr.probe(graph, nonprobes=last.ravel(), **options),
        kr.sandwich(graph, forbidden=kr.Graph(last, n), **options),
        kr.sandwich(graph, closure.to_graph(), **options),
    ]


def cases(quick, slow):
    """The first seed of each family runs everywhere, and larger graphs run in CI."""
    return [(name, 4 + at % 3, quick, 0) for at, name in enumerate(FAMILIES)] + [
        pytest.param(name, r, slow, 1, marks=pytest.mark.slow)
        for name in FAMILIES
        for r in range(3, 8)
    ]


@pytest.mark.parametrize(("family", "r", "n", "seed"), cases(25, 90))
def test_the_block_engine(family, r, n, seed):
    n, edges = getattr(families, family)(n, r, np.random.default_rng(seed))
    assert_alike(lambda: questions(n, edges, r, "blocks"))
    assert_alike(lambda: [kr.rounds(edges, r), kr.hitting_time(edges, r, n=n)])
    assert_alike(lambda: [kr.count_cliques(edges, r), kr.cliques(edges, r - 1)])


@pytest.mark.parametrize(("family", "r", "n", "seed"), cases(9, 12))
def test_the_papers_engine(family, r, n, seed):
    n, edges = getattr(families, family)(n, r, np.random.default_rng(seed))
    assert_alike(lambda: questions(n, edges, r, "worlds"))


def edge_by_edge(edges, r):
    live = kr.IncrementalClosure(int(edges.max()) + 1, r)
    live.add_edges(edges[:-5])
    for u, v in edges[-5:].tolist():
        live.add_edge(u, v)
    return [live.closure(), live.largest_block, live.has_edge(edges[:, 0], 0)]


@pytest.mark.parametrize("r", [3, 4, 5])
def test_edge_by_edge(r):
    edges = np.random.default_rng(r).permutation(kr.random.geometric(90, 0.17, seed=r).edges())
    assert_alike(lambda: [edge_by_edge(edges, r), kr.trajectory(edges, r, at=[9, len(edges)])])


@pytest.mark.parametrize(
    "ask",
    [
        lambda edges: kr.closure(edges, 5),
        lambda edges: kr.sandwich(edges, kr.closure(edges, 5).to_graph(), 5, method="worlds"),
        lambda edges: kr.rounds(edges, 5),
        lambda edges: edge_by_edge(edges, 5),
    ],
    ids=["blocks", "worlds", "rounds", "incremental"],
)
def test_the_patience_may_end_at_any_point(ask, monkeypatch):
    """A clock that ticks at each look at it breaks the run off in one kernel after another."""
    edges = kr.random.geometric(120, 0.14, seed=1).edges()
    expected = plain(ask(edges))
    monkeypatch.setattr(Shelf, "exists", lambda _: False)
    monkeypatch.setattr(time, "thread_time", itertools.count().__next__)
    for patience in (2, 3, 5, 8, 11, 14, 18, 23):
        monkeypatch.setattr(policy, "patience", patience)
        with compiling("auto"):
            assert plain(ask(edges)) == expected
            assert not policy.patient


def test_sets_that_fill_whole_words():
    edges = kr.random.gnp(70, 0.97, seed=1).edges()
    assert_alike(lambda: [kr.count_cliques(edges, 4), kr.closure(edges, 6), kr.rounds(edges, 5)])
    assert_alike(lambda: kr.survey([kr.random.gnp(n, 0.1, seed=n) for n in (9, 63, 64)]))


@pytest.mark.slow
def test_vertex_ids_whose_products_pass_32_bits():
    edges = np.array(families.path_power(range(6), 2)) + 46_340
    assert_alike(lambda: [kr.sandwich(edges, edges), kr.closure(edges)])


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: kr.random.gnp(300, 0.02, seed=seed),
        lambda seed: kr.random.gnm(300, 500, seed=seed),
        lambda seed: [kr.random.process(n, 190, seed=seed) for n in (20, 2**31 - 1)],
        lambda seed: kr.random.geometric(300, 0.06, seed=seed),
        lambda seed: kr.random.power_law(300, 5, 2.2, seed=seed),
        lambda seed: kr.random.planted_sandwich(100, feasible=False, seed=seed),
        lambda seed: kr.random.planted_probe(100, feasible=False, seed=seed),
    ],
)
def test_a_seed_gives_one_graph(draw):
    assert_alike(lambda: [draw(seed) for seed in (1, 2**70)])


@pytest.mark.parametrize(
    "name",
    [
        lambda v: v,
        lambda v: v * 10**15 - 5,
        lambda v: 2**63 - 30 + v,
        lambda v: f"v{v}",
        lambda v: f"gène-numéro-{v}",
    ],
)
def test_edge_lists(name, tmp_path):
    path, edges = tmp_path / "graph.txt", kr.random.gnm(60, 400, seed=1).edges().tolist()
    path.write_text("".join(f"{name(u)} {name(v)} 1.5\n" for u, v in edges), encoding="utf-8")
    assert_alike(lambda: kr.read_graph(path))


@pytest.mark.parametrize("suffix", ["g6", "s6", "mtx", "csv"])
def test_other_formats(suffix, tmp_path):
    path = tmp_path / f"graph.{suffix}"
    kr.write_graph(kr.random.gnm(70, 400, seed=1), path)
    assert_alike(lambda: kr.read_graph(path))
