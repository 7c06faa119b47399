"""The subgraph of the edges in triangles, against matrix products."""

import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

import krnumba as kr
from krnumba._cliques import lanes
from krnumba._runtime.jit import compiling
from krnumba._runtime.job import Job


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(lanes, "LEAST_EDGES", 1)
    monkeypatch.setattr(lanes, "LEAST_DEGREE", 0)
    monkeypatch.setattr(lanes, "TILE_BYTES", 1 << 12)


def assert_thinned(graph, threads=None):
    found = lanes.triangle_edges(graph._adjacency, Job(threads))
    matrix = sparse.csr_array((np.ones(2 * graph.m), graph.indices, graph.indptr), [graph.n] * 2)
    expected = (matrix @ matrix).multiply(matrix).tocsr()
    expected.sort_indices()
    assert 0 < expected.nnz < graph.m
    assert np.array_equal(found.indptr, expected.indptr)
    assert np.array_equal(found.indices, expected.indices)
    return int(expected.sum()) // 6


def is_left_alone(graph, **limits):
    return lanes.triangle_edges(graph._adjacency, Job(**limits)) is graph._adjacency


@pytest.mark.parametrize("mode", [pytest.param("always", marks=pytest.mark.compiled), "never"])
@pytest.mark.parametrize("seed", range(3))
def test_small_graphs(seed, mode, any_size):
    graph = kr.random.gnm(400, 900, seed=seed)
    with compiling(mode):
        assert_thinned(graph)


@pytest.mark.compiled
@pytest.mark.parametrize("threads", [1, 3])
def test_a_graph_of_the_size_that_it_is_meant_for(threads, monkeypatch):
    monkeypatch.setattr(lanes, "TILE_BYTES", 1 << 18)
    graph = kr.random.gnm(20_000, 300_000, seed=1)
    assert assert_thinned(graph, threads) == kr.count_cliques(graph, 3, threads=threads)


@pytest.mark.compiled
@pytest.mark.parametrize("spacing", [4, 16, 523, 1601])
def test_ids_that_crowd_a_few_lanes_or_span_several_windows(spacing, any_size, monkeypatch):
    """The first two make rows of many layers."""
    monkeypatch.setattr(lanes, "TILE_BYTES", 1 << 16)
    edges = kr.random.gnm(2000, 14_000, seed=2).edges() * spacing
    borders = [1, 2, lanes.WINDOW - 1, lanes.WINDOW, lanes.WINDOW + 1, 2 * lanes.WINDOW + 1]
    assert_thinned(kr.Graph(np.concatenate([edges, list(combinations(borders, 2))])))


@pytest.mark.compiled
def test_a_row_that_is_longer_than_the_queue(any_size):
    edges = kr.random.gnm(5000, 20_000, seed=1).edges()
    star = np.c_[np.zeros(lanes._QUEUE + 20, int), np.arange(lanes._QUEUE + 20) + 1]
    assert_thinned(kr.Graph(np.concatenate([edges, star])))


@pytest.mark.compiled
def test_graphs_that_it_does_not_suit_are_left_alone(any_size, monkeypatch):
    sparse_edges = kr.random.gnm(5000, 20_000, seed=1).edges()
    star = np.c_[np.zeros(50, int), 16 * np.arange(1, 51)]
    clustered = kr.random.geometric(3000, 0.03, seed=1)
    assert not is_left_alone(kr.Graph(sparse_edges))
    assert is_left_alone(kr.Graph(np.concatenate([sparse_edges, star])))
    assert is_left_alone(clustered)
    monkeypatch.setattr(lanes, "_looks_suitable", lambda _: True)
    assert is_left_alone(clustered)


@pytest.mark.compiled
def test_it_keeps_to_the_budget_or_steps_aside():
    graph, outcomes = kr.random.gnm(20_000, 300_000, seed=1), set()
    is_left_alone(graph)
    for budget in range(1 << 20, 14 << 20, 1 << 20):
        tracemalloc.start()
        outcomes.add(is_left_alone(graph, max_memory=budget, threads=1))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= budget
    assert outcomes == {True, False}
