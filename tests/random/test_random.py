"""kr.random: exact distributions (with fixed seeds), pinned values, guarantees and refusals."""

import hashlib
import itertools
import math
import signal
import subprocess
import sys
import time
import tracemalloc
from collections import Counter

import naive
import numpy as np
import pytest
from scipy import stats

import krnumba as kr
from krnumba._random.stream import below, new_stream, raw
from krnumba._runtime.jit import kernel

MODELS = {
    "gnp": lambda n, **options: kr.random.gnp(n, 20 / n, **options),
    "gnm": lambda n, **options: kr.random.gnm(n, 10 * n, **options),
    "process": lambda n, **options: kr.random.process(n, 10 * n, **options),
    "geometric": lambda n, **options: kr.random.geometric(n, math.sqrt(6 / n), **options),
    "power_law": lambda n, **options: kr.random.power_law(n, 20, **options),
    "planted_sandwich": lambda n, **options: kr.random.planted_sandwich(
        n, feasible=False, **options
    ),
    "planted_probe": lambda n, **options: kr.random.planted_probe(n, feasible=False, **options),
}
# Published results name these seeds: the values must never change.
PINNED = {
    "gnp": "3064617fa286",
    "gnm": "98fc44e1d10f",
    "process": "87909e90616c",
    "geometric": "cedcea5d7f31",
    "power_law": "a12c053d2e8d",
    "planted_sandwich": "5831f4a9f2db",
    "planted_probe": "2c3593507de2",
    "whole": "11ab959bb510",
}


def edge_set(graph):
    return frozenset(map(tuple, graph.edges().tolist()))


def digest(drawn):
    parts = drawn if isinstance(drawn, tuple) else [drawn]
    lists = [(part.edges() if isinstance(part, kr.Graph) else part).tolist() for part in parts]
    return hashlib.sha256(repr(lists).encode()).hexdigest()[:12]


def assert_follows(samples, chances):
    seen = Counter(samples)
    assert set(seen) <= set(chances)
    expected = [chance * seen.total() for chance in chances.values()]
    assert stats.chisquare([seen[outcome] for outcome in chances], expected).pvalue > 1e-3


def equally_likely(outcomes):
    outcomes = list(outcomes)
    return dict.fromkeys(outcomes, 1 / len(outcomes))


def graph_chances(n, chance):
    """The probability of each graph whose pairs are independent."""
    pairs = list(itertools.combinations(range(n), 2))
    chances = {
        frozenset(itertools.compress(pairs, bits)): math.prod(
            chance(*pair) if bit else 1 - chance(*pair)
            for pair, bit in zip(pairs, bits, strict=True)
        )
        for bits in itertools.product([0, 1], repeat=len(pairs))
    }
    return {graph: chance for graph, chance in chances.items() if chance > 0}


def chung_lu_chances(n, degree, exponent):
    weights = np.arange(1, n + 1) ** (-1 / (exponent - 1))
    weights *= degree / weights.mean()
    return np.minimum(np.outer(weights, weights) / weights.sum(), 1)


@kernel
def fill_raw(stream, words):
    for place in range(len(words)):
        words[place] = raw(stream)


@kernel
def fill_below(stream, bound, draws):
    for place in range(len(draws)):
        draws[place] = below(stream, bound)


def test_the_stream_is_numpys_raw_sfc64():
    words = np.empty(1000, np.uint64)
    fill_raw(new_stream(2**70), words)
    assert np.array_equal(words, np.random.SFC64(2**70).random_raw(1000))


