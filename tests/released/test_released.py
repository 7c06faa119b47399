"""What the releases wrote still opens and works. Never write those files anew.

Those of 0.1.0 are in `stored/`, and those of each later release in a folder of its name there.
Seeds are pinned in tests/random/, and again by the sweeps here.
"""

import csv
import pickle
import shutil
from pathlib import Path

import pytest

import krnumba as kr

pytestmark = pytest.mark.no_kernels

STORED = Path(__file__).parent / "stored"
STRIP = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
SWEEPS = {
    "hitting_time": {"r": [4, 5]},
    "closure": {"model": ["gnp", "gnm", "geometric", "power_law"], "density": 0.1},
    "sandwich": {"density": 0.08, "allowed": 0.9},
    "probe": {"density": 0.08},
}


def unpickled(path):
    return pickle.loads(path.read_bytes())


@pytest.fixture(params=["", "0.2.0", "0.3.0"], ids=["0.1.0", "0.2.0", "0.3.0"])
def stored(request):
    return lambda name: unpickled(STORED / request.param / f"{name}.pickle")


def untimed(path):
    with path.open(newline="") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


@pytest.mark.parametrize("measure", SWEEPS)
def test_a_sweep_resumes_and_gives_its_lost_rows_again(measure, tmp_path):
    original, path = STORED / f"{measure}.csv", tmp_path / "sweep.csv"
    header, first, *rest = original.read_bytes().splitlines(keepends=True)
    path.write_bytes(header + first)
    settings = {"n": 40, "trials": 3, "seed": 7, "workers": 1, "progress": False}
    result = kr.sweep(path, measure=measure, **SWEEPS[measure], **settings)
    assert len(result.rows) == 1 + len(rest) and not result.failures
    assert path.read_bytes().startswith(header + first)
    assert sorted(untimed(path), key=str) == sorted(untimed(original), key=str)


@pytest.mark.parametrize("measure", SWEEPS)
@pytest.mark.slow
def test_a_sweep_is_plotted(measure, krnumba):
    shutil.copy(STORED / f"{measure}.csv", "sweep.csv")
    assert krnumba("plot sweep.csv -o plot.svg").status == 0
    assert "<svg" in Path("plot.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "files",
    [
        "sandwich.json strip.txt upper.txt",
        "forbidden.json strip.txt --forbidden forbidden.txt",
        "probe.json strip.txt",
        "nonprobes.json strip.txt --nonprobes nonprobes.txt",
        "free.json strip.txt",
    ],
)
def test_a_certificate_proves_its_answer_and_no_other(files, krnumba):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    assert krnumba(f"verify {files}").status == 0
    assert krnumba(f"verify {files}", **{"strip.txt": "a b\nb c\nc d\nd e\n"}).status == 1


def test_graphs(stored):
    assert stored("graph") == kr.Graph(STRIP, 6)
    for name, labels in [("named_graph", list("abcde")), ("sparse_id_graph", [5, 15, 25, 35, 45])]:
        graph = stored(name)
        assert graph == kr.Graph.from_labels([(labels[u], labels[v]) for u, v in STRIP])
        assert graph.index([labels[3], labels[0]]).tolist() == [3, 0]
        assert kr.closure(graph).is_complete


def test_a_closure_and_its_blocks(stored):
    closure = stored("closure")
    assert closure.base.labels[closure.added()].tolist() == [["a", "d"], ["a", "e"], ["b", "e"]]
    assert (closure.r, closure.num_edges, closure.has_edge(0, 4)) == (4, 10, True)
    assert closure.explain(0, 3).tolist() == [[0, 3, 1, 2]]
    assert closure.blocks == stored("blocks") == kr.closure(STRIP).blocks


@pytest.mark.parametrize("name", ["sandwich_yes", "probe_yes"])
def test_a_yes(name, stored):
    answer = stored(name)
    assert answer and answer.conflict is None and answer.certificate() is None
    assert answer.closure.added().tolist() == [[0, 3]]
    assert name == "sandwich_yes" or answer.nonprobes.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("name", "conflict", "forced"),
    [
        ("sandwich_no", (0, 4), [0, 4]),
        ("sandwich_forbidden", (0, 4), [0, 4]),
        ("probe_no", (1, 3), [0, 3]),
        ("probe_given", (1, 4), [1, 4]),
        ("0.2.0/sandwich_no", (0, 4), [0, 4]),
        ("0.2.0/sandwich_forbidden", (0, 4), [0, 4]),
        ("0.2.0/probe_no", (0, 1), [0, 3]),
        ("0.2.0/probe_given", (1, 4), [1, 4]),
        ("0.3.0/sandwich_no", (0, 4), [0, 4]),
        ("0.3.0/sandwich_forbidden", (0, 4), [0, 4]),
        ("0.3.0/probe_no", (0, 1), [0, 3]),
        ("0.3.0/probe_given", (1, 4), [1, 4]),
    ],
)
def test_a_no(name, conflict, forced):
    answer = unpickled(STORED / f"{name}.pickle")
    assert not answer and answer.closure is None and answer.conflict == conflict
    kr.verify_chain(answer.base, answer.certificate())
    assert forced in map(sorted, answer.certificate()[:, :2].tolist())


def test_a_sweeps_result(stored):
    result = stored("sweep")
    assert isinstance(result, kr.SweepResult) and result
    assert [row["hitting_time"] for row in result.rows] == [167, 107]


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
@pytest.mark.parametrize("name", ["yes", "no", "forbidden"])
def test_a_sandwich_keeps_its_bounds_and_verifies(name, release):
    answer = unpickled(STORED / release / f"sandwich_{name}.pickle")
    answer.verify()
    assert answer.feasible == (name == "yes") == (answer.obstruction() is None)


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_an_incremental_closure_goes_on(release):
    growing = unpickled(STORED / release / "incremental.pickle")
    assert (growing.n, growing.r, growing.largest_block) == (6, 4, 4)
    growing.add_edges(STRIP[5:])
    assert (growing.num_blocks, growing.largest_block) == (1, 5)


def test_a_coupled_sweep_resumes(tmp_path):
    original, path = STORED / "0.2.0" / "coupled.csv", tmp_path / "sweep.csv"
    path.write_bytes(b"".join(original.read_bytes().splitlines(keepends=True)[:4]))
    settings = {"n": 40, "trials": 3, "seed": 7, "workers": 1, "progress": False}
    kr.sweep(path, measure="closure", model="process", density=[0.1, 0.2], **settings)
    assert sorted(untimed(path), key=str) == sorted(untimed(original), key=str)


@pytest.mark.parametrize(
    "name", sorted(path.relative_to(STORED).as_posix() for path in STORED.rglob("*.pickle"))
)
def test_each_can_be_shown_and_pickled_again(name):
    value = unpickled(STORED / name)
    assert repr(pickle.loads(pickle.dumps(value))) == repr(value)
