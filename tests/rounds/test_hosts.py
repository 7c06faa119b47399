"""Every way of playing a process, against the definition, round by round."""

from itertools import combinations

import naive
import numpy as np
import pytest
from edge_sets import near_cliques, path_power
from filling import play, random_pairs
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._questions import rounds as question
from krnumba._questions.pattern import Pattern
from krnumba._rounds import board, dense, engine, sparse, waking
from krnumba._rounds import play as playing
from krnumba._rounds.added import index_groups, look_up, write_edges
from krnumba._rounds.process import as_rows, build_matrix
from krnumba._rounds.rule import clique_rule
from krnumba._runtime.job import Job, take

# Each takes on small inputs the path that otherwise only large ones do.
WAYS = {
    "as it comes": [],
    "small groups": [],
    "large groups": [(dense, "SMALL", 0), (dense, "_WORDS_AN_EDGE", 0)],
    "transposing": [(dense, "SMALL", 0), (dense, "_VERTICES_A_THREAD", 2)],
    "host as bits": [(question, "_MANY_PAIRS", 0)],
    "sparse": [(engine, "_BYTES_AN_EDGE", 0)],
    "sparse, shared": [(engine, "_BYTES_AN_EDGE", 0), (sparse, "_VERTICES_A_THREAD", 2)],
}


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    if request.param != "as it comes":
        monkeypatch.setattr(question, "_WHOLE", 0)
    for setting in WAYS[request.param]:
        monkeypatch.setattr(*setting)


def array(pairs):
    return np.array(sorted(pairs), np.int32).reshape(-1, 2)


def assert_as_defined(n, edges, r, allowed, given="host", max_rounds=None):
    everything = set(combinations(range(n), 2))
    bound = {"host": allowed, "forbidden": everything - allowed}
    options = {given: array(bound[given]), "threads": 2} if given else {}
    graph, right = kr.Graph(array(edges), n), play(n, edges, r, allowed)
    if max_rounds is None:
        added, round_of = kr.rounds(graph, r, **options)
        found = list(zip(map(tuple, added.tolist()), round_of.tolist(), strict=True))
        assert found == sorted(right.items())
    else:
        right = {pair: number for pair, number in right.items() if number <= max_rounds}
    result, last = kr.bootstrap(graph, r, max_rounds=max_rounds, **options), edges | set(right)
    assert result.counts.tolist() == np.bincount(np.array([0, *right.values()]))[1:].tolist()
    assert np.array_equal(result.added(), array(right))
    assert np.array_equal(result.edges(), array(last))
    assert result.is_complete == (last == allowed)
    present = np.argwhere(result.has_edge(np.arange(n)[:, None], np.arange(n)))
    assert len(present) == 2 * len(last) and naive.edge_set(present) == last
    return result


def random_case(n, r, density, seed):
    """A host, and a subgraph that is near the threshold for filling it."""
    rng = np.random.default_rng([n, r, seed])
    allowed = set(random_pairs(combinations(range(n), 2), density, rng))
    share = (
        rng.uniform(0.7, 1.3) * n ** (-2 / r) * {3: 2, 4: 1.1, 5: 1.1}.get(r, 1.3) / density**0.8
    )
    return set(random_pairs(allowed, min(share, 0.85), rng)), allowed


@pytest.mark.branches
@pytest.mark.parametrize("r", range(3, 9))
def test_small_hosts_of_every_density(way, r):
    added = 0
    for seed, density in enumerate([0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 1]):
        edges, allowed = random_case(15, r, density, seed)
        added += assert_as_defined(15, edges, r, allowed, ["host", "forbidden"][seed % 2]).num_added
    assert added


@pytest.mark.compiled
@pytest.mark.parametrize(("r", "n"), [(3, 70), (4, 66), (5, 40), (6, 26)])
def test_hosts_with_many_rounds(way, r, n):
    longest = 0
    for seed, density in enumerate([0.2, 0.5, 0.8, 0.98]):
        edges, allowed = random_case(n, r, density, seed)
        result = assert_as_defined(n, edges, r, allowed, ["host", "forbidden"][seed % 2])
        longest = max(longest, result.num_rounds)
    assert longest >= 3


@pytest.mark.branches
@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_many_blocks_with_and_without_pollution(way, r):
    for seed in range(4):
        n, edges, _ = near_cliques(r, seed)
        edges, rng = naive.edge_set(edges), np.random.default_rng(seed)
        everything = set(combinations(range(n), 2))
        assert_as_defined(n, edges, r, everything, None)
        assert_as_defined(n, edges, r, edges | set(random_pairs(everything, 0.8, rng)))


@pytest.mark.branches
@pytest.mark.parametrize("max_rounds", [0, 1, 3, 4, 5, 10**30])
def test_max_rounds_ends_the_process(way, max_rounds):
    edges = naive.edge_set(path_power(12, 1))
    result = assert_as_defined(12, edges, 3, set(combinations(range(12), 2)), None, max_rounds)
    assert result.is_stable == (max_rounds >= 4)


def under_hubs(n, hubs, r, seed):
    """A power of a path under some hubs, less a few spokes and all the pairs of hubs."""
    rng = np.random.default_rng(seed)
    strip = naive.edge_set(path_power(n - hubs, max(r - 3, 1)))
    spokes = {(v, hub) for hub in range(n - hubs, n) for v in range(n - hubs)}
    allowed = strip | spokes | set(combinations(range(n - hubs, n), 2))
    return strip | set(random_pairs(spokes, 0.25, rng)), allowed


