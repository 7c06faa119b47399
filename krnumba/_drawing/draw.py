"""The picture of a result."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from krnumba._drawing.paint import figure_size, paint, place
from krnumba._drawing.scene import Scene, closure_scene, conflict_scene, require_drawable
from krnumba._files.text.atomic import atomic_output
from krnumba._questions.closure import Closure
from krnumba._questions.probe import ProbeResult
from krnumba._questions.sandwich import SandwichResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Drawable = SandwichResult | ProbeResult | Closure
PathLike = str | os.PathLike[str]


def draw(result: Drawable, path: PathLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the input edges, the forced edges and the conflict of a result, and return the axes.

    A "no" shows its certificate, and for a large graph only the certificate's vertices. A "yes"
    or a closure is drawn whole, up to 60 vertices. The picture goes on `ax` if that is given, and
    is saved to `path` in the format of its suffix. With neither, it is a new pyplot figure.
    """
    require_matplotlib(path)
    return draw_scene(scene_of(result), path, ax)


def scene_of(result: Drawable) -> Scene:
    if isinstance(result, Closure):
        return _completed(result, "The closure")
    if not isinstance(result, SandwichResult | ProbeResult):
        raise TypeError(
            f"cannot draw a {type(result).__name__}: give the result of sandwich, probe or closure"
        )
    if result.closure is None:
        chain = result.certificate()
        assert chain is not None and result.conflict is not None
        if isinstance(result, SandwichResult):
            return conflict_scene("sandwich", result.base, chain, result.conflict)
        if result._given is None:
            return conflict_scene("probe", result.base, chain, result.conflict)
        scene = conflict_scene("partitioned-probe", result.base, chain, result.conflict)
        return scene._replace(nonprobes=tuple(v for v in scene.names if result._given[v]))
    if isinstance(result, SandwichResult):
        return _completed(result.closure, "Feasible sandwich")
    assert result.nonprobes is not None
    scene = _completed(result.closure, "A probe graph")
    return scene._replace(nonprobes=tuple(result.nonprobes.tolist()))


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


def _completed(closure: Closure, verdict: str) -> Scene:
    require_drawable(closure.base)
    return closure_scene(closure.base, closure.added().tolist(), f"{verdict}, r = {closure.r}")


def _new_figure(size: tuple[float, float], on_screen: bool) -> "Figure":
    if on_screen:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained")
    # Without pyplot, which would open a window system and keep the figure for ever.
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained")


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")
