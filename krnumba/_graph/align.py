"""Putting two graphs on one set of vertices."""

import numpy as np

from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, build_graph, padded, wrap
from krnumba._graph.ids import slabs
from krnumba._graph.labels import Labels, are_integers, encode, spelled_number
from krnumba._graph.lookalikes import find_twins
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


def align(first: Graph, second: Graph, job: Job) -> tuple[Graph, Graph]:
    """Both graphs over the union of their labels. A vertex that one lacks is isolated in it."""
    if first._labels is None and second._labels is None:
        n = max(first.n, second.n)
        return padded(first, n, job), padded(second, n, job)
    what, count = "matching the labels of two graphs", first.n + second.n
    with job.memory.scope():
        job.memory.claim(24 * count, what)
        names = np.concatenate([_names(first, second), _names(second, first)])
        codes, labels, n = encode(names, job)
        del names
        if labels is not None and labels.dtype == object:
            job.memory.require(40 * count, what)
            _check_near_misses(labels, codes[: first.n], codes[first.n :], job)
    job.memory.claim(4 * count + 8 * n, what)
    return (
        _moved(first, codes[: first.n], n, labels, job),
        _moved(second, codes[first.n :], n, labels, job),
    )


def _names(graph: Graph, other: Graph) -> AnyArray:
    if graph._labels is not None:
        return graph._labels
    if graph.n and other._labels is not None and not are_integers(other._labels):
        example = next(name for name in other._labels if type(name) is not int)
        raise ValueError(
            f"one graph has labels such as {example!r} and the other has none, so they cannot be "
            "matched: build both with Graph.from_labels"
        )
    return np.arange(graph.n)


def _check_near_misses(labels: AnyArray, first: Ints32, second: Ints32, job: Job) -> None:
    """Forbidden pairs loaded as text would forbid nothing in a graph of numbers."""
    only = [labels[own[~np.isin(own, other)]] for own, other in ((first, second), (second, first))]
    if text := spelled_number(*only) or spelled_number(*only[::-1]):
        raise ValueError(
            f"one graph has the label {text!r} and the other the number {text.strip()}, which do "
            'not match: give both the same type, for files with read_graph(..., names="text")'
        )
    if len(only[0]) and len(only[1]) and (twins := find_twins(only[1], only[0], job)):
        job.warn(
            f"one graph has the label {twins[1]!a} and the other {twins[0]!a}, which were read as "
            "two vertices: give them one type and spelling if they are one, or else rename one"
        )


def _moved(graph: Graph, positions: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    if np.array_equal(positions, np.arange(graph.n)):
        return wrap(padded(graph, n, job)._adjacency, labels)
    edges = edge_array(graph._adjacency, job)
    for part in slabs(edges):
        part[:] = positions[part]
    moved = build_graph(edges, n, labels, job)
    job.memory.release(8 * graph.m)
    return moved
