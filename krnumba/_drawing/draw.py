"""The picture of a result."""

import io
import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from krnumba._drawing.paint import figure_size, paint, place
from krnumba._drawing.scene import (
    SMALL_GRAPH,
    Legend,
    Scene,
    closure_scene,
    conflict_scene,
    process_scene,
    require_drawable,
)
from krnumba._graph.graph import Graph
from krnumba._questions.answer import Answer
from krnumba._questions.bootstrap import BootstrapResult
from krnumba._questions.closure import Closure
from krnumba._questions.obstruction import minimal_no
from krnumba._questions.probe import ProbeResult
from krnumba._questions.rounds import rounds as rounds_of
from krnumba._questions.sandwich import SandwichResult
from krnumba._questions.weak_saturation import WeakSaturation
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.atomic import atomic_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Drawable = SandwichResult | ProbeResult | Closure | BootstrapResult | WeakSaturation
PathLike = str | os.PathLike[str]

# Finding an obstruction solves the instance once for each vertex of the certificate.
_MOST_TO_MINIMISE = 500


def draw(
    result: Drawable,
    path: PathLike | None = None,
    *,
    ax: "Axes | None" = None,
    rounds: bool = False,
) -> "Axes":
    """Draw the input edges, the forced edges and the conflict of a result. Needs matplotlib.

    A "yes" or a closure is drawn whole, up to 60 vertices. A "no" is drawn with its certificate:
    on the whole graph if that has at most 20 vertices, and else on a minimal obstruction.
    A run of `bootstrap` is drawn whole with its host or its forbidden pairs, and so is a witness
    of `weak_saturation` with the edges that it gains.

    Parameters
    ----------
    result : SandwichResult, ProbeResult, Closure, BootstrapResult or WeakSaturation
        What to draw.
    path : str or path, optional
        Where to save the picture, in the format of its suffix, such as .png, .svg or .pdf.
    ax : matplotlib.axes.Axes, optional
        Where to draw. With neither `ax` nor `path`, the picture is a new pyplot figure.
    rounds : bool, default False
        Whether to colour each added edge by its round, as `rounds` gives it.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    ValueError
        If the graph is too large, `path` names no format, or `rounds` is asked of a "no".
    TypeError
        If `result` is not a result.
    ImportError
        If matplotlib is not installed.

    Examples
    --------
    >>> import krnumba as kr
    >>> from matplotlib.figure import Figure
    >>> strip = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    >>> ax = kr.draw(kr.closure(strip), ax=Figure().add_subplot(), rounds=True)
    >>> ax.get_legend_handles_labels()[1]
    ['input edge', 'added in round 1', 'added in round 2']
    """
    require_matplotlib(path)
    return draw_scene(scene_of(result, rounds), path, ax)


def drawn_graph(result: Drawable | Graph) -> Graph:
    """A graph with the vertices that a picture of the whole result would show."""
    if isinstance(result, WeakSaturation):
        return result.graph
    return result if isinstance(result, Graph) else result.base


def scene_of(result: Drawable, rounds: bool = False) -> Scene:
    if isinstance(result, Closure):
        return _completed(result, "The closure", rounds)
    if isinstance(result, BootstrapResult | WeakSaturation):
        return _played(result, rounds)
    if not isinstance(result, SandwichResult | ProbeResult):
        raise TypeError(
            f"cannot draw a {type(result).__name__}: give the result of sandwich, probe, closure, "
            "bootstrap or weak_saturation"
        )
    if result.closure is None:
        if rounds:
            raise ValueError("a 'no' has no closure to colour by round: draw closure(result.base)")
        chain = result.certificate()
        assert chain is not None
        return refusal_scene(result, chain)
    if isinstance(result, SandwichResult):
        return _completed(result.closure, "Feasible sandwich", rounds)
    assert result.nonprobes is not None
    scene = _completed(result.closure, "A probe graph", rounds)
    return scene._replace(nonprobes=tuple(result.nonprobes.tolist()))


