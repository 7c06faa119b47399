"""`plot_sweep`: choose the picture of a sweep, and lay it out."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from krnumba._experiments.estimates import Series, by_series
from krnumba._experiments.grid import Row
from krnumba._experiments.means import Means
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.panels import Family, draw_panels, shape_of_panels
from krnumba._experiments.sweep import SweepResult
from krnumba._experiments.table import load_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_FAMILIES = 12
_INCHES = 4.6
_LOOK: dict[str, Any] = {"dpi": 120, "layout": "constrained"}


def plot_sweep(
    path_or_result: str | os.PathLike[str] | SweepResult,
    *,
    x: str | None = None,
    y: str | None = None,
    by: str | Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the mean of one column of a sweep against another, with a 95% band. Needs matplotlib.

    With none of the options, a built-in measure gets the panels that `krnumba plot` draws.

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
        If matplotlib is not installed.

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
    rows = _rows_of(path_or_result)
    if ax is not None:
        _means(rows, x, y, by).draw(ax)
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    return sweep_figure(rows, x=x, y=y, by=by, new_figure=pyplot.figure).axes[0]


def _rows_of(source: object) -> list[Row]:
    if isinstance(source, str | os.PathLike):
        return load_rows(source)
    if not isinstance(source, SweepResult):
        raise TypeError(f"cannot plot a {type(source).__name__}: give a sweep's file or its result")
    if not source.rows:
        raise ValueError("the sweep has no rows")
    return source.rows


def sweep_figure(
    rows: Sequence[Row],
    kind: str = "both",
    absolute: bool = False,
    *,
    x: str | None = None,
    y: str | None = None,
    by: str | Sequence[str] | None = None,
    new_figure: "Callable[..., Figure] | None" = None,
) -> "Figure":
    """The whole picture. `kind` and `absolute` are the flags of `krnumba plot`."""
    from matplotlib.figure import Figure

    new_figure = new_figure or Figure
    if "code_hash" not in rows[0] and (x, y, by) == (None, None, None):
        return _standard_figure(rows, kind, absolute, new_figure)
    if kind != "both" or absolute:
        raise ValueError(
            "--kind and --absolute are for a built-in measure, with no --x, --y or --by"
        )
    means = _means(rows, x, y, by)
    figure = new_figure(figsize=(6.4, 4.2), **_LOOK)
    means.draw(figure.add_subplot())
    return figure


def _means(rows: Sequence[Row], x: str | None, y: str | None, by: Any) -> Means:
    if y is None and (measure := MEASURES.get(rows[0]["measure"])):
        y = measure.means[0][1] if measure.means else measure.event.column
    return Means(rows, x, y, by)


def _standard_figure(
    rows: Sequence[Row], kind: str, absolute: bool, new_figure: "Callable[..., Figure]"
) -> "Figure":
    """A strip of panels for each model and r."""
    families, measure = _families(rows), MEASURES[rows[0]["measure"]]
    means: dict[Series, list[Means]] = {}
    if measure.means and kind == "both":
        means = {series: _own_means(family, absolute) for series, family in families.items()}
        height, width = 1, max(map(len, means.values()))
    elif measure.density == "maybe" and not all(series.has_density for series in families):
        raise ValueError(f"--kind {kind} needs {measure.name} at given densities: leave it out")
    else:
        height, width = shape_of_panels(rows[0], kind)
    figure = new_figure(figsize=(_INCHES * width, _INCHES * height * len(families)), **_LOOK)
    strips = figure.subfigures(len(families), 1, squeeze=False)[:, 0]
    for strip, (series, family) in zip(strips, families.items(), strict=True):
        strip.suptitle(_title(series, rows[0]))
        for place, panel in enumerate(means.get(series, []), start=1):
            panel.draw(strip.add_subplot(1, width, place))
        if not means:
            draw_panels(strip, series.r, family, kind, absolute)
    return figure


def _own_means(family: Family, absolute: bool) -> list[Means]:
    """The panels that the measure asks for, and that these rows have the columns for."""
    rows = [row for own in family.values() for row in own]
    return [
        Means(rows, "density" if absolute and x == "relative" else x, y, None)
        for x, y in MEASURES[rows[0]["measure"]].means
        if rows[0][x] is not None
    ]


def _families(rows: Sequence[Row]) -> dict[Series, Family]:
    families: dict[Series, Family] = {}
    for series, own_rows in by_series(rows).items():
        families.setdefault(series._replace(n=0), {})[series.n] = own_rows
    if len(families) > _MOST_FAMILIES:
        raise ValueError(
            f"the rows would make {len(families)} groups of panels, and {_MOST_FAMILIES} fit: "
            "choose one r, or split the file"
        )
    return families


def _title(series: Series, row: Row) -> str:
    values = {name: getattr(series, name) for name in ("model", "r", "exponent", "allowed")}
    title = ", ".join(f"{name} = {value}" for name, value in values.items() if value is not None)
    return f"{title}, at the hitting time" if "density" in row and not series.has_density else title
