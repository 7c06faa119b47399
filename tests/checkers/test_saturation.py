"""`WeakSaturation.verify` refuses each planted fault."""

from itertools import combinations

import naive
import numpy as np
import pytest
from filling import random_pairs
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._checkers import copies, rigidity, rounds, saturation, sets, timeline
from krnumba._checkers.copies import check_copies
from krnumba._checkers.least import check_left_out
from krnumba._checkers.rigidity import check_independent
from krnumba._graph.csr import Adjacency
from krnumba._runtime.job import Job

K6 = list(combinations(range(6), 2))
# Two K_5's less their shared edge: as many edges as a rigid graph in space has, but it can turn.
BANANAS = [pair for part in ([0, 1, 2, 3, 4], [0, 1, 5, 6, 7]) for pair in combinations(part, 2)]
BANANAS = [pair for pair in BANANAS if pair != (0, 1)]


def by_later_end(n, pairs):
    rows = [sorted(min(pair) for pair in pairs if max(pair) == v) for v in range(n)]
    flat = np.array([v for row in rows for v in row], np.int32)
    return Adjacency(np.cumsum([0, *map(len, rows)]), flat)


def refuses(result, complaint):
    with pytest.raises(RuntimeError, match=complaint):
        result.verify()


def test_a_witness_that_does_not_fill_the_host():
    result = kr.weak_saturation([*K6, (5, 6)])
    edges = result.graph.edges()
    result._graph = kr.Graph(edges[1:], 7)
    refuses(result, "fills only")
    result._graph = kr.Graph([*edges, (0, 6)])
    refuses(result, "which the host lacks")
    result._graph = kr.Graph.from_labels(edges + 1)
    refuses(result, "the host's vertices")


def test_an_upper_bound_that_is_not_the_witness_s_size(monkeypatch):
    monkeypatch.setattr(kr.WeakSaturation, "upper", 8)
    refuses(kr.weak_saturation(K6), "has 9 edges, not 8")


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_a_lower_bound_that_counts_one_edge_too_many(r):
    host = [*combinations(range(r + 1), 2), *combinations(range(r - 1, 2 * r), 2)]
    result = kr.weak_saturation(host, r)
    result._lower += 1
    refuses(result, "its proof gives")
    independent = result._proof[3]
    for edge in np.flatnonzero(~independent):
        independent[edge] = True
        with pytest.raises(RuntimeError, match="not independent"):
            result.verify()
        independent[edge] = False


@pytest.mark.compiled
@pytest.mark.parametrize("pattern", [None, "K5-e"])
@pytest.mark.parametrize("part", range(5))
@pytest.mark.parametrize("kept", [0, 1, -1])
def test_a_proof_with_an_array_cut_short(pattern, part, kept):
    result = kr.weak_saturation(list(combinations(range(8), 2)), pattern=pattern)
    proof = list(result._proof)
    proof[part] = proof[part][:kept]
    result._proof = tuple(proof)
    refuses(result, "do not fit together")


def test_the_edges_of_a_vertex_in_no_block_are_not_taken_as_independent():
    result = kr.weak_saturation(K6)
    *rows, independent, starts_block, dimension = result._proof
    result._proof = (*rows, np.ones_like(independent), starts_block[:3], dimension)
    result._lower = len(K6)
    refuses(result, "do not fit together")


def test_edges_that_pass_every_count_may_still_be_dependent():
    one_block = np.arange(8) == 0
    check_independent(by_later_end(8, BANANAS[1:]), one_block, 3, Job())
    with pytest.raises(ValueError, match="not independent"):
        check_independent(by_later_end(8, BANANAS), one_block, 3, Job())


@pytest.mark.parametrize("seed", range(40))
def test_copies_pass_just_if_every_clique_is_kept(seed):
    rng = np.random.default_rng(seed)
    n, r = 10, 3 + seed % 4
    host = random_pairs(combinations(range(n), 2), 0.12 * r + 0.05, rng)
    cliques = [set(clique) for clique in naive.cliques(n, host, r)]
    for _ in range(10):
        # One vertex gets a second copy for some of its edges, and one edge may be left out.
        cut, left_out = int(rng.integers(n)), host[rng.integers(len(host))][: 2 * rng.integers(2)]
        moved = {v for v in range(n) if rng.random() < 0.2}
        pairs = [
            tuple(n if end == cut and sum(edge) - cut in moved else end for end in edge)
            for edge in host
            if edge != left_out
        ]
        origin = np.array([*range(n), cut], np.int32)
        arguments = kr.Graph(host, n), r, by_later_end(n + 1, pairs), origin, Job()
        if any(
            (left_out and set(left_out) <= clique)
            or (cut in clique and 0 < len(clique & moved - {cut}) < r - 1)
            for clique in cliques
        ):
            with pytest.raises(ValueError, match=f"cuts a K_{r} apart"):
                check_copies(*arguments)
        else:
            check_copies(*arguments)


@pytest.mark.parametrize(
    ("rows", "origin", "complaint"),
    [
        ([[], [0], [0]], [0, 1, 2], "the host lacks"),
        ([[], [0]], [0, 5], "the host lacks"),
        ([[], [0], [0]], [0, 1, 1], "twice"),
        ([[1], [], []], [0, 1, 2], "out of order"),
    ],
)
@pytest.mark.parametrize(
    ("check", "pattern"), [(check_copies, 3), (check_left_out, kr.Graph(K6))], ids=["K3", "pattern"]
)
def test_copies_must_stand_for_the_host_s_edges(rows, origin, complaint, check, pattern):
    flat = np.array([v for row in rows for v in row], np.int32)
    earlier = Adjacency(np.cumsum([0, *map(len, rows)]), flat)
    with pytest.raises(ValueError, match=complaint):
        check(kr.Graph([(0, 1), (1, 2)]), pattern, earlier, np.array(origin, np.int32), Job())


def test_a_proof_for_a_pattern_may_not_cut_a_vertex():
    earlier, origin = by_later_end(4, [(0, 1), (2, 3)]), np.array([0, 1, 1, 2], np.int32)
    with pytest.raises(ValueError, match="a vertex twice"):
        check_left_out(kr.Graph([(0, 1), (1, 2)]), kr.Graph(K6), earlier, origin, Job())


def test_a_stopped_check_gives_no_verdict():
    host = kr.Graph(BANANAS)

    def work(job):
        check_copies(host, 5, by_later_end(8, []), np.arange(8, dtype=np.int32), job)
        check_independent(by_later_end(8, BANANAS[1:]), np.arange(8) == 0, 3, job)
        return "passed"

    assert stop_at_every_poll(work) == "passed"


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("module", "kernel", "idle"),
    [
        (timeline, "_enter", lambda *_: None),
        (timeline, "_check_rows", lambda *_: None),
        (sets, "_are_edges", lambda graph, pairs, found: found.fill(False)),
        (sets, "_are_edges", lambda graph, pairs, found: found.fill(True)),
        (copies, "_find_cut_clique", lambda *_: False),
        (rigidity, "_reduce_blocks", lambda *_: None),
        (rigidity, "_reduce_blocks", lambda *arguments: arguments[-2].fill(True)),
    ],
)
def test_a_kernel_that_checks_nothing_is_found_out(module, kernel, idle, monkeypatch):
    result = kr.weak_saturation(K6)
    result.verify()
    monkeypatch.setattr(module, kernel, idle)
    for each in (rounds, saturation):
        monkeypatch.setattr(each._KNOWN, "_tested", None)
    refuses(result, "in its own test")
