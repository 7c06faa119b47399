import re
import signal
import threading
from itertools import combinations
from math import comb, prod

import naive
import networkx
import numpy as np
import pytest

import krnumba as kr
from krnumba._cliques import counting
from krnumba._cliques.census import count_up_to
from krnumba._cliques.degeneracy import degeneracy_order, renumber
from krnumba._graph.components import connected_components
from krnumba._runtime import memory
from krnumba._runtime.job import Job


def gnp(n, p, seed):
    return np.argwhere(np.triu(np.random.default_rng(seed).random((n, n)) < p, 1))


def multipartite(sizes):
    part = np.repeat(np.arange(len(sizes)), sizes)
    return np.argwhere(part[:, None] < part)


def count_by_bitmasks(n, edges, k):
    later = [0] * n
    for u, v in edges.tolist():
        later[u] |= 1 << v

    def count(pool, size):
        total = pool.bit_count() if size == 1 else 0
        while size > 1 and pool:
            lowest = pool & -pool
            pool ^= lowest
            total += count(pool & later[lowest.bit_length() - 1], size - 1)
        return total

    return count((1 << n) - 1, k)


@pytest.mark.parametrize("seed", range(40))
def test_cliques_of_every_size_match_brute_force(seed):
    n = 1 + seed % 17
    edges = gnp(n, [0.2, 0.5, 0.8, 0.95][seed % 4], seed)
    graph = kr.Graph(edges, n)
    for k in range(1, n + 3):
        expected = naive.cliques(n, edges, k)
        rows = kr.cliques(graph, k)
        assert rows.shape == (len(expected), k)
        assert list(map(tuple, rows.tolist())) == expected
        assert kr.count_cliques(graph, k) == len(expected)


@pytest.mark.parametrize("threads", [1, 3])
def test_neighbourhoods_wider_than_a_word(threads):
    edges = gnp(300, 0.35, 0)
    graph = kr.Graph(edges)
    assert degeneracy_order(graph._adjacency, Job()).degeneracy > 64
    adjacent = graph.to_scipy().toarray().astype(bool)
    for k in (3, 4, 5, 6):
        expected = count_by_bitmasks(300, edges, k)
        assert kr.count_cliques(graph, k, threads=threads) == expected
        rows = kr.cliques(graph, k, threads=threads)
        assert len(rows) == expected
        assert all(adjacent[rows[:, i], rows[:, j]].all() for i, j in combinations(range(k), 2))
        assert (np.diff(rows) > 0).all()
        assert (np.diff(rows @ 300 ** np.arange(k)[::-1]) > 0).all()


def test_pivoting_among_many_candidates():
    edges = gnp(210, 0.8, 1)
    assert kr.count_cliques(edges, 4) == count_by_bitmasks(210, edges, 4)


@pytest.mark.parametrize("k", [3, 4, 5, 6, 7, 8])
def test_complete_multipartite_graphs(k):
    sizes = [1, 1, 2, 3, 5, 20, 150, 1]
    expected = sum(map(prod, combinations(sizes, k)))
    assert kr.count_cliques(multipartite(sizes), k) == expected


@pytest.mark.parametrize("k", [4, 8, 200, 399, 400, 401, 10**30])
def test_counts_beyond_64_bits_are_exact(k):
    count = kr.count_cliques(multipartite([1] * 400)[1:], k)
    assert type(count) is int
    assert count == (comb(400, k) - comb(398, k - 2) if k <= 400 else 0)


def test_a_counter_carries_into_its_high_limb():
    graph, job = kr.Graph(multipartite([1] * 6)), Job()
    oriented = counting.orient(graph._adjacency, np.arange(6, dtype=np.int32), job)
    search = counting._new_search(oriented.widest, 3, job)
    search.tally[0, 0] = [2**48 - 1, 2**20]
    counting._count_roots(
        oriented, 3, counting.new_neighbourhood(oriented, job), search, job.control
    )
    assert search.tally[0, 0, 1] == 2**20 + 1
    assert counting._total(search.tally) == 2**68 + 2**48 - 1 + comb(6, 3)


def test_few_large_cliques_are_listed_without_their_subcliques():
    rows = kr.cliques(multipartite([1] * 70), 68)
    assert list(map(tuple, rows.tolist())) == list(combinations(range(70), 68))


def test_empty_graph():
    for k in (1, 2, 3, 4):
        assert kr.cliques([], k).shape == (0, k)
        assert kr.count_cliques([], k) == 0


