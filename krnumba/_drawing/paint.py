"""Put one panel on matplotlib axes. Roles differ in dash and weight too, for print in grey."""

from collections import defaultdict
from collections.abc import Collection
from math import sqrt
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from krnumba._drawing.layout import layout
from krnumba._drawing.matrix import RoundMatrix
from krnumba._drawing.scene import Scene
from krnumba._proofs.steps import Pair
from krnumba._runtime.arrays import AnyArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Points = dict[int, AnyArray]

MOST_ROUNDS = 5  # in a legend. More get a colour bar

_INK, _FAINT, _BLUE, _RED, _YELLOW = "#333333", "#c9c9c9", "#0072b2", "#d7191c", "#ffe699"
_DASHED, _DOTTED = (0, (3.5, 1.8)), (0, (1, 2))
_LONGEST_NAME = 18
_MOST_NUMBERS = 40  # more step numbers would hide the edges
_MOST_TO_PULL = 2000  # more added edges would pull any graph into a ball


class _Canvas(NamedTuple):
    ax: "Axes"
    points: Points
    scale: float  # of every mark, from 1 down


def place(scene: Scene) -> Points:
    row = {v: i for i, v in enumerate(scene.names)}
    pairs = [*scene.edges, *filter(None, [scene.conflict])]
    if len(scene.unused) + len(scene.forced) <= _MOST_TO_PULL:
        pairs += [*scene.unused, *scene.forced]
    edges = np.array([(row[u], row[v]) for u, v in pairs], np.int64).reshape(-1, 2)
    # Late edges are long, so that the input keeps its shape when the closure is complete.
    lengths = np.array([(scene.rounds or {}).get(pair, 0) for pair in pairs]) ** 0.7 * 0.6 + 1
    return dict(zip(row, layout(len(row), edges, lengths), strict=True))


def round_colours(last_round: int) -> AnyArray:
    """Row i is the colour of round i + 1. They go from dark to light."""
    from matplotlib import colormaps

    return np.asarray(colormaps["plasma"](np.linspace(0.2, 0.88, last_round)))


def paint(scene: Scene, points: Points, ax: "Axes", colours: AnyArray, scale: float) -> None:
    canvas, legend = _Canvas(ax, points, scale), scene.legend
    _lines(canvas, scene.edges, legend.edges, _width(len(scene.edges), 1.4), color=_INK, zorder=1.1)
    _lines(
        canvas, scene.unused, legend.unused, _width(len(scene.unused), 1), color=_FAINT, zorder=0
    )
    width = _width(len(scene.forbidden), 1.3)
    _lines(
        canvas, scene.forbidden, "forbidden pair", width, color=_RED, linestyle=_DOTTED, zorder=0
    )
    steps = [(pair, step, _BLUE) for pair, step in scene.forced.items() if step]
    steps = steps if len(steps) <= _MOST_NUMBERS else []
    if scene.rounds:
        _rounds(canvas, scene.rounds, colours)
    else:
        label = f"{legend.forced}, with its step" if steps else legend.forced
        width = _width(len(scene.forced), 1.9)
        _lines(canvas, scene.forced, label, width, color=_BLUE, linestyle=_DASHED, zorder=1)
    if scene.conflict and scene.conflict_step:
        label = "conflict: forced, not allowed"
        _lines(canvas, [scene.conflict], label, 3.5, color=_RED, linestyle=_DASHED)
        steps.append((scene.conflict, scene.conflict_step, _RED))
    elif scene.conflict:
        _lines(canvas, [scene.conflict], "conflict: edge between nonprobes", 3.5, color=_RED)
    _step_numbers(canvas, steps)
    _vertices(canvas, scene)
    ax.margins(0.12 if len(points) < 30 else 0.05)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    ax.set_axis_off()


