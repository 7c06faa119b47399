"""The panels of a built-in measure, for the rows of one model and r, or of all its patterns."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from krnumba._experiments import estimates
from krnumba._experiments.curves import Panel, add_legend, draw_curves, verbatim
from krnumba._experiments.estimates import FEWEST_FOR_AN_INTERVAL, Curve, grouped
from krnumba._experiments.grid import Row
from krnumba._experiments.means import means_panel
from krnumba._experiments.measures import MEASURES
from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMULAS = {3: r"$\ln n \,/\, n$", 4: r"$1 / \sqrt{3 n \ln n}$"}
_GROWTH: dict[str, Callable[[Row], float]] = {
    "vertices in the largest block": lambda row: row["largest_block"],
    "share of the closure's edges that were added": lambda row: (
        (row["num_edges"] - row["m"]) / max(row["num_edges"], 1)
    ),
}


def standard_panels(rows: list[Row], kind: str, absolute: bool) -> list[Panel]:
    """`kind` is "probability", "threshold" or "both"."""
    first = rows[0]
    absolute = absolute or "pattern" in first  # which has no formula to divide by
    if kind == "both" and (means := MEASURES[first["measure"]].means):
        pairs = [("density" if x == "relative" and absolute else x, y) for x, y in means]
        return [means_panel(rows, x, y, None) for x, y in pairs if first[x] is not None]
    by_density: list[Panel] = [
        partial(_draw_probability, own, absolute) for own in grouped(rows, "pattern").values()
    ]
    if kind == "both" and "largest_block" in first:
        by_density += [partial(_draw_growth, rows, absolute, name) for name in _GROWTH]
    found = [] if kind == "probability" else estimates.thresholds(rows)
    by_size: list[Panel] = [partial(_draw_thresholds, rows, found, False)]
    if "pattern" in first:
        both = by_size + by_density
    else:
        by_size.append(partial(_draw_thresholds, rows, found, True))
        both = by_density + by_size
    return {"probability": by_density, "threshold": by_size, "both": both}[kind]


def _curves_by_size(
    rows: list[Row], absolute: bool, estimate: Callable[[list[Row]], Curve], axes: "Axes"
) -> list[tuple[str, Curve]]:
    """A labelled curve against density for each n. Also sets up that axis."""
    curves = []
    for (n,), own in grouped(rows, "n").items():
        curve, unit = estimate(own), 1 if absolute else asymptotic_threshold(n, own[0]["r"])
        curves.append(
            (f"{n:,} ({estimates.count_trials(own):,})", curve._replace(x=curve.x / unit))
        )
    if absolute and len(curves) > 1:
        axes.set_xscale("log", nonpositive="mask")
    axes.set_xlabel("density" if absolute else "density / asymptotic threshold")
    return curves


def _draw_probability(rows: list[Row], absolute: bool, axes: "Axes") -> None:
    curves = _curves_by_size(rows, absolute, estimates.probability, axes)
    has_steps = rows[0].get("density") is None
    draw_curves(axes, curves, "n (trials), with 95% bands", "steps" if has_steps else "lines")
    axes.set(ylabel=f"probability {MEASURES[rows[0]['measure']].event.words}", ylim=(-0.02, 1.02))
    axes.set_title(verbatim(rows[0].get("pattern", "")), loc="right")


def _draw_growth(rows: list[Row], absolute: bool, name: str, axes: "Axes") -> None:
    """The values span many powers of ten, and may be zero: the scale is linear only near that."""
    curves = _curves_by_size(rows, absolute, partial(estimates.quartiles, _GROWTH[name]), axes)
    draw_curves(axes, curves, "n (trials): the median, and the middle half")
    values = np.hstack([curve[1:] for _, curve in curves])
    least = values[values > 0].min(initial=1)
    axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.4)
    axes.set(ylabel=name, ylim=(-least / 20, 1.5 * values.max(initial=1)))


def _draw_thresholds(rows: list[Row], found: list[Row], is_ratio: bool, axes: "Axes") -> None:
    """Against n, beside the formulas or over the asymptotic one. Patterns have a line each."""
    r = rows[0]["r"]
    axes.set(xlabel="n", xscale="log", yscale="linear" if is_ratio else "log", ymargin=0.1)
    axes.set_ylabel("threshold / asymptotic threshold" if is_ratio else "threshold density")

    def unit(n: float) -> float:
        return asymptotic_threshold(n, r) if is_ratio else 1

    if "pattern" not in rows[0]:
        ends = axes.set_xlim(max(found[0]["n"] / 1.5, 2), found[-1]["n"] * 1.5)
        span, formula = np.geomspace(*ends), _FORMULAS.get(r, r"$(\gamma n)^{-1/\lambda}$")
        laws = [(asymptotic_threshold, "k--", f"asymptotic threshold, {formula}")]
        if r >= 5:
            laws.append((seed_growth_threshold, "C1-.", "seed-growth estimate, our heuristic"))
        for law, style, label in laws:
            axes.plot(span, [law(n, r) / unit(n) for n in span], style, label=label)
    crossed = [one | {"unit": unit(one["n"])} for one in found if one["density"] is not None]
    for number, ((pattern,), own) in enumerate(grouped(crossed, "pattern").items()):
        _draw_intervals(own, rows[0].get("density") is None, f"C{number}", axes)
        if pattern:
            sizes, densities = zip(*((one["n"], one["density"]) for one in own), strict=True)
            axes.plot(sizes, densities, f"C{number}", label=verbatim(pattern))
    missed = ", ".join(f"{one['n']:,}" for one in found if one["density"] is None)
    by_label = {label: one for one, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    add_legend(axes, missed and f"the sweep does not cross ½ at n = {missed}", [*by_label.values()])


def _draw_intervals(found: list[Row], are_medians: bool, colour: str, axes: "Axes") -> None:
    sizes, trials, unit, *densities = (
        np.array([one[name] for one in found], float)
        for name in ("n", "trials", "unit", "density", "low", "high")
    )
    value, *ends = np.array(densities) / unit
    errors = np.nan_to_num(np.abs(ends - value))
    few = are_medians & (trials < FEWEST_FOR_AN_INTERVAL)
    for chosen, fill, label in [
        (~few, colour, "measured, with 95% interval"),
        (few, "white", f"under {FEWEST_FOR_AN_INTERVAL} trials, with their range"),
    ]:
        if chosen.any():
            x, y, bars = sizes[chosen], value[chosen], errors[:, chosen]
            axes.errorbar(x, y, bars, fmt="o", c=colour, mfc=fill, ms=4, capsize=3, label=label)
    side, place = np.nonzero(np.isnan(ends))
    if len(place):
        edges, label = np.array(axes.get_ylim())[side], "open beyond the densities swept"
        axes.vlines(sizes[place], value[place], edges, colour, "dotted", label=label)
