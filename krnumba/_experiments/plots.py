"""`plot_sweep`: choose the picture of a sweep, and lay it out."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from krnumba._experiments.estimates import Series, by_series
from krnumba._experiments.grid import Row
from krnumba._experiments.looks import finish
from krnumba._experiments.means import Means, count_missing
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.panels import Family, count_panels, draw_panels, draw_patterns
from krnumba._experiments.sweep import SweepResult
from krnumba._experiments.table import load_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 24
_INCHES = 4.6
_LOOK: dict[str, Any] = {"dpi": 120, "layout": "constrained"}
_NOTE: dict[str, Any] = {"fontsize": "medium", "color": "firebrick"}


def plot_sweep(
    path_or_result: str | os.PathLike[str] | SweepResult,
    *,
    x: str | None = None,
    y: str | None = None,
    by: str | Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the mean of one column of a sweep against another, with a 95% band.

    With none of the options, a built-in measure gets the panels that `krnumba plot` draws. A note
    says how many trials are missing, or have no value. Needs the `plot` extra.

    Parameters
    ----------
    path_or_result : str, path or SweepResult
        A sweep's file, finished or not, or what `sweep` returned.
    x : str, optional
        A column. By default, the parameter with the most values.
    y : str, optional
        A column of numbers or bools. By default, the first result that is one. Rows in which it is
        None or NaN are left out.
    by : str or list of str, optional
        Draw a curve for each value of these columns. By default, of the other parameters that vary.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The panel, or the first of them. Its `figure` is the whole picture.

    Raises
    ------
    ValueError
        If there are no rows, a column does not exist, or `y` holds text.
    TypeError
        If `path_or_result` is neither.
    OSError
        If the file cannot be read.
    ImportError
        If matplotlib or scipy is not installed.

    Examples
    --------
    >>> import krnumba as kr
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> from matplotlib.figure import Figure
    >>> def trial(seed, n, p):
    ...     return {"m": kr.random.gnp(n, p, seed=seed).m}
    >>> grid = {"n": [10, 20], "p": [0, 0.5, 1]}
    >>> with ThreadPoolExecutor() as pool:
    ...     result = kr.sweep(measure=trial, params=grid, trials=5, executor=pool, progress=False)
    >>> ax = kr.plot_sweep(result, x="p", y="m", by="n", ax=Figure().add_subplot())
    >>> ax.get_ylabel(), [line.get_label() for line in ax.lines]
    ('m: mean and 95% band', ['10', '20'])
    """
    rows, missing = _rows_of(path_or_result)
    if ax is not None:
        _draw_means(_means(rows, x, y, by), ax, len(rows), missing)
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'krnumba[plot]'") from error
    return sweep_figure(rows, x=x, y=y, by=by, missing=missing, new_figure=pyplot.figure).axes[0]


def _rows_of(source: object) -> tuple[list[Row], int]:
    """And how many trials of its grid have no row."""
    if isinstance(source, str | os.PathLike):
        rows = load_rows(source)
        return rows, count_missing(rows)
    if not isinstance(source, SweepResult):
        raise TypeError(f"cannot plot a {type(source).__name__}: give a sweep's file or its result")
    if not source.rows:
        raise ValueError("the sweep has no rows")
    return source.rows, len(source.failures)


def sweep_figure(
    rows: Sequence[Row],
    kind: str = "both",
    absolute: bool = False,
    *,
    x: str | None = None,
    y: str | None = None,
    by: str | Sequence[str] | None = None,
    missing: int = 0,
    new_figure: "Callable[..., Figure] | None" = None,
) -> "Figure":
    """The whole picture. `kind` and `absolute` are the flags of `krnumba plot`."""
    from matplotlib.figure import Figure

    new_figure = new_figure or Figure
    if rows[0]["measure"] in MEASURES and (x, y, by) == (None, None, None):
        figure = _standard_figure(rows, kind, absolute, new_figure)
        if missing:
            figure.suptitle(_note(len(rows), missing), **_NOTE)
        return figure
    if kind != "both" or absolute:
        raise ValueError(
            "--kind and --absolute are for a built-in measure, with no --x, --y or --by"
        )
    means = _means(rows, x, y, by)
    figure = new_figure(figsize=(6.4, 4.2), **_LOOK)
    _draw_means(means, figure.add_subplot(), len(rows), missing)
    return figure