def paint_matrix(matrix: RoundMatrix, ax: "Axes", colours: AnyArray) -> None:
    from matplotlib.colors import to_rgba

    palette = np.array([to_rgba(_INK), *colours, to_rgba("white")])
    image = palette[matrix.cells]  # NO_EDGE is -1, and so white
    end, limit = len(image) * matrix.vertices_a_row - 0.5, matrix.n - 0.5
    ax.imshow(image, extent=(-0.5, end, end, -0.5), interpolation="none")
    ax.set(xlim=(-0.5, limit), ylim=(limit, -0.5), ylabel="position of the vertex")
    ax.xaxis.tick_top()  # the legend goes below
    for number, colour in enumerate(palette[: matrix.last_round + 1]):
        if number == 0 or len(colours) <= MOST_ROUNDS:
            label = f"added in round {number}" if number else "input edge"
            ax.scatter([], [], marker="s", color=colour, label=label)


def _width(count: int, widest: float) -> float:
    """Many lines are drawn thinner, so that they can be told apart."""
    return float(np.clip(20 / sqrt(count + 1), 0.35, widest))


def _lines(
    canvas: _Canvas, pairs: Collection[Pair], label: str, width: float, **style: Any
) -> None:
    from matplotlib.collections import LineCollection

    if pairs:
        segments = [np.array([canvas.points[u], canvas.points[v]]) for u, v in pairs]
        lines = LineCollection(segments, label=label, linewidth=width * canvas.scale, **style)
        canvas.ax.add_collection(lines)


def _rounds(canvas: _Canvas, rounds: dict[Pair, int], colours: AnyArray) -> None:
    """Later rounds are thinner, and lie behind earlier ones."""
    pairs_of = defaultdict(list)
    for pair, number in rounds.items():
        pairs_of[number].append(pair)
    # A label that starts with an underscore stays out of the legend.
    prefix = "_" if len(colours) > MOST_ROUNDS else ""
    drawn = 0
    for number, pairs in sorted(pairs_of.items()):
        drawn += len(pairs)
        width = _width(drawn, 1.9)
        style = {"color": colours[number - 1], "zorder": 1 - number / (len(colours) + 1)}
        _lines(canvas, pairs, f"{prefix}added in round {number}", width, linestyle=_DASHED, **style)


def _step_numbers(canvas: _Canvas, steps: list[tuple[Pair, int, str]]) -> None:
    """Each number sits on its edge, as near the middle as the other marks allow."""
    points = canvas.points
    taken = list(points.values())
    shares = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])[:, None]
    for (u, v), step, colour in steps:
        spots = points[u] + shares * (points[v] - points[u])
        room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
        enough = 0.2 * np.linalg.norm(points[v] - points[u])
        taken.append(spots[np.minimum(room, enough).argmax()])
        box = {"boxstyle": "square,pad=0.2", "facecolor": colour, "edgecolor": "white"}
        _text(canvas, taken[-1], str(step), 8, color="white", fontweight="bold", bbox=box)


def _vertices(canvas: _Canvas, scene: Scene) -> None:
    canvas.ax.update_datalim(np.reshape(list(canvas.points.values()), (-1, 2)))
    for v, name in zip(scene.names, map(str, scene.names.values()), strict=True):
        in_conflict = v in (scene.conflict or ())
        shape = "circle" if len(name) <= 3 else "round"
        box = {
            "boxstyle": f"{shape},pad={0.15 if len(name) == 3 else 0.35}",
            "facecolor": _YELLOW if v in scene.nonprobes else "white",
            "edgecolor": _RED if in_conflict else _INK,
            "linewidth": (2 if in_conflict else 1.1) * canvas.scale,
        }
        short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        _text(canvas, canvas.points[v], short, 10, color="black", bbox=box)
    if scene.nonprobes:
        canvas.ax.scatter([], [], s=110, facecolor=_YELLOW, edgecolor=_INK, label="nonprobe")


def _text(canvas: _Canvas, point: AnyArray, text: str, size: float, **style: Any) -> None:
    style |= {"parse_math": False, "usetex": False}  # a name is text, whatever signs it holds
    x, y = point
    canvas.ax.text(x, y, text, ha="center", va="center", fontsize=size * canvas.scale, **style)
