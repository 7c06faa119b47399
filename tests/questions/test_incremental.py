import copy
import itertools
import pickle
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import naive
import numpy as np
import prefixes
import pytest
from families import ALL_FAMILIES, drawn
from stress_graphs import MAKERS, make_case
from tunings import shrink, tune

import krnumba as kr
from krnumba._arrivals.process import PrefixClosure
from krnumba._questions.options import Limits
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

NEARLY_DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3)]


def holding(edges, n, r=4, **options):
    live = kr.IncrementalClosure(n, r, **options)
    live.add_edges(edges)
    return live


def assert_holds(live, edges):
    fresh, snapshot = kr.closure(kr.Graph(edges, live.n), live.r), live.closure()
    assert np.array_equal(snapshot.base.edges(), fresh.base.edges())
    assert snapshot.blocks == fresh.blocks
    assert (live.num_blocks, live.is_complete) == (len(fresh.blocks), fresh.is_complete)
    assert live.largest_block == fresh.blocks.sizes.max(initial=0)


@pytest.mark.parametrize("r", [3, 4, 5, 6, 10**9])
@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 5, 6, 9])
def test_every_prefix_of_a_tiny_process(n, r):
    sequence = np.random.default_rng([n, r]).integers(max(n, 1), size=(2 * n * n, 2))
    expected = prefixes.by_brute_force(n, sequence, r)
    live, _ = prefixes.check_incremental(n, sequence, r, expected, expected)
    assert (live.n, live.r) == (n, r)
    prefixes.check_trajectory(n, sequence, r, expected)
    prefixes.check_hitting_time(n, sequence, r, expected)


@pytest.mark.parametrize("r", [3, 4, 5, 6])
@pytest.mark.parametrize("seed", range(len(ALL_FAMILIES)))
def test_every_prefix_of_a_structured_order(seed, r, monkeypatch):
    n, edges, r, rng = drawn(seed, 22, r)
    sequence = prefixes.in_some_order(n, edges, rng, strays=2 * n)
    expected = prefixes.by_brute_force(n, sequence, r)
    shrink(monkeypatch, rng)
    _, snapshots = prefixes.check_incremental(n, sequence, r, expected, expected)
    for snapshot in snapshots[::20]:
        snapshot.verify()
    prefixes.check_hitting_time(n, sequence, r, expected)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(2 * len(MAKERS)))
