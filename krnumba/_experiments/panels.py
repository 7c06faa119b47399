"""The panels on a built-in measure's threshold, for one model and r."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._experiments.estimates import (
    FEWEST_FOR_AN_INTERVAL,
    Curve,
    Floats,
    curve,
    quartiles,
    threshold,
)
from krnumba._experiments.grid import Row
from krnumba._experiments.looks import colours, finish, legend_below
from krnumba._experiments.measures import MEASURES
from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold
from krnumba._runtime.arrays import AnyArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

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


def draw_panels(strip: "FigureBase", r: int, family: Family, kind: str, absolute: bool) -> None:
    """`kind` is "probability", "threshold" or "both"."""
    height, width = shape_of_panels(next(iter(family.values()))[0], kind)
    with_growth = height == 2
    axes = [strip.add_subplot(height, width, 1 + i) for i in range(width + 2 * with_growth)]
    if kind != "threshold":
        _draw_probability(axes[0], r, family, absolute)
    if with_growth:
        for panel, name in zip(axes[1:3], _GROWTH, strict=True):
            _draw_growth(panel, name, r, family, absolute)
    if kind != "probability":
        _draw_thresholds(axes[-2], axes[-1], r, family)
    for panel in axes:
        finish(panel)


def shape_of_panels(row: Row, kind: str) -> tuple[int, int]:
    with_growth = kind == "both" and "largest_block" in row
    return 1 + with_growth, {"probability": 1, "threshold": 2, "both": 3}[kind]


def _series(r: int, family: Family, absolute: bool) -> Iterator[tuple[list[Row], float, Any, str]]:
    """For each n: its rows, the unit of its densities, its colour and its label."""
    for colour, (n, rows) in zip(colours(len(family)), family.items(), strict=True):
        trials = len({row["seed"] for row in rows})  # one process gives a row at every density
        yield rows, 1 if absolute else asymptotic_threshold(n, r), colour, f"{n:,} ({trials:,})"


def _draw_probability(axes: "Axes", r: int, family: Family, absolute: bool) -> None:
    for rows, unit, colour, label in _series(r, family, absolute):
        density, share, low, high = found = curve(rows)
        if rows[0]["measure"] == "hitting_time":
            x = density / unit
            axes.step(np.append(x[0], x), np.append(0, share), where="post", c=colour, label=label)
            axes.fill_between(x, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        else:
            _draw_curve(axes, found, unit, colour, label)
    axes.set_ylabel(f"probability {MEASURES[rows[0]['measure']].event.words}")
    axes.set_ylim(-0.02, 1.02)
    _label_densities(axes, family, absolute, "n (trials), with 95% bands")


def _draw_growth(axes: "Axes", name: str, r: int, family: Family, absolute: bool) -> None:
    """The values span many powers of ten, and may be zero: the scale is linear only near that."""
    least, most = np.inf, 0.0
    for rows, unit, colour, label in _series(r, family, absolute):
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
    formula = _FORMULAS.get(r, "with our mean-field constant")
    lines = [(law, "--", "0.35", f"asymptotic threshold, {formula}")]
    if r >= 5:
        growth = np.array([seed_growth_threshold(n, r) for n in span])
        lines.append((growth, "-.", _ORANGE, "seed-growth estimate, our heuristic"))
    for density, style, colour, label in lines:
        beside.loglog(span, density, style, c=colour, label=label)
        over.semilogx(span, density / law, style, c=colour, label=label)
    beside.set(xlabel="n", ylabel="threshold density", xlim=ends)
    over.set(xlabel="n", ylabel="threshold / asymptotic threshold", xlim=ends)
    if found := {n: interval for n, rows in family.items() if (interval := threshold(rows))}:
        sizes, intervals = np.array(list(found)), np.array(list(found.values())).T
        few = np.array([_has_only_a_range(family[n]) for n in found])
        _draw_intervals(beside, sizes, intervals, few)
        _draw_intervals(over, sizes, intervals / [asymptotic_threshold(n, r) for n in found], few)
    missed = ", ".join(f"{n:,}" for n in family if n not in found)
    for axes in (beside, over):
        legend_below(axes, f"the sweep does not cross ½ at n = {missed}" if missed else None, 1)


def _has_only_a_range(rows: list[Row]) -> bool:
    return rows[0]["measure"] == "hitting_time" and len(rows) < FEWEST_FOR_AN_INTERVAL


def _draw_intervals(axes: "Axes", sizes: AnyArray, intervals: Floats, few: AnyArray) -> None:
    value, ends = intervals[0], intervals[1:]
    errors = np.where(np.isfinite(ends), np.abs(ends - value), 0)
    for chosen, fill, label in [
        (~few, _BLUE, "measured, with 95% interval"),
        (few, "white", f"under {FEWEST_FOR_AN_INTERVAL} trials, with their range"),
    ]:
        if chosen.any():
            x, y, bars = sizes[chosen], value[chosen], errors[:, chosen]
            axes.errorbar(x, y, bars, fmt="o", c=_BLUE, mfc=fill, ms=4, capsize=3, label=label)
    axes.margins(y=0.1)
    side, place = np.nonzero(np.isinf(ends))
    if len(place):
        edges = np.array(axes.set_ylim(axes.get_ylim()))[side]
        label = "open beyond the densities swept"
        axes.vlines(sizes[place], value[place], edges, _BLUE, "dotted", label=label)
