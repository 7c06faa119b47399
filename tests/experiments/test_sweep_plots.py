"""The estimates behind the plots, what is drawn of them, and the two commands."""

import gzip
import socket
import sys

import dask
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sweeping import Inline, assert_file_holds, sweep

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments import estimates
from krnumba._experiments.plots import sweep_figure
from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold

pytestmark = pytest.mark.no_kernels

CLOSURES = ["sweep", "--measure", "closure", "-n", "12", "2e1", "--trials", "3", "--workers", "1"]


def threshold(shares, measure="closure", column="percolates"):
    cell = {"measure": measure, "model": "gnp", "r": 4, "n": 9}
    rows = [
        cell | {"density": density, "seed": (density, trial), column: int(trial < 100 * share)}
        for density, share in shares.items()
        for trial in range(100)
    ]
    (found,) = kr.SweepResult(rows, []).thresholds()
    return found


@pytest.mark.parametrize(("yes", "trials"), [(0, 1), (0, 30), (7, 30), (30, 30), (500, 1000)])
def test_the_band_is_wilsons(yes, trials):
    interval = stats.binomtest(yes, trials).proportion_ci(method="wilson")
    assert estimates.wilson(yes, trials) == pytest.approx((yes / trials, *interval))


@pytest.mark.parametrize("count", [6, 9, 10, 101, 400, 5000])
def test_the_interval_of_a_median(count):
    values = np.random.default_rng(count).normal(size=count)
    interval = stats.quantile_test(values).confidence_interval()
    assert estimates.median(values) == (np.median(values), *interval)


def test_few_values_give_their_range():
    assert estimates.median([3, 1, 2]) == (2, 1, 3)
    assert estimates.median([5]) == (5, 5, 5)


def test_the_threshold_is_where_the_curve_crosses_one_half():
    rising = threshold({1: 0, 2: 0.25, 3: 0.75, 4: 1})
    assert rising == pytest.approx(threshold({1: 1, 2: 0.75, 3: 0.25, 4: 0}, "probe", "is_probe"))
    assert 2.25 < rising["low"] < rising["density"] == 2.5 < rising["high"] < 2.75
    assert (rising["trials"], rising["width"]) == (400, pytest.approx(3.6 - 1.4))
    assert threshold({1: 0.9, 2: 0.1}, "probe", "is_probe")["width"] == 1


@pytest.mark.parametrize(
    ("shares", "unreached"),
    [
        ({1: 0, 2: 0.55}, ["high", "width"]),
        ({1: 0.45, 2: 1}, ["low", "width"]),
        ({1: 0, 2: 0.25}, ["density", "low", "high", "width"]),
        ({1: 0.75, 2: 1}, ["density", "low", "high", "width"]),
    ],
)
def test_what_the_grid_does_not_reach_is_none(shares, unreached):
    assert [name for name, value in threshold(shares).items() if value is None] == unreached


def test_the_thresholds_of_hitting_times():
    result = sweep(measure="hitting_time", relative=None, r=[4, 5], trials=30)
    frame = pd.DataFrame(result.thresholds())
    assert list(frame) == ["model", "r", "n", "trials", "density", "low", "high", "width"]
    groups = pd.DataFrame(result.rows).groupby(["r", "n"])["hitting_density"]
    for found, (cell, times) in zip(frame.itertuples(), groups, strict=True):
        assert (found.r, found.n, found.trials, found.density) == (*cell, 30, times.median())
        assert (found.low, found.high) == tuple(sorted(times)[rank] for rank in (9, 20))
        assert found.width == pytest.approx(times.quantile(0.9) - times.quantile(0.1))


def test_the_threshold_panel_draws_the_thresholds():
    result = sweep(model="process", n=[20, 40], relative=np.arange(1, 4, 0.25), trials=30)
    (bars,) = sweep_figure(result.rows, "threshold").axes[0].containers
    found = pd.DataFrame(result.thresholds())
    assert bars.lines[0].get_xydata() == pytest.approx(found[["n", "density"]].to_numpy())
    ends = np.array(bars.lines[2][0].get_segments())[:, :, 1]
    assert ends == pytest.approx(found[["low", "high"]].to_numpy())


def test_thresholds_say_what_they_need(monkeypatch):
    with pytest.raises(ValueError, match="for built-in measures"):
        kr.sweep(measure=lambda seed: {"a": 1}, trials=1, executor=Inline()).thresholds()
    result = sweep()
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(ImportError, match=r"krnumba\[plot\]"):
        result.thresholds()


def test_the_panels_show_the_rows():
    rows = sweep(measure="hitting_time", relative=None, r=[4, 5], trials=9).rows
    figure = sweep_figure(rows)
    assert len(figure.axes) == 6
    probability, beside, over = figure.axes[:3]
    ratios = np.reshape([row["hitting_relative"] for row in rows[:18]], (2, 9))
    for line, own in zip(probability.lines, ratios, strict=True):
        x, y = line.get_xydata()[1:].T
        assert y == pytest.approx([np.mean(own <= ratio + 1e-7) for ratio in x])
    assert len(probability.collections) == 2
    medians = np.median(ratios, axis=1)
    limits = [asymptotic_threshold(n, 4) for n in (12, 20)]
    assert over.containers[0].lines[0].get_xydata()[:, 1] == pytest.approx(medians)
    assert beside.containers[0].lines[0].get_xydata()[:, 1] == pytest.approx(medians * limits)


