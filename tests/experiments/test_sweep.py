"""Sweeps: the grid, the seeds and each measure, against brute force."""

import enum
import itertools
import math

import naive
import numpy as np
import pandas as pd
import pytest
from sweeping import Inline, assert_file_holds, graph_of, sweep, timeless

import krnumba as kr
from krnumba._experiments import measures, models
from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold

MODELS = ["gnp", "gnm", "geometric", "power_law"]
HITTING = {"measure": "hitting_time", "relative": None}


def edges_and_closure(row):
    edges = naive.edge_set(graph_of(row).edges())
    assert row["m"] == len(edges)
    return edges, naive.closure(row["n"], edges, row["r"])


def test_closure_rows():
    rows = sweep(model=MODELS, r=[3, 4, 5], n=14, relative=[0.8, 1.6, 2.5]).rows
    assert len(rows) == 4 * 3 * 3 * 3
    assert {row["percolates"] for row in rows} == {0, 1}
    for row in rows:
        _, closed = edges_and_closure(row)
        sizes = [len(block) for block in naive.blocks(14, closed, row["r"])]
        assert row["num_edges"] == len(closed)
        assert (row["num_blocks"], row["largest_block"]) == (len(sizes), max(sizes, default=0))
        assert row["percolates"] == (len(closed) == 91)


def test_probe_rows():
    rows = sweep(measure="probe", model=MODELS, n=12, trials=8).rows
    assert {row["is_probe"] for row in rows} == {0, 1}
    for row in rows:
        edges, closed = edges_and_closure(row)
        needed = set(itertools.chain(*closed - edges))
        is_probe = not any(set(edge) <= needed for edge in edges)
        assert (row["is_probe"], row["num_nonprobes"]) == (
            is_probe,
            len(needed) if is_probe else None,
        )


def test_sandwich_rows():
    rows = sweep(
        measure="sandwich", n=12, relative=[0, 2.5], allowed=[0, 0.5, 0.8, 1], trials=25
    ).rows
    assert {row["feasible"] for row in rows if row["allowed"] == 0.8} == {0, 1}
    for row in rows:
        edges, closed = edges_and_closure(row)
        added, q = closed - edges, row["allowed"]
        drawn = naive.edge_set(kr.random.gnp(12, min(q, 1 - q), seed=row["seed"] + 1).edges())
        feasible = added <= drawn if q <= 0.5 else not added & drawn
        assert (row["feasible"], row["num_added"]) == (feasible, len(added) if feasible else None)


def test_hitting_rows():
    for row in sweep(**HITTING, r=[3, 4, 5, 12], n=[2, 11], trials=5).rows:
        n, r, time = row["n"], row["r"], row["hitting_time"]
        edges, pairs = kr.random.process(n, time, seed=row["seed"]), math.comb(n, 2)
        assert len(naive.closure(n, edges[:-1], r)) < len(naive.closure(n, edges, r)) == pairs
        assert row["hitting_density"] == time / pairs
        assert row["hitting_relative"] == pytest.approx(time / pairs / asymptotic_threshold(n, r))


def test_a_poor_first_guess_changes_no_hitting_time(monkeypatch):
    expected = sweep(**HITTING).rows
    monkeypatch.setattr(measures, "_usually_enough", lambda n, r: 1e-3)
    assert timeless(sweep(**HITTING).rows) == timeless(expected)


@pytest.mark.parametrize(
    ("r", "n", "median", "deviation"), [(4, 1000, 1.60, 0.14), (5, 1000, 0.60, 0.04)]
)
def test_medians_agree_with_an_independent_program(r, n, median, deviation):
    rows = sweep(**HITTING, r=r, n=n, trials=64).rows
    found = np.median([row["hitting_relative"] for row in rows])
    assert found == pytest.approx(median, abs=0.005 + 3 * 1.25 * deviation / 8)


def test_asymptotic_thresholds():
    n = 10**4
    assert asymptotic_threshold(n, 3) == pytest.approx(9.21034e-4)
    assert asymptotic_threshold(n, 4) == pytest.approx(1.902398e-3)
    assert asymptotic_threshold(n, 5) == pytest.approx((6 * 8**8 / 9**9) ** (1 / 8) * n ** (-3 / 8))
    assert n**4 * asymptotic_threshold(n, 6) ** 13 == pytest.approx(24 * 13**13 / 14**14)


def test_the_public_threshold_is_the_unit_of_relative():
    for row in sweep(r=[3, 4, 5, 6], n=50, relative=0.5, trials=1).rows:
        assert row["density"] == pytest.approx(0.5 * kr.random.threshold(50, row["r"]))
    assert kr.random.threshold(1e4) == asymptotic_threshold(10**4, 4)
    for n, r in [(1, 4), (50, 2)]:
        with pytest.raises(ValueError, match=f"n is {n}|r is {r}"):
            kr.random.threshold(n, r)


def test_a_model_may_be_named_by_an_enum():
    model = enum.Enum("Model", {"A": "gnm"}, type=str).A
    assert timeless(sweep(model=model).rows) == timeless(sweep(model="gnm").rows)


def test_the_seed_growth_estimate():
    n, log = 10**4, math.log(10**4)
    assert seed_growth_threshold(n, 4) == pytest.approx(asymptotic_threshold(n, 4))
    assert n * seed_growth_threshold(n, 5) ** 3 == pytest.approx(2 * (2 / 3 / log) ** 2)
    assert n * seed_growth_threshold(n, 6) ** 4 == pytest.approx(6 * (0.9 / log) ** 3)
    for r, crossing in [(5, 27.5), (6, 18)]:
        below, above = (
            seed_growth_threshold(10.0**power, r) / asymptotic_threshold(10.0**power, r)
            for power in (crossing - 0.1, crossing + 0.1)
        )
        assert below < 1 < above