def test_batches_of_all_sizes_under_the_real_thresholds(seed):
    (n, r, edges), rng = make_case(seed, 3000), np.random.default_rng(seed)
    sequence = prefixes.in_some_order(n, edges, rng)
    times = np.cumsum((len(sequence) ** rng.random(40) / 2 + 1).astype(int))
    times = [*times[times < len(sequence)][:10].tolist(), len(sequence)]
    expected = prefixes.by_fresh_closures(n, sequence, r, times)
    _, snapshots = prefixes.check_incremental(n, sequence, r, expected, times)
    snapshots[len(times) // 2].verify()


def test_has_edge_follows_the_closure():
    n, edges, r, _ = drawn(3, 24, 5)
    live, ids = kr.IncrementalClosure(n, r), np.arange(n)
    for t in range(0, len(edges) + 10, 10):
        live.add_edges(edges[max(t - 10, 0) : t])
        matrix = live.has_edge(ids[:, None], ids)
        assert (matrix == matrix.T).all() and not matrix.diagonal().any()
        assert naive.edge_set(np.argwhere(matrix)) == naive.closure(n, edges[:t], r)
    assert [live.has_edge(0, v) for v in range(n)] == matrix[0].tolist()
    assert live.has_edge(*edges[0]) is live.has_edge(*map(np.array, edges[0])) is True
    assert live.has_edge([], []).shape == (0,)


def test_a_complete_closure_has_no_loops_and_takes_more_edges():
    live = holding([*NEARLY_DIAMOND, (2, 3)], 4)
    assert live.has_edge(0, [0, 1, 2, 3]).tolist() == [False, True, True, True]
    live.add_edge(0, 3)
    assert live.closure().num_added == 0
    assert repr(live) == "IncrementalClosure(r=4, n=4, blocks=1, largest=4, complete=True)"


@pytest.mark.parametrize("form", [list, set, iter, kr.Graph, np.asfortranarray, np.float64])
def test_the_forms_of_a_batch(form):
    assert_holds(holding(form([*NEARLY_DIAMOND, (2, 3)]), 5), [*NEARLY_DIAMOND, (2, 3)])


def test_the_callers_array_is_not_kept():
    edges = np.array(NEARLY_DIAMOND, np.int32)
    live = holding(edges, 5)
    edges[:] = 4
    assert_holds(live, NEARLY_DIAMOND)


@pytest.mark.parametrize(
    ("call", "arguments", "error", "words"),
    [
        ("add_edge", (2, 5), ValueError, "the graph has 5 vertices"),
        ("add_edge", (-1, 2), ValueError, "hold -1"),
        ("add_edge", (2, 2**32 + 3), ValueError, "hold 4294967299"),
        ("add_edge", (2.5, 3), ValueError, "hold 2.5"),
        ("add_edge", (True, 3), TypeError, "hold True"),
        ("add_edge", ("2", 3), TypeError, "hold '2'"),
        ("add_edge", (None, 3), TypeError, "hold None"),
        ("add_edge", ([2], [3]), TypeError, "give add_edges"),
        ("add_edges", ([(2, 3), (0, 5)],), ValueError, "the graph has 5 vertices"),
        ("add_edges", ([(2, 3), (0, np.nan)],), ValueError, "NaN"),
        ("add_edges", ([(2, 3), (0,)],), ValueError, "unequal length"),
        ("add_edges", ([2, 3],), ValueError, "shape"),
        ("add_edges", (kr.Graph.from_labels([("a", "b")]),), ValueError, "labelled"),
        ("has_edge", (0, 5), ValueError, "the graph has 5 vertices"),
        ("has_edge", ([0, 1], [0, 1, 2]), ValueError, "broadcast"),
    ],
)
def test_a_bad_edge_changes_nothing(call, arguments, error, words):
    live = holding(NEARLY_DIAMOND, 5)
    with pytest.raises(error, match=words):
        getattr(live, call)(*arguments)
    assert_holds(live, NEARLY_DIAMOND)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"n": -1}, ValueError),
        ({"n": 2**31}, ValueError),
        ({"n": "5"}, TypeError),
        ({"n": 5, "r": 2}, ValueError),
        ({"n": 5, "threads": 0}, ValueError),
        ({"n": 10**9, "max_memory": 10**6}, MemoryError),
    ],
)
def test_bad_arguments(options, error):
    with pytest.raises(error):
        kr.IncrementalClosure(**options)


@pytest.mark.compiled
@pytest.mark.parametrize("screened", [16, 10**6])
@pytest.mark.parametrize(
    ("owner", "name", "error"), [(Job, "check", KeyboardInterrupt), (Budget, "claim", MemoryError)]
)
def test_a_failure_at_any_point_adds_no_edge(owner, name, error, screened, monkeypatch):
    n, edges, r, _ = drawn(1, 90, 5)
    tune(monkeypatch, screened=screened, room=2)
    # So many repeats outgrow the rows, whether or not the edges are screened.
    old, new, usual = edges[:30], np.tile(edges[30:], (4, 1)), getattr(owner, name)
    for last in itertools.count():
        live, calls = holding(old, n, r), itertools.count()

        def failing(*arguments, calls=calls, last=last):
            if next(calls) == last:
                raise error
            return usual(*arguments)

        try:
            with monkeypatch.context() as patch:
                patch.setattr(owner, name, failing)
                live.add_edges(new)
        except error:
            assert_holds(live, old)
            live.add_edges(new[::2])
            assert_holds(live, np.concatenate([old, new[::2]]))
        else:
            break
    assert last > 2
    assert_holds(live, edges)


def test_a_worker_that_outlives_ctrl_c_shares_nothing_with_later_calls(monkeypatch):
    """It may be compiling a kernel, which then trusts the edges that it was given."""
    live, released, given = holding(NEARLY_DIAMOND, 9), threading.Event(), []

    def stuck(_process, edges, *_, **__):
        given.append(edges)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait(30)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(PrefixClosure, "advance", stuck)
        live.add_edges([(7, 8)] * 1000)
    live.add_edge(2, 3)
    released.set()
    assert_holds(live, [*NEARLY_DIAMOND, (2, 3)])
    assert (given[0][len(NEARLY_DIAMOND) :] == (7, 8)).all()


