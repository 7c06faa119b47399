"""Each way in which edges arrive, against brute force. `.ci/coverage` runs these."""

from collections import Counter
from itertools import combinations, product

import naive
import numpy as np
import prefixes
import pytest
from families import ALL_FAMILIES, drawn, gadget_grid, path_power
from tunings import shrink, tune

import krnumba as kr
from krnumba._arrivals import centres, history, hitting, process
from krnumba._arrivals.screen import CLEARED, DENSE, MOST_COMMON
from krnumba._runtime.job import Job

pytestmark = pytest.mark.branches
ROUND = 4 * len(ALL_FAMILIES)


def price_of_afresh(monkeypatch, steps):
    """Only a low price breaks batches off, and a high one never closes a prefix afresh."""
    monkeypatch.setattr(process.PrefixClosure, "_steps_afresh", lambda _self, m: steps * (m + 1))
    monkeypatch.setattr(process, "_FIRST_GUESS", 0)


def multipartite(parts, side):
    pairs = combinations(range(parts * side), 2)
    return np.array([(u, v) for u, v in pairs if u // side != v // side])


@pytest.mark.parametrize("seed", range(ROUND))
def test_every_prefix_one_by_one(seed, monkeypatch):
    n, edges, r, rng = drawn(seed, 24)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n)
    shrink(monkeypatch, rng)
    prefixes.check_trajectory(n, sequence, r, prefixes.by_brute_force(n, sequence, r))


@pytest.mark.parametrize("seed", range(ROUND))
def test_batches(seed, monkeypatch):
    n, edges, r, rng = drawn(seed, 32)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n // 2)
    times = sorted(rng.integers(len(sequence), size=6).tolist())
    expected = {t: prefixes.at_once(n, sequence[:t], r) for t in times}
    shrink(monkeypatch, rng)
    price_of_afresh(monkeypatch, [3, 30, 10**6][seed % 3])
    monkeypatch.setattr(history, "_SHORTEST_BATCH", 0)
    prefixes.check_trajectory(n, sequence, r, expected)
    live, snapshots = prefixes.check_incremental(n, sequence, r, expected, times)
    assert (live.has_edge(*sequence.T) == snapshots[-1].has_edge(*sequence.T)).all()


@pytest.mark.parametrize("seed", range(0, ROUND, 3))
def test_single_edges(seed, monkeypatch):
    n, edges, r, rng = drawn(seed, 20)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n)
    expected = prefixes.by_brute_force(n, sequence, r)
    shrink(monkeypatch, rng, unsorted=[4, 256][seed % 2], first_steps=1)
    price_of_afresh(monkeypatch, [0, 10**6][seed % 4 // 2])
    prefixes.check_incremental(n, sequence, r, expected, expected)


@pytest.mark.parametrize("guess", [0, 0.3, 2])
@pytest.mark.parametrize("seed", range(0, ROUND, 2))
def test_the_hitting_time_does_not_depend_on_the_guess(seed, guess, monkeypatch):
    n, edges, r, rng = drawn(seed, 16)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n * n)
    shrink(monkeypatch, rng)
    price_of_afresh(monkeypatch, [3, 30, 10**6][seed % 3])
    monkeypatch.setattr(hitting, "median_hitting_time", lambda *_: guess * len(sequence))
    assert kr.hitting_time(sequence, r, n=n) == naive.hitting_time(n, sequence.tolist(), r)


@pytest.mark.parametrize(("n", "r"), [(0, 4), (1, 3), (2, 3), (3, 4), (4, 6), (12, 3)])
def test_too_few_vertices_for_a_block_or_r_3(n, r):
    sequence = np.random.default_rng(n).permutation(list(combinations(range(n), 2)) * 2)
    sequence = sequence.reshape(-1, 2).astype(int)
    expected = prefixes.by_brute_force(n, sequence, r)
    prefixes.check_trajectory(n, sequence, r, expected)
    prefixes.check_hitting_time(n, sequence, r, expected)
    prefixes.check_incremental(n, sequence, r, expected, expected)


@pytest.mark.parametrize("r", [3, 4])
def test_a_sequence_that_never_percolates(r):
    assert kr.hitting_time([(0, 1)], r, n=5) is None
    assert kr.hitting_time(list(combinations(range(5), 2)), r, n=6) is None


@pytest.mark.parametrize(
    ("extra", "largest"), [("nothing", 0), ("an edge in a part", 67), ("a block at a neighbour", 5)]
)
def test_dense_edges_are_cleared_at_their_centre(extra, largest, monkeypatch):
    side, seen, clear = MOST_COMMON + 1, Counter(), centres.clear_at_centres

    def counted(run, edges, verdicts, limit):
        dense = verdicts == DENSE
        steps = clear(run, edges, verdicts, limit)
        seen.update(verdicts[dense].tolist())
        return steps

    # Two joined parts, and then one vertex that is joined to both.
    last, old = 2 * side, multipartite(2, side).tolist()
    new = [(last, vertex) for vertex in range(last)]
    if extra == "an edge in a part":
        new.append((0, 1))
    elif extra == "a block at a neighbour":
        old += path_power([0, *range(last + 1, last + 5)], 3)
    monkeypatch.setattr(process, "clear_at_centres", counted)
    price_of_afresh(monkeypatch, 10**6)
    live = kr.IncrementalClosure(last + 5, 5)
    live.add_edges(old)
    live.add_edges(new)
    assert live.largest_block == largest
    assert (seen[CLEARED], seen[DENSE]) == ((last, 0) if extra == "nothing" else (0, len(new)))


@pytest.mark.parametrize("steps", range(2, 8))
def test_a_batch_of_dense_edges_is_broken_off_wherever_the_steps_run_out(steps, monkeypatch):
    side = MOST_COMMON + 1
    new = [(2 * side, vertex) for vertex in range(2 * side)]
    sequence = np.array([*multipartite(2, side), *new], np.int32)
    price_of_afresh(monkeypatch, steps)
    moving = process.PrefixClosure(2 * side + 1, 5, sequence[: -len(new)], Job())
    moving.advance(sequence, Job())
    assert moving.summary()[1:] == (0, 0) and moving.has_edges(*sequence.T.copy()).all()


def test_a_long_new_row_is_read_once_for_each_edge_and_not_searched_for_each_neighbour():
    """The hubs' rows are unsorted, so a look-up between two of them would read one."""
    hubs, leaves, job = 24, 400, Job()
    edges = np.array(list(product(range(hubs), range(hubs, hubs + leaves))), np.int32)
    moving = process.PrefixClosure(hubs + leaves, 5, edges[:0], job)
    moving._write(edges, job)
    rows, store = moving._run.engine.rows, moving._run.store
    verdicts, steps = moving._screen.verdicts(rows, store, edges, 10**9, job)
    assert (verdicts == CLEARED).all() and steps == len(edges) * (hubs + leaves)


def test_the_index_of_hubs_follows_the_edges(monkeypatch):
    pattern = sorted(set(combinations(range(6), 2)) - {(1, 2)})
    n, edges = gadget_grid("GRCPPP", pattern, 6)
    sequence = np.random.default_rng(0).permutation(np.unique(edges, axis=0))
    times = range(len(sequence) % 40, len(sequence) + 1, 40)
    expected = {t: prefixes.at_once(n, sequence[:t], 5) for t in times}
    tune(monkeypatch, heavy=12, first_steps=1, index_divisor=4)
    price_of_afresh(monkeypatch, 10**6)
    prefixes.check_incremental(n, sequence, 5, expected, times)
    prefixes.check_trajectory(n, sequence, 5, expected)


def test_repeats_do_not_make_a_row_long(monkeypatch):
    tune(monkeypatch, unsorted=8)
    price_of_afresh(monkeypatch, 10**6)
    sequence, job = np.array([(0, 1)] * 200, np.int32), Job()
    moving = process.PrefixClosure(50, 4, sequence[:0], job)
    for t in range(0, 201, 5):
        moving.advance(sequence[:t], job)
    rows = moving._run.engine.rows
    assert (rows.stops - rows.starts).max() <= 1 + 8 + 2 * 5
