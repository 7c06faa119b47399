"""Paths of the engine that drawn graphs are too small for. `.ci/coverage` runs these."""

from itertools import combinations
from unittest import mock

import evidence
import naive
import numpy as np
import prefixes
import pytest
from families import drawn, gadget_grid, joined_triangles, path_power, with_apexes
from stopping import stop_at_every_poll
from tunings import tune

import krnumba as kr
from krnumba._arrivals.process import PrefixClosure
from krnumba._blocks import arrays, engine, run
from krnumba._blocks.core.tally import INSIDE, STEP
from krnumba._blocks.shortcuts.hub_index import NO_INDEX, rebuilt_index
from krnumba._runtime.job import Job

pytestmark = pytest.mark.branches


def check(n, edges, r):
    evidence.check_closure(kr.closure(kr.Graph(edges, n), r), n, edges, r)


@pytest.mark.parametrize("seed", [2, 26])
def test_marks_start_again_before_they_overflow(seed, monkeypatch):
    made = []

    def nearly_spent(*arguments):
        made.append(arrays.new_engine(*arguments))
        made[-1].clique.state["base"] = INSIDE // 2 - 3 * STEP
        return made[-1]

    monkeypatch.setattr(run, "new_engine", nearly_spent)
    check(*drawn(seed, 40)[:3])
    assert made[-1].clique.state["base"] < INSIDE // 4


def test_more_blocks_than_an_index_can_count_are_refused(monkeypatch):
    monkeypatch.setattr(arrays, "_MOST_INTS", 700)
    tune(monkeypatch, room=2)
    with pytest.raises(MemoryError, match="blocks is beyond 32-bit indices"):
        kr.closure(joined_triangles(4)[1], 9)


def test_a_hub_keeps_a_sorted_row_when_renumbered(monkeypatch):
    count = 30
    paths = (3 * np.arange(count)[:, None, None] + [(0, 1), (1, 2)]).reshape(-1, 2)
    n, edges = with_apexes(3 * count, paths, 1, 1, np.random.default_rng(0))
    tune(monkeypatch, renumbered=0, unsorted=40)
    assert len(run.ClosureRun(kr.Graph(edges)._adjacency, 4, Job()).names) == n
    check(n, edges, 4)


def test_colouring_a_neighbourhood_that_fills_a_word():
    """Five parts of 16 hold no clique of six, so nothing is forced until one part has an edge."""
    edges = [(u, v) for u, v in combinations(range(80), 2) if u % 5 != v % 5]
    assert kr.is_free(edges, 7)
    assert not kr.is_free([*edges, (0, 5)], 7)


def test_an_input_clique_whose_members_all_lie_in_other_blocks():
    diamonds = [pair for at in range(0, 16, 4) for pair in path_power(range(at, at + 4), 2)]
    check(16, [*diamonds, *combinations(range(0, 16, 4), 2)], 4)


@pytest.mark.parametrize("divisor", [6, 32])
@pytest.mark.parametrize("fits", [False, True])
def test_an_index_of_hubs_that_does_not_fit_or_runs_full(fits, divisor, monkeypatch):
    """Each gadget joins its row's hub to its column's, which takes more links."""
    pattern = set(combinations(range(7), 2)) - {(1, 2)}
    n, edges = gadget_grid("GRCGPPP", sorted(pattern), 8)
    tune(monkeypatch, heavy=30, first_steps=1, index_divisor=divisor)
    job = Job()
    made = run.ClosureRun(kr.Graph(edges, n)._adjacency, 7, job)
    monkeypatch.setattr(job, "memory", mock.Mock(fits=lambda _: fits))
    list(made.steps())
    assert (made.engine.tables.hub_index is not NO_INDEX) == fits
    _, offsets, members = made.outcome()
    found = sorted(sorted(block.tolist()) for block in np.split(members, offsets[1:-1]))
    assert found == naive.blocks(n, naive.closure(n, edges, 7), 7)


@pytest.mark.parametrize("links", [1, 10**4])
def test_an_index_of_hubs_is_given_up_for_want_of_links_or_of_bits(links, monkeypatch):
    """Each leaf is adjacent to all three hubs, and so is crowded."""
    tune(monkeypatch, heavy=0)
    leaves = [(hub, leaf) for hub in range(3) for leaf in range(3, 200)]
    rows, store = run.ClosureRun(kr.Graph(leaves)._adjacency, 6, Job()).engine[1:3]
    assert rebuilt_index(rows, store, NO_INDEX, links, Job()) is not NO_INDEX
    assert not store.state["indexed"]


def test_a_heavy_hub_is_scanned_in_place_of_a_large_block(monkeypatch):
    hub, other = 80, 81
    clique = combinations([20, 21, hub, other], 2)
    tune(monkeypatch, heavy=0, large=9)
    check(130, [*path_power(range(80), 3), *clique, *((hub, v) for v in range(82, 130))], 5)


def test_a_vertex_in_many_blocks_is_looked_up_in_a_deferred_one(monkeypatch):
    hub, x, y = 60, 91, 92
    diamonds = [pair for at in range(61, x, 3) for pair in path_power([hub, *range(at, at + 3)], 2)]
    tune(monkeypatch, large=9)
    check(93, [*path_power(range(60), 2), *diamonds, (0, x), (0, y), (x, y), (x, hub)], 4)


def test_the_edges_are_counted_when_a_hub_joins_a_target(monkeypatch):
    """The target's own members have long rows, so that it costs more to scan than the hub."""
    hub, n = 10, 11 + 9 * 100
    stars = [(2 + (leaf - 11) // 100, leaf) for leaf in range(11, n)]
    sequence = np.array([*stars, *path_power(range(10), 2), (hub, 0), (hub, 1)])
    tune(monkeypatch, heavy=0)
    moving = PrefixClosure(n, 4, sequence[:-2].astype(np.int32), Job(), counted=True)
    moving.advance(sequence.astype(np.int32), Job())
    assert list(moving.summary()) == prefixes.at_once(n, sequence, 4)[0][1:]


def test_a_run_gives_up_when_its_steps_are_spent(monkeypatch):
    tune(monkeypatch, first_steps=1)
    lower, upper = kr.Graph(path_power(range(9), 2)), kr.Graph(list(combinations(range(9), 2)))
    with pytest.raises(engine.OutOfSteps):
        engine.solve_sandwich(lower, upper, None, 4, Job(), 5)
    assert len(engine.solve_sandwich(lower, upper, None, 4, Job(), 5000).members) == 9


def test_ctrl_c_at_any_poll_gives_no_answer(monkeypatch):
    tune(monkeypatch, screened=0)
    lower, upper = kr.Graph(path_power(range(7), 2)), kr.Graph(list(combinations(range(7), 2)))
    outcome = stop_at_every_poll(lambda job: engine.solve_sandwich(lower, upper, None, 4, job))
    assert sorted(outcome.members) == list(range(7))
