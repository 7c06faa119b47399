"""Means, probabilities and thresholds with 95% confidence intervals, from the rows of a sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from krnumba._experiments.grid import Row
from krnumba._experiments.measures import MEASURES

Floats = NDArray[np.float64]

FEWEST_FOR_AN_INTERVAL = 6

_TAIL = 0.025
_Z = NormalDist().inv_cdf(1 - _TAIL)


class Curve(NamedTuple):
    """A value at each density, in increasing order, with a pointwise band."""

    x: Floats
    value: Floats
    low: Floats
    high: Floats


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class Series(NamedTuple):
    """The cells of a built-in measure that differ only in their density."""

    model: str
    r: int
    n: int
    exponent: float | None
    allowed: float | None
    has_density: bool


def by_series(rows: Iterable[Row]) -> dict[Series, list[Row]]:
    """In sorted order."""
    series: dict[Series, list[Row]] = {}
    for row in rows:
        own = Series._make([*map(row.get, Series._fields[:-1]), row.get("density") is not None])
        series.setdefault(own, []).append(row)
    order = sorted(series, key=lambda own: [-1 if value is None else value for value in own])
    return {own: series[own] for own in order}


def curve(rows: Sequence[Row]) -> Curve:
    """A process has closed at every density from its hitting time on, so those give a curve too."""
    if rows[0]["measure"] == "hitting_time":
        density, counts = np.unique([row["hitting_density"] for row in rows], return_counts=True)
        return Curve(density, *wilson(np.cumsum(counts), len(rows)))
    density, cells = np.unique([row["density"] for row in rows], return_inverse=True)
    answers = [row[MEASURES[row["measure"]].event.column] for row in rows]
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


def mean(values: Sequence[float]) -> Interval:
    """With Student's interval, which for a single value is only that."""
    with np.errstate(invalid="ignore"):  # an infinite value
        centre, count = float(np.mean(values)), len(values)
        half = _student(count - 1) * float(np.std(values, ddof=1)) / count**0.5 if count > 1 else 0
    return Interval(centre, centre - half, centre + half)


@cache
def _student(freedom: int) -> float:
    """The 97.5% point. With t = √freedom tan θ, the density of θ is a power of its cosine."""
    angles = np.linspace(0, min(math.pi / 2, 12 / freedom**0.5), 20_001)
    area = np.cumsum(np.cos((angles[:-1] + angles[1:]) / 2) ** (freedom - 1))
    angle = np.interp((1 - 2 * _TAIL) * area[-1], area, angles[1:])
    return math.sqrt(freedom) * math.tan(angle)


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
    if not MEASURES[rows[0]["measure"]].event.rises:
        share, low, high = 1 - share, 1 - high, 1 - low
    interval = Interval(*(_first_crossing(density, values) for values in (share, high, low)))
    return interval if math.isfinite(interval.value) else None


def _first_crossing(density: Floats, values: Floats) -> float:
    """Where the line through the points first reaches one half; infinite if outside their range."""
    if values[0] >= 0.5 or values.max() < 0.5:
        return -math.inf if values[0] >= 0.5 else math.inf
    after = int(np.argmax(values >= 0.5))
    return float(np.interp(0.5, values[after - 1 : after + 1], density[after - 1 : after + 1]))
