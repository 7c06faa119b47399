import pickle
from itertools import combinations
from math import comb

import naive
import networkx
import numpy as np
import pytest
from filling import fills, random_pairs, weak_saturation_number
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._graph.csr import Adjacency
from krnumba._random.stream import new_stream
from krnumba._rounds.rule import clique_rule
from krnumba._rounds.saturation import exhaustive, rank, windows
from krnumba._rounds.saturation.parts import split_host
from krnumba._runtime.job import Job


def complete(vertices):
    return list(combinations(vertices, 2))


def formula(n, r):
    return (r - 2) * n - comb(r - 1, 2)


def solved(host, r, n=None, **options):
    """The result, once its witness has filled the host by the definition."""
    graph = kr.Graph(host, n)
    result = kr.weak_saturation(graph, r, **options)
    chosen, edges = naive.edge_set(result.graph.edges()), naive.edge_set(graph.edges())
    assert chosen <= edges and fills(graph.n, chosen, r, edges)
    assert result.lower <= result.upper == len(chosen)
    result.verify()
    return result


def no_search(monkeypatch):
    monkeypatch.setattr(windows, "EFFORT", 0)
    monkeypatch.setattr(windows, "EFFORT_AN_EDGE", 0)
    monkeypatch.setattr(exhaustive, "MOST_EDGES", 0)


def ring_of_cliques(count, r):
    """Each K_r shares an edge with the next."""
    n = count * (r - 2)
    cliques = (sorted((start + step) % n for step in range(r)) for start in range(0, n, r - 2))
    return sorted({pair for clique in cliques for pair in complete(clique)})


def generic_rank(n, edges, d):
    points, matrix = np.random.default_rng(0).normal(size=(n, d)), np.zeros((len(edges), n, d))
    for row, (u, v) in zip(matrix, edges, strict=True):
        row[u], row[v] = points[u] - points[v], points[v] - points[u]
    return np.linalg.matrix_rank(matrix.reshape(len(edges), -1))


@pytest.mark.parametrize("r", [3, 4, 5])
def test_the_bounds_enclose_the_true_number_and_mostly_meet(r, monkeypatch):
    monkeypatch.setattr(exhaustive, "MOST_EDGES", 0)
    rng, met = np.random.default_rng(r), 0
    for _ in range(100):
        n = int(rng.integers(r, 9))
        host = rng.permutation(complete(range(n)))[: rng.integers(n, 16)]
        result = solved(host, r, n)
        assert result.lower <= weak_saturation_number(n, host, r) <= result.upper
        met += result.is_exact
    assert met >= 90


@pytest.mark.branches
@pytest.mark.parametrize(("n", "r"), [(3, 3), (7, 3), (7, 4), (5, 5), (8, 5), (9, 7)])
def test_a_complete_host_has_the_known_number(n, r):
    result = solved(complete(range(n)), r)
    assert result.lower == result.upper == formula(n, r)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("n", "p", "r"),
    [
        (40, 1, 6),
        (200, 0.2, 3),
        (200, 0.5, 4),
        (100, 0.7, 5),
        (100, 0.35, 4),
        (70, 0.9, 8),
        (60, 1, 40),
    ],
)
def test_the_bounds_meet_in_dense_random_hosts(n, p, r):
    host = kr.random.gnp(n, p, seed=1)
    result = kr.weak_saturation(host, r)
    assert result.is_exact and formula(n, r) <= result.upper <= formula(n, r) + 5
    assert kr.bootstrap(result.graph, r, host=host).is_complete
    result.verify()


@pytest.mark.branches
@pytest.mark.parametrize("r", [3, 4, 5])
def test_separate_parts_add_up(r):
    # The cliques share a vertex each, round a ring, so the whole has less rank than its parts.
    cliques = [[(start + step) % (4 * r) for step in range(r + 1)] for start in range(0, 4 * r, r)]
    host = [pair for clique in cliques for pair in complete(clique)] + [(1, 2 * r + 1), (0, 99)]
    result = solved(host, r)
    assert result.lower == result.upper == 4 * formula(r + 1, r) + 2