@pytest.mark.branches
@pytest.mark.parametrize("r", [3, 4, 5])
@pytest.mark.parametrize("seed", range(3))
def test_hubs_of_a_sparse_host(monkeypatch, r, seed):
    monkeypatch.setattr(engine, "_BYTES_AN_EDGE", 0)
    monkeypatch.setattr(question, "_WHOLE", 0)
    edges, allowed = under_hubs(100, 3, r, seed)
    added, round_of = kr.rounds(array(edges), r, host=array(allowed))
    right = play(100, edges, r, allowed)
    assert dict(zip(map(tuple, added.tolist()), round_of, strict=True)) == right


@pytest.mark.branches
def test_small_blocks_round_a_hub():
    diamonds = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    edges = [(u and u + 3 * k, v + 3 * k) for k in range(90) for u, v in diamonds]
    assert kr.bootstrap(edges).added().tolist() == [[0, 3 + 3 * k] for k in range(90)]


@pytest.mark.compiled
def test_a_giant_block_is_not_read_for_each_small_one_on_it():
    n = 100_000  # at which that would take 10^10 steps
    fives = np.column_stack([np.arange(n), n + np.arange(4 * n).reshape(n, 4)])
    pairs = [fives[:, pair] for pair in combinations(range(5), 2)]
    strip = [path_power(n, 3)]
    graph, host = (5 * n - 1 - np.vstack(strip + each) for each in (pairs[:-1], pairs))
    result = kr.bootstrap(graph, 5, host=host)
    assert result.counts.tolist() == [n]


@pytest.mark.branches
def test_a_host_as_bits_can_be_sorted_into_rows(monkeypatch):
    monkeypatch.setattr(question, "_MANY_PAIRS", 0)
    edges, allowed = random_case(40, 4, 0.5, 0)
    untidy = np.concatenate([array(allowed)[:, ::-1], array(allowed)[::2], [(3, 3), (130, 130)]])
    host = question.set_up([array(edges), untidy, None], Pattern(4, None), None, Job()).host
    assert not isinstance(host, kr.Graph)
    assert (host.m, as_rows(host, Job())) == (len(allowed), kr.Graph(untidy))


@pytest.mark.branches
def test_a_thread_leaves_alone_the_pairs_of_rows_that_another_took():
    rule = clique_rule(3)
    table, job = board.new_board(np.zeros((40, 1), np.uint64), 1, rule), Job()
    table.edges[:, 0] = [1 << 39] * 39 + [(1 << 39) - 1]  # a star
    table.allowed[0] = (1 << 40) - 1
    waking.wake_all(table, rule)
    count = playing.order_round(table)
    take(job.control, 16)
    playing.share_rows(table, count, rule, board.new_player(40, rule), job.control)
    assert table.gains[:40].tolist() == [0] * 16 + [*range(22, -1, -1), 0]


@pytest.mark.branches
def test_a_log_is_refused_only_if_the_edges_really_are_too_many():
    """The closure is K_300, but the process cannot leave its first few vertices."""
    forbidden = {(v, v + 2) for v in range(3, 298)} | {(0, 4), (1, 4), (2, 4)}
    path = path_power(300, 1)
    added, _ = kr.rounds(path, 3, forbidden=array(forbidden), max_memory=600_000)
    assert added.tolist() == [[0, 2], [0, 3], [1, 3]]
    with pytest.raises(MemoryError, match="44,551 added edges"):
        kr.rounds(path, 3, max_memory=600_000)


def two_blocks():
    """They share an added edge, and the first takes several rounds."""
    edges = naive.edge_set(path_power(7, 3)) | set(combinations([6, 7, 8, 9], 2))
    return edges | {(0, 7), (0, 8), (0, 9)}, set(combinations(range(10), 2)) - {(1, 5)}


@pytest.mark.branches
def test_two_blocks_are_grouped_whichever_comes_first(way):
    for pairs in (two_blocks(), [naive.edge_set(9 - array(each)) for each in two_blocks()]):
        assert assert_as_defined(10, pairs[0], 5, pairs[1]).num_rounds > 1


def assert_ctrl_c_gives_no_answer(n, edges, r, allowed, step):
    process = question.set_up([array(edges), array(allowed), None], Pattern(r, None), None, Job())
    cover, right = question.closed(process, Job()), play(n, edges, r, allowed)
    added, round_of = stop_at_every_poll(lambda job: engine.log_rounds(process, cover, job), step)
    assert dict(zip(map(tuple, added.tolist()), round_of, strict=True)) == right


@pytest.mark.branches
def test_ctrl_c_at_any_point_gives_no_answer(way):
    edges, allowed = two_blocks()
    assert_ctrl_c_gives_no_answer(10, edges, 5, allowed, 1)


@pytest.mark.branches
def test_ctrl_c_while_a_host_is_built_or_an_answer_is_read(monkeypatch):
    monkeypatch.setattr(question, "_MANY_PAIRS", 0)
    edges, allowed = two_blocks()
    result = kr.bootstrap(array(edges), 5, host=array(allowed))
    index = index_groups(result._added, result.base._adjacency, Job())
    us, vs = array(allowed).T.copy()

    def work(job):
        found = np.empty(len(us), np.bool_)
        look_up(result._added, index, us, vs, found, job)
        written = write_edges(result._added, result.num_added, None, job)
        return found.sum(), len(written), as_rows(build_matrix(array(allowed), 10, job), job).m

    assert stop_at_every_poll(work) == (result.num_edges, result.num_added, len(allowed))


@pytest.mark.branches
def test_rounds_that_disagree_with_the_closure_are_called_a_bug(monkeypatch):
    monkeypatch.setattr(engine, "count_edges", lambda *_: 10)
    monkeypatch.setattr(question, "_WHOLE", 0)
    with pytest.raises(RuntimeError, match="added 1 edges and the closure 4: this is a bug"):
        kr.bootstrap([*path_power(4, 2), (3, 4)])
