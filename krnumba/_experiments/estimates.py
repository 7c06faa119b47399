"""Means, probabilities and thresholds with 95% confidence intervals, from the rows of a sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from krnumba._experiments.fields import canonical, is_gap, order
from krnumba._experiments.grid import Row
from krnumba._experiments.measures import MEASURES

Floats = NDArray[np.float64]

FEWEST_FOR_AN_INTERVAL = 6
# The cells that have these in common differ only in their density.
_SERIES = ("model", "r", "pattern", "n", "exponent", "allowed")


class Curve(NamedTuple):
    """A value at each x, in increasing order, with a pointwise band."""

    x: Floats
    value: Floats
    low: Floats
    high: Floats


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def grouped(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """By their values in these columns, sorted. A gap or an absent column has the value None."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        key = tuple(None if is_gap(value) else canonical(value) for value in map(row.get, names))
        groups.setdefault(key, []).append(row)
    return {key: groups[key] for key in sorted(groups, key=lambda key: [*map(order, key)])}


def curve(rows: Iterable[Row], x: str, estimate: Callable[[list[Row]], Interval]) -> Curve:
    """An estimate from the rows at each value of x."""
    points = [(place, *estimate(own)) for (place,), own in grouped(rows, x).items()]
    return Curve(*np.array(points, float).T)


def by_series(rows: Iterable[Row], *names: str) -> list[list[Row]]:
    """Grouped, with trials at the hitting time apart from those at given densities."""
    return [
        list(own)
        for group in grouped(rows, *names).values()
        for _, own in groupby(sorted(group, key=_has_density), _has_density)
    ]


def _has_density(row: Row) -> bool:
    return row.get("density") is not None


def _hitting_densities(rows: Sequence[Row]) -> list[float]:
    """Of trials that stopped a process at its hitting time. Trials at given densities have none."""
    if _has_density(rows[0]):
        return []
    edges = "m" if "m" in rows[0] else "hitting_time"
    return [row[edges] / math.comb(row["n"], 2) for row in rows]


def probability(rows: Sequence[Row]) -> Curve:
    """A process has closed at every density from its hitting time on, so those give a curve too."""
    if times := _hitting_densities(rows):
        density, counts = np.unique(times, return_counts=True)
        shares = [wilson(yes, len(rows)) for yes in (0, *np.cumsum(counts))]
        return Curve(np.append(density[0], density), *np.array(shares).T)
    column = MEASURES[rows[0]["measure"]].event.column
    return curve(rows, "density", lambda own: wilson(sum(row[column] for row in own), len(own)))


def quartiles(quantity: Callable[[Row], float], rows: Sequence[Row]) -> Curve:
    """The median at each density, and a band that holds the middle half of the trials."""
    # Values that occurred: between a small closure and K_n there is nothing to interpolate.
    three = partial(np.quantile, q=[0.5, 0.25, 0.75], method="inverted_cdf")
    return curve(rows, "density", lambda own: Interval(*three([*map(quantity, own)])))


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
        {name: own[0][name] for name in _SERIES if name in own[0]} | _threshold(own)
        for own in by_series(rows, *_SERIES)
    ]


def _threshold(rows: Sequence[Row]) -> Row:
    """The density at which half the trials of one series say yes, with its interval and width."""
    if times := _hitting_densities(rows):
        density, low, high = median(times)
        early, late = map(float, np.quantile(times, [0.1, 0.9]))
    else:
        x, share, lower, upper = probability(rows)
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