@pytest.mark.branches
def test_a_part_that_touches_itself_at_a_vertex_is_opened_there():
    strip = [(v, (v + gap) % 9) for gap in (1, 2) for v in range(10 - gap)]
    result = solved(strip, 3)
    assert result.lower == result.upper == weak_saturation_number(9, strip, 3) == 9


@pytest.mark.branches
@pytest.mark.parametrize("r", [3, 4, 7, 10**30])
@pytest.mark.parametrize("host", [[], [(0, 1)], [(u, v) for u in range(3) for v in range(3, 6)]])
def test_a_host_with_no_clique_needs_every_edge(host, r):
    result = kr.weak_saturation(host, r)
    assert result.graph == kr.Graph(host) and result.lower == len(host) and result.is_exact
    result.verify()


@pytest.mark.compiled
def test_a_turan_graph_is_seen_to_hold_no_clique():
    host = [(u, v) for u, v in complete(range(90)) if (u - v) % 9]
    result = kr.weak_saturation(host, 10)
    assert result.lower == len(host)
    result.verify()


@pytest.mark.branches
@pytest.mark.parametrize(("count", "r"), [(3, 5), (5, 5), (7, 5), (4, 6)])
def test_the_lower_bound_is_the_rank(count, r, monkeypatch):
    no_search(monkeypatch)
    host = ring_of_cliques(count, r)
    assert solved(host, r).lower == generic_rank(count * (r - 2), host, r - 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_lower_bound_is_at_least_the_rank_of_a_random_host(seed, monkeypatch):
    no_search(monkeypatch)
    host = random_pairs(complete(range(18)), 0.5 + seed / 100, np.random.default_rng(seed))
    assert solved(host, 5).lower >= generic_rank(18, host, 3)


@pytest.mark.branches
@pytest.mark.parametrize("coordinates", [1, 9, 21])
def test_smaller_blocks_give_a_bound_that_still_holds(coordinates, monkeypatch):
    no_search(monkeypatch)
    host = ring_of_cliques(7, 5)
    whole = solved(host, 5).lower
    monkeypatch.setattr(rank, "MOST_COORDINATES", coordinates)
    assert whole - 6 <= solved(host, 5).lower <= whole


@pytest.mark.branches
def test_the_search_improves_on_its_first_witness(monkeypatch):
    host = random_pairs(complete(range(11)), 0.7, np.random.default_rng(147))
    best = naive.edge_set(solved(host, 4).graph.edges())
    assert not any(fills(11, best - {edge}, 4, host) for edge in best)
    no_search(monkeypatch)
    assert kr.weak_saturation(host, 4).upper > len(best)


@pytest.mark.branches
@pytest.mark.parametrize(("r", "window"), [(3, 1), (4, 9), (5, 12)])
def test_a_part_is_filled_window_by_window(r, window, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW", window)
    monkeypatch.setattr(windows, "VERTICES_A_DEGREE", 0)
    band = [(u, v) for u, v in complete(range(24)) if v - u <= r]
    result = solved(band, r)
    assert result.lower == result.upper == formula(24, r)


@pytest.mark.parametrize("seed", range(12))
def test_narrow_windows_fill_any_host(seed, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW", 8 + seed)
    monkeypatch.setattr(windows, "VERTICES_A_DEGREE", 0)
    no_search(monkeypatch)
    solved(networkx.random_geometric_graph(70, 0.25, seed=seed).edges, 3 + seed % 4)


@pytest.mark.compiled
@pytest.mark.parametrize("r", [3, 5])
def test_a_large_sparse_host_takes_memory_by_its_edges(r):
    n = 50_000
    band = [np.column_stack([np.arange(n - gap), np.arange(gap, n)]) for gap in range(1, r + 1)]
    result = kr.weak_saturation(np.vstack(band), r, max_memory=60 << 20)
    assert result.lower == result.upper == formula(n, r)
    result.verify()


@pytest.mark.compiled
def test_less_memory_gives_bounds_that_hold_or_a_refusal():
    host = kr.Graph(ring_of_cliques(160, 5))
    best = kr.weak_saturation(host, 5)
    with pytest.raises(MemoryError, match="max_memory"):
        kr.weak_saturation(host, 5, max_memory=50_000)
    result = kr.weak_saturation(host, 5, max_memory=400_000)
    result.verify(max_memory=1 << 24)
    assert 0.99 * best.lower < result.lower <= best.lower == best.upper <= result.upper


@pytest.mark.branches
def test_blocks_and_windows_shrink_to_the_memory_at_hand():
    host = [(u, v) for u, v in complete(range(60)) if v - u <= 4]
    stream, (parts, _) = new_stream(0), split_host(kr.Graph(host)._adjacency, 5, Job())
    basis = rank.find_basis(parts, 3, True, stream, Job(max_memory=2000))
    chosen = windows.fill_parts(
        parts, clique_rule(5), basis.independent, stream, Job(max_memory=6000)
    )
    assert basis.independent.sum() == len(chosen) == formula(60, 5)
    assert fills(60, parts.origin[chosen], 5, host)


@pytest.mark.branches
def test_a_host_with_more_ends_than_32_bits_can_number_is_refused():
    huge = Adjacency(np.zeros(2, np.int64), np.broadcast_to(np.int32(0), 1 << 31))
    with pytest.raises(MemoryError, match="at most"):
        split_host(huge, 4, Job())


@pytest.mark.branches
def test_a_stopped_search_gives_no_answer():
    host = kr.Graph(complete(range(5)) + complete(range(3, 8)))

    def work(job):
        stream, (parts, _) = new_stream(0), split_host(host._adjacency, 5, job)
        basis = rank.find_basis(parts, 3, True, stream, job)
        return len(windows.fill_parts(parts, clique_rule(5), basis.independent, stream, job))

    assert stop_at_every_poll(work) == weak_saturation_number(8, host.edges(), 5)


@pytest.mark.branches
def test_a_search_that_cannot_reach_the_lower_bound_can_be_stopped(monkeypatch):
    parts, _ = split_host(kr.Graph(complete(range(3)))._adjacency, 3, Job())

    def work(job):
        return len(
            windows.fill_parts(parts, clique_rule(3), np.zeros(3, np.bool_), new_stream(0), job)
        )

    monkeypatch.setattr(windows, "EFFORT", 1000)
    assert stop_at_every_poll(work) == 2


def test_names_are_kept():
    host = networkx.relabel_nodes(networkx.octahedral_graph(), "abcdef".__getitem__)
    host.add_node("alone")
    result = kr.weak_saturation(host, np.int64(3))
    found = result.graph.to_networkx()
    assert set(found) == set(host) and all(host.has_edge(*edge) for edge in found.edges)
    assert repr(result) == "WeakSaturation(r=3, n=7, 5 of 12 edges)"
    assert kr.bootstrap(result.graph, 3, host=host).is_complete


def test_a_seed_gives_one_witness_and_results_can_be_pickled(capsys):
    host = complete(range(12))
    first, again, other = (kr.weak_saturation(host, seed=seed, progress=True) for seed in (1, 1, 2))
    assert first.graph == again.graph != other.graph
    assert "witness" in capsys.readouterr().err
    loaded = pickle.loads(pickle.dumps(first))
    loaded.verify()
    assert (loaded.graph, loaded.lower) == (first.graph, first.lower)
    assert kr.weak_saturation(host, seed=None).upper == formula(12, 4)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"r": 2}, ValueError),
        ({"r": "4"}, TypeError),
        ({"seed": -1}, ValueError),
        ({"seed": 0.5}, ValueError),
        ({"threads": 0}, ValueError),
    ],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(error, match=f"{next(iter(options))} is"):
        kr.weak_saturation([(0, 1)], **options)
