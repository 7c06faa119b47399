"""Does a chain prove its "no"? Each function replays it, then checks what it is said to show.

They rest on one fact: every free supergraph of a graph holds each pair that a valid chain forces.
Each raises ValueError with the reason if the proof fails.
"""

from collections.abc import Container, Sequence

from krnumba._checkers.chain import is_edge, new_pairs
from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._runtime.arrays import Ints32

Chain = Sequence[Sequence[int]] | Ints32
Pair = tuple[int, int]


def verify_not_free(graph: Graph, r: int, chain: Chain, conflict: Pair) -> None:
    """A free graph is a free supergraph of itself, so it lacks no forced pair."""
    if frozenset(conflict) not in new_pairs(graph, chain, r):
        raise ValueError(f"the chain does not force {_named(graph, conflict)} as a new edge")


def verify_infeasible(
    lower: Graph,
    r: int,
    chain: Chain,
    conflict: Pair,
    *,
    upper: Graph | None,
    forbidden: Graph | None,
) -> None:
    """The conflict is forced and not allowed. The graphs must be on the same positions."""
    verify_not_free(lower, r, chain, conflict)
    outside_upper = upper is not None and not is_edge(upper, *conflict)
    is_forbidden = forbidden is not None and is_edge(forbidden, *conflict)
    if not outside_upper and not is_forbidden:
        raise ValueError(f"the pair {_named(lower, conflict)} is allowed, so it is no conflict")


def verify_not_probe(graph: Graph, r: int, chain: Chain, conflict: Pair) -> None:
    """The ends of a new edge are nonprobes, and no edge of the graph may join two nonprobes."""
    nonprobes = {v for pair in new_pairs(graph, chain, r) for v in pair}
    if not is_edge(graph, *conflict):
        raise ValueError(f"the conflict {_named(graph, conflict)} is not an edge of the graph")
    for end, name in zip(conflict, _named(graph, conflict), strict=True):
        if end not in nonprobes:
            raise ValueError(f"the chain forces no new edge at {name!r}")


def verify_not_partitioned_probe(
    graph: Graph, r: int, chain: Chain, conflict: Pair, nonprobes: Container[int]
) -> None:
    """The conflict is an edge inside the given nonprobes, or a new edge that leaves them."""
    inside = all(end in nonprobes for end in conflict)
    if is_edge(graph, *conflict):
        new_pairs(graph, chain, r)
        if not inside:
            raise ValueError(f"the edge {_named(graph, conflict)} does not join two nonprobes")
    else:
        verify_not_free(graph, r, chain, conflict)
        if inside:
            raise ValueError(f"the pair {_named(graph, conflict)} joins nonprobes, so is allowed")


def _named(graph: Graph, pair: Pair) -> tuple[object, ...]:
    return tuple(names_of(graph.labels, pair))
