"""Means, probabilities and thresholds with 95% confidence intervals, from the rows of a sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from krnumba._experiments.fields import order
from krnumba._experiments.grid import Row
from krnumba._experiments.measures import MEASURES

Floats = NDArray[np.float64]

FEWEST_FOR_AN_INTERVAL = 6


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
    r: int | None
    pattern: str | None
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
    return {own: series[own] for own in sorted(series, key=lambda own: [*map(order, own)])}


def hitting_densities(rows: Sequence[Row]) -> list[float]:
    """Of trials that stopped a process at its hitting time. Trials at given densities have none."""
    if rows[0].get("density") is not None:
        return []
    edges = "m" if "m" in rows[0] else "hitting_time"
    return [row[edges] / math.comb(row["n"], 2) for row in rows]


def curve(rows: Sequence[Row]) -> Curve:
    """A process has closed at every density from its hitting time on, so those give a curve too."""
    if times := hitting_densities(rows):
        density, counts = np.unique(times, return_counts=True)
        shares = [wilson(yes, len(rows)) for yes in np.cumsum(counts)]
    else:
        density, cells = np.unique([row["density"] for row in rows], return_inverse=True)
        answers = [row[MEASURES[row["measure"]].event.column] for row in rows]
        shares = list(map(wilson, np.bincount(cells, answers), np.bincount(cells)))
    return Curve(density, *np.array(shares).T)


def quartiles(rows: Sequence[Row], quantity: Callable[[Row], float]) -> Curve:
    """The median at each density, and a band that holds the middle half of the trials."""
    values: dict[float, list[float]] = {}
    for row in rows:
        values.setdefault(row["density"], []).append(quantity(row))
    density = sorted(values)
    # Values that occurred: between a small closure and K_n there is nothing to interpolate.
    found = [np.quantile(values[p], [0.5, 0.25, 0.75], method="inverted_cdf") for p in density]
    return Curve(np.array(density), *np.array(found, np.float64).T)


def wilson(successes: float, trials: int) -> Interval:
    """The share of successes, and the two ends of Wilson's score interval."""
    share = float(successes / trials)
    # Tested against its own share, it has no p-value to search for.
    test = _stats().binomtest(int(successes), int(trials), share)
    return Interval(share, *map(float, test.proportion_ci(method="wilson")))


def mean(values: Sequence[float]) -> Interval:
    """With Student's interval, which for a single value is only that."""
    with np.errstate(invalid="ignore"):  # an infinite value
        centre, count = float(np.mean(values)), len(values)
        half = _stats().t.ppf(0.975, count - 1) * _stats().sem(values) if count > 1 else 0
    return Interval(centre, centre - float(half), centre + float(half))


def median(values: Sequence[float]) -> Interval:
    """The interval lies between two order statistics. Too few values get their whole range."""
    if len(values) < FEWEST_FOR_AN_INTERVAL:
        return Interval(float(np.median(values)), min(values), max(values))
    ends = _stats().quantile_test(values).confidence_interval()
    return Interval(float(np.median(values)), *map(float, ends))


def _stats() -> Any:
    """scipy is optional, since numba is slower to import wherever it is installed."""
    try:
        from scipy import stats
    except ImportError as error:
        raise ImportError("confidence intervals need scipy: pip install 'krnumba[plot]'") from error
    return stats


def thresholds(rows: Sequence[Row]) -> list[Row]:
    """What `SweepResult.thresholds` returns."""
    if rows and rows[0]["measure"] not in MEASURES:
        raise ValueError("thresholds are for built-in measures: a function's rows have no density")
    return [
        {name: own[0][name] for name in series._fields if name in own[0]} | threshold(own)
        for series, own in by_series(rows).items()
    ]


def threshold(rows: Sequence[Row]) -> Row:
    """The density at which half the trials of one series say yes, with its interval and width."""
    if times := hitting_densities(rows):
        density, low, high = median(times)
        early, late = map(float, np.quantile(times, [0.1, 0.9]))
    else:
        x, share, lower, upper = curve(rows)
        if not MEASURES[rows[0]["measure"]].event.rises:
            share, lower, upper = 1 - share, 1 - upper, 1 - lower
        density, low, high = (_first_crossing(x, values, 0.5) for values in (share, upper, lower))
        early, late = (_first_crossing(x, share, level) for level in (0.1, 0.9))
    found = {"density": density, "low": low, "high": high, "width": late - early}
    reached = {name: None if math.isnan(value) else value for name, value in found.items()}
    return {"trials": count_trials(rows), **reached}


def count_trials(rows: Sequence[Row]) -> int:
    """One process gives a row at every density."""
    return len({row["seed"] for row in rows})


def _first_crossing(density: Floats, values: Floats, level: float) -> float:
    """Where the line through the points first reaches the level. NaN if not within their range."""
    values = values.round(12)  # 1 - 0.9 has reached 0.1
    if not values[0] <= level <= values.max():
        return math.nan
    after = int(np.argmax(values >= level))
    around = slice(max(after - 1, 0), after + 1)
    return float(np.interp(level, values[around], density[around]))
