"""Chains are short, and are built without recursion or the closure's edges."""

from itertools import combinations

import evidence
import naive
import numpy as np
import pytest
from families import FAMILIES, path_power
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._blocks.trace import joinings
from krnumba._proofs import history
from krnumba._runtime.job import Job

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def test_explain_ends_with_the_pair_as_it_was_asked():
    closure = kr.closure(DIAMOND)
    assert closure.explain(3, 0).tolist() == [[3, 0, 1, 2]]
    assert closure.explain(0, 1).shape == (0, 4)


def test_an_empty_chain_exists_for_any_r():
    assert len(kr.closure(DIAMOND, 10**30).explain(0, 1)) == 0
    assert len(kr.probe(DIAMOND, 10**30, nonprobes=[0, 1]).certificate()) == 0


@pytest.mark.parametrize("chain", ["", b"", {}, None])
def test_what_is_no_chain_does_not_pass_for_an_empty_one(chain):
    with pytest.raises(TypeError, match="the chain is"):
        kr.verify_chain(DIAMOND, chain)


@pytest.mark.parametrize(("u", "v"), [(0, 4), (1, 1), (0, 5), (-1, 0), (0.5, 1), ([0, 1], [3, 2])])
def test_explain_refuses_what_is_not_a_pair_of_the_closure(u, v):
    with pytest.raises(ValueError):
        kr.closure([*DIAMOND, (3, 4)]).explain(u, v)


@pytest.mark.parametrize("r", [3, 4, 5, 6])
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_a_pair_of_the_first_round_takes_one_step(family, r):
    n, edges = family(70, r, np.random.default_rng(r))
    closure = kr.closure(kr.Graph(edges, n), r)
    lengths = {len(closure.explain(*pair)) for pair in sorted(naive.forced_pairs(n, edges, r))[:15]}
    assert lengths == ({1} if closure.num_added else set())


@pytest.mark.slow
@pytest.mark.parametrize("r", [3, 4, 6])
def test_a_long_chain_stays_linear(r):
    n = 6000
    graph = kr.Graph(path_power(range(n), r - 2))
    chain = kr.closure(graph, r).explain(0, n - 1)
    evidence.check_chain(graph, chain, r, [(0, n - 1)])
    assert len(chain) <= (r - 2) * n


@pytest.mark.compiled
def test_a_chain_of_tens_of_thousands_of_steps():
    path = np.random.default_rng(0).permutation(20_000)
    graph, ends = kr.Graph(path_power(path, 2)), (path[0], path[-1])
    chain = kr.sandwich(graph, forbidden=[ends]).certificate()
    kr.verify_chain(graph, chain)
    assert {*chain[-1, :2]} == {*ends} and len(path) - 3 <= len(chain) <= 2 * len(path)
    with pytest.raises(ValueError, match="needs the pair"):
        kr.verify_chain(graph, np.delete(chain, len(chain) // 2, axis=0))
    with pytest.raises(MemoryError, match="a chain of"):
        history.steps_behind(graph._adjacency, chain, [ends], Job(max_memory=1 << 20))


@pytest.mark.parametrize("r", [3, 4, 5])
def test_the_steps_behind_a_pair_are_those_that_a_backward_pass_keeps(r, monkeypatch):
    monkeypatch.setattr(history, "FIRST_CAPACITY", 1)
    path = np.random.default_rng(r).permutation(40)
    graph = kr.Graph(path_power(path, r - 2))
    chain = kr.closure(graph, r).explain(path[0], path[-1])
    for goal in chain[::3, :2].tolist():
        needed, kept = {frozenset(goal)}, []
        for step in chain[::-1].tolist():
            if frozenset(step[:2]) in needed:
                kept.append(sorted(step))
                needed.update(map(frozenset, combinations(step, 2)))
        part = history.steps_behind(graph._adjacency, chain, [goal], Job())
        kr.verify_chain(graph, part, r)
        assert sorted(map(sorted, part.tolist())) == sorted(kept)


def test_reading_a_log_can_be_stopped_anywhere_and_refuses_one_that_is_cut_short():
    graph = kr.Graph(path_power(range(6), 2))
    rows, log = graph._adjacency, joinings(graph._adjacency, 4, Job())
    chain = stop_at_every_poll(lambda job: history.chain_from_log(rows, log, (0, 5), job))
    evidence.check_chain(graph, np.column_stack([chain[:, :2], np.sort(chain[:, 2:])]), 4, [(0, 5)])
    with pytest.raises(RuntimeError, match="a bug in krnumba"):
        history.chain_from_log(rows, log[:4], (0, 5), Job())


@pytest.mark.slow
def test_a_huge_closure_is_explained_within_a_small_budget():
    graph = kr.random.gnp(20_000, 0.0025, seed=1)
    closure = kr.closure(graph, max_memory=40 << 20)
    assert closure.is_complete
    evidence.check_chain(graph, closure.explain(0, 19_999), 4, [(0, 19_999)])


def test_a_reason_near_the_pair_is_preferred_to_one_through_the_whole_block():
    graph = kr.Graph(path_power(range(50_000), 2))
    assert len(kr.closure(graph).explain(30_000, 30_006)) <= 5


def test_a_probe_chain_has_no_step_to_spare():
    rng = np.random.default_rng(0)
    for n in [*range(8, 14)] * 20:
        evidence.check_probe_refusal(kr.probe(rng.permutation(n)[path_power(range(n), 2)]), 4)