def test_seeds_are_pinned_and_distinct():
    rows = sweep(model=MODELS, r=[4, 5], relative=[1, 2]).rows + sweep(seed=1).rows
    assert len({row["seed"] for row in rows}) == len(rows)
    assert rows[0]["seed"] == 135418209684947
    assert sweep(**HITTING).rows[0]["seed"] == 120772772682297


def test_any_row_can_be_rerun_from_the_file(tmp_path):
    path = tmp_path / "runs.csv"
    rows = sweep(path, model="power_law", exponent=[2.2, 3], seed=7).rows
    frame = pd.read_csv(path)
    for row, stored in zip(rows, frame.to_dict("records"), strict=True):
        cell = {name: stored[name] for name in ("model", "r", "n", "exponent")}
        for form in ("density", "relative"):
            density = {"relative": None, form: stored[form]}
            again = sweep(**cell, **density, trials=[stored["trial"]], seed=stored["base_seed"])
            assert timeless(again.rows) == timeless([row])


def test_a_grid_extends_and_shrinks(tmp_path):
    path, executor = tmp_path / "runs.csv", Inline()
    first = sweep(path).rows
    larger = {"n": np.array([30, 20, 12]), "trials": 5}
    rows = sweep(path, **larger, executor=executor).rows
    assert executor.trials == 30 - 12
    assert timeless(rows) == timeless(sweep(**larger).rows)
    assert sweep(path, executor=executor).rows == first
    assert executor.trials == 30 - 12
    assert_file_holds(path, rows)


def test_equal_cells_run_once():
    result = sweep(n=[12, 12.0], relative=None, density=[0.3, 0.1 + 0.2], trials=[4, 4])
    assert [(row["n"], row["density"], row["trial"]) for row in result.rows] == [(12, 0.3, 4)]
    assert result
    assert repr(result) == "SweepResult(finished=1, failed=0)"


def test_a_failed_trial_is_reported_and_tried_again(tmp_path, monkeypatch):
    path, expected = tmp_path / "runs.csv", sweep().rows

    def fragile(seed, **options):
        if seed == expected[4]["seed"]:
            raise ArithmeticError("bad luck")
        return models.draw(seed, **options)

    with monkeypatch.context() as patch:
        patch.setattr(measures, "draw", fragile)
        with pytest.warns(RuntimeWarning, match="trial 1 of .*n=12.* ArithmeticError: bad luck"):
            result = sweep(path)
    assert not result
    assert [(one["n"], one["trial"]) for one in result.failures] == [(12, 1)]
    assert_file_holds(path, expected[:4] + expected[5:])
    assert sweep(path)
    assert_file_holds(path, expected)


def test_the_bar_counts_what_the_file_has(tmp_path, capsys):
    sweep(tmp_path / "runs.csv", trials=1)
    assert capsys.readouterr().err == ""
    sweep(tmp_path / "runs.csv", progress=True)
    bar = capsys.readouterr().err
    assert "4/12" in bar
    assert "12/12" in bar


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"measure": "speed"}, ValueError, "measure is 'speed'"),
        ({"measure": "probe", "model": "process"}, ValueError, "model for probe is 'process'"),
        ({**HITTING, "model": "gnp"}, ValueError, "give 'process'"),
        ({"measure": "hitting_time"}, ValueError, "leave out density"),
        ({"density": 0.1}, ValueError, "exactly one of density and relative"),
        ({"relative": None}, ValueError, "exactly one of density and relative"),
        ({"relative": None, "density": 1.5}, ValueError, "density is 1.5"),
        ({"relative": 50}, ValueError, "relative is 50.*n = 12"),
        ({"measure": "sandwich"}, ValueError, "give allowed"),
        ({"allowed": 0.5}, ValueError, "allowed is for sandwiches"),
        ({"params": {"n": 5}}, ValueError, "params is for a function"),
        ({"exponent": 3}, ValueError, "exponent is for"),
        ({"pattern": "C5"}, ValueError, "pattern is for hitting_time and rounds"),
        ({**HITTING, "pattern": "C5", "r": 4}, ValueError, "both r and pattern"),
        ({**HITTING, "pattern": "C5,K4"}, ValueError, "'C5,K4' is neither"),
        ({**HITTING, "pattern": [(0, 1)]}, TypeError, "patterns are text"),
        ({**HITTING, "pattern": []}, ValueError, "pattern is empty"),
        ({"measure": "rounds", "pattern": "C5"}, ValueError, "only a clique .* give density"),
        ({"n": []}, ValueError, "n is empty"),
        ({"n": None}, TypeError, "n is None"),
        ({"n": 1}, ValueError, "n is 1"),
        ({"n": "100"}, TypeError, "n is '100'"),
        ({"r": [4, 2]}, ValueError, "r is 2"),
        ({"r": 10**400}, ValueError, "r is 1000"),
        ({"trials": 0}, ValueError, "trials is 0"),
        ({"trials": [-1]}, ValueError, "number is -1"),
        ({"trials": 10**30}, MemoryError, "fewer trials"),
        ({"trials": range(10**15)}, MemoryError, "fewer trials"),
        ({"seed": None}, TypeError, "seed is None"),
        ({"workers": 0}, ValueError, "workers is 0"),
        ({"executor": 2}, TypeError, "give a concurrent.futures.Executor"),
    ],
)
def test_bad_arguments_make_no_file(tmp_path, options, error, message):
    with pytest.raises(error, match=message):
        sweep(tmp_path / "runs.csv", **options)
    assert not list(tmp_path.iterdir())
