"""One panel for any sweep: the mean of one column against another, with a 95% band."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._experiments.curves import Panel, draw_curves, verbatim
from krnumba._experiments.estimates import Interval, curve, grouped, mean, wilson
from krnumba._experiments.fields import canonical, is_gap
from krnumba._experiments.grid import Row, parameters_of, results_of
from krnumba._experiments.measures import MEASURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NOTE_LOOK: dict[str, Any] = {"fontsize": "medium", "color": "firebrick"}
_MOST_CURVES = 200
# In a built-in measure, the columns of each pair say the same.
_SYNONYMS = [("density", "relative"), ("r", "pattern")]


def means_panel(
    rows: Sequence[Row], x: str | None, y: str | None, by: Any, missing: int = 0
) -> Panel:
    """Raises for a bad choice of columns now, before there is a figure."""
    named = [by] if isinstance(by, str) else list(by or ())
    for name in (x, y, *named):
        if name is not None and name not in rows[0]:
            raise ValueError(f"there is no column {name!r}: choose from {', '.join(rows[0])}")
    varying = [name for name in _varying(rows, [x, *named]) if name not in named]
    x, y = x or _default_x(rows, varying), y or _default_y(rows)
    others = [name for name in varying if name not in (x, y)]
    by, pooled = (others, []) if by is None else (named, others)
    if any(isinstance(row[y], str) for row in rows):
        raise ValueError(f"{y} holds text, which has no mean: choose another y")
    if not (drawn := [row for row in rows if not is_gap(row[x]) and not is_gap(row[y])]):
        raise ValueError(f"no row has both {x} and {y}")
    if len(groups := grouped(drawn, *by)) > _MOST_CURVES:
        raise ValueError(f"{' and '.join(by)} would make {len(groups):,} curves: choose another by")

    places = [place for (place,) in grouped(drawn, x)]
    are_numbers = all(type(place) in (int, float) for place in places)
    position = {place: place if are_numbers else at for at, place in enumerate(places)}
    is_share = all(row[y] in (0, 1) for row in drawn)

    def estimate(points: list[Row]) -> Interval:
        values = [point["y"] for point in points]
        return wilson(sum(values), len(values)) if is_share else mean(values)

    curves = []
    for number, (key, own) in enumerate(groups.items()):
        shift = 0 if are_numbers else 0.4 * ((number + 0.5) / len(groups) - 0.5)  # side by side
        points = ({"x": position[canonical(row[x])] + shift, "y": float(row[y])} for row in own)
        curves.append((", ".join(map(verbatim, key)), curve(points, "x", estimate)))

    def draw(axes: "Axes") -> None:
        draw_curves(axes, curves, verbatim(", ".join(by)), "lines" if are_numbers else "points")
        if not are_numbers:
            axes.set_xticks(range(len(places)), list(map(verbatim, places)))
            axes.set_xlim(-0.5, len(places) - 0.5)
        elif _is_geometric(places):
            axes.set_xscale("log")
        over = f", over all {' and '.join(pooled)}" if pooled else ""
        axes.set(xlabel=verbatim(x), ylabel=f"{verbatim(y)}: mean and 95% band{over}")
        if text := note(len(rows), missing, len(rows) - len(drawn)):
            axes.set_title(text, loc="right", **NOTE_LOOK)

    return draw


def note(finished: int, missing: int, gaps: int = 0) -> str:
    """Trials that fail or run long are seldom typical, so a picture without them may be biased."""
    counts = {"missing": missing, "empty or NaN": gaps}
    lacking = " and ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return lacking and f"{lacking}, of {finished + missing:,} trials"


def _count(rows: Sequence[Row], name: str) -> int:
    return len({canonical(row[name]) for row in rows})


def _varying(rows: Sequence[Row], chosen: list[str | None]) -> list[str]:
    """The parameters that have several values."""
    names = list(parameters_of(tuple(rows[0])))
    for synonyms in _SYNONYMS if rows[0]["measure"] in MEASURES else ():
        if set(synonyms) <= set(names):
            names.remove(max(synonyms, key=lambda own: _redundancy(rows, own, chosen)))
    return [name for name in names if _count(rows, name) > 1]


def _redundancy(rows: Sequence[Row], name: str, chosen: list[str | None]) -> tuple[int, ...]:
    """Of synonyms, keep the one that was chosen, or else the one that the sweep was given."""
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


def _default_x(rows: Sequence[Row], varying: list[str]) -> str:
    """The parameter with the most values, numbers before text, and the last of equals."""
    parameters = ["n"] if rows[0]["measure"] in MEASURES else parameters_of(tuple(rows[0]))
    names = varying or parameters or ["measure"]
    numeric = [name for name in names if all(isinstance(row[name], int | float) for row in rows)]
    return max((numeric or names)[::-1], key=lambda own: _count(rows, own))


def _default_y(rows: Sequence[Row]) -> str:
    if measure := MEASURES.get(rows[0]["measure"]):
        main = measure.means[0][1] if measure.means else measure.event.column
        return "hitting_density" if main == "hitting_relative" and "pattern" in rows[0] else main
    for name in results_of(tuple(rows[0])):
        if (kinds := {type(row[name]) for row in rows} - {type(None)}) and str not in kinds:
            return name
    raise ValueError("no result is a number or a bool, so there is no mean to draw")


def _is_geometric(places: list[float]) -> bool:
    """Whether they are spread more evenly on a logarithmic axis, and span enough for one."""
    if len(places) < 3 or places[0] <= 0 or not 8 * places[0] <= places[-1] < math.inf:
        return False
    plain, logarithmic = (np.diff(values) for values in (places, np.log(np.array(places, float))))
    return bool(logarithmic.max() / logarithmic.sum() < plain.max() / plain.sum())
