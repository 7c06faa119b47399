"""What 0.3.0 was the first to write, or the first to have stored, still opens and works."""

import csv
import importlib
import pickle
import shutil
from itertools import combinations, pairwise
from pathlib import Path

import pytest

import krnumba as kr

pytestmark = pytest.mark.no_kernels

STORED = Path(__file__).parent / "stored" / "0.3.0"
STRIP = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
SPARSE_IDS = kr.Graph.from_labels([(10 * u + 5, 10 * v + 5) for u, v in STRIP])
NAMES = ["Ann Lee", "a,b", 'say "hi"', "#1", "=1+1", "Zoë", "007", "NA", "it's", "x;y", "%s"]
SETTINGS = {"trials": 3, "seed": 7, "workers": 1, "progress": False}
OWN_MODULE = '''
def added_edges(seed, n, shape):
    """A user's function: the edges that the closure of a small random graph adds."""
    import krnumba as kr

    closed = kr.closure(kr.random.gnm(n, 3 * n, seed=seed))
    return {"added": closed.num_added, "full": closed.is_complete, "note": f"={shape}, é"}
'''


def stored(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def pairs_apart(n, is_kept):
    return [[u, v] for u, v in combinations(range(n), 2) if is_kept(v - u)]


def untimed(path):
    with path.open(newline="", encoding="utf-8") as file:
        rows = [row | {"seconds": None, "code_hash": None} for row in csv.DictReader(file)]
    return sorted(rows, key=str)


def assert_is_the_awkward_path(graph):
    assert graph.labels.tolist() == NAMES
    assert graph.edges(labels=True).tolist() == [list(pair) for pair in pairwise(NAMES)]


@pytest.mark.parametrize(
    ("name", "counts", "edges"),
    [
        ("bootstrap", [2, 1], pairs_apart(5, bool)),
        ("bootstrap_stopped", [2], pairs_apart(5, lambda gap: gap < 4)),
        ("bootstrap_small_host", [2], pairs_apart(5, lambda gap: gap < 4)),
        ("bootstrap_forbidden", [1, 1], [p for p in pairs_apart(5, bool) if p != [0, 3]]),
        ("bootstrap_sparse_host", [1498], pairs_apart(1500, lambda gap: gap < 3)),
        (
            "bootstrap_dense_host",
            [198, 393, 581, 1129, 2303, 4154, 5835, 2350],
            pairs_apart(200, lambda gap: gap % 7),
        ),
        ("bootstrap_dense_forbidden", [198, 393, 774, 381], pairs_apart(200, lambda gap: gap < 11)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bootstrap_result(name, counts, edges):
    result = stored(name)
    assert result.counts.tolist() == counts and result.num_edges == len(edges)
    assert result.r == (3 if result.base.n > 5 else 4)
    assert result.is_stable == result.is_complete == (name != "bootstrap_stopped")
    assert result.edges().tolist() == result.to_graph().edges().tolist() == edges
    assert len(result.added()) == sum(counts)
    last = result.base.n - 1
    assert result.has_edge(*zip(*edges, strict=True)).all()
    assert result.has_edge(0, last) == ([0, last] in edges)
    result.verify()


def test_a_bootstrap_result_keeps_its_names():
    assert stored("bootstrap").added(labels=True).tolist() == [["a", "d"], ["a", "e"], ["b", "e"]]


def test_a_weak_saturation():
    result = stored("weak_saturation")
    assert (result.lower, result.upper, result.is_exact) == (9, 9, True)
    assert kr.closure(result.graph).is_complete
    result.verify()


def test_results_that_are_plain_arrays():
    assert [part.tolist() for part in stored("rounds")] == [[[0, 3], [0, 4], [1, 4]], [1, 2, 1]]
    for name, today in [
        ("trajectory", kr.trajectory(STRIP, at=[4, 5, 7])),
        ("survey", kr.survey(["C~", "C^", "DV{"])),
    ]:
        assert all(today[key].tolist() == old.tolist() for key, old in stored(name).items())


def test_graphs_with_awkward_names_and_with_tuples():
    assert_is_the_awkward_path(stored("awkward_graph"))
    assert stored("tuple_graph").index([(3, "x"), (0, "x")]).tolist() == [3, 0]


def test_saved_closures():
    assert kr.load_closure(STORED / "closure.npz") == kr.closure(STRIP)
    assert kr.load_closure(STORED / "sparse_id_closure.npz") == kr.closure(SPARSE_IDS)
    closure = kr.load_closure(STORED / "awkward_closure.npz")
    assert_is_the_awkward_path(closure.base)
    assert (closure.r, closure.num_edges) == (3, 55)
    closure.verify()


@pytest.mark.parametrize("ending", ["txt", "tsv", "csv", "txt.gz"])
def test_a_written_graph_keeps_awkward_names(ending):
    assert_is_the_awkward_path(kr.read_graph(STORED / f"awkward.{ending}"))


@pytest.mark.parametrize(
    ("ending", "first"), [("mtx", 1), ("col", 1), ("gr", 1), ("g6", 0), ("s6", 0), ("npy", 0)]
)
def test_a_written_graph_that_numbers_its_vertices(ending, first):
    path = kr.Graph.from_labels(pairwise(range(first, first + len(NAMES))))
    assert kr.read_graph(STORED / f"awkward.{ending}") == path


@pytest.mark.parametrize("ending", ["txt", "csv", "npy"])
def test_a_written_graph_keeps_sparse_ids(ending):
    assert kr.read_graph(STORED / f"sparse_ids.{ending}") == SPARSE_IDS


def resumed(name, tmp_path, **grid):
    """Cut the stored sweep down to two rows, and see that resuming gives the rest again."""
    original, path = STORED / name, tmp_path / name
    kept = b"".join(original.read_bytes().splitlines(keepends=True)[:3])
    path.write_bytes(kept)
    result = kr.sweep(path, **grid, **SETTINGS)
    assert result and path.read_bytes().startswith(kept)
    assert untimed(path) == untimed(original)
    return result


@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("closure.csv", {"measure": "closure", "density": 0.1}),
        ("rounds.csv", {"measure": "rounds"}),
        ("rounds_host.csv", {"measure": "rounds", "density": 0.2, "allowed": 0.8}),
    ],
)
def test_a_built_in_sweep_resumes(name, grid, tmp_path):
    assert len(resumed(name, tmp_path, n=40, **grid).rows) == 3


def test_a_sweep_of_a_users_function_resumes(tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(OWN_MODULE, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    measure = importlib.import_module("own").added_edges
    params = {"n": [12, 20], "shape": "a b"}
    rows = resumed("function.csv", tmp_path, measure=measure, params=params).rows
    found = [(row["added"], row["full"], row["note"]) for row in rows]
    assert found == [(30, True, "=a b, é")] * 3 + [(130, True, "=a b, é")] * 3


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), [("rounds.csv", ""), ("function.csv", "--y added")])
def test_a_sweep_is_plotted(name, options, krnumba):
    shutil.copy(STORED / name, "sweep.csv")
    assert krnumba(f"plot sweep.csv -o plot.svg {options}").status == 0
    assert "<svg" in Path("plot.svg").read_text(encoding="utf-8")