def refusal_scene(result: Answer, chain: Ints32) -> Scene:
    """A "no" with its certificate, or for a large graph a minimal obstruction with its own."""
    n, used = result.base.n, len(np.unique(chain))
    old_pickle = isinstance(result, SandwichResult) and result._bounds is None
    if n <= SMALL_GRAPH or used > _MOST_TO_MINIMISE or old_pickle:
        return _with_chain(result, chain)
    vertices, part = minimal_no(result, chain)
    if len(vertices) < used:  # or else the steps keep the numbers that a command has printed
        assert part.conflict is not None
        result, chain = part, part._chain(part.conflict, part._limits)
    scene = _with_chain(result, chain)
    note = f"a minimal obstruction: {len(vertices):,} of the {n:,} vertices"
    return scene._replace(title=f"{scene.title}\n({note})")


def _with_chain(result: Answer, chain: Ints32) -> Scene:
    assert result.conflict is not None
    if not isinstance(result, ProbeResult):
        return conflict_scene("sandwich", result.base, chain, result.conflict)
    if result._given is None:
        return conflict_scene("probe", result.base, chain, result.conflict)
    scene = conflict_scene("partitioned-probe", result.base, chain, result.conflict)
    return scene._replace(nonprobes=tuple(v for v in scene.names if result._given[v]))


def draw_scene(scene: Scene, path: PathLike | None, ax: "Axes | None" = None) -> "Axes":
    points = place(scene)
    if ax is None:
        ax = _new_figure(figure_size(points), on_screen=path is None).add_subplot()
    paint(scene, points, ax)
    if path is not None:
        picture = io.BytesIO()
        figure = ax.figure.figure  # the root, if the axes are in a subfigure
        figure.savefig(picture, format=_suffix(path), dpi=150, bbox_inches="tight")
        with atomic_output(path) as file:
            file.write(picture.getvalue())
    return ax


def require_matplotlib(path: PathLike | None) -> None:
    """Fail before any work is done if the picture could not be made."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError as error:
        raise ImportError("drawing needs matplotlib: pip install matplotlib") from error
    formats = FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}  # which runs LaTeX
    if path is not None and _suffix(path) not in formats:
        raise ValueError(f"{path} names no picture format: end it with .png, .svg or .pdf")


def _completed(closure: Closure, verdict: str, by_round: bool) -> Scene:
    require_drawable(closure.base)
    scene = closure_scene(closure.base, closure.added().tolist(), f"{verdict}, r = {closure.r}")
    if not by_round:
        return scene
    return _by_round(scene, *rounds_of(closure.base, closure.r, **asdict(closure._limits)))


def _played(result: BootstrapResult | WeakSaturation, by_round: bool) -> Scene:
    graph = drawn_graph(result)
    require_drawable(graph)
    added, numbers = result._limits.run(result._log)
    if isinstance(result, BootstrapResult):
        count = f"{result.num_rounds:,} round{'' if result.num_rounds == 1 else 's'}"
        end = "Stable" if result.is_stable else "Stopped"
        title = f"{'Complete' if result.is_complete else end} after {count}, r = {result.r}"
        scene = process_scene(graph, added.tolist(), *result._limits.run(result._bounds), title)
    else:
        bounds = (
            f"= {result.upper}" if result.is_exact else f"from {result.lower} to {result.upper}"
        )
        title = f"Weak saturation number {bounds}, r = {result._r}"
        scene = closure_scene(graph, added.tolist(), title)
        scene = scene._replace(legend=Legend(edges="edge of the witness", forced="added edge"))
    return _by_round(scene, added, numbers) if by_round else scene


def _by_round(scene: Scene, edges: Ints32, numbers: Ints32) -> Scene:
    return scene._replace(
        rounds=dict(zip(map(tuple, edges.tolist()), numbers.tolist(), strict=True))
    )


def _new_figure(size: tuple[float, float], on_screen: bool) -> "Figure":
    if on_screen:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained")
    # Without pyplot, which would open a window system and keep the figure for ever.
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained")


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")
