"""What a picture shows: which vertices, and which pairs in which role."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._proofs.steps import Pair, pair_of
from krnumba._runtime.arrays import AnyArray

# Up to this size, a certificate is shown within its whole graph.
SMALL_GRAPH = 20
# The steps of a chain cannot be followed on more vertices than this.
_MOST_IN_A_CHAIN = 60
# More than this cannot be told apart on one page.
MOST_IN_A_GRAPH = 200

_VERDICTS = {
    "sandwich": "Infeasible sandwich",
    "probe": "Not a probe graph",
    "partitioned-probe": "Not a probe graph with these nonprobes",
    "free": "Not a free graph",
}


class Legend(NamedTuple):
    """What the legend calls a scene's `edges`, `unused` and `forced`."""

    edges: str = "input edge"
    unused: str = "input edge, not used"
    forced: str = "forced edge"


class Scene(NamedTuple):
    """Pairs are of positions, the smaller first. Each is drawn in one way only."""

    title: str
    names: dict[int, Any]  # of the vertices shown, by position
    edges: list[Pair]
    unused: list[Pair]  # input edges that a certificate does not rest on, or a host's other edges
    forced: dict[Pair, int | None]  # with the number of the step, if there is a chain
    conflict: Pair | None = None
    conflict_step: int | None = None  # None if the conflict is an input edge
    nonprobes: tuple[int, ...] = ()
    rounds: dict[Pair, int] | None = None  # of the forced edges, if they are coloured by it
    forbidden: tuple[Pair, ...] = ()
    legend: Legend = Legend()

    @property
    def is_plain(self) -> bool:
        """Whether this is a graph alone, with no legend."""
        return not self.legend.edges

    @property
    def last_round(self) -> int:
        return max((self.rounds or {}).values(), default=0)


def conflict_scene(question: str, graph: Graph, chain: AnyArray, conflict: Pair) -> Scene:
    """A "no". Of a chain with too many vertices, only the last steps are shown."""
    title = f"{_VERDICTS[question]}, r = {chain.shape[1]}"
    conflict = pair_of(*conflict)
    vertices, first = _last_steps(chain, conflict)
    no_step_fits = 0 < first == len(chain)
    if no_step_fits:
        raise ValueError(f"r is too large to draw: a step has at most {_MOST_IN_A_CHAIN} vertices")
    if first:
        title += f"\n(steps {first + 1:,} to {len(chain):,}, and the pairs that they use)"
    shown = range(graph.n) if graph.n <= SMALL_GRAPH else sorted(vertices)
    used = {pair_of(*pair) for step in chain[first:].tolist() for pair in combinations(step, 2)}
    forced: dict[Pair, int | None] = {
        pair_of(u, v): number
        for number, (u, v) in enumerate(chain[:, :2].tolist(), 1)
        if pair_of(u, v) in used
    }
    conflict_step = forced.pop(conflict, None)
    edges = [pair for pair in _edges_among(graph, shown) if pair != conflict]
    return Scene(
        title,
        _names(graph, shown),
        [pair for pair in edges if pair in used],
        [pair for pair in edges if pair not in used],
        forced,
        conflict,
        conflict_step,
    )


def closure_scene(graph: Graph, added: Iterable[Pair], title: str) -> Scene:
    """A "yes": the whole graph and the edges that its closure adds."""
    shown = range(graph.n)
    forced: dict[Pair, int | None] = {pair_of(*pair): None for pair in added}
    edges = _edges_among(graph, shown)
    return Scene(title, _names(graph, shown), edges, [], forced)


def graph_scene(graph: Graph, title: str) -> Scene:
    """A plain graph, which needs no legend."""
    require_drawable(graph)
    return closure_scene(graph, [], title)._replace(legend=Legend(edges=""))


def process_scene(
    graph: Graph, added: Iterable[Pair], host: Graph | None, forbidden: Graph | None, title: str
) -> Scene:
    """A run of the process, with the pairs of the host that it leaves out, or the forbidden."""
    scene = closure_scene(graph, added, title)
    present = {*scene.edges, *scene.forced}
    allowed, barred = (
        _edges_among(each, scene.names) if each else [] for each in (host, forbidden)
    )
    return scene._replace(
        unused=[pair for pair in allowed if pair not in present],
        forbidden=tuple(barred),
        legend=Legend(unused="host edge, not added", forced="added edge"),
    )


def require_drawable(graph: Graph) -> None:
    if graph.n > MOST_IN_A_GRAPH:
        raise ValueError(
            f"a graph with {graph.n:,} vertices is too large to draw whole (the limit is "
            f"{MOST_IN_A_GRAPH}): draw the result of bootstrap, which is shown as a matrix"
        )


def _last_steps(chain: AnyArray, conflict: Pair) -> tuple[set[int], int]:
    """The vertices of as many last steps as fit, and the first such step."""
    vertices, first = set(conflict), len(chain)
    while first:
        more = vertices.union(chain[first - 1].tolist())
        if len(more) > _MOST_IN_A_CHAIN:
            break
        vertices, first = more, first - 1
    return vertices, first


def _edges_among(graph: Graph, vertices: Iterable[int]) -> list[Pair]:
    pairs = np.array(list(combinations(vertices, 2)), np.int32).reshape(-1, 2)
    return [(u, v) for u, v in pairs[graph.has_edge(*pairs.T, labels=False)].tolist()]


def _names(graph: Graph, vertices: range | list[int]) -> dict[int, Any]:
    return dict(zip(vertices, names_of(graph.labels, vertices), strict=True))