def test_from_r_5_the_heuristic_is_drawn_beside_the_law():
    rows = sweep(measure="hitting_time", relative=None, r=[4, 5], trials=2).rows
    _, beside_4, _, _, beside, over = sweep_figure(rows).axes
    assert not any("heuristic" in line.get_label() for line in beside_4.lines)
    for axes, unit in [(beside, lambda n, r: 1), (over, asymptotic_threshold)]:
        for line, formula in zip(
            axes.lines, [asymptotic_threshold, seed_growth_threshold], strict=False
        ):
            sizes, drawn = line.get_xydata().T
            assert drawn == pytest.approx([formula(n, 5) / unit(n, 5) for n in sizes])
        assert "our heuristic" in axes.lines[1].get_label()


@pytest.mark.parametrize("absolute", [False, True])
def test_closure_sweeps_show_how_the_closures_grow(absolute):
    rows = sweep(relative=[0, 2, 3], trials=9).rows
    _, blocks, added, _, _ = sweep_figure(rows, absolute=absolute).axes
    cells = np.reshape(rows, (2, 3, 9))
    for axes, quantity in [
        (blocks, lambda row: row["largest_block"]),
        (added, lambda row: row["m"] and 1 - row["m"] / row["num_edges"]),
    ]:
        for line, own in zip(axes.lines, cells, strict=True):
            x, y = line.get_xydata().T
            assert x == pytest.approx([c[0]["density" if absolute else "relative"] for c in own])
            assert y == pytest.approx([np.median([quantity(row) for row in c]) for c in own])
            assert axes.get_ylim()[0] < y[0] == 0 < y[-1] < axes.get_ylim()[1]
    assert len(sweep_figure(rows, "probability").axes) == 1


def test_only_enough_trials_are_said_to_give_a_95_percent_interval():
    hitting = {"measure": "hitting_time", "relative": None}
    rows = [row for n in (12, 20) for row in sweep(**hitting, n=n, trials=5 + n // 20).rows]
    drawn = sweep_figure(rows, "threshold").axes[0].containers
    assert {bars.get_label(): bars.lines[0].get_xdata().tolist() for bars in drawn} == {
        "under 6 trials, with their range": [12],
        "measured, with 95% interval": [20],
    }


def test_sweep_prints_rows_without_a_file(tmp_path, capsys):
    assert main([*CLOSURES, "--relative", "0.1:0.7:0.2", "3"]) == 0
    (tmp_path / "printed.csv").write_text(capsys.readouterr().out)
    assert_file_holds(tmp_path / "printed.csv", sweep(relative=[0.1, 0.3, 0.5, 0.7, 3]).rows)


def test_sweep_reruns_one_row(tmp_path):
    row, path = sweep(seed=5).rows[-1], tmp_path / "row.csv"
    command = f"sweep --measure closure -n 20 --density {row['density']} --seed 5 --trial 2 -o"
    assert main([*command.split(), str(path)]) == 0
    assert_file_holds(path, [row])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--relative", "1:2"], "'1:2' is not a number"),
        (["--relative", "1:2:0"], "'1:2:0' is not a number"),
        (["--relative", "2:1:1"], "from 1 to 10,000 values"),
        (["--relative", "1", "--model", "tree"], "is 'tree'"),
        (["--relative", "1", "--max-memory", "10"], "6 of 6 trials failed"),
        (["--relative", "1", "-o", "no/such/folder.csv"], "No such file"),
    ],
)
@pytest.mark.filterwarnings("default::RuntimeWarning")
def test_sweep_errors(arguments, message, capsys):
    assert main([*CLOSURES, *arguments]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer(capsys):
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main([*CLOSURES, "--relative", "1", "--scheduler", address]) == 2
    assert f"no dask scheduler answers at {address}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"measure": "probe", "relative": [0, 1]}, ["--absolute", "--kind", "probability"]),
        ({"measure": "sandwich", "allowed": [0.1, 0.9]}, ["--kind", "threshold"]),
        ({"n": 12, "relative": 1, "trials": 1, "model": ["gnp", "power_law"]}, ["-r", "4"]),
    ],
)
@pytest.mark.slow
def test_plot_writes_a_picture(tmp_path, options, flags):
    sweep(tmp_path / "runs.csv", **options)
    assert main(["plot", str(tmp_path / "runs.csv"), *flags]) == 0
    assert (tmp_path / "runs.png").read_bytes().startswith(b"\x89PNG")


def test_plot_reads_a_compressed_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = sweep("runs.csv").rows
    (tmp_path / "runs.csv.gz").write_bytes(gzip.compress((tmp_path / "runs.csv").read_bytes()))
    assert main(["plot", "runs.csv.gz", "-o", "runs.png"]) == 0
    assert capsys.readouterr().out == f"runs.png: {len(rows)} trials drawn\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["runs.csv", "-r", "5"], "no rows with r = 5"),
        (["runs.csv", "-o", "runs.csv"], "no picture format"),
        (["runs.csv", "-o", "runs.pgf"], "no picture format"),
        (["edges.txt"], "not the header of a sweep file"),
        (["missing.csv"], "No such file"),
    ],
)
def test_plot_errors(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    sweep("runs.csv")
    (tmp_path / "edges.txt").write_text("0 1\n")
    assert main(["plot", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["edges.txt", "runs.csv"]
