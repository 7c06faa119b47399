"""Put a scene on matplotlib axes. Roles differ in dash and weight too, for print in grey."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from krnumba._drawing.layout import layout
from krnumba._drawing.scene import Scene
from krnumba._proofs.steps import Pair
from krnumba._runtime.arrays import AnyArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Points = dict[int, AnyArray]

_INK, _FAINT, _BLUE, _RED, _YELLOW = "#333333", "#c9c9c9", "#0072b2", "#d7191c", "#ffe699"
_DASHED, _DOTTED = (0, (3.5, 1.8)), (0, (1, 2))
_LONGEST_NAME = 18
_MOST_NUMBERS = 40  # more step numbers would hide the edges
_MOST_ROUNDS = 5  # in a legend


def place(scene: Scene) -> Points:
    row = {v: i for i, v in enumerate(scene.names)}
    pairs = [*scene.edges, *scene.unused, *scene.forced, *filter(None, [scene.conflict])]
    edges = np.array([(row[u], row[v]) for u, v in pairs], np.int64).reshape(-1, 2)
    # Late edges are long, so that the input keeps its shape when the closure is complete.
    lengths = np.array([(scene.rounds or {}).get(pair, 0) for pair in pairs]) ** 0.7 * 0.6 + 1
    return dict(zip(row, layout(len(row), edges, lengths), strict=True))


def figure_size(points: Points) -> tuple[float, float]:
    """Inches that leave room for every vertex, in about the shape of the layout."""
    width, height = np.ptp(np.array([(0, 0), (1, 1), *points.values()]), axis=0)
    scale = np.sqrt((12 + 1.8 * len(points)) / (width * height))
    return float(np.clip(scale * width, 6.5, 18)), float(np.clip(scale * height, 3, 12)) + 1


def paint(scene: Scene, points: Points, ax: "Axes") -> None:
    legend, dotted = scene.legend, {"linewidth": 1.3, "linestyle": _DOTTED, "zorder": 0}
    _lines(ax, points, scene.edges, legend.edges, color=_INK, linewidth=1.4, zorder=1.1)
    _lines(ax, points, scene.unused, legend.unused, color=_FAINT, linewidth=1, zorder=0)
    _lines(ax, points, scene.forbidden, "forbidden pair", color=_RED, **dotted)
    steps = [(pair, step, _BLUE) for pair, step in scene.forced.items() if step]
    steps = steps if len(steps) <= _MOST_NUMBERS else []
    label = f"{legend.forced}, with its step" if steps else legend.forced
    if scene.rounds:
        _rounds(ax, points, scene.rounds)
    else:
        _lines(ax, points, scene.forced, label, color=_BLUE, linewidth=1.9, linestyle=_DASHED)
    if scene.conflict and scene.conflict_step:
        label = "conflict: forced, not allowed"
        _lines(ax, points, [scene.conflict], label, color=_RED, linewidth=3.5, linestyle=_DASHED)
        steps.append((scene.conflict, scene.conflict_step, _RED))
    elif scene.conflict:
        label = "conflict: edge between nonprobes"
        _lines(ax, points, [scene.conflict], label, color=_RED, linewidth=3.5)
    _step_numbers(ax, points, steps)
    _vertices(ax, points, scene)
    ax.set_title(scene.title, fontsize=12, parse_math=False)
    ax.margins(0.12)
    ax.autoscale_view()
    ax.set_axis_off()
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, handlelength=3.5
        )


def _lines(ax: "Axes", points: Points, pairs: Collection[Pair], label: str, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if pairs:
        segments = [np.array([points[u], points[v]]) for u, v in pairs]
        ax.add_collection(LineCollection(segments, label=label, **style))


def _rounds(ax: "Axes", points: Points, rounds: dict[Pair, int]) -> None:
    """From dark to light, and the later rounds behind. Many rounds get a colour bar."""
    from matplotlib import cm, colormaps, colors, ticker

    last = max(rounds.values())
    shades = colormaps["plasma"](np.linspace(0.2, 0.88, last))
    width = float(np.clip(12 / np.sqrt(len(rounds)), 0.7, 1.9))
    for number, shade in enumerate(shades, 1):
        pairs = [pair for pair, its_round in rounds.items() if its_round == number]
        # A label that starts with an underscore stays out of the legend.
        label = f"{'_' * (last > _MOST_ROUNDS)}added in round {number}"
        style = {"color": shade, "linewidth": width, "zorder": 1 - number / (last + 1)}
        _lines(ax, points, pairs, label, linestyle=_DASHED, **style)
    if last > _MOST_ROUNDS:
        scale = cm.ScalarMappable(colors.Normalize(0.5, last + 0.5), colors.ListedColormap(shades))
        ticks = ticker.MaxNLocator(integer=True)
        ax.figure.colorbar(scale, ax=ax, ticks=ticks, shrink=0.6, label="added in round")


def _step_numbers(ax: "Axes", points: Points, steps: list[tuple[Pair, int, str]]) -> None:
    """Each number sits on its edge, as near the middle as the other marks allow."""
    taken = list(points.values())
    shares = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])[:, None]
    for (u, v), step, colour in steps:
        spots = points[u] + shares * (points[v] - points[u])
        room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
        taken.append(spots[np.minimum(room, 0.22).argmax()])
        box = {"boxstyle": "square,pad=0.2", "facecolor": colour, "edgecolor": "white"}
        _text(ax, taken[-1], str(step), color="white", fontsize=8, fontweight="bold", bbox=box)


def _vertices(ax: "Axes", points: Points, scene: Scene) -> None:
    ax.update_datalim(np.reshape(list(points.values()), (-1, 2)))
    for v, name in scene.names.items():
        in_conflict = v in (scene.conflict or ())
        box = {
            "boxstyle": "circle,pad=0.35" if len(name) < 3 else "round,pad=0.35",
            "facecolor": _YELLOW if v in scene.nonprobes else "white",
            "edgecolor": _RED if in_conflict else _INK,
            "linewidth": 2 if in_conflict else 1.1,
        }
        short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        _text(ax, points[v], short, color="black", fontsize=10, bbox=box)
    if scene.nonprobes:
        ax.scatter([], [], s=110, facecolor=_YELLOW, edgecolor=_INK, label="nonprobe")


def _text(ax: "Axes", point: AnyArray, text: str, **style: Any) -> None:
    # A name is text even if it holds dollar signs.
    ax.text(point[0], point[1], text, ha="center", va="center", parse_math=False, **style)
