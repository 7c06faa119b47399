"""The checkers of processes, against the definition and against planted faults."""

from itertools import combinations

import naive
import numpy as np
import pytest
from edge_sets import path_power
from filling import all_patterns, copies_in_complete_graph, play_pattern

import krnumba as kr
from krnumba._checkers import least, pattern_rounds, patterns, saturation
from krnumba._checkers.rounds import check_rounds
from krnumba._questions import rounds as question
from krnumba._questions.pattern import as_pattern
from krnumba._rounds import rule
from krnumba._rounds.saturation import exhaustive
from krnumba._rounds.saturation import patterns as bounds
from krnumba._runtime.job import Job


def complete(n):
    return np.array(list(combinations(range(n), 2)), np.int32)


@pytest.mark.compiled
def test_every_pattern_on_up_to_six_vertices():
    pairs = complete(7)
    for pattern in all_patterns(6):
        masks, shape = (
            copies_in_complete_graph(7, pattern),
            patterns.template_of(kr.Graph(pattern), Job()),
        )
        edges = np.random.default_rng(pattern.ravel()).permutation(pairs)[: len(pattern) + 2]
        right = {pair for pair, t in play_pattern(7, edges, masks, pairs).items() if t == 1}
        found = pairs[patterns.are_completed(patterns.as_bits(edges, 7), shape, pairs, Job())]
        assert naive.edge_set(found) - naive.edge_set(edges) == right


@pytest.mark.compiled
@pytest.mark.parametrize(("name", "n"), [("C6", 70), ("K3,3", 140), ("W5", 80), ("P5", 130)])
def test_any_change_to_a_log_is_found(name, n):
    edges, rng = kr.random.process(n, 8 * n, seed=1), np.random.default_rng(n)
    graph = kr.Graph(edges[: kr.hitting_time(edges, pattern=name)], n)
    added, round_of = kr.rounds(graph, pattern=name)

    def check(added, round_of):
        check_rounds(graph, None, None, as_pattern(name), added, round_of, True, Job())

    check(added, round_of)
    for number in range(1, round_of.max() + 1):
        one = np.arange(len(added)) == rng.choice(np.flatnonzero(round_of == number))
        with pytest.raises(ValueError, match="the pair"):
            check(added[~one], round_of[~one])
        with pytest.raises(ValueError, match="a round sooner"):
            check(added, round_of + one)
        if number > 1:
            with pytest.raises(ValueError, match="no copy then"):
                check(added, round_of - one)


@pytest.mark.compiled
def test_pairs_within_a_side_of_a_bipartite_graph_are_refuted_in_good_time():
    result = kr.bootstrap(path_power(40, 1), pattern="C12")
    assert result.num_edges == 400
    result.verify()


@pytest.mark.parametrize("row", [rule.NEIGHBOURS, rule.TWINS, rule.MIRRORS, None])
def test_a_fault_in_the_plans_is_found(monkeypatch, row):
    right = rule.pattern_rule(as_pattern("P5"))
    plans = right.plans.copy()
    if row is None:
        plans = plans[:1]
    elif row == rule.NEIGHBOURS:
        plans[:, row] = 0
    else:
        plans[:, row, 2:] = 0b11100
    monkeypatch.setattr(rule, "pattern_rule", lambda _: right._replace(plans=plans))
    with pytest.raises(RuntimeError, match="failed its check"):
        for seed in range(40):
            kr.bootstrap(kr.random.gnm(8, 4, seed=seed), pattern="P5").verify()


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("module", "kernel", "idle"),
    [
        (patterns, "_judge", lambda *_: None),
        (patterns, "_judge", lambda *arguments: arguments[-2].fill(True)),
        (patterns, "set_bits", lambda *_: None),
        (least, "_play_backwards", lambda *_: 8),
    ],
)
def test_an_idle_kernel_is_found_out(monkeypatch, module, kernel, idle):
    result = kr.weak_saturation(complete(5), pattern="C4")
    for each in (pattern_rounds, saturation):
        monkeypatch.setattr(each._KNOWN, "_tested", None)
    monkeypatch.setattr(module, kernel, idle)
    with pytest.raises(RuntimeError, match="in its own test"):
        result.verify()


@pytest.mark.parametrize(
    ("n", "module", "name", "fault", "words"),
    [
        (8, bounds, "rigid_dimension", lambda *_: 2, "dimension 2 is no bound"),
        (8, bounds, "least_by_counting", lambda *_: 8, "its proof gives 7"),
        (8, bounds, "_mark_edges_in_copies", lambda *_: None, "to lie in no copy"),
        (5, exhaustive, "least_witness", lambda edges, *_: edges[:6], "its proof gives 5"),
    ],
)
def test_a_lower_bound_that_is_not_proved_is_found(monkeypatch, n, module, name, fault, words):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(RuntimeError, match=words):
        kr.weak_saturation(complete(n), pattern="C4").verify()


@pytest.mark.parametrize("role", ["host", "forbidden"])
@pytest.mark.parametrize("has_repeats", [False, True])
@pytest.mark.parametrize("stand_in", [[], [(0, 199)]])
def test_a_pair_that_the_matrix_of_a_host_loses_is_found(monkeypatch, role, has_repeats, stand_in):
    path, others = np.array(path_power(200, 1)), np.argwhere(np.triu(np.ones((200, 200)), 2))
    others = np.delete(others, 197, axis=0)  # which is (0, 199)
    pairs = np.concatenate([others, path[: 199 * (role == "host")], others[5 : 5 + has_repeats]])
    kr.bootstrap(path, 3, max_rounds=1, **{role: pairs}).verify()
    build = question.build_matrix

    def lossy(pairs, n, job):
        return build(
            np.concatenate([np.array(stand_in, np.int32).reshape(-1, 2), pairs[1:]]), n, job
        )

    monkeypatch.setattr(question, "build_matrix", lossy)
    with pytest.raises(RuntimeError, match="failed its check"):
        kr.bootstrap(path, 3, max_rounds=1, **{role: pairs}).verify()
