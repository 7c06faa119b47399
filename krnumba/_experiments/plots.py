"""Pictures of a sweep: a row of panels for each model and r."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from krnumba._experiments.estimates import (
    FEWEST_FOR_AN_INTERVAL,
    Floats,
    by_series,
    curve,
    threshold,
)
from krnumba._experiments.grid import Cell
from krnumba._experiments.table import Row
from krnumba._experiments.threshold import asymptotic_threshold
from krnumba._runtime.arrays import AnyArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# The rows of one model and r, by n.
Family = dict[int, list[Row]]

_EVENTS = {
    "hitting_time": "of percolation",
    "closure": "of percolation",
    "sandwich": "of being feasible",
    "probe": "of being probe",
}
_FORMULAS = {3: r"$\ln n \,/\, n$", 4: r"$1 / \sqrt{3 n \ln n}$"}
_MOST_FAMILIES = 12
_BLUE = "#1f5fa8"


def sweep_figure(rows: Sequence[Row], kind: str = "both", absolute: bool = False) -> "Figure":
    """`kind` is "probability", "threshold" or "both". `rows` is not empty."""
    from matplotlib.figure import Figure

    families = _families(rows)
    panels = {"probability": 1, "threshold": 2, "both": 3}[kind]
    figure = Figure((4.6 * panels, 4.6 * len(families)), dpi=120, layout="constrained")
    strips = figure.subfigures(len(families), 1, squeeze=False)[:, 0]
    for strip, (cell, family) in zip(strips, families.items(), strict=True):
        named = cell.parameters().items()
        strip.suptitle(", ".join(f"{name} = {value}" for name, value in named if name != "n"))
        axes = strip.subplots(1, panels, squeeze=False)[0]
        if kind != "threshold":
            _draw_probability(axes[0], cell.r, family, absolute)
        if kind != "probability":
            _draw_thresholds(axes[-2], axes[-1], cell.r, family)
        for panel in axes:
            panel.grid(alpha=0.25)
            _label_plainly(panel.xaxis)
            _label_plainly(panel.yaxis)
    return figure


def _families(rows: Sequence[Row]) -> dict[Cell, Family]:
    families: dict[Cell, Family] = {}
    for cell, own_rows in by_series(rows).items():
        families.setdefault(cell._replace(n=0), {})[cell.n] = own_rows
    if len(families) > _MOST_FAMILIES:
        raise ValueError(
            f"the rows would make {len(families)} rows of panels, and {_MOST_FAMILIES} fit: "
            "choose one r, or split the file"
        )
    return families


def _draw_probability(axes: "Axes", r: int, family: Family, absolute: bool) -> None:
    from matplotlib import colormaps

    colours = colormaps["viridis"](np.linspace(0.85, 0.05, len(family) + 1)[-len(family) :])
    for colour, (n, rows) in zip(colours, family.items(), strict=True):
        density, share, low, high = curve(rows)
        x = density if absolute else density / asymptotic_threshold(n, r)
        label = f"{n:,} ({len(rows):,})"
        if rows[0]["measure"] == "hitting_time":
            axes.step(np.append(x[0], x), np.append(0, share), where="post", c=colour, label=label)
            axes.fill_between(x, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        else:
            axes.plot(x, share, "o-", color=colour, markersize=3.5, label=label)
            # A lone point has no band to fill, so the outline shows its interval.
            axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=3 * (len(x) == 1))
    if absolute and len(family) > 1:
        axes.set_xscale("log", nonpositive="mask")
    axes.set_xlabel("density" if absolute else "density / asymptotic threshold")
    axes.set_ylabel(f"probability {_EVENTS[rows[0]['measure']]}")
    axes.set_ylim(-0.02, 1.02)
    _legend_below(axes, "n (trials), with 95% bands", 3)


def _draw_thresholds(beside: "Axes", over: "Axes", r: int, family: Family) -> None:
    """The measured threshold beside the formula, and over it."""
    ends = max(min(family) / 1.5, 2), max(family) * 1.5
    span = np.geomspace(*ends)
    label = f"asymptotic percolation threshold, {_FORMULAS.get(r, 'mean field')}"
    beside.loglog(span, [asymptotic_threshold(n, r) for n in span], "--", c="0.35", label=label)
    over.semilogx(span, np.ones_like(span), "--", c="0.35", label=label)
    beside.set(xlabel="n", ylabel="threshold density", xlim=ends)
    over.set(xlabel="n", ylabel="threshold / asymptotic threshold", xlim=ends)
    if found := {n: interval for n, rows in family.items() if (interval := threshold(rows))}:
        sizes, intervals = np.array(list(found)), np.array(list(found.values())).T
        few = np.array([_has_only_a_range(family[n]) for n in found])
        _draw_intervals(beside, sizes, intervals, few)
        _draw_intervals(over, sizes, intervals / [asymptotic_threshold(n, r) for n in found], few)
    missed = ", ".join(f"{n:,}" for n in family if n not in found)
    for axes in (beside, over):
        _legend_below(axes, f"the sweep does not cross ½ at n = {missed}" if missed else None, 1)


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


def _legend_below(axes: "Axes", title: str | None, columns: int) -> None:
    """Inside the panel it would hide curves."""
    axes.legend(
        title=title,
        ncols=columns,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.17),
        frameon=False,
        fontsize="small",
        title_fontsize="small",
        columnspacing=1,
        handlelength=1.5,
    )


def _label_plainly(axis: "Axis") -> None:
    """On a short logarithmic axis, matplotlib's own labels overlap or are too few."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < 300 * low:
        multiples = (1, 2, 5) if high < 50 * low else (1, 3)
        is_narrow = high < 6 * low
        axis.set_major_locator(
            ticker.MaxNLocator(5) if is_narrow else ticker.LogLocator(subs=multiples)
        )
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter(ticker.NullFormatter())
