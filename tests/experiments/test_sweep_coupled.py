"""Closure sweeps that read every density from one process, and sweeps that verify."""

import math

import naive
import pandas as pd
import pytest
from sweeping import Inline, assert_file_holds, count_rows, sweep, timeless

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments import measures

pytestmark = pytest.mark.no_kernels

COUPLED = {"model": "process", "relative": [1, 2, 3]}
HITTING = {"measure": "hitting_time", "relative": None}
EVERY_KIND = [
    {},
    COUPLED,
    HITTING,
    {"measure": "probe"},
    {"measure": "sandwich", "allowed": [0.2, 0.9]},
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture
def draws(monkeypatch):
    """The processes drawn, as (n, m), with the warm-up done beforehand."""
    sweep(**COUPLED)
    drawn = []

    def process(n, m, **options):
        drawn.append((n, m))
        return kr.random.process(n, m, **options)

    monkeypatch.setattr(measures, "process", process)
    return drawn


def test_rows_are_the_closures_of_prefixes():
    densities = [0.6, 0, 0.3, 0.301, 1, 0.45]  # out of order, and two of them give the same prefix
    rows = sweep(model="process", r=[3, 4, 5, 20], n=[2, 14], relative=None, density=densities).rows
    assert [row["density"] for row in rows[::3]] == densities * 8
    assert list(rows[0]) == list(sweep().rows[0])
    for row in rows:
        n, r, pairs = row["n"], row["r"], math.comb(row["n"], 2)
        edges = kr.random.process(n, round(row["density"] * pairs), seed=row["seed"])
        closed = naive.closure(n, edges, r)
        sizes = [len(block) for block in naive.blocks(n, closed, r)]
        assert (row["m"], row["num_edges"]) == (len(edges), len(closed))
        assert (row["num_blocks"], row["largest_block"]) == (len(sizes), max(sizes, default=0))
        assert row["percolates"] == (len(closed) == pairs)


def test_a_trial_is_the_process_of_its_hitting_time():
    times = {row["seed"]: row["hitting_time"] for row in sweep(**HITTING, n=300, seed=3).rows}
    rows = sweep(model="process", n=300, relative=[1 + i / 20 for i in range(30)], seed=3).rows
    assert {row["seed"] for row in rows} == set(times)
    assert [row["percolates"] for row in rows] == [row["m"] >= times[row["seed"]] for row in rows]
    assert {row["percolates"] for row in rows} == {0, 1}


def test_each_trial_draws_once(draws):
    assert len(sweep(**COUPLED).rows) == 18
    assert [n for n, _ in draws] == [12] * 3 + [20] * 3


def test_a_grid_extends_and_resumes_with_only_what_is_missing(path, draws):
    larger = {"model": ["gnm", "process"], "relative": [0.5, 1, 2, 2.5, 3], "trials": 4}
    expected, executor = sweep(**larger).rows, Inline()
    sweep(path, **COUPLED)
    path.write_bytes(before := b"".join(path.read_bytes().splitlines(True)[:-2]))  # mid-trial
    draws.clear()
    assert timeless(sweep(path, **larger, executor=executor).rows) == timeless(expected)
    assert (executor.trials, len(draws)) == (80 - 16, 8)
    assert path.read_bytes().startswith(before)
    assert_file_holds(path, expected)


def test_a_failed_process_fails_each_of_its_densities(capsys):
    with pytest.warns(RuntimeWarning, match=r"\(model=process r=4 n=12\) failed: Memory") as caught:
        result = sweep(**COUPLED, n=12, trials=1, max_memory=10, progress=True)
    assert (len(caught), len({one["density"] for one in result.failures})) == (1, 3)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_on_local_workers(path):
    command = "sweep --measure closure --model process -n 12 20 --relative 1:3:1 --trials 3"
    assert main([*command.split(), "--verify", "--workers", "1", "-o", str(path)]) == 0
    assert_file_holds(path, sweep(**COUPLED).rows)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_verifying_changes_no_row(kind):
    grid = {"r": [3, 4, 5], "n": [30, 40], **kind}
    assert timeless(sweep(**grid, verify=True).rows) == timeless(sweep(**grid).rows)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_an_answer_that_does_not_pass_gets_no_row(path, kind, monkeypatch):
    def verify(result):
        raise RuntimeError("this is a bug in krnumba")

    sweep(**kind, verify=True)  # the warm-up
    for result in (kr.Closure, kr.ProbeResult, kr.SandwichResult):
        monkeypatch.setattr(result, "verify", verify)
    assert sweep(**kind)
    with pytest.warns(RuntimeWarning, match="a bug in krnumba"):
        assert not sweep(path, **kind, verify=True)
    assert count_rows(path) == 0


@pytest.mark.parametrize("error", [-1, 1])
def test_a_wrong_hitting_time_is_caught(error, monkeypatch):
    def wrong(edges, *arguments, **options):
        t = kr.hitting_time(edges, *arguments, **options)
        return None if t in (None, len(edges)) else t + error

    sweep(**HITTING, verify=True)
    monkeypatch.setattr(measures, "hitting_time", wrong)
    with pytest.warns(RuntimeWarning, match="percolates is . by a verified closure.*a bug"):
        assert sweep(**HITTING, verify=True).rows == []


@pytest.mark.parametrize("column", ["m", "num_edges", "num_blocks", "largest_block"])
def test_a_wrong_trajectory_is_caught(column, monkeypatch):
    right = kr.trajectory

    def wrong(*arguments, **options):
        curve = right(*arguments, **options)
        return {**curve, column: curve[column] + [0, 1, 0]}

    sweep(**COUPLED, verify=True)
    monkeypatch.setattr(measures, "trajectory", wrong)
    with pytest.warns(RuntimeWarning, match=f"{column} is .* by a verified closure"):
        assert sweep(**COUPLED, verify=True).rows == []


@pytest.mark.parametrize("kind", EVERY_KIND)
@pytest.mark.filterwarnings("error")
def test_old_rows_are_verified_too(path, kind, monkeypatch):
    old, executor = sweep(path, **kind, trials=1).rows, Inline()
    rows = sweep(path, **kind, verify=True, executor=executor).rows
    assert rows[::3] == old and executor.trials == len(rows) == count_rows(path)

    before = path.read_bytes()
    for result in (kr.Closure, kr.ProbeResult, kr.SandwichResult):
        monkeypatch.setattr(result, "verify", lambda result: 1 / 0)
    with pytest.raises(ValueError, match=r"now: +ZeroDivisionError"):
        sweep(path, **kind, verify=True, trials=4)
    assert path.read_bytes() == before


@pytest.mark.parametrize("kind", [{}, COUPLED])
def test_a_wrong_old_row_is_caught(path, kind):
    sweep(path, **kind)
    frame = pd.read_csv(path)
    frame.loc[7, "num_edges"] = 999
    frame.to_csv(path, index=False)
    assert sweep(path, **kind)
    with pytest.raises(ValueError, match=r"before: .*num_edges=999.*\n +now: "):
        sweep(path, **kind, verify=True)
