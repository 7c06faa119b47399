"""One panel for any sweep: the mean of one column against another, with a 95% band."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._experiments.estimates import Interval, mean, wilson
from krnumba._experiments.fields import is_gap, order
from krnumba._experiments.functions import canonical
from krnumba._experiments.grid import Row, parameters_of, results_of
from krnumba._experiments.looks import colours, finish, verbatim
from krnumba._experiments.measures import MEASURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 200
_MOST_IN_LEGEND = 15
# Among more curves, the legend would hide some.
_MOST_INSIDE = 5
# In a built-in measure, the columns of each pair say the same.
_TWINS = [("density", "relative"), ("r", "pattern")]

# The values of y, for each combination of `by` and each x.
_Samples = dict[tuple[Any, ...], dict[Any, list[float]]]


class Means:
    """Checks the choice of columns when it is made, which is before there is a figure."""

    def __init__(
        self, rows: Sequence[Row], x: str | None, y: str | None, by: str | Sequence[str] | None
    ) -> None:
        named = [by] if isinstance(by, str) else list(by or ())
        for name in (x, y, *named):
            if name is not None and name not in rows[0]:
                raise ValueError(f"there is no column {name!r}: choose from {', '.join(rows[0])}")
        self.y = y or _first_number(rows)
        varying = _varying(rows, [x, *named])
        self.x = x or _longest_axis(rows, [name for name in varying if name not in named])
        others = [name for name in varying if name not in (self.x, self.y, *named)]
        self.by, self.pooled = (others, []) if by is None else (named, others)
        self.samples = _samples(rows, self.x, self.y, self.by)
        self.gaps = sum(is_gap(row[self.x]) or is_gap(row[self.y]) for row in rows)

    def draw(self, axes: "Axes") -> None:
        curves = self.samples.values()
        places = sorted({x for curve in curves for x in curve}, key=order)
        are_numbers = all(type(x) in (int, float) for x in places)
        position = {x: x if are_numbers else place for place, x in enumerate(places)}
        is_share = all({*values} <= {0, 1} for curve in curves for values in curve.values())
        lines = []
        palette = colours(len(curves)) if self.by else [None]  # the next colour of the axes
        for number, (key, curve) in enumerate(self.samples.items()):
            own = sorted(curve, key=order)
            x = np.array([position[value] for value in own], float)
            y, low, high = np.array([_estimate(curve[at], is_share) for at in own]).T
            if not are_numbers:  # side by side
                x += 0.4 * ((number + 0.5) / len(curves) - 0.5)
            label = ", ".join(map(verbatim, key))
            style = "o-" if are_numbers else "o"
            lines += axes.plot(x, y, style, color=palette[number], markersize=3.5, label=label)
            colour = lines[-1].get_color()
            if are_numbers and len(x) > 1:
                axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
            else:  # no band to fill
                axes.vlines(x, low, high, color=colour, alpha=0.3, linewidth=4)
        if not are_numbers:
            axes.set_xticks(range(len(places)), list(map(verbatim, places)))
            axes.set_xlim(-0.5, len(places) - 0.5)
        elif _is_geometric(places):
            axes.set_xscale("log")
        pooled = f", over all {' and '.join(self.pooled)}" if self.pooled else ""
        axes.set(xlabel=verbatim(self.x), ylabel=f"{verbatim(self.y)}: mean and 95% band{pooled}")
        if self.by:
            shown = lines[:: math.ceil(len(lines) / _MOST_IN_LEGEND)]
            labels = [str(line.get_label()) for line in shown]
            beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
            place: dict[str, Any] = beside if len(lines) > _MOST_INSIDE else {}
            title = verbatim(", ".join(self.by))
            axes.legend(shown, labels, title=title, fontsize="small", **place)
        finish(axes)


def _count(rows: Sequence[Row], name: str) -> int:
    return len({canonical(row[name]) for row in rows})


def _varying(rows: Sequence[Row], chosen: list[str | None]) -> list[str]:
    """The parameters that have several values."""
    names = list(parameters_of(tuple(rows[0])))
    for twins in _TWINS if rows[0]["measure"] in MEASURES else ():
        if set(twins) <= set(names):
            names.remove(max(twins, key=lambda own: _redundancy(rows, own, chosen)))
    return [name for name in names if _count(rows, name) > 1]


def _redundancy(rows: Sequence[Row], name: str, chosen: list[str | None]) -> tuple[int, ...]:
    """Of twins, keep the one that was chosen, or else the one that the sweep was given."""
    return name not in chosen, sum(row[name] is None for row in rows), _count(rows, name)


def count_missing(rows: Sequence[Row]) -> int:
    """The trials that a file lacks, if its grid is every combination of the values in it."""
    names, kinds = parameters_of(tuple(rows[0])), dict[Any, list[Row]]()
    for row in rows:  # such as with an exponent and without
        kinds.setdefault(tuple(row[name] is None for name in names), []).append(row)
    cells = sum(
        math.prod(_count(own, name) for name in _varying(own, [])) for own in kinds.values()
    )
    return max(cells * (1 + int(max(row["trial"] for row in rows))) - len(rows), 0)


def _longest_axis(rows: Sequence[Row], varying: list[str]) -> str:
    """The parameter with the most values, numbers before text, and the last of equals."""
    parameters = ["n"] if rows[0]["measure"] in MEASURES else parameters_of(tuple(rows[0]))
    names = varying or parameters or ["measure"]
    numeric = [name for name in names if all(isinstance(row[name], int | float) for row in rows)]
    return max((numeric or names)[::-1], key=lambda own: _count(rows, own))


def _first_number(rows: Sequence[Row]) -> str:
    for name in results_of(tuple(rows[0])):
        if (kinds := {type(row[name]) for row in rows} - {type(None)}) and str not in kinds:
            return name
    raise ValueError("no result is a number or a bool, so there is no mean to draw")


def _samples(rows: Sequence[Row], x: str, y: str, by: list[str]) -> _Samples:
    samples: _Samples = {}
    for row in rows:
        if isinstance(row[y], str):
            raise ValueError(f"{y} holds text, which has no mean: choose another y")
        if not is_gap(row[x]) and not is_gap(row[y]):
            key = tuple(None if is_gap(row[name]) else canonical(row[name]) for name in by)
            samples.setdefault(key, {}).setdefault(canonical(row[x]), []).append(float(row[y]))
    if not samples:
        raise ValueError(f"no row has both {x} and {y}")
    if len(samples) > _MOST_CURVES:
        raise ValueError(
            f"{' and '.join(by)} would make {len(samples):,} curves: choose another by"
        )
    return {key: samples[key] for key in sorted(samples, key=lambda key: [*map(order, key)])}


def _estimate(values: list[float], is_share: bool) -> Interval:
    return wilson(sum(values), len(values)) if is_share else mean(values)


def _is_geometric(places: list[float]) -> bool:
    """Whether they are spread more evenly on a logarithmic axis, and span enough for one."""
    if len(places) < 3 or places[0] <= 0 or not 8 * places[0] <= places[-1] < math.inf:
        return False
    plain, logarithmic = (np.diff(values) for values in (places, np.log(np.array(places, float))))
    return bool(logarithmic.max() / logarithmic.sum() < plain.max() / plain.sum())
