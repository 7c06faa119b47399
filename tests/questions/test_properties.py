"""What makes the closure a closure, on graphs that hypothesis draws from a fixed seed."""

from itertools import combinations

import naive
from hypothesis import given, settings
from hypothesis import strategies as st

import krnumba as kr

seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)
ranks = st.integers(3, 6)
methods = st.sampled_from(["blocks", "worlds"])


def graphs(n):
    pairs = list(combinations(range(n), 2))
    flags = st.lists(st.booleans(), min_size=len(pairs), max_size=len(pairs))
    return flags.map(lambda kept: [pair for pair, keep in zip(pairs, kept, strict=True) if keep])


def closed(edges, n, r, method):
    return naive.edge_set(kr.closure(kr.Graph(edges, n), r, method=method).edges())


@seeded
@given(graphs(6), st.integers(3, 5), methods)
def test_it_is_the_least_free_supergraph(edges, r, method):
    """Every free supergraph is listed, so this does not lean on the forcing rule."""
    edges = sorted({*edges, (0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 2), (3, 5), (1, 4)})
    missing = sorted(set(combinations(range(6), 2)) - set(edges))
    supergraphs = [{*edges, *more} for size in range(8) for more in combinations(missing, size)]
    free = [
        graph
        for graph in supergraphs
        if all(len(set(combinations(part, 2)) - graph) != 1 for part in combinations(range(6), r))
    ]
    assert closed(edges, 6, r, method) == set.intersection(*free)


@seeded
@given(graphs(10), ranks, methods)
def test_it_is_free_and_idempotent(edges, r, method):
    once = closed(edges, 10, r, method)
    assert naive.is_free(10, once, r)
    assert closed(once, 10, r, method) == once >= set(edges)


@seeded
@given(graphs(10), graphs(10), ranks, methods)
def test_it_is_monotone(edges, others, r, method):
    assert closed(set(edges) & set(others), 10, r, method) <= closed(edges, 10, r, method)


@seeded
@given(graphs(10), st.permutations(range(10)), st.randoms(use_true_random=False), ranks, methods)
def test_names_and_order_do_not_matter(edges, names, random, r, method):
    renamed = [(names[u], names[v]) for u, v in edges]
    random.shuffle(renamed)
    expected = naive.edge_set((names[u], names[v]) for u, v in closed(edges, 10, r, method))
    assert closed(renamed, 10, r, method) == expected
