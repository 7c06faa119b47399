"""`plot_sweep`: choose the picture of a sweep, and lay it out."""

import math
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from krnumba._experiments.curves import draw_panel
from krnumba._experiments.estimates import by_series
from krnumba._experiments.grid import Row
from krnumba._experiments.means import NOTE_LOOK, count_missing, means_panel, note
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.panels import standard_panels
from krnumba._experiments.sweep import SweepResult
from krnumba._experiments.table import load_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS_HIGH = 24
_PANEL_INCHES = 4.6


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
        draw_panel(means_panel(rows, x, y, by, missing), ax)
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

    is_standard = rows[0]["measure"] in MEASURES and (x, y, by) == (None, None, None)
    if is_standard:  # a strip of panels for each model and r, and one for all patterns
        shared = ["model", *(["r"] if "pattern" not in rows[0] else []), "exponent", "allowed"]
        groups = by_series(rows, *shared)
        strips = [(_title(own[0], shared), standard_panels(own, kind, absolute)) for own in groups]
    elif kind == "both" and not absolute:
        strips = [("", [means_panel(rows, x, y, by, missing)])]
    else:
        raise ValueError(
            "--kind and --absolute are for a built-in measure, with no --x, --y or --by"
        )
    longest = max(len(panels) for _, panels in strips)
    width, height = min(longest, 3), math.ceil(longest / 3)
    if (total := height * len(strips)) > _MOST_PANELS_HIGH:
        raise ValueError(
            f"the picture would be {total} panels high, and {_MOST_PANELS_HIGH} fit: "
            "choose one r, give --kind threshold, or split the file"
        )
    size = _PANEL_INCHES * max(width, 1.4), _PANEL_INCHES * total
    figure = (new_figure or Figure)(figsize=size, dpi=120, layout="constrained")
    grid = figure.add_gridspec(total, width)
    for strip, (title, panels) in enumerate(strips):
        for place, panel in enumerate(panels, strip * height * width):
            draw_panel(panel, figure.add_subplot(grid[place]))
        figure.axes[-len(panels)].set_title(title, loc="left")
    if is_standard and missing:
        figure.suptitle(note(len(rows), missing), **NOTE_LOOK)
    return figure


def _title(row: Row, names: list[str]) -> str:
    title = ", ".join(f"{name} = {row[name]}" for name in names if row.get(name) is not None)
    return f"{title}, at the hitting time" if row.get("density", 0) is None else title
