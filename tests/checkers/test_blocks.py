"""`verify_blocks` passes exactly the right blocks, and its errors name vertices that show why."""

import re
from itertools import combinations

import families
import naive
import numpy as np
import pytest
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._checkers import exposed, loose, sets
from krnumba._checkers import free as checker
from krnumba._runtime.job import Job

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
TUNINGS = {
    "as shipped": [],
    "no hubs": [(exposed, "HUB_RATIO", 10**6), (exposed, "FIRST_CONTACTS", 1)],
    "few hubs": [(exposed, "HUB_RATIO", 2), (exposed, "MOST_HUBS", 1), (loose, "KEY_BITS", 12)],
    "all hubs": [(exposed, "HUB_RATIO", 0), (loose, "FIRST_CAPACITY", 1)],
    "threads": [(sets, "WORK_A_THREAD", 8)],
}


@pytest.fixture(params=TUNINGS)
def tuning(request, monkeypatch):
    for module, name, value in TUNINGS[request.param]:
        monkeypatch.setattr(module, name, value)


def completed(edges, blocks):
    return naive.edge_set([*edges, *(pair for block in blocks for pair in combinations(block, 2))])


def is_right(n, edges, blocks, r):
    whole = completed(edges, blocks)
    return naive.is_free(n, whole, r) and naive.blocks(n, whole, r) == sorted(map(sorted, blocks))


def check_reason(message, edges, blocks, r):
    """What the message says is true."""
    whole = completed(edges, blocks)
    groups = [set(map(int, re.findall(r"\d+", part))) for part in re.findall("{(.*?)}", message)]
    if match := re.match(r"(\d+) and (\d+) are both", message):
        ends, face = set(map(int, match.groups())), groups[0]
        assert len(ends | face) == r and not any(ends | face <= set(block) for block in blocks)
    elif match := re.match(r"the vertex (\d+) is missing", message):
        ends, face = {int(match[1])}, groups[1]
        assert any(face <= set(block) and not ends <= set(block) for block in blocks)
    elif "share" in message:
        assert "more" in message or len(groups[2]) >= r - 2
        assert "more" in message or sum(groups[2] <= set(block) for block in blocks) > 1
        return
    else:
        assert "fewer than" in message and len(groups[0]) < r
        return
    assert len(face) == r - 2
    assert completed([], [face | {end} for end in ends]) <= whole


def damages(n, blocks, rng):
    """The blocks with one lost, a member lost or added, two merged, one repeated, one made up."""
    yield [*blocks, rng.choice(n, min(n, 8), replace=False).tolist()]
    if blocks:
        block, *rest = (blocks[i] for i in rng.permutation(len(blocks)))
        yield rest
        yield [*rest, rng.permutation(block)[1:].tolist()]
        yield [*rest, list({*block, int(rng.integers(n))})]
        yield [*rest, block, block]
        yield [*rest[1:], list({*block, *(rest[0] if rest else [])})]


def agrees(n, edges, blocks, r):
    """Returns whether the blocks are right."""
    graph, right = kr.Graph(edges, n), is_right(n, edges, blocks, r)
    try:
        job = Job()
        count = checker.check_free(graph, checker.block_family(graph, blocks, r, job), r, job)
    except ValueError as error:
        assert not right, error
        check_reason(str(error), edges, blocks, r)
    else:
        assert right and count == len(completed(edges, blocks))
    return right


@pytest.mark.parametrize("r", [3, 4, 5, 6, 7])
def test_closures_pass_and_damaged_ones_fare_as_the_definition_says(tuning, r):
    verdicts = []
    for number, family in enumerate(families.FAMILIES):
        rng = np.random.default_rng([r, number])
        n, edges = family(26, r, rng)
        blocks = [block.tolist() for block in kr.closure(kr.Graph(edges, n), r).blocks]
        assert agrees(n, edges, blocks, r)
        verdicts += [agrees(n, edges, damaged, r) for damaged in damages(n, blocks, rng)]
    assert verdicts.count(False) > 10


