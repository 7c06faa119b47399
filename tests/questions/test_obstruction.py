"""An obstruction is a "no", and a "yes" once any vertex is deleted: by brute force."""

import pickle
from itertools import combinations

import families
import naive
import numpy as np
import pytest
from shell import DIAMOND, STRIP

import krnumba as kr


def among(pairs, vertices):
    return {pair for pair in naive.edge_set(pairs) if set(pair) <= vertices}


def check_minimal(result, is_yes):
    """Returns whether there is an obstruction, and it is smaller than the certificate."""
    found = result.obstruction()
    if result:
        assert found is None
        return False
    assert found.dtype == np.int32 and found.tolist() == sorted(set(found.tolist()))
    vertices = set(found.tolist())
    assert not is_yes(vertices)
    assert all(is_yes(vertices - {v}) for v in vertices)
    return len(found) < len(np.unique(result.certificate()))


def check_each_question(n, edges, r, rng):
    graph = kr.Graph(edges, n)
    absent = sorted(set(combinations(range(n), 2)) - naive.edge_set(edges))
    barred = {pair for pair in absent if rng.random() < 0.1}
    upper = sorted(set(combinations(range(n), 2)) - barred)
    given = set(rng.integers(n, size=3).tolist())

    def feasible(vertices):
        return not naive.closure(n, among(edges, vertices), r) & barred

    def probe(vertices):
        return naive.is_probe(n, among(edges, vertices), r)

    def partitioned(vertices):
        return naive.is_probe(n, among(edges, vertices), r, given)

    return [
        check_minimal(kr.sandwich(graph, upper, r), feasible),
        check_minimal(kr.sandwich(graph, r=r, forbidden=sorted(barred)), feasible),
        check_minimal(kr.probe(graph, r), probe),
        check_minimal(kr.probe(graph, r, nonprobes=given), partitioned),
    ]


def test_obstructions_are_minimal():
    shrunk = []
    for r in (3, 4, 5, 6):
        for seed, family in enumerate(3 * families.FAMILIES):
            rng = np.random.default_rng([r, seed])
            shrunk.append(check_each_question(*family(18, r, rng), r, rng))
    assert np.any(shrunk, axis=0)[:3].all()


@pytest.mark.compiled
def test_every_vertex_of_a_long_strip_is_needed():
    result = kr.sandwich(families.path_power(list(range(300)), 2), forbidden=[(20, 270)])
    assert result.obstruction().tolist() == list(range(20, 271))


@pytest.mark.parametrize("method", ["blocks", "worlds"])
def test_positions_are_those_of_the_base(method):
    lower = kr.Graph.from_labels(map(tuple, ["xa", "ab", "ac", "bc", "bd", "cd"]))
    result = kr.sandwich(
        lower, forbidden=kr.Graph.from_labels([("y", "y"), ("d", "a")]), method=method
    )
    result = pickle.loads(pickle.dumps(result))
    assert sorted(result.base.labels[result.obstruction()]) == list("abcd")


def test_adjacent_nonprobes_are_an_obstruction_for_any_r():
    for r in (4, 10**30):
        assert kr.probe([(0, 1), (1, 2)], r, nonprobes=[1, 2]).obstruction().tolist() == [1, 2]


def test_the_flag(krnumba):
    ran = krnumba("probe g --obstruction", g=STRIP + "e x\n")
    assert (ran.status, ran.out.splitlines()[-1]) == (1, "obstruction: {a, b, c, d, e}")
    ran = krnumba("sandwich g g --obstruction --json", g=DIAMOND + "d x\n")
    assert (ran.status, ran.json["obstruction"]) == (1, list("abcd"))
    assert "obstruction" not in krnumba("sandwich g g --json").json
    assert krnumba("probe g --obstruction --json").json["obstruction"] is None
    assert krnumba("probe g --obstruction") == krnumba("probe g")