@pytest.mark.compiled
@pytest.mark.parametrize("max_memory", [400_000, 500_000, 800_000, 1_300_000])
def test_the_object_stays_usable_once_max_memory_is_reached(max_memory):
    n, step = 1000, 500
    edges = kr.random.process(n, 120_000, seed=1)
    live = kr.IncrementalClosure(n, 12, max_memory=max_memory)
    with pytest.raises(MemoryError, match="max_memory"):
        for done in range(0, len(edges), step):
            live.add_edges(edges[done : done + step])
    assert done > 0
    assert live.has_edge(*edges[done - step : done + step].T).sum() == step


def adding(form, n, r, edges, old):
    rest = form(edges[old:])

    def prepare(max_memory):
        live = holding(edges[:old], n, r)
        live._limits = Limits(None, max_memory)  # a small one would have refused the old edges
        return lambda: live.add_edges(rest)

    return prepare


def asking(edges, n):
    def prepare(max_memory):
        live = holding(edges[:10], n)
        live._limits = Limits(None, max_memory)
        return lambda: live.has_edge(*edges.T)

    return prepare


def memory_cases():
    random = kr.random.process(4000, 100_000, seed=1)
    dense = np.array([(u, v) for u in range(390) for v in range(u) if u // 130 != v // 130])
    return {
        "int32": adding(np.int32, 4000, 6, random, 0),
        "int64": adding(np.int64, 4000, 6, random, 0),
        "a Graph": adding(kr.Graph, 4000, 6, random, 0),
        "a batch": adding(np.int64, 4000, 6, random, 90_000),
        "a dense batch": adding(np.int32, 390, 5, dense, 45_000),
        "has_edge": asking(np.int64(random), 4000),
        "trajectory": lambda most: lambda: kr.trajectory(dense, 5, max_memory=most),
    }


@pytest.mark.compiled
@pytest.mark.parametrize(
    "case", ["int32", "int64", "a Graph", "a batch", "a dense batch", "has_edge", "trajectory"]
)
def test_a_call_stays_within_max_memory(case, monkeypatch):
    # Asking the system makes paths, and Python's table of their names may double meanwhile.
    monkeypatch.setattr("krnumba._runtime.memory.available_memory", lambda: 1 << 40)
    prepare, refused, max_memory = memory_cases()[case], 0, 1 << 19
    prepare(None)()  # loads the kernels
    tracemalloc.start()
    try:
        for _ in range(12):
            call = prepare(max_memory)
            held = tracemalloc.get_traced_memory()[0]
            tracemalloc.reset_peak()
            try:
                call()
            except MemoryError:
                refused += 1
            assert tracemalloc.get_traced_memory()[1] - held <= max_memory + (1 << 18)
            max_memory += max_memory // 4
    finally:
        tracemalloc.stop()
    assert 0 < refused < 12


def test_an_iterator_may_ask_the_object_that_it_feeds():
    live = holding([*NEARLY_DIAMOND, (2, 3)], 6)
    live.add_edges(edge for edge in [(0, 3), (4, 5)] if not live.has_edge(*edge))
    assert_holds(live, [*NEARLY_DIAMOND, (2, 3), (4, 5)])


def test_too_many_questions_are_refused():
    live, ids = holding(NEARLY_DIAMOND, 5), np.zeros(10**7, np.int8)
    with pytest.raises(MemoryError, match="pairs"):
        live.has_edge(ids[:, None], ids)
    assert_holds(live, NEARLY_DIAMOND)


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize("count", [0, 40])
def test_a_copy_goes_its_own_way(twin_of, count):
    n, edges, r, _ = drawn(1, 40, 4)
    live = holding(edges[:count], n, r, threads=1)
    twin = twin_of(live)
    live.add_edges(edges[count : count + 9])
    twin.add_edges(edges[-9:])
    assert_holds(live, edges[: count + 9])
    assert_holds(twin, np.concatenate([edges[:count], edges[-9:]]))


@pytest.mark.compiled
def test_two_threads_take_turns():
    n, edges, r, _ = drawn(1, 600, 5)
    live = kr.IncrementalClosure(n, r)

    def feed(own, step):
        for start in range(0, len(own), step):
            live.add_edges(own[start : start + step])
            assert live.has_edge(*own[start])
            if start % 100 == 0:
                live.closure().verify()
                copy.copy(live).closure().verify()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(feed, [edges[::2], edges[1::2]], [1, 70]))
    assert_holds(live, edges)