@pytest.mark.parametrize("r", [4, 5, 6])
def test_random_cliques_that_meet_in_few_vertices(tuning, r):
    """Here a fault is a few vertices in different blocks, where a damaged closure has many."""
    verdicts = []
    for seed in range(60):
        rng = np.random.default_rng([r, seed])
        core, blocks = int(rng.integers(r, 3 * r)), []
        n = core
        for _ in range(rng.integers(2, 3 * r)):
            shared = rng.choice(core, rng.integers(1, r), replace=False).tolist()
            if all(len({*shared} & {*other}) < r - 2 for other in blocks):
                own = r - len(shared) + int(rng.integers(2))
                blocks.append([*shared, *range(n, n + own)])
                n += own
        edges = rng.integers(rng.choice([core, n]), size=(rng.integers(r * r // 3), 2))
        verdicts.append(agrees(n, edges, blocks, r))
    assert 5 < sum(verdicts) < 55


@pytest.mark.parametrize("apexes", [0, 1, 2])
def test_large_blocks_that_cross(apexes):
    side, r = 70, 4 + apexes
    cells, n = np.arange(side * side).reshape(side, side), side * side + apexes
    lines = [[*line, *range(side * side, n)] for line in [*cells, *cells.T]]
    kr.verify_blocks(kr.Graph([], n), lines, r)
    with pytest.raises(ValueError, match="is missing from"):
        kr.verify_blocks(kr.Graph([(cells[3, 68], cells[69, 5])], n), lines, r)
    for diagonal in (cells.diagonal(), [cells[1, 2], cells[66, 67], n, n + 1]):
        with pytest.raises(ValueError, match="is missing from"):
            kr.verify_blocks(kr.Graph([], n + 2), [*lines, [*diagonal, *lines[0][side:]]], r)


@pytest.mark.compiled
def test_more_loose_cliques_than_memory_are_checked_in_turns():
    """Three perfect matchings, fully joined, have 10³ cliques of six vertices, and no larger."""
    n = 60
    pairs = [(u, v) for u, v in combinations(range(n), 2) if u // 2 == v // 2 or u // 20 != v // 20]
    graph = kr.Graph(pairs)
    kr.verify_blocks(graph, [], 7, max_memory=1 << 20)
    face = [18, 38, 39, 58, 59]
    with pytest.raises(ValueError, match="19 and 60 are both"):
        kr.verify_blocks([*pairs, *((n, v) for v in face)], [], 7, max_memory=1 << 20)
    with pytest.raises(MemoryError, match="max_memory"):
        kr.verify_blocks(graph, [], 7, max_memory=1 << 10)


@pytest.mark.compiled
def test_neither_a_large_r_nor_a_dense_wrong_graph_lists_all_cliques():
    pairs = list(combinations(range(80), 2))
    outsiders = [(80 + k, (v + 20 * k) % 80) for k in range(4) for v in range(37)]
    kr.verify_blocks([*pairs, *outsiders], [range(80)], 40)
    kr.verify_blocks([(u, v) for u, v in pairs if u % 20 != v % 20], [], 22)
    with pytest.raises(ValueError, match="no block holds these 40"):
        kr.verify_blocks(pairs, [], 40)


def test_blocks_come_in_any_collections_and_any_order():
    graph = kr.Graph([], 8)
    for blocks in (
        [{7, 6, 5, 4}, (3, 1, 2, 0)],
        np.arange(8, dtype=np.uint8).reshape(2, 4),
        (iter(block) for block in [range(4), np.arange(4.0, 8)]),
        {frozenset(range(4))},
        kr.closure(DIAMOND).blocks,
    ):
        assert kr.verify_blocks(graph, blocks) is None
    for r in (5, 10**30):
        assert kr.verify_blocks(DIAMOND, [], r) is kr.verify_blocks([], [], r) is None


@pytest.mark.parametrize(
    ("blocks", "error", "words"),
    [
        (None, TypeError, "blocks is None"),
        ([0, 1, 2, 3], TypeError, "a block is 0"),
        (["abcd"], TypeError, "a block is 'abcd'"),
        ([list("abcd")], TypeError, "give positions"),
        ([[0, 1, 2, 4]], ValueError, "hold 4, but the graph has 4"),
        ([[0, 1, 2, -1]], ValueError, "hold -1"),
        ([[0, 1, 2, 2.5]], ValueError, "hold 2.5"),
        ([[0, 1, 2, 3, 3]], ValueError, "repeats the vertex 3"),
        ([[0, 1, 2, 3], []], ValueError, "fewer than r = 4"),
        ([DIAMOND], ValueError, "flat"),
    ],
)
def test_malformed_blocks(blocks, error, words):
    with pytest.raises(error, match=words):
        kr.verify_blocks(DIAMOND, blocks)


def test_errors_use_the_labels():
    graph = kr.Graph.from_labels(map(tuple, ["ab", "ac", "bc", "bd", "cd"]))
    with pytest.raises(ValueError, match=r"'a' and 'd' are both .* {'b', 'c'}"):
        kr.verify_blocks(graph, [])


def test_the_search_can_be_stopped_anywhere():
    graph = kr.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)])

    def check(job):
        return checker.check_free(graph, checker.block_family(graph, [], 4, job), 4, job)

    assert stop_at_every_poll(check) == 6
