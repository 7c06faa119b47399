"""The replay passes a log exactly when it shows that the blocks are forced."""

from itertools import combinations

import families
import naive
import numpy as np
import pytest

import krnumba as kr
from krnumba._blocks.trace import joinings
from krnumba._checkers.solutions import check_closure
from krnumba._runtime.job import Job

EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]


def passes(graph, blocks, r, log):
    try:
        check_closure(graph, blocks, r, lambda: log, Job())
    except ValueError:
        return False
    return True


def proves(graph, blocks, r, log):
    """The replay, with the pairs written out."""
    given = naive.edge_set(graph.edges())
    known, cliques = set(given), {}
    for now, (vertex, clique, *witnesses) in enumerate(log.tolist()):
        members = cliques.setdefault(clique, [])
        if len(members) < r - 1:
            start = now - len(members)
            in_a_run = start >= 0 and log[start : start + r - 1, 1].tolist() == [clique] * (r - 1)
            sound, witnesses = in_a_run and set(witnesses) == {-1}, members
        else:
            sound = len(set(witnesses) & set(members)) == r - 2
        if not sound or any(tuple(sorted((vertex, w))) not in known for w in witnesses):
            return False
        known |= naive.edge_set((vertex, member) for member in members)
        members.append(vertex)
    return all(
        naive.edge_set(combinations(block, 2)) <= given
        or any({*block} <= {*members} for members in cliques.values())
        for block in blocks
    )


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_a_damaged_log_passes_only_if_it_is_still_a_proof(r):
    verdicts = []
    for number, family in enumerate(families.FAMILIES):
        rng = np.random.default_rng([r, number])
        n, edges = family(24, r, rng)
        graph = kr.Graph(edges, n)
        blocks, log = kr.closure(graph, r).blocks, joinings(graph._adjacency, r, Job())
        assert proves(graph, blocks, r, log) and passes(graph, blocks, r, log)
        if proves(graph, blocks, r, log[:0]):
            continue
        for _ in range(10):
            one, other = rng.integers(len(log), size=2)
            entry, swapped = log.copy(), log.copy()
            column = rng.integers(r)
            entry[one, column] = rng.integers(-1, n) if column > 1 else log[other, column]
            swapped[[one, other]] = log[[other, one]]
            for damaged in (entry, swapped, np.delete(log, one, axis=0), log[:one]):
                verdicts.append(passes(graph, blocks, r, damaged))
                assert verdicts[-1] == proves(graph, blocks, r, damaged)
    assert verdicts.count(False) > len(verdicts) / 2 > 10


SEED = [[0, 0, -1, -1], [1, 0, -1, -1], [2, 0, -1, -1]]


@pytest.mark.parametrize(
    "log",
    [
        None,
        [*SEED, [3, 0, 1, 2]],
        np.array([*SEED, [3, 0, 1, 2]], float),
        np.array([*SEED, [3, 0, 1, 2]]).ravel(),
        np.array([*SEED, [3, 0, 1, 2]])[:, :3],
        np.zeros((4, 4), np.int32),
        np.array([*SEED, [3, 0, -1, -1]]),  # a seed that goes on
        np.array([*SEED, [3, 0, 1, 1]]),  # one witness twice
        np.array([*SEED, [3, 0, 0, 1]]),  # a witness that is no neighbour
        np.array([*SEED, [3, 0, 1, 4]]),  # a witness that is no member
        np.array([*SEED, [3, 0, 1, 3]]),
        np.array([*SEED, [3, 0, 1, -2]]),
        np.array([*SEED, [3, 0, 1, 2 + 2**32]]),
        np.array([*SEED, [3, 2**31 - 1, 1, 2]]),
        np.array([*SEED, [-2, 0, 1, 2]]),
        np.array([*SEED, [5, 0, 1, 2]]),
    ],
)
def test_garbage_is_no_log(log):
    graph, blocks = kr.Graph(EDGES), [[0, 1, 2, 3]]
    assert passes(graph, blocks, 4, np.array([*SEED, [3, 0, 1, 2]], ">i2"))
    assert not passes(graph, blocks, 4, log)


def test_two_cliques_cannot_vouch_for_each_other():
    graph = kr.Graph([(0, 1), (1, 2), (1, 3), (2, 3)])
    log = np.array([*SEED, [3, 0, 1, 2], *([v, 1, -1, -1] for v in (1, 2, 3)), [0, 1, 1, 2]])
    assert not passes(graph, [[0, 1, 2, 3]], 4, log)