@pytest.mark.parametrize("function", [kr.cliques, kr.count_cliques])
@pytest.mark.parametrize("k", [0, -1, 2.5, "3", None, True])
def test_bad_k_is_named(function, k):
    with pytest.raises((ValueError, TypeError), match=f"k is {k!r}"):
        function([(0, 1)], k)


def test_a_list_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="count_cliques"):
        kr.cliques(multipartite([1] * 400), 8, max_memory=10**8)


def shuffled(edges, missing, seed):
    rng = np.random.default_rng(seed)
    return rng.permutation(edges.max() + 1)[rng.permutation(edges)[missing:]]


@pytest.mark.compiled
@pytest.mark.parametrize("missing", [0, 10])
@pytest.mark.parametrize("sizes", [[3] * 30, [2] * 60, [2] * 50 + [1] * 30, [7] * 25])
def test_more_cliques_than_could_be_visited_are_found_to_be_too_many(sizes, missing, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 1 << 44)
    with pytest.raises(MemoryError, match="count_cliques"):
        kr.cliques(shuffled(multipartite(sizes), missing, 0), len(sizes) - missing)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(24))
def test_a_census_is_exact_if_it_fits_and_else_a_lower_bound(seed):
    rng = np.random.default_rng(seed)
    edges = [
        shuffled(multipartite(rng.integers(1, 5, 11)), seed, seed),
        shuffled(multipartite([1, 2, 2, 3, 9, 70, 80]), 9 * seed, seed),
        gnp(40, 0.85, seed),
        gnp(170, 0.4, seed),
    ][seed % 4]
    graph = kr.Graph(edges)
    oriented = renumber(graph._adjacency, degeneracy_order(graph._adjacency, Job()), Job())
    for k in range(3, 14):
        expected = kr.count_cliques(graph, k)
        for most in (expected, expected // 3):
            counts = np.zeros(7, np.int64)
            found = count_up_to(oriented, k, most, counts, 1 + seed % 3, Job())
            assert min(most + 1, expected) <= found <= expected
            assert found > most or counts.sum() == expected


def test_a_list_that_just_fits_is_not_refused():
    edges, size = shuffled(multipartite([3] * 8), 0, 0), 3**8 * 8 * 8
    assert len(kr.cliques(edges, 8, max_memory=size + 20_000)) == 3**8
    with pytest.raises(MemoryError, match="count_cliques"):
        kr.cliques(edges, 8, max_memory=size)


def test_too_few_colours_end_the_search():
    assert kr.cliques(multipartite([3] * 40), 41).shape == (0, 41)


@pytest.mark.parametrize("function", [kr.cliques, kr.count_cliques])
def test_ctrl_c_ends_an_endless_search(function, monkeypatch):
    """This graph has no 70-clique, and far too many ways to look for one."""
    returned, parallel = threading.Event(), Job.parallel

    def watched(job, task, workers):
        if job._phase[0] != "counting cliques":
            return parallel(job, task, workers)
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        try:
            return parallel(job, task, workers)
        finally:
            returned.set()

    function(multipartite([3] * 5), 4)  # compiles
    monkeypatch.setattr(Job, "parallel", watched)
    with pytest.raises(KeyboardInterrupt):
        function(gnp(600, 0.9, 0), 70)
    assert returned.wait(60)


@pytest.mark.parametrize("seed", range(20))
def test_order_and_components_match_networkx(seed):
    graph = kr.Graph(gnp(60, 0.005 * 1.3**seed, seed), 60)
    twin = graph.to_networkx()
    vertices, rank, degeneracy = degeneracy_order(graph._adjacency, Job())
    assert vertices[rank].tolist() == list(range(60))
    assert degeneracy == max(networkx.core_number(twin).values())
    assert degeneracy == max(sum(rank[w] > rank[v] for w in twin[v]) for v in twin)

    label, offsets, members = connected_components(graph._adjacency, Job())
    parts = [part.tolist() for part in np.split(members, offsets[1:-1])]
    assert parts == sorted(map(sorted, networkx.connected_components(twin)))
    assert all((label[part] == number).all() for number, part in enumerate(parts))


@pytest.mark.parametrize("method", [None, "worlds"])
def test_a_refusal_never_needs_what_it_can_get(method, monkeypatch):
    edges = multipartite([3] * 20)
    monkeypatch.setattr(memory, "available_memory", lambda: 3**8 * 10**4)
    for limit in (None, 10**7):
        with pytest.raises(MemoryError) as refusal:
            if method:
                kr.is_free(edges, 21, method=method, max_memory=limit, threads=1)
            else:
                kr.cliques(edges, 20, max_memory=limit)
        needed, available = re.findall(r"[\d,.]+ (?:bytes|.iB)", str(refusal.value))
        assert needed != available
