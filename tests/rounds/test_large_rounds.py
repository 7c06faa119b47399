"""Sizes at which rows have several chunks and threads share them, judged by other means."""

import importlib
import os

import numpy as np
import pytest
from edge_sets import path_power

import krnumba as kr
from krnumba._rounds import engine

pytestmark = pytest.mark.compiled


def hosted(n, density, degree):
    host = kr.random.process(n, int(density * n * (n - 1) / 2), seed=n)
    return host[: degree * n // 2], host


def under_hubs(n, radius, hubs):
    points = np.random.default_rng(n).random((n, 2))
    near = np.linalg.norm(points[:, None] - points, axis=2) < radius
    near[:hubs] = True
    return kr.Graph(np.argwhere(near))


@pytest.mark.skipif("KRNUMBA_WORKLOADS" not in os.environ, reason="KRNUMBA_WORKLOADS is not set")
@pytest.mark.parametrize(
    ("r", "n", "density", "degree"),
    [(3, 5000, 0.05, 6), (4, 4500, 0.4, 30), (4, 2000, 0.95, 16), (5, 1500, 0.6, 64)],
)
def test_against_an_independent_program(monkeypatch, r, n, density, degree):
    monkeypatch.syspath_prepend(os.environ["KRNUMBA_WORKLOADS"])
    round_counts = importlib.import_module("yardstick").round_counts
    edges, host = hosted(n, density, degree)
    for bound in [{}, {"host": host}, {"forbidden": host[-len(host) // 4 :]}]:
        counts = kr.bootstrap(edges, r, **bound).counts
        assert len(counts) > 2 and np.array_equal(counts, round_counts(n, edges, r, **bound))


@pytest.mark.parametrize(("r", "n", "density", "degree"), [(3, 4300, 0.02, 14), (4, 1100, 0.2, 36)])
def test_matrices_and_a_sparse_host_agree(monkeypatch, r, n, density, degree):
    edges, host = hosted(n, density, degree)
    answers = []
    for bytes_an_edge, threads in [(10**6, 1), (10**6, 3), (0, 1), (0, 3)]:
        monkeypatch.setattr(engine, "_BYTES_AN_EDGE", bytes_an_edge)
        answers.append(np.column_stack(kr.rounds(edges, r, host=kr.Graph(host), threads=threads)))
    assert all(np.array_equal(answers[0], other) for other in answers[1:])
    result = kr.bootstrap(edges, r, host=host)
    assert result.num_rounds > 3 and np.array_equal(result.added(), answers[0][:, :2])
    result.verify()


@pytest.mark.parametrize(("r", "radius"), [(4, 0.02), (5, 0.03), (6, 0.04)])
def test_on_a_feasible_sandwich_the_end_is_the_closure(r, radius):
    graph = under_hubs(2000, radius, 0)
    closure = kr.closure(graph, r)
    strays = np.random.default_rng(r).integers(2000, size=(30_000, 2))
    for bound in [
        {"host": np.concatenate([closure.edges(), strays])},
        {"forbidden": strays[~closure.has_edge(*strays.T)]},
    ]:
        result = kr.bootstrap(graph, r, **bound)
        assert result.num_rounds > 2 and np.array_equal(result.edges(), closure.edges())


@pytest.mark.parametrize(("r", "hubs"), [(7, 2), (7, 3), (8, 3), (8, 4)])
def test_a_nearly_complete_host_at_large_r(r, hubs):
    graph = under_hubs(300, 0.11, hubs)
    pairs = np.random.default_rng(r).integers(300, size=(500, 2))
    result = kr.bootstrap(graph, r, forbidden=pairs[~graph.has_edge(*pairs.T)])
    assert result.num_added > 10_000
    result.verify()


def test_a_long_fan_takes_a_round_for_each_vertex_in_little_memory():
    """One hub lacks its pair with the other almost to the end, but must not be read each round."""
    n = 200_000
    path = path_power(n, 1)
    spokes = [np.column_stack([np.arange(n), np.full(n, hub)]) for hub in (n, n + 1)]
    host = np.concatenate([path, *spokes, [(n, n + 1)]])
    edges = np.concatenate([path, [(0, n), (n - 1, n + 1)]])
    result = kr.bootstrap(edges, 3, host=host, max_memory=10**8)
    # The two fans meet halfway. Then the hubs are joined, and then all else.
    assert result.counts.tolist() == [2] * (n // 2) + [3, n - 4]


def test_a_long_chain_of_blocks_needs_no_matrix():
    """Each K_5 lacks its first and last pairs, and its last pair is the first of the next."""
    links = 50_000
    block = np.argwhere(np.triu(np.ones((5, 5)), 1))[1:-1]
    edges = np.concatenate([[(0, 1)], *(block + 3 * np.arange(links)[:, None, None])])
    assert kr.bootstrap(edges, 5, max_memory=2 * 10**8).counts.tolist() == [1] * links
    assert kr.bootstrap(edges, 5, forbidden=[(300, 301)]).counts.tolist() == [1] * 99
