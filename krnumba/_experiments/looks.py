"""What all the panels of a sweep's picture have in common."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


def colours(count: int) -> Any:
    """From light to dark, for curves that have an order."""
    from matplotlib import colormaps

    return colormaps["viridis"](np.linspace(0.85, 0.05, count + 1)[-count:])


def legend_below(axes: "Axes", title: str | None, columns: int) -> None:
    """Inside the panel it would hide curves."""
    axes.legend(
        title=title,
        ncols=columns,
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


def finish(axes: "Axes") -> None:
    axes.grid(alpha=0.25)
    _label_plainly(axes.xaxis)
    _label_plainly(axes.yaxis)


def _label_plainly(axis: "Axis") -> None:
    """On a short logarithmic axis, matplotlib's own labels overlap or are too few."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < 300 * low:
        multiples = (1, 2, 5) if high < 50 * low else (1, 3)
        is_narrow = high < 6 * low
        axis.set_major_locator(
            ticker.MaxNLocator(5) if is_narrow else ticker.LogLocator(subs=multiples)
        )
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter(ticker.NullFormatter())
