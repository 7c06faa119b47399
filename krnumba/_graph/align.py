"""Putting two graphs on one set of vertices."""

import numpy as np

from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, build_graph, padded, wrap
from krnumba._graph.labels import Labels, are_integers, encode, spelled_number
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


def align(first: Graph, second: Graph, job: Job) -> tuple[Graph, Graph]:
    """Both graphs over the union of their labels. A vertex that one lacks is isolated in it."""
    if first._labels is None and second._labels is None:
        n = max(first.n, second.n)
        return padded(first, n, job), padded(second, n, job)
    job.memory.require(48 * (first.n + second.n), "matching the labels of two graphs")
    codes, labels, n = encode(np.concatenate([_names(first, second), _names(second, first)]), job)
    if labels is not None and labels.dtype == object:
        _refuse_near_misses(labels, codes[: first.n], codes[first.n :])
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


def _refuse_near_misses(labels: AnyArray, first: Ints32, second: Ints32) -> None:
    """Forbidden pairs loaded as text would forbid nothing in a graph of numbers."""
    only = [labels[own[~np.isin(own, other)]] for own, other in ((first, second), (second, first))]
    if text := spelled_number(*only) or spelled_number(*only[::-1]):
        raise ValueError(
            f"one graph has the label {text!r} and the other the number {text.strip()}, which do "
            'not match: give both the same type, for files with read_graph(..., names="text")'
        )


def _moved(graph: Graph, positions: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    if np.array_equal(positions, np.arange(graph.n)):
        return wrap(padded(graph, n, job)._adjacency, labels)
    job.memory.require(24 * graph.m, "matching the labels of two graphs")
    moved = build_graph(positions[edge_array(graph._adjacency, job)], n, labels, job)
    job.memory.release(8 * graph.m)
    return moved
