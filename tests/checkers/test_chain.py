"""`verify_chain` accepts exactly the chains that hold."""

from itertools import combinations

import families
import naive
import numpy as np
import pytest

import krnumba as kr

EDGES = families.path_power(list(range(5)), 2)
CHAIN = [[0, 3, 1, 2], [0, 4, 2, 3]]


@pytest.mark.parametrize(
    "chain",
    [CHAIN, np.array(CHAIN, ">u2"), [[3, 0, 2, 1], (4, 0, 3, 2)], [], np.empty((0, 4), np.int32)],
)
def test_a_sound_chain_passes(chain):
    assert kr.verify_chain(EDGES, chain) is None


@pytest.mark.parametrize(
    ("chain", "complaint"),
    [
        (CHAIN[1:], r"step 1 needs the pair \(0, 3\)"),
        (CHAIN[::-1], r"step 1 needs the pair \(0, 3\)"),
        ([[1, 2, 0, 3]], r"step 1 needs the pair \(0, 3\)"),
        ([CHAIN[0], [0, 4, 1, 2]], r"step 2 needs the pair \(4, 1\)"),
        ([CHAIN[0], np.array(3)], "step 2 holds array"),
        ([CHAIN[0], [0, 4, 2, 2]], "step 2 repeats a vertex"),
        ([CHAIN[0], [0, 4, 2]], "step 2 has 3 vertices, not 4"),
        ([[0, 4]], "step 1 has 2 vertices"),
        ([CHAIN[0], [0, 5, 2, 3]], "step 2 holds 5"),
        ([CHAIN[0], [0, -1, 2, 3]], "step 2 holds -1"),
        ([[0, 3, 1, 2.5]], "step 1 holds 2.5"),
        ([[0, 3, 1, float("nan")]], "step 1 holds nan"),
        ([[0, 3, True, 2]], "step 1 holds True"),
        ([[0, 3, "1", 2]], "step 1 holds '1'"),
        ([CHAIN[0], None], "step 2 holds None"),
        (CHAIN[0], "step 1 has 1 vertices"),
    ],
)
def test_the_first_bad_step_is_named(chain, complaint):
    with pytest.raises(ValueError, match=complaint):
        kr.verify_chain(EDGES, chain)


def test_whole_floats_are_positions_too():
    assert kr.verify_chain(EDGES, np.array(CHAIN, float)) is None


def test_a_missing_pair_is_given_by_name():
    graph = kr.Graph.from_labels(["abcde"[u], "abcde"[v]] for u, v in EDGES)
    with pytest.raises(ValueError, match=r"\('a', 'd'\)"):
        kr.verify_chain(graph, CHAIN[1:])


def test_the_none_of_a_yes_is_no_chain():
    with pytest.raises(TypeError, match="None"):
        kr.verify_chain(EDGES, None)


@pytest.mark.parametrize("r", [3, 4, 5])
def test_one_step_passes_exactly_when_it_is_a_near_clique(r):
    rng = np.random.default_rng(r)
    edges = naive.edge_set(families.near_clique(range(8), 0.7, rng))
    graph, verdicts = kr.Graph(sorted(edges), 8), set()
    for step in (rng.permutation(8)[:r] for _ in range(300)):
        sound = naive.edge_set(combinations(step, 2)) <= edges | naive.edge_set([step[:2]])
        verdicts.add(sound)
        if sound:
            kr.verify_chain(graph, [step], r)
        else:
            with pytest.raises(ValueError, match="step 1 needs"):
                kr.verify_chain(graph, [step], r)
    assert verdicts == {True, False}


def test_a_chain_for_a_smaller_r_is_refused():
    path, chain = [(0, 1), (1, 2)], [[0, 2, 1]]
    assert kr.verify_chain(path, chain, np.int64(3)) is None
    with pytest.raises(ValueError, match="step 1 has 3 vertices, not 4"):
        kr.verify_chain(path, chain)
    with pytest.raises(ValueError, match="r is 2"):
        kr.verify_chain(path, [], r=2)
