from itertools import combinations

import naive
import networkx
import numpy as np
import pandas
import pytest
from families import ALL_FAMILIES
from tunings import shrink

import krnumba as kr


def check_first(sequence, n, r, **options):
    t = kr.hitting_time(sequence, r, n=n, **options)
    assert kr.closure(kr.Graph(sequence[:t], n), r).is_complete == (t is not None)
    assert t is None or not kr.closure(kr.Graph(sequence[: t - 1], n), r).is_complete
    return t


@pytest.mark.parametrize("r", range(3, 8))
def test_against_brute_force_with_repeats_and_loops(r):
    rng = np.random.default_rng(r)
    answers = []
    for n in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] * 2:
        sequence = rng.integers(max(n, 1), size=(int(rng.integers(2 * n * n + 1)), 2))
        answers.append(kr.hitting_time(sequence, r, n=n))
        assert answers[-1] == naive.hitting_time(n, sequence.tolist(), r)
        if answers[-1]:
            assert kr.hitting_time(sequence[: answers[-1] - 1], r, n=n) is None
    assert any(answers)


@pytest.mark.compiled
@pytest.mark.parametrize("r", range(4, 8))
@pytest.mark.parametrize("family", ALL_FAMILIES, ids=lambda family: family.__name__)
def test_structured_sequences_against_the_closure(family, r, monkeypatch):
    rng = np.random.default_rng([r, ALL_FAMILIES.index(family)])
    for size in [20, 40, 60, 100, 150] * 3:
        shrink(monkeypatch, rng)
        n, edges = family(size, r, rng)
        assert check_first(np.concatenate([edges, rng.integers(n, size=(3 * n * n, 2))]), n, r)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("r", "n", "m"), [(4, 20_000, 500_000), (5, 1500, 60_000), (6, 600, 40_000)]
)
def test_the_random_process_on_any_number_of_threads(r, n, m):
    sequence = kr.random.process(n, m, seed=r)
    assert (
        check_first(sequence, n, r, threads=1) == kr.hitting_time(sequence, r, n=n, threads=3) > 0
    )


@pytest.mark.compiled
@pytest.mark.parametrize("r", [4, 5, 6])
def test_books_whose_spine_comes_last(r):
    n = 6000
    pages = [(hub, page) for page in range(r - 2, n) for hub in range(r - 2)]
    spine = list(combinations(range(r - 2), 2))
    sequence = np.array([*pages, *pages[::7], *spine, (0, 1)])
    assert check_first(sequence, n, r) == len(sequence) - 1
    assert check_first(np.random.default_rng(r).permutation(sequence), n, r)


def test_n_defaults_to_the_largest_id():
    diamond = [(0, 1), (1, 2), (0, 2), (1, 3), (2, 3), (0, 3)]
    assert kr.hitting_time(diamond) == 5
    assert kr.hitting_time(pandas.DataFrame(diamond).astype(str)) == 5
    assert kr.hitting_time(diamond, n=5) is None
    assert kr.hitting_time([(0, 2**31 - 2)]) is None


@pytest.mark.parametrize("edges", [kr.Graph([(0, 1)]), {(0, 1)}, networkx.path_graph(2)])
def test_a_graph_has_no_order(edges):
    with pytest.raises(TypeError, match="no order of arrival"):
        kr.hitting_time(edges)


def test_too_small_an_n_for_a_frame_is_told_in_vertices():
    frame = pytest.importorskip("pandas").DataFrame([("a", "b"), ("b", "c")])
    assert kr.hitting_time(frame, 3, n=3) == 2
    with pytest.raises(ValueError, match="n is 2, but the frame names 3 vertices"):
        kr.hitting_time(frame, 3, n=2)


@pytest.mark.compiled
@pytest.mark.parametrize("r", [4, 5])
def test_threads_that_write_a_stretch_with_loops_and_repeats(r):
    n = 12_000 if r == 4 else 5000
    sequence = kr.random.process(n, 400_000, seed=r)
    sequence[::9, 1], sequence[1::9] = sequence[::9, 0], sequence[::-1][1::9]
    assert check_first(sequence, n, r, threads=3) == kr.hitting_time(sequence, r, n=n, threads=1)
    assert kr.hitting_time(sequence, r, n=n) > 1 << 17  # enough for two threads


@pytest.mark.parametrize(
    "edges", ["g.txt", networkx.to_pandas_adjacency(networkx.path_graph("abc"))]
)
def test_a_file_or_a_matrix_is_not_told_to_become_a_graph(edges):
    with pytest.raises(TypeError, match=r"no order of arrival: give an \(m, 2\) array"):
        kr.hitting_time(edges)


def test_the_remedy_for_names_works():
    edges = [("a", "b"), ("b", "c"), ("a", "c")]
    with pytest.raises(TypeError, match=r"Graph.from_labels\(edges\).index\(edges\)"):
        kr.hitting_time(edges, 3)
    assert kr.hitting_time(kr.Graph.from_labels(edges).index(edges), 3) == 2
