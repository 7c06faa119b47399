"""The panels on a built-in measure's threshold, for one model and r, or for patterns."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._experiments.estimates import (
    FEWEST_FOR_AN_INTERVAL,
    Curve,
    count_trials,
    curve,
    hitting_densities,
    quartiles,
    threshold,
)
from krnumba._experiments.grid import Row
from krnumba._experiments.looks import colours, legend_below, verbatim
from krnumba._experiments.measures import MEASURES
from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The rows of one model and r, by n.
Family = dict[int, list[Row]]

_FORMULAS = {3: r"$\ln n \,/\, n$", 4: r"$1 / \sqrt{3 n \ln n}$"}
_GROWTH: dict[str, Callable[[Row], float]] = {
    "vertices in the largest block": lambda row: row["largest_block"],
    "share of the closure's edges that were added": lambda row: (
        (row["num_edges"] - row["m"]) / max(row["num_edges"], 1)
    ),
}
_BLUE, _ORANGE = "#1f5fa8", "#c8551b"


def draw_panels(axes: list["Axes"], r: int, family: Family, kind: str, absolute: bool) -> None:
    """`kind` is "probability", "threshold" or "both". Of five panels, two are on growth."""
    if kind != "threshold":
        _draw_probability(axes[0], family, absolute)
    if len(axes) == 5:
        for panel, name in zip(axes[1:3], _GROWTH, strict=True):
            _draw_growth(panel, name, family, absolute)
    if kind != "probability":
        _draw_thresholds(axes[-2], axes[-1], r, family)


def draw_patterns(panels: list["Axes"], families: list[Family], kind: str) -> None:
    """The thresholds of all the patterns, and then the probability for each. None has a formula."""
    names = [verbatim(next(iter(family.values()))[0]["pattern"]) for family in families]
    if kind != "probability":
        axes, *panels = panels
        axes.set(xlabel="n", ylabel="threshold density", xscale="log", yscale="log")
        for place, (name, family) in enumerate(zip(names, families, strict=True)):
            sizes, densities = _draw_intervals(axes, family, False, f"C{place}", labelled=False)
            axes.plot(sizes, densities, c=f"C{place}", label=name)
        legend_below(axes, "pattern, with 95% intervals", 4)
    for axes, name, family in zip(panels, names, families, strict=False):
        axes.set_title(name, loc="right")
        _draw_probability(axes, family, absolute=True)


def count_panels(row: Row, families: int, kind: str) -> int:
    """That `draw_patterns` or `draw_panels` fills, for rows like this one."""
    if "pattern" in row:
        return {"probability": families, "threshold": 1, "both": 1 + families}[kind]
    return {"probability": 1, "threshold": 2, "both": 5 if "largest_block" in row else 3}[kind]


def _series(family: Family, absolute: bool) -> Iterator[tuple[list[Row], float, Any, str]]:
    """For each n: its rows, the unit of its densities, its colour and its label."""
    for colour, (n, rows) in zip(colours(len(family)), family.items(), strict=True):
        unit = 1 if absolute else asymptotic_threshold(n, rows[0]["r"])
        yield rows, unit, colour, f"{n:,} ({count_trials(rows):,})"


def _draw_probability(axes: "Axes", family: Family, absolute: bool) -> None:
    for rows, unit, colour, label in _series(family, absolute):
        density, share, low, high = found = curve(rows)
        if hitting_densities(rows):
            x = density / unit
            axes.step(np.append(x[0], x), np.append(0, share), where="post", c=colour, label=label)
            axes.fill_between(x, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        else:
            _draw_curve(axes, found, unit, colour, label)
    axes.set_ylabel(f"probability {MEASURES[rows[0]['measure']].event.words}")
    axes.set_ylim(-0.02, 1.02)
    _label_densities(axes, family, absolute, "n (trials), with 95% bands")


def _draw_growth(axes: "Axes", name: str, family: Family, absolute: bool) -> None:
    """The values span many powers of ten, and may be zero: the scale is linear only near that."""
    least, most = np.inf, 0.0
    for rows, unit, colour, label in _series(family, absolute):
        found = quartiles(rows, _GROWTH[name])
        _draw_curve(axes, found, unit, colour, label)
        values = np.array(found[1:])
        least, most = min(least, values[values > 0].min(initial=1)), max(most, values.max())
    axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.4)
    axes.set_ylim(-least / 20, 1.5 * max(most, 1))
    axes.set_ylabel(name)
    _label_densities(axes, family, absolute, "n (trials): the median, and the middle half")


def _draw_curve(axes: "Axes", found: Curve, unit: float, colour: Any, label: str) -> None:
    x = found.x / unit
    axes.plot(x, found.value, "o-", color=colour, markersize=3.5, label=label)
    # A lone point has no band to fill, so the outline shows its interval.
    axes.fill_between(x, found.low, found.high, color=colour, alpha=0.2, lw=3 * (len(x) == 1))


def _label_densities(axes: "Axes", family: Family, absolute: bool, legend: str) -> None:
    if absolute and len(family) > 1:
        axes.set_xscale("log", nonpositive="mask")
    axes.set_xlabel("density" if absolute else "density / asymptotic threshold")
    legend_below(axes, legend, 3)


def _draw_thresholds(beside: "Axes", over: "Axes", r: int, family: Family) -> None:
    """The measured threshold beside the formulas, and over the asymptotic one."""
    ends = max(min(family) / 1.5, 2), max(family) * 1.5
    span = np.geomspace(*ends)
    law = np.array([asymptotic_threshold(n, r) for n in span])
    formula = _FORMULAS.get(r, r"$(\gamma n)^{-1/\lambda}$")
    lines = [(law, "--", "0.35", f"asymptotic threshold, {formula}")]
    if r >= 5:
        growth = np.array([seed_growth_threshold(n, r) for n in span])
        lines.append((growth, "-.", _ORANGE, "seed-growth estimate, our heuristic"))
    for density, style, colour, label in lines:
        beside.loglog(span, density, style, c=colour, label=label)
        over.semilogx(span, density / law, style, c=colour, label=label)
    beside.set(xlabel="n", ylabel="threshold density", xlim=ends)
    over.set(xlabel="n", ylabel="threshold / asymptotic threshold", xlim=ends)
    crossed, _ = _draw_intervals(beside, family, is_ratio=False)
    _draw_intervals(over, family, is_ratio=True)
    missed = ", ".join(f"{n:,}" for n in family if n not in crossed)
    for axes in (beside, over):
        legend_below(axes, f"the sweep does not cross ½ at n = {missed}" if missed else None, 1)


def _draw_intervals(
    axes: "Axes", family: Family, is_ratio: bool, colour: str = _BLUE, labelled: bool = True
) -> tuple[Any, Any]:
    """Returns each n at which the sweep crosses one half, and the value drawn for it."""
    points = []
    for n, rows in family.items():
        found, unit = threshold(rows), asymptotic_threshold(n, rows[0]["r"]) if is_ratio else 1
        values = np.array([found["density"], found["low"], found["high"]], float) / unit
        points.append([n, *values, 0 < len(hitting_densities(rows)) < FEWEST_FOR_AN_INTERVAL])
    table = np.array(points)
    sizes, value, *ends, few = table[~np.isnan(table[:, 1])].T
    errors = np.nan_to_num(np.abs(ends - value))
    hidden = "" if labelled else "_"  # which keeps a label out of the legend
    for chosen, fill, label in [
        (few == 0, colour, f"{hidden}measured, with 95% interval"),
        (few == 1, "white", f"{hidden}under {FEWEST_FOR_AN_INTERVAL} trials, with their range"),
    ]:
        if chosen.any():
            x, y, bars = sizes[chosen], value[chosen], errors[:, chosen]
            axes.errorbar(x, y, bars, fmt="o", c=colour, mfc=fill, ms=4, capsize=3, label=label)
    axes.margins(y=0.1)
    side, place = np.nonzero(np.isnan(ends))
    if len(place):
        edges, label = np.array(axes.get_ylim())[side], f"{hidden}open beyond the densities swept"
        axes.vlines(sizes[place], value[place], edges, colour, "dotted", label=label)
    return sizes, value
