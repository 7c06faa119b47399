"""`explain` and `witness` of a process, replayed from the definition."""

from itertools import combinations

import naive
import numpy as np
import pytest
from edge_sets import path_power
from filling import all_patterns, random_pairs
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._rounds import chains
from krnumba._runtime.job import Job


def assert_explained(graph, pairs_asked, **options):
    result, log = kr.bootstrap(graph, **options), kr.rounds(graph, **options)
    latest = np.argsort(-log[1], kind="stable")[: 50 * pairs_asked : 50][:pairs_asked]
    keys, shape = log[0] @ [result.base.n, 1], result.pattern.edges()
    for (u, v), number in zip(log[0][latest].tolist(), log[1][latest], strict=True):
        chain, used, born = result.explain(v, u), set(), {}
        assert chain.shape[1] == result.pattern.n
        for row in chain:
            assert len(set(row)) == len(row)
            copy = naive.edge_set(row[shape])
            old = {pair for pair in copy if result.base.has_edge(*pair)}
            (new,) = copy - old - born.keys()
            place = keys.searchsorted(new[0] * result.base.n + new[1])
            assert tuple(log[0][place]) == new
            assert all(born[pair] < log[1][place] for pair in copy - old - {new})
            assert result.r is None or sorted(row[:2]) == list(new)
            born[new] = log[1][place]
            used |= old
        assert new == (u, v) and (result.r is None or chain[-1, :2].tolist() == [v, u])
        witness = result.witness(u, v)
        assert witness.n == result.base.n and naive.edge_set(witness.edges()) == used
        early, due = (kr.bootstrap(witness, **options, max_rounds=number + k) for k in (-1, 0))
        assert due.has_edge(u, v) and not early.has_edge(u, v)
    return result.num_rounds


def small_case(n, m, seed):
    rng = np.random.default_rng(seed)
    host = rng.permutation(random_pairs(combinations(range(n), 2), 0.9, rng))
    return host[:m], host


@pytest.mark.compiled
def test_every_pattern_on_up_to_six_vertices():
    longest = 0
    for seed, pattern in enumerate(all_patterns(6)):
        graph, host = small_case(11, 2 * len(pattern) + 2, seed)
        longest = max(longest, assert_explained(graph, 1, pattern=pattern, host=host))
    assert longest >= 5


@pytest.mark.branches
@pytest.mark.parametrize(
    ("pattern", "m"), [("K3", 8), ("K4", 18), ("K5", 24), ("K6", 26), ("K2,3", 11), ("W4", 16)]
)
def test_some_patterns(monkeypatch, pattern, m):
    monkeypatch.setattr(chains, "_FIRST_GUESS", 1)
    cases = (small_case(9, m, seed) for seed in range(3))
    assert max(assert_explained(graph, 1, pattern=pattern, host=host) for graph, host in cases) > 1


@pytest.mark.compiled
@pytest.mark.parametrize(("pattern", "n"), [("K4", 600), ("K5", 300), ("K3,3", 400), ("C7", 500)])
def test_at_the_hitting_time(pattern, n):
    edges = kr.random.process(n, 20 * n, seed=3)
    assert (
        assert_explained(edges[: kr.hitting_time(edges, pattern=pattern)], 3, pattern=pattern) > 1
    )


@pytest.mark.compiled
def test_a_long_chain_in_a_host_too_large_for_a_matrix():
    n = 200_000
    spokes = np.column_stack([np.arange(n), np.full(n, n)])
    graph = np.concatenate([path_power(n, 1), spokes[:1]])
    result = kr.bootstrap(graph, 3, host=np.concatenate([graph, spokes]), max_memory=10**8)
    chain = result.explain(n - 1, n)
    assert np.array_equal(chain, np.column_stack([spokes[1:], spokes[:-1, 0]]))
    assert result.witness(n - 1, n) == result.base


@pytest.mark.branches
def test_a_chain_keeps_to_its_component_unless_the_pattern_joins_them():
    two_paths = [(v, v + 2) for v in range(12)]
    assert assert_explained(two_paths, 1, pattern="C4") == 2
    assert assert_explained(two_paths[:4], 1, pattern="P3")


@pytest.mark.compiled
def test_a_small_component_of_a_huge_graph_needs_little_memory():
    graph = kr.Graph(np.array(path_power(6, 1)) * 9999, 10**6)
    assert len(kr.bootstrap(graph, pattern="C4", max_memory=10**8).explain(0, 5 * 9999)) == 2
    assert kr.weak_saturation(graph, pattern="C4", max_memory=10**8).lower == 5


def test_a_clique_with_more_vertices_than_any_pattern():
    assert assert_explained(path_power(24, 18), 1, r=20) > 1


def test_names_input_edges_and_pairs_that_are_no_edges():
    graph = kr.Graph.from_labels(map(tuple, ["ab", "bc", "cd", "de"]))
    result = kr.bootstrap(graph, pattern="C4")
    (row,) = result.explain("a", "d", labels=True).tolist()
    assert "".join(row) in "abcdabc dcbadcb"
    assert result.witness("a", "d", labels=True).edges(labels=True).tolist() == [
        list(pair) for pair in ("ab", "bc", "cd")
    ]
    assert result.explain(0, 1).shape == (0, 4)
    assert result.witness(1, 0).edges().tolist() == [[0, 1]]
    for ask in (result.explain, result.witness):
        with pytest.raises(ValueError, match=r"\('a', 'c'\) is not an edge at the end"):
            ask(0, 2)
        with pytest.raises(ValueError, match="one pair at a time"):
            ask([0, 1], 3)
    with pytest.raises(ValueError, match="not an edge at the end"):
        kr.bootstrap(path_power(6, 1), 3, max_rounds=1).explain(0, 3)


@pytest.mark.branches
@pytest.mark.parametrize("pattern", ["K4", "K4-e"])
def test_ctrl_c_gives_no_chain(pattern):
    result = kr.bootstrap(path_power(6, 2), pattern=pattern)
    past = chains.past_of(result.base._adjacency, *result._log(Job()), Job())
    chain = stop_at_every_poll(
        lambda job: chains.chain_to(0, 5, past, result._process, result.pattern.edges(), job)
    )
    assert np.array_equal(chain, result.explain(0, 5))
