"""A figure of one panel or a grid of them: its size, its one legend, and its file."""

import io
import os
from collections.abc import Mapping
from math import ceil, sqrt
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._drawing.matrix import RoundMatrix
from krnumba._drawing.paint import MOST_ROUNDS, Points, paint, paint_matrix, place, round_colours
from krnumba._drawing.scene import Scene
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.atomic import atomic_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Scene | RoundMatrix
PathLike = str | os.PathLike[str]

_DPI = 150
# These are in inches, or square inches.
_MATRIX_SIDE, _MATRIX_SIDE_IN_A_GRID = 6.5, 3.5
_LARGEST_AREA = 80
_LEGEND_HEIGHT, _LEGEND_WIDTH = 0.8, 5.8


def show(
    panels: list[Panel],
    path: PathLike | None,
    ax: Any = None,
    pos: Mapping[Any, Any] | None = None,
    legend: bool = True,
    columns: int | None = None,
) -> AnyArray:
    """Draw the panels on `ax` or on a new figure, and return the axes of each."""
    points = [_points(panel, pos) for panel in panels]
    if ax is None:
        axes = _new_axes(panels, points, columns, on_screen=path is None)
    else:
        axes = _given_axes(ax, len(panels))
    colours = round_colours(max(panel.last_round for panel in panels))
    scale = _mark_scale(axes[0], max(map(len, points)))
    for panel, its_points, its_axes in zip(panels, points, axes, strict=True):
        if isinstance(panel, RoundMatrix):
            paint_matrix(panel, its_axes, colours)
        else:
            if len(panels) > 1 and pos is None:  # so that a tiny graph is not blown up to fill it
                its_axes.update_datalim([(-1, -1), (1, 1)])
            paint(panel, its_points, its_axes, colours, scale)
    _add_titles([panel.title for panel in panels], axes, own_figure=ax is None)
    if legend:
        _add_legend(axes)
        if len(colours) > MOST_ROUNDS:
            _add_colour_bar(axes, colours)
    if path is not None:
        picture = io.BytesIO()
        figure = axes[0].figure.figure  # the root, if the axes are in a subfigure
        figure.savefig(picture, format=_suffix(path), dpi=_DPI, bbox_inches="tight")
        with atomic_output(path) as file:
            file.write(picture.getvalue())
    return axes


