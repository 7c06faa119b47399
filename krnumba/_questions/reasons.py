"""Reasons for the results, and their vertices by name."""

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._proofs.chains import chain_for_ends, chain_for_pair
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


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
    build = chain_for_ends if each_end else chain_for_pair
    return limits.run(lambda job: build(graph._adjacency, r, pair, job), graph, progress=progress)


def for_the_user(graph: Graph, positions: Ints32, labels: bool, limits: Limits) -> AnyArray:
    """The positions as they are, or with `labels` their names."""
    return graph._named(positions, labels, Job(limits.threads, limits.max_memory))


def pair_in_words(graph: Graph, pair: tuple[int, int]) -> str:
    return str(tuple(names_of(graph._labels, pair)))
