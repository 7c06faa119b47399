"""Reasons for the results. The code that builds chains is loaded only when one is asked for."""

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import Ints32


def explained(
    graph: Graph,
    r: int,
    pair: tuple[int, int],
    limits: Limits,
    *,
    each_end: bool = False,
    progress: bool = False,
) -> Ints32:
    """The chain that forces `pair`, or else one that forces some edge at `each_end` of it."""
    from krnumba._proofs.chains import chain_for_ends, chain_for_pair

    build = chain_for_ends if each_end else chain_for_pair
    return limits.run(lambda job: build(graph._adjacency, r, pair, job), graph, progress=progress)


def pair_in_words(graph: Graph, pair: tuple[int, int]) -> str:
    return str(tuple(names_of(graph._labels, pair)))