def require_matplotlib(path: PathLike | None) -> None:
    """Fail before any work is done if the picture could not be made."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError as error:
        raise ImportError("drawing needs matplotlib: pip install matplotlib") from error
    formats = FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}  # which runs LaTeX
    if path is not None and _suffix(path) not in formats:
        raise ValueError(f"{path} names no picture format: end it with .png, .svg or .pdf")


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def _points(panel: Panel, pos: Mapping[Any, Any] | None) -> Points:
    if pos is None:
        return place(panel) if isinstance(panel, Scene) else {}
    if isinstance(panel, RoundMatrix):
        raise ValueError(f"a run on {panel.n:,} vertices is drawn as a matrix: leave pos out")
    if not isinstance(pos, Mapping):
        raise TypeError(f"pos is a {type(pos).__name__}: give a dict from names to points (x, y)")
    return {v: _point(pos, name) for v, name in panel.names.items()}


def _point(pos: Mapping[Any, Any], name: Any) -> AnyArray:
    if name not in pos:
        raise ValueError(f"pos has no point for the vertex {name!r}")
    point = np.asarray(pos[name])
    if point.shape != (2,) or point.dtype.kind not in "iuf" or not np.isfinite(point).all():
        raise ValueError(f"pos[{name!r}] is {pos[name]!r}: give a point (x, y)")
    return point.astype(float)


def _given_axes(ax: Any, count: int) -> AnyArray:
    from matplotlib.axes import Axes

    axes = np.array(ax, object).ravel()
    if not all(isinstance(each, Axes) for each in axes):
        raise TypeError(f"ax is a {type(ax).__name__}: give matplotlib axes, or an array of them")
    if len(axes) < count:
        raise ValueError(f"there are {count} things to draw, but ax has axes for {len(axes)}")
    return axes[:count]


def _new_axes(
    panels: list[Panel], points: list[Points], columns: int | None, on_screen: bool
) -> AnyArray:
    count = len(panels)
    if columns is None:
        columns = ceil(count / max(round(sqrt(count / 2)), 1))
    columns = min(columns, count)
    rows = ceil(count / columns)
    if count == 1:
        size = _size_alone(panels[0], points[0])
    else:
        side = max(map(_side_in_a_grid, panels))
        are_plain = all(isinstance(panel, Scene) and panel.is_plain for panel in panels)
        size = columns * side, rows * side + (0 if are_plain else _LEGEND_HEIGHT)
    if on_screen:
        from matplotlib.pyplot import figure as new_figure
    else:  # pyplot would open a window system, and keep the figure for ever
        from matplotlib.figure import Figure as new_figure  # type: ignore[assignment]
    figure = new_figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(rows, columns, wspace=0.06, hspace=0.06)
    return np.array([figure.add_subplot(grid[index]) for index in range(count)], object)


def _size_alone(panel: Panel, points: Points) -> tuple[float, float]:
    """Inches that leave room for every vertex, in about the shape of the layout."""
    if isinstance(panel, RoundMatrix):
        return _MATRIX_SIDE + 1, _MATRIX_SIDE
    width, height = np.ptp(list(points.values()) or [np.zeros(2)], axis=0)
    aspect = np.clip(width / height, 1 / 2, 6) if height else 6
    if panel.is_plain:
        area = min(3 + 0.7 * len(points), _LARGEST_AREA)
        return sqrt(area * aspect), sqrt(area / aspect) + 0.3
    area = min(12 + 1.8 * len(points), _LARGEST_AREA)
    return max(sqrt(area * aspect), _LEGEND_WIDTH), sqrt(area / aspect) + 1


def _side_in_a_grid(panel: Panel) -> float:
    if isinstance(panel, RoundMatrix):
        return _MATRIX_SIDE_IN_A_GRID
    # A result needs room for its title, its added edges and the numbers of its steps.
    area = 1 + 0.15 * len(panel.names) if panel.is_plain else 3 + 0.3 * len(panel.names)
    return min(sqrt(area), 6)


def _mark_scale(ax: "Axes", n: int) -> float:
    """Marks shrink if a vertex has under a square inch of the axes, or if there are many."""
    area, n = ax.bbox.width * ax.bbox.height / ax.figure.dpi**2, max(n, 1)
    return float(np.clip(min((area / n) ** 0.3, sqrt(50 / n)), 0.5, 1))


def _add_titles(titles: list[str], axes: AnyArray, own_figure: bool) -> None:
    """A title that a whole grid shares stands once, above it."""
    # A title may be a graph6 line, on which LaTeX would fail.
    if len(axes) == 1:
        axes[0].set_title(titles[0], fontsize=12, pad=10, usetex=False)
    elif own_figure and len(set(titles)) == 1:
        axes[0].figure.suptitle(titles[0], fontsize=12, usetex=False)
    else:
        for title, ax in zip(titles, axes, strict=True):
            ax.set_title(_wrapped(title, ax.bbox.width / ax.figure.dpi), fontsize=9, usetex=False)


def _wrapped(title: str, inches: float) -> str:
    """Break a small title's long lines, but not within "r = 4"."""
    lines = title.replace(" = ", "\0").splitlines()
    return "\n".join(fill(line, max(int(18 * inches), 12)) for line in lines).replace("\0", " = ")


def _add_legend(axes: AnyArray) -> None:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if not entries:
        return
    marks, figure = (list(entries.values()), list(entries)), axes[0].figure
    style: dict[str, Any] = {"frameon": False, "handlelength": 3.5}
    if len(axes) == 1:
        axes[0].legend(*marks, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, **style)
        return
    entry_inches = 0.9 + 0.07 * max(map(len, entries))
    style["ncols"] = max(int(figure.bbox.width / figure.dpi / entry_inches), 1)
    if figure.get_constrained_layout():
        figure.legend(*marks, loc="outside lower center", **style)
    else:  # nothing will make room for it, so it hangs below the lowest axes
        bottom = min(ax.get_position().y0 for ax in axes)
        figure.legend(*marks, loc="upper center", bbox_to_anchor=(0.5, bottom), **style)


def _add_colour_bar(axes: AnyArray, colours: AnyArray) -> None:
    from matplotlib import cm, colors, ticker

    span = colors.Normalize(0.5, len(colours) + 0.5)
    scale = cm.ScalarMappable(span, colors.ListedColormap(colours))
    ticks = ticker.MaxNLocator(integer=True)
    axes[0].figure.colorbar(scale, ax=list(axes), ticks=ticks, shrink=0.6, label="added in round")
