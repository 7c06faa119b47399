"""The closures of many small graphs in one call, against the definitions."""

from itertools import combinations

import naive
import numpy as np
import pytest

from krnumba._graph.bit_rows import rows_of_matrices
from krnumba._questions.pattern import as_pattern
from krnumba._rounds import small, tiny
from krnumba._rounds.rule import clique_rule, pattern_rule
from krnumba._runtime.job import Job

pytestmark = pytest.mark.branches

N = 7
TRUTH = {
    "free": naive.is_free,
    "probe": naive.is_probe,
    "percolates": lambda n, edges, r: len(naive.closure(n, edges, r)) == n * (n - 1) // 2,
}


def rows_of(graphs, n=N):
    matrices = np.zeros((len(graphs), n, n), bool)
    for matrix, edges in zip(matrices, graphs, strict=True):
        for pair in edges:
            matrix[pair] = True
    return rows_of_matrices(matrices)


def some_graphs(seed):
    rng = np.random.default_rng(seed)
    everything = list(combinations(range(N), 2))
    return [[pair for pair in everything if rng.random() < p] for p in np.linspace(0, 1, 40)]


@pytest.fixture(params=["by pairs", "giving up", "on a board"], autouse=True)
def way(request, monkeypatch):
    if request.param == "giving up":
        monkeypatch.setattr(tiny, "MOST_STEPS", 3)
    if request.param == "on a board":
        monkeypatch.setattr(tiny, "TINY", 0)


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_counts_and_answers_match_the_definitions(r):
    graphs = some_graphs(r)
    counts = small.close_batch(rows_of(graphs), clique_rule(r), Job().control)
    assert counts.m.tolist() == list(map(len, graphs))
    sizes = [len(naive.closure(N, edges, r)) for edges in graphs]
    assert (counts.m + counts.num_added).tolist() == sizes
    for question, truth in TRUTH.items():
        answers = small.answer_batch(rows_of(graphs), question, clique_rule(r), Job().control)
        assert answers.tolist() == [truth(N, edges, r) for edges in graphs]


def test_a_strip_of_triangles_doubles_its_width_in_each_round():
    strips = [[(u, v) for u, v in combinations(range(n), 2) if v - u <= 2] for n in (3, 4, 5, 7)]
    counts = small.close_batch(rows_of(strips), clique_rule(4), Job().control)
    assert counts.num_rounds.tolist() == [0, 1, 2, 3]


def test_a_pattern_is_played_on_a_board():
    rule, paths = (
        pattern_rule(as_pattern("C4")),
        [[(v, v + 1) for v in range(m)] for m in (2, 3, 5)],
    )
    assert small.close_batch(rows_of(paths), rule, Job().control).num_added.tolist() == [0, 1, 4]


def test_only_the_diamond_itself_is_minimal():
    diamond = list(combinations(range(4), 2))[1:]

    def answers(graphs, n):
        return small.minimal_batch(
            rows_of(graphs, n), "free", clique_rule(4), Job().control
        ).tolist()

    assert answers([diamond, diamond[1:]], 4) == [small.YES, small.NO]
    assert answers([diamond], 6) == [small.NO]


def test_what_is_too_large_or_stopped_is_left_undecided():
    def answers(rows, job):
        return small.answer_batch(rows, "percolates", clique_rule(6), job.control).tolist()

    almost = rows_of([list(combinations(range(N), 2))[1:]])
    assert answers(almost, Job()) == [small.YES]
    assert answers(rows_of([[]], 513), Job()) == [small.UNDECIDED]
    stopped = Job()
    stopped.stop()
    assert answers(almost, stopped) == [small.UNDECIDED]