def _draw_means(means: Means, axes: "Axes", finished: int, missing: int) -> None:
    means.draw(axes)
    if missing or means.gaps:
        axes.set_title(_note(finished, missing, means.gaps), loc="right", **_NOTE)


def _note(finished: int, missing: int, gaps: int = 0) -> str:
    """Trials that fail or run long are seldom typical, so a picture without them may be biased."""
    counts = {"missing": missing, "empty or NaN": gaps}
    lacking = " and ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return f"{lacking}, of {finished + missing:,} trials"


def _means(rows: Sequence[Row], x: str | None, y: str | None, by: Any) -> Means:
    if y is None and (measure := MEASURES.get(rows[0]["measure"])):
        y = measure.means[0][1] if measure.means else measure.event.column
        if y == "hitting_relative" and "pattern" in rows[0]:
            y = "hitting_density"
    return Means(rows, x, y, by)


def _standard_figure(
    rows: Sequence[Row], kind: str, absolute: bool, new_figure: "Callable[..., Figure]"
) -> "Figure":
    """A strip of panels for each model and r. Patterns share a strip."""
    groups: dict[Series, dict[str | None, Family]] = {}
    for series, own in by_series(rows).items():
        shared = series._replace(n=0, r=None if series.pattern else series.r, pattern=None)
        groups.setdefault(shared, {}).setdefault(series.pattern, {})[series.n] = own
    means: dict[Series, list[Means]] = {}
    if MEASURES[rows[0]["measure"]].means and kind == "both":
        means = {series: _own_means(group.values(), absolute) for series, group in groups.items()}
    counts = {
        series: len(means[series]) if means else count_panels(rows[0], len(group), kind)
        for series, group in groups.items()
    }
    width, height = min(max(counts.values()), 3), math.ceil(max(counts.values()) / 3)
    if height * len(groups) > _MOST_LINES:
        raise ValueError(
            f"the picture would be {height * len(groups)} panels high, and {_MOST_LINES} fit: "
            "choose one r, give --kind threshold, or split the file"
        )
    figure = new_figure(figsize=(_INCHES * width, _INCHES * height * len(groups)), **_LOOK)
    grid = figure.add_gridspec(height * len(groups), width)
    for strip, (series, group) in enumerate(groups.items()):
        axes = [figure.add_subplot(grid[strip * height * width + i]) for i in range(counts[series])]
        axes[0].set_title(_title(series, rows[0]), loc="left")
        if means:
            for panel, own_means in zip(axes, means[series], strict=True):
                own_means.draw(panel)
        elif series.r:
            draw_panels(axes, series.r, group[None], kind, absolute)
        else:
            draw_patterns(axes, list(group.values()), kind)
    for panel in figure.axes:
        finish(panel)
    return figure


def _own_means(families: Iterable[Family], absolute: bool) -> list[Means]:
    """The panels that the measure asks for, and that these rows have the columns for."""
    rows = [row for family in families for own in family.values() for row in own]
    unit = "density" if absolute or "pattern" in rows[0] else "relative"
    pairs = [(unit if x == "relative" else x, y) for x, y in MEASURES[rows[0]["measure"]].means]
    return [Means(rows, x, y, None) for x, y in pairs if rows[0][x] is not None]


def _title(series: Series, row: Row) -> str:
    values = {name: getattr(series, name) for name in ("model", "r", "exponent", "allowed")}
    title = ", ".join(f"{name} = {value}" for name, value in values.items() if value is not None)
    return f"{title}, at the hitting time" if "density" in row and not series.has_density else title
