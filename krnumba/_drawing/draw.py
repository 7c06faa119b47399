"""The picture of a graph, of a result, or of a list of them."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from math import comb
from typing import Any, SupportsIndex

import numpy as np

from krnumba._drawing.figure import Panel, PathLike, show
from krnumba._drawing.figure import require_matplotlib as require_matplotlib
from krnumba._drawing.matrix import round_matrix
from krnumba._drawing.scene import (
    MOST_IN_A_GRAPH,
    SMALL_GRAPH,
    Legend,
    Scene,
    closure_scene,
    conflict_scene,
    graph_scene,
    process_scene,
    require_drawable,
)
from krnumba._graph.graph import Graph
from krnumba._graph.ids import drained
from krnumba._questions.answer import Answer
from krnumba._questions.bootstrap import BootstrapResult
from krnumba._questions.closure import Closure
from krnumba._questions.obstruction import minimal_no
from krnumba._questions.probe import ProbeResult
from krnumba._questions.rounds import rounds as rounds_of
from krnumba._questions.sandwich import SandwichResult
from krnumba._questions.weak_saturation import WeakSaturation
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number

Drawable = SandwichResult | ProbeResult | Closure | BootstrapResult | WeakSaturation

# Finding an obstruction solves the instance once for each vertex of the certificate.
_MOST_TO_MINIMISE = 500
_MOST_PANELS = 400


def draw(
    thing: Any,
    path: PathLike | None = None,
    *,
    ax: Any = None,
    rounds: bool = False,
    pos: Mapping[Any, Any] | None = None,
    legend: bool = True,
    columns: SupportsIndex | None = None,
) -> Any:
    """Draw a graph, a result with its added edges or its conflict, or a grid of them.

    A graph, a "yes", a closure or a run is drawn whole, up to 200 vertices. A larger run of
    `bootstrap` is shown as its adjacency matrix, coloured by round. A "no" is drawn with its
    certificate: on the whole graph if that has at most 20 vertices, and else on a minimal
    obstruction. It needs matplotlib.

    Parameters
    ----------
    thing : graph, result or list
        Anything that `Graph` takes, a graph6 line, or the result of `sandwich`, `probe`, `closure`,
        `bootstrap` or `weak_saturation`. A list of up to 400 of those is a grid, but a list whose
        items are all pairs is one graph.
    path : str or path, optional
        Where to save the picture, in the format of its suffix, such as .png, .svg or .pdf.
    ax : matplotlib.axes.Axes, optional
        Where to draw: for a grid, an array with axes for each item. With neither `ax` nor `path`,
        the picture is a new pyplot figure.
    rounds : bool, default False
        Whether to colour each added edge by its round, as `rounds` gives it.
    pos : dict, optional
        The point (x, y) of each vertex, by name, as in networkx. All items of a grid share it.
    legend : bool, default True
        Whether to show the legend, and the colour bar of the rounds. A grid has one of each.
    columns : int, optional
        The number of columns of a new grid. By default, it is a little wider than tall.

    Returns
    -------
    matplotlib.axes.Axes, or ndarray
        For a grid, a flat array with the axes of each item.

    Raises
    ------
    ValueError
        If a graph is too large, `pos` lacks a vertex, `path` names no format, or `rounds` is asked
        of a "no".
    TypeError
        If `thing` is no graph or result.
    MemoryError
        If the added edges of a large run cannot be listed.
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
    columns = None if columns is None else whole_number(columns, "columns", 1)
    thing = drained(thing) if isinstance(thing, Iterator) else thing
    if not isinstance(thing, list | tuple) or all(map(_is_pair, thing)):
        return show([_panel_of(thing, rounds)], path, ax, pos, legend)[0]
    if len(thing) > _MOST_PANELS:
        raise ValueError(
            f"a list of {len(thing):,} items that are not all pairs is a grid, which holds at most "
            f"{_MOST_PANELS}: draw it in parts"
        )
    panels = []
    for index, item in enumerate(thing):
        try:
            panels.append(_panel_of(item, rounds))
        except (TypeError, ValueError) as error:
            error.add_note(f"That is item {index} of a grid. Only a list of pairs is one graph.")
            raise
    return show(panels, path, ax, pos, legend, columns)