@pytest.mark.parametrize("bound", [3, 3 << 29, 3 << 30, 3 << 60])
def test_bounded_draws_are_unbiased(bound):
    """Without rejection, these bounds would favour some residues or the lowest third."""
    draws = np.empty(30_000, np.int64)
    fill_below(new_stream(0), bound, draws)
    assert_follows((draws % 3).tolist(), equally_likely(range(3)))
    assert_follows((draws // (bound // 3)).tolist(), equally_likely(range(3)))


@pytest.mark.parametrize("name", MODELS)
def test_values_are_pinned(name):
    assert digest(MODELS[name](5000, seed=1)) == PINNED[name]


def test_the_shuffled_half_of_the_process_is_pinned():
    assert digest(kr.random.process(50, 1225, seed=1)) == PINNED["whole"]


@pytest.mark.parametrize("name", MODELS)
def test_seeds_matter_and_none_is_fresh(name):
    assert len({digest(MODELS[name](100, seed=seed)) for seed in (0, 1, None, None)}) == 4


def test_threads_do_not_matter():
    one, two = (kr.random.gnm(20_000, 200_000, seed=3, threads=count) for count in (1, 2))
    assert one == two


@pytest.mark.parametrize("p", [0.35, 0.6])
def test_gnp_distribution(p):
    samples = (edge_set(kr.random.gnp(4, p, seed=seed)) for seed in range(5000))
    assert_follows(samples, graph_chances(4, lambda u, v: p))


def test_gnp_when_jumps_are_long():
    n, p = 200_000, 2e-5
    graph = kr.random.gnp(n, p, seed=0)
    assert stats.binomtest(graph.m, math.comb(n, 2), p).pvalue > 1e-3
    law = stats.binom(n - 1, p)
    chances = {degree: law.pmf(degree) for degree in range(12)} | {12: law.sf(11)}
    assert_follows(np.minimum(np.diff(graph.indptr), 12).tolist(), chances)


def test_gnm_distribution():
    samples = (edge_set(kr.random.gnm(4, 3, seed=seed)) for seed in range(2000))
    graphs = itertools.combinations(itertools.combinations(range(4), 2), 3)
    assert_follows(samples, equally_likely(map(frozenset, graphs)))


def test_every_order_of_arrival_is_equally_likely():
    samples = (
        tuple(map(tuple, kr.random.process(4, 6, seed=seed).tolist())) for seed in range(8000)
    )
    orders = itertools.permutations(itertools.combinations(range(4), 2))
    assert_follows(samples, equally_likely(orders))


def test_a_shorter_process_is_a_prefix():
    """The lengths cross from hash table to bitmap, and from redrawing to shuffling."""
    n, pairs = 600, 179_700
    whole = kr.random.process(n, pairs, seed=4)
    assert np.array_equal(np.unique(whole, axis=0), np.transpose(np.triu_indices(n, 1)))
    for m in (0, 1, 63, 64, 65, 1800, 1900, pairs // 2 - 1, pairs // 2, pairs // 2 + 1, pairs - 1):
        assert np.array_equal(kr.random.process(n, m, seed=4), whole[:m])
    assert kr.random.gnm(n, 1800, seed=4) == kr.Graph(whole[:1800], n)


def test_the_process_on_the_most_vertices():
    n = 2**31 - 1
    edges = kr.random.process(n, 5000, seed=0)
    assert (edges[:, 0] < edges[:, 1]).all()
    assert stats.kstest(edges.ravel() / n, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("radius", [0, 0.01, 0.05, 0.25, 0.3, 0.5, 1, 1.3, 1e300])
def test_geometric_joins_exactly_the_near_points(radius):
    """Above radius 1 there are more edges than were expected, and they are drawn again."""
    n = 400
    words = np.random.SFC64(5).random_raw(n) >> 2
    points = np.stack([words >> 31, words % 2**31], axis=1) / 2**31
    near = np.linalg.norm(points[:, None] - points, axis=2) <= radius
    assert kr.random.geometric(n, radius, seed=5) == kr.Graph(np.argwhere(near), n)


@pytest.mark.parametrize("degree", [2, 3])  # at 3, the heaviest pair is certain
def test_power_law_distribution(degree):
    chances = chung_lu_chances(4, degree, 2.2)
    samples = (edge_set(kr.random.power_law(4, degree, 2.2, seed=seed)) for seed in range(8000))
    assert_follows(samples, graph_chances(4, lambda u, v: chances[u, v]))


def test_power_law_degrees_follow_the_weights():
    chances = chung_lu_chances(1500, 30, 2.3)
    np.fill_diagonal(chances, 0)
    degrees = np.diff(kr.random.power_law(1500, 30, 2.3, seed=0).indptr)
    scores = (degrees - chances.sum(1)) / np.sqrt((chances * (1 - chances)).sum(1))
    assert abs(scores.mean()) < 0.12
    assert 0.92 < scores.std() < 1.08


@pytest.mark.parametrize("feasible", [True, False])
@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_planted_sandwiches_keep_their_promise(r, feasible):
    for seed, (n, size, keep, noise) in enumerate(
        itertools.product([r, 15], [r, r + 2], [0, 0.7, 1], [0, 1, 100])
    ):
        graphs = kr.random.planted_sandwich(
            n, r, feasible=feasible, size=size, keep=keep, noise=noise, seed=seed
        )
        lower, upper = map(edge_set, graphs)
        assert [graph.n for graph in graphs] == [n, n]
        assert lower <= upper
        assert (naive.closure(n, lower, r) <= upper) == feasible


@pytest.mark.parametrize("feasible", [True, False])
@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_planted_probes_keep_their_promise(r, feasible):
    for seed, (n, size, share) in enumerate(
        itertools.product([r + 1, 12, 15], [r + 1, r + 3], [0, 0.3, 0.6, 1])
    ):
        graph, nonprobes = kr.random.planted_probe(
            n, r, feasible=feasible, size=size, share=share, seed=seed
        )
        edges = edge_set(graph)
        added = naive.closure(n, edges, r) - edges
        needed = set(itertools.chain(*added))
        assert not any(set(edge) <= set(nonprobes) for edge in edges)
        assert any(set(edge) <= needed for edge in edges) != feasible
        assert needed <= set(nonprobes) or not feasible


def test_planted_parameters_set_the_sizes():
    lower, upper = kr.random.planted_sandwich(12_000, keep=0.25, noise=2, seed=0)
    assert lower.m == pytest.approx(66_000 * 0.25 + 6000, rel=0.02)
    assert upper.m == pytest.approx(66_000 + 6000 + 24_000, rel=0.002)
    graph, nonprobes = kr.random.planted_probe(12_000, share=0.5, seed=0)
    assert len(nonprobes) == pytest.approx(6000, rel=0.03)
    assert graph.m == pytest.approx(72_000 * 0.75, rel=0.03)


@pytest.mark.parametrize("n", [0, 1, 2, 7])
def test_extremes(n):
    pairs = math.comb(n, 2)
    empty = [
        *(kr.random.gnp(n, p, seed=0) for p in (0, -0.0, 5e-324)),
        kr.random.gnm(n, 0),
        kr.random.geometric(n, 0, seed=0),
        kr.random.power_law(n, 0),
        kr.random.planted_sandwich(n, keep=0)[0],
        kr.random.planted_probe(n, share=1)[0],
    ]
    complete = [
        kr.random.gnp(n, 1),
        kr.random.gnm(n, pairs),
        kr.random.geometric(n, 2),
        kr.random.planted_sandwich(n, 10**30)[1],
    ]
    assert {(graph.n, graph.m) for graph in empty} == {(n, 0)}
    assert {(graph.n, graph.m) for graph in complete} == {(n, pairs)}


@pytest.mark.parametrize(
    ("name", "arguments", "options", "error", "message"),
    [
        ("gnp", (-1, 0.5), {}, ValueError, "n is -1"),
        ("gnp", (2**31, 0), {}, ValueError, "n is 2"),
        ("gnp", (5, 1.5), {}, ValueError, "p is 1.5"),
        ("gnp", (5, 10**400), {}, ValueError, "p is 1000"),
        ("gnp", (5, math.nan), {}, ValueError, "p is nan"),
        ("gnp", (5, "0.5"), {}, TypeError, "p is '0.5'"),
        ("gnp", (5, 0.5), {"seed": -1}, ValueError, "seed is -1"),
        ("gnp", (5, 0.5), {"seed": np.random.default_rng(0)}, TypeError, "seed is Generator"),
        ("gnm", (5, 11), {}, ValueError, "only 10 pairs"),
        ("process", (5, 2.5), {}, ValueError, "m is 2.5"),
        ("geometric", (5, math.inf), {}, ValueError, "radius is inf"),
        ("power_law", (5, 2, 2), {}, ValueError, "exponent is 2"),
        ("power_law", (5, 5), {}, ValueError, "degree is 5"),
        ("planted_sandwich", (3,), {"feasible": False}, ValueError, "n is 3.*needs 4"),
        ("planted_probe", (9,), {"feasible": "no"}, TypeError, "feasible is 'no'"),
        ("planted_sandwich", (9, 2), {}, ValueError, "r is 2"),
        ("planted_probe", (9,), {"feasible": False, "size": 4}, ValueError, "size is 4.*needs 5"),
    ],
)
def test_bad_arguments(name, arguments, options, error, message):
    with pytest.raises(error, match=message):
        getattr(kr.random, name)(*arguments, **options)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("gnp", (10**7, 0.5)),
        ("gnm", (10**7, 10**13)),
        ("process", (10**7, 10**13)),
        ("geometric", (10**7, 0.5)),
        ("power_law", (10**7, 10**6)),
        ("planted_sandwich", (10**7, 10**6)),
        ("planted_probe", (10**7, 10**6)),
    ],
)
def test_what_no_machine_holds_is_refused(name, arguments):
    with pytest.raises(MemoryError, match="needs at least"):
        getattr(kr.random, name)(*arguments)


@pytest.mark.parametrize("name", MODELS)
def test_the_budget_is_close_to_what_is_used(name):
    MODELS[name](100, seed=0)
    tracemalloc.start()
    MODELS[name](30_000, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    MODELS[name](30_000, seed=0, max_memory=3 * peak // 2)
    with pytest.raises(MemoryError, match="max_memory"):
        MODELS[name](30_000, seed=0, max_memory=9 * peak // 10)


@pytest.mark.parametrize("name", MODELS)
def test_progress(name, capsys):
    MODELS[name](100, seed=0, progress=True)
    assert "%" in capsys.readouterr().err


INTERRUPTED = """
import threading, krnumba as kr
kr.random.gnp(10, 0.5)
try:
    print(flush=True)
    while True:
        kr.random.gnp(10**6, 1e-4)
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print("stopped")
"""


@pytest.mark.slow
def test_ctrl_c():
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.1)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == b"stopped\n"
