"""`plot_sweep` and `krnumba plot --x --y --by`: what is drawn is what the rows say."""

import random

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats
from sweeping import Inline, sweep

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments import estimates

pytestmark = pytest.mark.no_kernels


def trial(seed, n, d, kind):
    u = random.Random(seed).random()
    return {"word": "$x_$", "size": n * u + d, "large": u > 0.5, "rare": u if d == 1 else None}


@pytest.fixture
def path(tmp_path):
    grid = {"n": [1000, 10, 100], "d": [1, 2.5, 4, 5], "kind": ["b", "_a"]}
    kr.sweep(tmp_path / "runs.csv", measure=trial, params=grid, trials=5, executor=Inline())
    yield tmp_path / "runs.csv"
    pyplot.close("all")


def plot(source, **options):
    return kr.plot_sweep(source, ax=Figure().add_subplot(), **options)


def band(axes, curve, x):
    points = axes.collections[curve].get_paths()[0].vertices
    return sorted({*points[points[:, 0] == x, 1]})


def legend(axes):
    return [text.get_text() for text in (axes.get_legend().get_title(), *axes.get_legend().texts)]


@pytest.mark.parametrize("count", [2, 3, 4, 10, 100, 10**5])
def test_the_interval_of_a_mean_is_students(count):
    values = np.random.default_rng(count).normal(size=count)
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimates.mean(values) == pytest.approx((values.mean(), *interval), rel=1e-5)


def test_a_curve_for_each_value_of_by(path):
    axes, frame = plot(path, x="d", y="size", by="n"), pd.read_csv(path)
    assert legend(axes) == ["n", "10", "100", "1000"]
    assert (axes.get_xscale(), axes.get_ylabel()[-13:]) == ("linear", "over all kind")
    for curve, (_, own) in enumerate(frame.groupby("n")):
        means = own.groupby("d")["size"].mean().reset_index().to_numpy()
        assert axes.lines[curve].get_xydata() == pytest.approx(means)
        interval = stats.ttest_1samp(own["size"][own["d"] == 4], 0).confidence_interval()
        assert band(axes, curve, 4) == pytest.approx(interval, rel=1e-5)


def test_a_share_has_wilsons_band(path):
    axes, frame = plot(path, x="n", y="large", by=[]), pd.read_csv(path)
    test = stats.binomtest(frame["large"][frame["n"] == 10].sum(), 40)
    assert band(axes, 0, 10) == pytest.approx(test.proportion_ci(method="wilson"))
    assert (len(axes.lines), axes.get_xscale()) == (1, "log")


def test_by_default_no_cells_are_pooled(path):
    axes = kr.plot_sweep(path)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("d", "size: mean and 95% band")
    assert legend(axes)[:3] == ["n, kind", "10, _a", "10, b"] and len(axes.lines) == 6
    assert pyplot.gca() is axes


def test_text_on_the_axis_and_gaps_in_the_values(path):
    axes, frame = plot(path, x="kind", y="rare", by="word"), pd.read_csv(path)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["_a", "b"]
    assert axes.lines[0].get_ydata() == pytest.approx(frame.groupby("kind")["rare"].mean().tolist())
    axes.figure.draw_without_rendering()


@pytest.mark.filterwarnings("ignore:trial")
def test_a_note_counts_the_trials_that_are_missing_or_nan(tmp_path, capsys):
    def patchy(seed, n, d):
        return {"a": [1 / (n + d), float("nan"), None][d]}

    path, grid = tmp_path / "patchy.csv", {"n": [0, 1], "d": [0, 1, 2]}
    result = kr.sweep(path, measure=patchy, params=grid, trials=4, executor=Inline())
    for source in (path, result):
        assert plot(source).get_title("right") == "4 missing and 16 empty or NaN, of 24 trials"
    assert main(["plot", str(path)]) == 0
    assert capsys.readouterr().out.endswith(": 20 trials drawn, 4 missing\n")


@pytest.mark.parametrize(
    "grid", [{}, {"relative": None, "density": [0.1, 0.2]}, {"model": ["gnp", "power_law"]}]
)
def test_the_panels_count_what_an_unfinished_file_lacks(tmp_path, grid):
    path = tmp_path / "runs.csv"
    total = len(sweep(path, **grid).rows)
    assert not kr.plot_sweep(path).figure.get_suptitle() and not plot(path).get_title("right")
    path.write_text("".join(path.read_text().splitlines(True)[:-4]))
    assert kr.plot_sweep(path).figure.get_suptitle() == f"4 missing, of {total} trials"
    pyplot.close("all")


def test_the_name_of_a_column_is_no_formula():
    result = kr.sweep(measure=lambda seed: {"$a_$": 3}, trials=1, executor=Inline())
    axes = plot(result, x="$a_$", by="$a_$")
    axes.figure.draw_without_rendering()
    assert axes.get_xlabel() == r"\$a_\$"


def test_a_single_row_is_a_point():
    result = kr.sweep(measure=lambda seed: {"a": 3}, trials=1, executor=Inline())
    assert plot(result).lines[0].get_xydata().tolist() == [[0, 3]]


@pytest.mark.parametrize("unit", ["relative", "density"])
def test_a_built_in_measure_is_drawn_against_what_it_was_given(unit):
    result = sweep(**{"relative": None, unit: [0.2, 0.5, 1]})
    axes = plot(result)
    assert (axes.get_xlabel(), axes.get_ylabel()[:10]) == (unit, "percolates")
    assert legend(axes) == ["n", "12", "20"]
    assert legend(plot(result, x="n", y="m")) == [unit, "0.2", "0.5", "1"]
    assert legend(plot(result, x="density")) == ["n", "12", "20"]


def test_with_no_options_it_gets_the_panels_of_the_command(path):
    assert len(kr.plot_sweep(sweep()).figure.axes) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "m"}, "no column 'm': choose from .*size"),
        ({"by": ["n", "k"]}, "no column 'k'"),
        ({"y": "word"}, "word holds text"),
    ],
)
def test_a_bad_choice_opens_no_figure(path, options, message):
    with pytest.raises(ValueError, match=message):
        kr.plot_sweep(path, **options)
    assert not pyplot.get_fignums()


def test_what_is_no_sweep_is_refused():
    with pytest.raises(TypeError, match="cannot plot a list"):
        kr.plot_sweep([])
    with pytest.raises(ValueError, match="no rows"):
        kr.plot_sweep(kr.SweepResult([], []))


def test_the_command(path, capsys):
    picture = path.with_suffix(".svg")
    assert main(f"plot {path} --x n --y large --by kind,d -o {picture}".split()) == 0
    assert all(text in picture.read_text() for text in ("large: mean", "kind, d", "b, 2.5"))
    assert main(["plot", str(path), "--kind", "threshold"]) == 2
    assert "for a built-in measure" in capsys.readouterr().err
