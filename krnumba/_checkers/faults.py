"""What a failed check says, in the user's own vertex names."""

from collections.abc import Iterable

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of

_MOST_LISTED = 12


def named(graph: Graph, vertices: Iterable[int]) -> str:
    ordered = sorted(vertices)
    listed = ", ".join(map(repr, names_of(graph.labels, ordered[:_MOST_LISTED])))
    more = f" and {len(ordered) - _MOST_LISTED:,} more" if len(ordered) > _MOST_LISTED else ""
    return f"{{{listed}{more}}}"


def name(graph: Graph, vertex: int) -> str:
    return repr(names_of(graph.labels, [vertex])[0])


def unsaturated(
    graph: Graph, block: Iterable[int], outsider: int, neighbours: Iterable[int]
) -> ValueError:
    return ValueError(
        f"the vertex {name(graph, outsider)} is missing from the block {named(graph, block)}: "
        f"it is adjacent to the members {named(graph, neighbours)}, so it must be to all"
    )