def draw_scene(scene: Panel, path: PathLike) -> None:
    show([scene], path)


def _is_pair(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and len(item) == 2
    return isinstance(item, tuple | list | set | frozenset) and len(item) == 2


def _panel_of(thing: Any, rounds: bool) -> Panel:
    if isinstance(thing, Drawable):
        return scene_of(thing, rounds)
    if isinstance(thing, str | bytes):
        graph = Graph.from_graph6(thing)
        return graph_scene(graph, graph.to_graph6() if graph.n <= SMALL_GRAPH else "")
    return graph_scene(Graph(thing), "")


def drawn_graph(result: Drawable | Graph) -> Graph:
    """A graph with the vertices that a picture of the whole result would show."""
    if isinstance(result, WeakSaturation):
        return result.graph
    return result if isinstance(result, Graph) else result.base


def scene_of(result: Drawable, rounds: bool = False) -> Panel:
    if isinstance(result, Closure):
        return _completed(result, "The closure", rounds)
    if isinstance(result, BootstrapResult):
        return _played(result, rounds)
    if isinstance(result, WeakSaturation):
        return _saturated(result, rounds)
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
    # A chain that is minimal already is kept, so its steps have the numbers that a command printed.
    if len(vertices) < used:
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


def _completed(closure: Closure, verdict: str, by_round: bool) -> Scene:
    require_drawable(closure.base)
    scene = closure_scene(closure.base, closure.added().tolist(), f"{verdict}, r = {closure.r}")
    if not by_round:
        return scene
    return _by_round(scene, *rounds_of(closure.base, closure.r, **asdict(closure._limits)))


def _played(result: BootstrapResult, by_round: bool) -> Panel:
    count = f"{result.num_rounds:,} round{'' if result.num_rounds == 1 else 's'}"
    end = "Stable" if result.is_stable else "Stopped"
    title = f"{'Complete' if result.is_complete else end} after {count}"
    if result.r is not None:
        title += f", r = {result.r}"
    if result.base.n > MOST_IN_A_GRAPH:
        return round_matrix(result.base, *_rounds_played(result), title)
    host, forbidden = result._limits.run(result._bounds)
    scene = process_scene(result.base, result.added().tolist(), host, forbidden, title)
    return _by_round(scene, *_rounds_played(result)) if by_round else scene


def _rounds_played(result: BootstrapResult) -> tuple[Ints32, Ints32]:
    """Play again inside the final graph, which stands in for a host, forbidden or max_rounds."""
    is_clique = result.num_edges == comb(result.base.n, 2)
    host = None if is_clique else result.to_graph()
    pattern = result.pattern if result.r is None else None
    return rounds_of(result.base, result.r, pattern=pattern, host=host, **asdict(result._limits))


def _saturated(result: WeakSaturation, by_round: bool) -> Scene:
    require_drawable(result.graph)
    added, numbers = result._limits.run(result._log)
    bounds = f"= {result.upper}" if result.is_exact else f"from {result.lower} to {result.upper}"
    title = f"Weak saturation number {bounds}"
    if result._pattern is None:
        title += f", r = {result._r}"
    scene = closure_scene(result.graph, added.tolist(), title)
    scene = scene._replace(legend=Legend(edges="edge of the witness", forced="added edge"))
    return _by_round(scene, added, numbers) if by_round else scene


def _by_round(scene: Scene, edges: Ints32, numbers: Ints32) -> Scene:
    return scene._replace(
        rounds=dict(zip(map(tuple, edges.tolist()), numbers.tolist(), strict=True))
    )
