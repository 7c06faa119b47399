"""The default engine hands a sandwich over to the paper's once it has taken too many steps."""

from itertools import combinations

import evidence
import naive
import pytest
from families import ALL_FAMILIES, drawn
from tunings import tune

import krnumba as kr
from krnumba._blocks import engine as blocks
from krnumba._blocks import run
from krnumba._questions import guarantee
from krnumba._worlds import engine as worlds


@pytest.fixture
def calls(monkeypatch):
    """Each engine that was asked, in order: "limited" or "unlimited" blocks, or "worlds"."""
    made, grow, solve = [], blocks.solve_sandwich, worlds.solve_sandwich

    def growing(lower, upper, forbidden, r, job, steps=None):
        made.append("unlimited" if steps is None else "limited")
        return grow(lower, upper, forbidden, r, job, steps)

    def solving(*arguments):
        made.append("worlds")
        return solve(*arguments)

    monkeypatch.setattr(blocks, "solve_sandwich", growing)
    monkeypatch.setattr(worlds, "solve_sandwich", solving)
    return made


@pytest.fixture
def no_steps(monkeypatch):
    monkeypatch.setattr(guarantee, "STEPS_AN_ITEM", 0)
    tune(monkeypatch, first_steps=1)


def dense_pair(n, r):
    """A small closure under a complete graph, which has far more cliques than edges."""
    lower = kr.Graph([*list(combinations(range(r), 2))[1:], *((v - 1, v) for v in range(r, n))])
    return lower, kr.Graph(list(combinations(range(n), 2)))


@pytest.mark.parametrize("r", [3, 4, 5, 6])
@pytest.mark.parametrize("seed", range(len(ALL_FAMILIES)))
def test_the_answer_is_the_same_after_the_hand_over(seed, r, calls, no_steps):
    n, edges, r, rng = drawn(seed, 16, r)
    # One more component, so that the block engine has a step to take whatever was drawn.
    edges = [*edges.tolist(), *list(combinations(range(n, n + r), 2))[1:]]
    lower, closed = kr.Graph(edges, n + r), naive.closure(n + r, edges, r)
    evidence.check_closure(kr.sandwich(lower, closed, r).closure, n + r, edges, r, closed)
    assert (calls[0], calls[-1]) == ("limited", "worlds")
    calls.clear()
    added = sorted(closed - naive.edge_set(edges))
    allowed = closed - {added[rng.integers(len(added))]}
    result = kr.sandwich(lower, allowed, r)
    assert (calls[0], calls[-1]) == ("limited", "worlds")
    evidence.check_sandwich_refusal(result, allowed, r)


def test_many_cliques_earn_the_block_engine_a_second_try(calls, monkeypatch):
    lower, upper = dense_pair(24, 6)
    first = upper.n + upper.m
    limits, grow = [], blocks.solve_sandwich

    def short_at_first(*arguments):
        limits.append(arguments[-1])
        if len(limits) == 1:
            raise blocks.OutOfSteps
        return grow(*arguments)

    monkeypatch.setattr(blocks, "solve_sandwich", short_at_first)
    assert evidence.as_lists(kr.sandwich(lower, upper, 6).closure.blocks) == [list(range(6))]
    assert limits[0] == guarantee.STEPS_AN_ITEM * first and limits[1] > 2 * limits[0]
    assert calls == ["limited"]


@pytest.mark.compiled
def test_the_block_engine_finishes_if_the_papers_cannot_fit(calls, no_steps):
    lower, upper = dense_pair(120, 8)
    with pytest.raises(MemoryError):
        kr.sandwich(lower, upper, 8, method="worlds", max_memory=10**7)
    calls.clear()
    result = kr.sandwich(lower, upper, 8, max_memory=10**7)
    assert evidence.as_lists(result.closure.blocks) == [list(range(8))]
    assert calls == ["limited", "unlimited"]


def test_the_papers_engine_is_tried_if_the_block_engine_cannot_fit(calls, monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(run, "new_engine", refuse)
    assert kr.sandwich(*dense_pair(9, 5), 5).closure.num_added == 1
    assert calls[-1] == "worlds"


def test_without_an_upper_graph_or_by_choice_there_is_no_limit(calls, no_steps):
    lower, upper = dense_pair(9, 5)
    assert kr.sandwich(lower, upper, 5, method="blocks")
    assert not kr.sandwich(lower, r=5, forbidden=[(0, 1)])
    assert kr.closure(lower, 5).num_added == 1
    assert calls == ["unlimited"] * 3


@pytest.mark.compiled
@pytest.mark.parametrize("feasible", [True, False])
@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_the_usual_case_does_not_even_count_cliques(r, feasible, calls, monkeypatch):
    monkeypatch.delattr(guarantee, "_count_cliques")
    lower, upper = kr.random.planted_sandwich(5000, r=r, feasible=feasible, seed=r)[:2]
    assert kr.sandwich(lower, upper, r).feasible == feasible
    assert calls == ["limited"]
