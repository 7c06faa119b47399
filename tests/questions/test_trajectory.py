import numpy as np
import prefixes
import pytest
from families import ALL_FAMILIES, drawn
from stress_graphs import MAKERS, make_case
from tunings import shrink, tune

import krnumba as kr

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def rows_of(curve):
    return np.column_stack([curve[name] for name in prefixes.COLUMNS]).tolist()


@pytest.mark.compiled
@pytest.mark.parametrize("r", range(3, 8))
@pytest.mark.parametrize("seed", range(len(ALL_FAMILIES)))
def test_structured_orders_against_fresh_closures(seed, r, monkeypatch):
    n, edges, r, rng = drawn(seed, 120, r)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n)
    times = np.unique(rng.integers(len(sequence) + 1, size=30))
    expected = prefixes.by_fresh_closures(n, sequence, r, times)
    for _ in range(8):
        prefixes.check_trajectory(n, sequence, r, expected)
        shrink(monkeypatch, rng)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(20, 20 + 2 * len(MAKERS)))
def test_hubs_and_large_blocks_under_the_real_thresholds(seed):
    (n, r, edges), rng = make_case(seed, 3000), np.random.default_rng(seed)
    sequence = prefixes.in_some_order(n, edges, rng)
    times = np.linspace(len(sequence) // 2, len(sequence), 4).astype(int)
    prefixes.check_trajectory(n, sequence, r, prefixes.by_fresh_closures(n, sequence, r, times))


@pytest.mark.compiled
@pytest.mark.parametrize(("r", "n", "m"), [(4, 20_000, 500_000), (5, 1500, 60_000)])
def test_the_random_process_up_to_its_hitting_time(r, n, m):
    sequence = kr.random.process(n, m, seed=r)
    t = kr.hitting_time(sequence, r, n=n)
    expected = prefixes.by_fresh_closures(n, sequence, r, [t // 2, t - 1, t])
    assert [row[3] == n for row, _ in expected.values()] == [False, False, True]
    prefixes.check_trajectory(n, sequence, r, expected, threads=3)
    prefixes.check_incremental(n, sequence, r, expected, expected, threads=3)


@pytest.mark.parametrize("screened", [64, 10**6])
@pytest.mark.parametrize(("n", "r"), [(2, 3), (5, 9), (9, 3), (12, 4), (12, 5), (12, 6)])
def test_the_default_times_hold_the_hitting_time_and_the_edge_before(n, r, screened, monkeypatch):
    rng = np.random.default_rng([n, r])
    # So many repeats that the even steps would seldom meet those two.
    sequence = rng.integers(n, size=(150, 2)).repeat(rng.integers(1, 30, 150), axis=0)
    expected, t = prefixes.by_brute_force(n, sequence, r), kr.hitting_time(sequence, r, n=n)
    tune(monkeypatch, screened=screened)
    curve = kr.trajectory(sequence, r, n=n)
    times = curve["t"].tolist()
    assert {0, t - 1, t, len(sequence)} <= set(times) and 201 <= len(times) <= 203
    assert times == sorted(set(times))
    assert rows_of(curve) == [expected[time][0] for time in times]


def test_a_short_sequence_is_described_at_every_edge():
    curve = kr.trajectory(DIAMOND, n=5)
    assert list(curve) == ["t", *prefixes.COLUMNS]
    assert {column.dtype for column in curve.values()} == {np.dtype(np.int64)}
    assert curve["t"].tolist() == [0, 1, 2, 3, 4, 5]
    assert curve["num_edges"].tolist() == [0, 1, 2, 3, 4, 6]
    assert rows_of(kr.trajectory(DIAMOND)) == rows_of(curve)


@pytest.mark.parametrize("n", [None, 0, 1, 2])
def test_no_edges(n):
    assert rows_of(kr.trajectory([], n=n)) == [[0, 0, 0, 0]]


@pytest.mark.parametrize(
    ("at", "edges"),
    [([], []), ([0], [0]), ([4, 4, 5, 5], [4, 4, 6, 6]), (range(3), [0, 1, 2]), ([5.0], [6])],
)
def test_chosen_times(at, edges):
    assert kr.trajectory(DIAMOND, at=at)["num_edges"].tolist() == edges
    assert kr.trajectory(iter(DIAMOND), at=iter(at))["t"].tolist() == list(at)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"at": [6]}, ValueError, "at holds 6, but there are 5 edges"),
        ({"at": [-1]}, ValueError, "at holds -1"),
        ({"at": [1.5]}, ValueError, "at holds 1.5"),
        ({"at": [np.nan]}, ValueError, "at holds nan"),
        ({"at": np.array([3, 2], np.uint8)}, ValueError, "from 3 down to 2: sort it"),
        ({"at": 3}, TypeError, "at is 3: give a flat sequence"),
        ({"at": [[1, 2]]}, TypeError, "has shape"),
        ({"at": ["1"]}, TypeError, "flat sequence of numbers"),
        ({"at": [True]}, TypeError, "flat sequence of numbers"),
        ({"n": 3}, ValueError, "n is 3"),
        ({"r": 2}, ValueError, "r is 2"),
        ({"n": 10**9, "max_memory": 10**6}, MemoryError, "max_memory"),
    ],
)
def test_bad_arguments(options, error, words):
    with pytest.raises(error, match=words):
        kr.trajectory(DIAMOND, **options)


def test_a_graph_has_no_order():
    with pytest.raises(TypeError, match="no order of arrival"):
        kr.trajectory(kr.Graph(DIAMOND))
