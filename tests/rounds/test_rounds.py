from itertools import combinations

import naive
import networkx
import numpy as np
import pytest
from edge_sets import near_cliques, path_power

import krnumba as kr

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 4))]


def rounds_of(n, edges, r):
    added, numbers = kr.rounds(kr.Graph(sorted(edges), n), r)
    pairs = list(map(tuple, added.tolist()))
    assert pairs == sorted(set(pairs))
    return dict(zip(pairs, numbers.tolist(), strict=True))


def slow_family(n, r):
    core = n - r + 4
    edges = [(0, 1)] + [(j, i) for i in range(2, core) for j in (i - 1, i % 2)]
    return naive.edge_set(edges + [(v, u) for u in range(core, n) for v in range(u)])


@pytest.mark.branches
@pytest.mark.parametrize("r", range(3, 8))
@pytest.mark.parametrize("seed", range(30))
def test_overlapping_near_cliques(r, seed):
    n, edges, _ = near_cliques(r, seed)
    assert rounds_of(n, edges, r) == naive.rounds(n, edges, r)


@pytest.mark.parametrize(
    ("r", "n", "p"), [(3, 90, 0.03), (4, 140, 0.04), (5, 70, 0.15), (6, 40, 0.36), (7, 26, 0.58)]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_random_graphs_near_their_threshold(r, n, p, seed):
    edges = naive.edge_set(kr.random.gnp(n, p, seed=seed).edges())
    assert rounds_of(n, edges, r) == naive.rounds(n, edges, r)


@pytest.mark.parametrize(("r", "radius"), [(4, 0.12), (5, 0.16), (6, 0.19)])
@pytest.mark.parametrize("seed", SEEDS)
def test_geometric_graphs_with_many_blocks(r, radius, seed):
    points = np.random.default_rng(seed).random((100, 2))
    edges = naive.edge_set(np.argwhere(np.linalg.norm(points[:, None] - points, axis=2) < radius))
    assert rounds_of(100, edges, r) == naive.rounds(100, edges, r)


@pytest.mark.parametrize("r", [4, 5, 6, 7])
@pytest.mark.parametrize("n", [8, 14, 70])
def test_the_slow_family(n, r):
    edges = slow_family(n, r)
    found = rounds_of(n, edges, r)
    assert len(found) + len(edges) == n * (n - 1) // 2
    assert max(found.values()) == n - r + 1
    if n <= 14:
        assert found == naive.rounds(n, edges, r)


def test_no_graph_on_seven_vertices_takes_over_four_rounds():
    graphs = [g for g in networkx.graph_atlas_g() if len(g) == 7]
    assert max(max(rounds_of(7, g.edges, 4).values(), default=0) for g in graphs) == 7 - 3


@pytest.mark.branches
def test_a_probe_graph_that_takes_two_rounds():
    edges = networkx.from_graph6_bytes(b"JF}dLL_WJ@_").edges
    found = rounds_of(11, edges, 5)
    assert found == naive.rounds(11, edges, 5)
    assert (sorted(found), max(found.values())) == ([(0, 1), (0, 2), (1, 2)], 2)


@pytest.mark.branches
def test_an_edge_added_in_one_block_starts_the_next():
    """Each K_5 lacks its first and last pairs, and its last pair is the first of the next."""
    links = 100
    edges = {pair for i in range(links) for pair in combinations(range(3 * i, 3 * i + 5), 2)}
    lacking = {(3 * i, 3 * i + 1): i for i in range(1, links + 1)}
    assert rounds_of(3 * links + 2, edges - set(lacking), 5) == lacking


def test_for_triangles_each_round_doubles_the_reach():
    found = rounds_of(200, path_power(200, 1), 3)
    assert found == {
        (u, v): (v - u - 1).bit_length() for u, v in combinations(range(200), 2) if v > u + 1
    }


@pytest.mark.compiled
def test_a_large_graph_with_small_blocks_needs_no_large_matrix():
    first = 1 + 3 * np.arange(30_000)
    hub = np.zeros_like(first)
    sides = [(hub, first), (hub, first + 1), (hub, first + 2), (first, first + 1)]
    edges = np.concatenate([np.stack(side, axis=1) for side in [*sides, (first + 1, first + 2)]])
    added, numbers = kr.rounds(edges, max_memory=10**8)
    assert np.array_equal(added, np.stack([first, first + 2], axis=1))
    assert (numbers == 1).all()


@pytest.mark.branches
def test_a_hub_is_searched_for_the_members_of_a_small_block():
    diamond = naive.edge_set(path_power(4, 2))
    assert rounds_of(80, diamond | {(0, leaf) for leaf in range(4, 80)}, 4) == {(0, 3): 1}


@pytest.mark.parametrize(
    ("edges", "r"), [([], 4), ([(0, 1), (1, 2)], 9), (list(combinations(range(5), 2)), 4)]
)
def test_a_free_graph_has_no_rounds(edges, r):
    added, numbers = kr.rounds(edges, r)
    assert (added.shape, numbers.shape) == ((0, 2), (0,))


@pytest.mark.compiled
def test_too_many_edges_are_refused():
    with pytest.raises(MemoryError, match=r"1,249,875,003 added edges needs .* do not write"):
        kr.rounds(path_power(50_000, 2), max_memory=10**9)


def test_bad_r_is_named():
    with pytest.raises(ValueError, match="r is 2"):
        kr.rounds([(0, 1)], 2)
