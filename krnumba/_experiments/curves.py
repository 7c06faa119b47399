"""How every panel of a sweep's picture draws its curves, its legend and its axes."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from krnumba._experiments.estimates import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Callable[["Axes"], None]

_MOST_IN_LEGEND = 15
_LEGEND_CHARACTERS = 54  # that fit across a panel


def draw_curves(
    axes: "Axes",
    curves: Sequence[tuple[str, Curve]],
    title: str,
    style: Literal["lines", "steps", "points"] = "lines",
) -> None:
    """Labelled curves with their bands, from light to dark. `title` is the legend's, if any."""
    from matplotlib import colormaps

    colours = colormaps["viridis"](np.linspace(0.85, 0.05, len(curves) + 1)[1:])
    marks = {"lines": "o-", "steps": "-", "points": "o"}[style]
    step: Any = "post" if style == "steps" else None
    lines = []
    for colour, (label, (x, y, low, high)) in zip(colours, curves, strict=True):
        look: dict[str, Any] = {"drawstyle": step and "steps-post", "c": colour if title else None}
        [line] = axes.plot(x, y, marks, markersize=3.5, label=label, **look)
        lines.append(line)
        if style == "points" or len(x) == 1:
            axes.vlines(x, low, high, color=line.get_color(), alpha=0.3, linewidth=4)
        else:
            axes.fill_between(x, low, high, step=step, color=line.get_color(), alpha=0.2, lw=0)
    if title:
        add_legend(axes, title, lines[:: math.ceil(len(lines) / _MOST_IN_LEGEND)])


def add_legend(axes: "Axes", title: str, shown: Sequence[Any]) -> None:
    """Below the panel, since inside it would hide curves."""
    labels = [artist.get_label() for artist in shown]
    axes.legend(
        shown,
        labels,
        title=title,
        ncols=max(_LEGEND_CHARACTERS // (6 + max(map(len, labels), default=0)), 1),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.17),
        frameon=False,
        fontsize="small",
        title_fontsize="small",
        columnspacing=1,
        handlelength=1.5,
    )


def verbatim(value: object) -> str:
    """matplotlib reads what stands between dollars as a formula."""
    return f"{value:.6g}" if isinstance(value, float) else str(value).replace("$", r"\$")


def draw_panel(panel: Panel, axes: "Axes") -> None:
    """With a grid, and plain labels on a short logarithmic axis, where matplotlib's overlap."""
    from matplotlib import ticker

    panel(axes)
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 300 * low:
            multiples = ticker.LogLocator(subs=(1, 2, 5) if high < 50 * low else (1, 3))
            axis.set_major_locator(ticker.MaxNLocator(5) if high < 6 * low else multiples)
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(ticker.NullFormatter())
