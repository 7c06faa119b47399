"""Probabilities and thresholds with 95% confidence intervals, from the rows of a sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from krnumba._experiments.grid import Cell
from krnumba._experiments.table import Row, key_of

Floats = NDArray[np.float64]

FEWEST_FOR_AN_INTERVAL = 6

_TAIL = 0.025
_Z = NormalDist().inv_cdf(1 - _TAIL)
_ANSWERS = {"closure": "percolates", "sandwich": "feasible", "probe": "is_probe"}


class Curve(NamedTuple):
    """A value at each density, in increasing order, with a pointwise band."""

    density: Floats
    value: Floats
    low: Floats
    high: Floats


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def by_series(rows: Iterable[Row]) -> dict[Cell, list[Row]]:
    """The rows of each cell, densities pooled, in sorted order."""
    series: dict[Cell, list[Row]] = {}
    for row in rows:
        series.setdefault(key_of(row)[0]._replace(density=None), []).append(row)
    return dict(sorted(series.items()))


def curve(rows: Sequence[Row]) -> Curve:
    """A process has closed at every density from its hitting time on, so those give a curve too."""
    if rows[0]["measure"] == "hitting_time":
        density, counts = np.unique([row["hitting_density"] for row in rows], return_counts=True)
        return Curve(density, *wilson(np.cumsum(counts), len(rows)))
    density, cells = np.unique([row["density"] for row in rows], return_inverse=True)
    answers = [row[_ANSWERS[rows[0]["measure"]]] for row in rows]
    return Curve(density, *wilson(np.bincount(cells, answers), np.bincount(cells)))


def quartiles(rows: Sequence[Row], quantity: Callable[[Row], float]) -> Curve:
    """The median at each density, and a band that holds the middle half of the trials."""
    values: dict[float, list[float]] = {}
    for row in rows:
        values.setdefault(row["density"], []).append(quantity(row))
    density = sorted(values)
    # Values that occurred: between a small closure and K_n there is nothing to interpolate.
    found = [np.quantile(values[p], [0.5, 0.25, 0.75], method="inverted_cdf") for p in density]
    return Curve(np.array(density), *np.array(found, np.float64).T)


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The share of successes, and the two ends of Wilson's score interval."""
    share, spread = np.divide(successes, trials), np.divide(_Z**2, trials)
    centre = (share + spread / 2) / (1 + spread)
    half = np.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return share, np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def median(values: Iterable[float]) -> Interval:
    """The interval lies between two order statistics, so it assumes no distribution.

    Values too few for a 95% interval get their whole range.
    """
    ordered = np.sort(list(values))
    count = len(ordered)
    # The median lies below ordered[k] when at most k of `count` fair coins come up.
    ratios = np.arange(count, 0, -1) / np.arange(1, count + 1)
    at_most = np.cumsum(np.exp(np.cumsum(np.append(-count * math.log(2), np.log(ratios)))))
    rank = max(int(np.searchsorted(at_most, _TAIL, "right")) - 1, 0)
    return Interval(float(np.median(ordered)), float(ordered[rank]), float(ordered[-1 - rank]))


def threshold(rows: Sequence[Row]) -> Interval | None:
    """The density at which half the trials say yes, or None if the sweep did not cross it."""
    if rows[0]["measure"] == "hitting_time":
        return median(row["hitting_density"] for row in rows)
    density, share, low, high = curve(rows)
    if rows[0]["measure"] != "closure":  # these curves fall
        share, low, high = 1 - share, 1 - high, 1 - low
    interval = Interval(*(_first_crossing(density, values) for values in (share, high, low)))
    return interval if math.isfinite(interval.value) else None


def _first_crossing(density: Floats, values: Floats) -> float:
    """Where the line through the points first reaches one half; infinite if outside their range."""
    if values[0] >= 0.5 or values.max() < 0.5:
        return -math.inf if values[0] >= 0.5 else math.inf
    after = int(np.argmax(values >= 0.5))
    return float(np.interp(0.5, values[after - 1 : after + 1], density[after - 1 : after + 1]))
