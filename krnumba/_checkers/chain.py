"""Replay a chain from the definition, in plain Python. Nothing here is shared with an engine."""

from bisect import bisect_left
from collections.abc import Mapping
from itertools import combinations
from typing import Any, SupportsIndex

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._graph.labels import is_whole
from krnumba._runtime.checks import whole_number


def verify_chain(
    graph: Any, chain: Any, r: SupportsIndex = 4, *, labels: bool | None = None
) -> None:
    """Check that every step of a chain is forced, or raise ValueError naming the first that is not.

    A step (u, v, t_1, ..., t_{r-2}) forces uv if every other pair of its r vertices is an edge of
    `graph` or was forced by an earlier step. This is plain Python, and runs neither engine.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        The graph whose positions the chain uses, such as a result's `base`.
    chain : array_like with shape (steps, r)
        As `certificate` or `Closure.explain` gives it.
    r : int, default 4
        The r that the chain must be for.
    labels : bool, optional
        Whether the vertices are names. By default they are positions. It must be given if the
        graph's labels are integers.

    Returns
    -------
    None
        If every step is sound, even one that is not needed.

    Raises
    ------
    ValueError
        If a step is not forced, or is malformed. Steps are counted from 1.
    TypeError
        If `chain` is not a sequence of steps.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.verify_chain([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [[0, 3, 1, 2]])
    """
    graph = graph if isinstance(graph, Graph) else Graph(graph)
    new_pairs(graph, chain, whole_number(r, "r", 3), graph._takes_names(labels))


def new_pairs(graph: Graph, chain: Any, r: int, by_name: bool = False) -> set[frozenset[int]]:
    """Check a chain, and return the pairs that it forces and the graph lacks."""
    if isinstance(chain, str | bytes | Mapping) or not np.iterable(chain):
        raise TypeError(f"the chain is {chain!r}: give a (steps, r) array, as a 'no' has")
    rows = chain.tolist() if isinstance(chain, np.ndarray) else chain
    steps = [_vertices(step, number, graph, r, by_name) for number, step in enumerate(rows, 1)]
    offsets, neighbours = graph.indptr.data, graph.indices.data
    forced: set[frozenset[int]] = set()
    for number, vertices in enumerate(steps, 1):
        new, *others = combinations(vertices, 2)
        for a, b in others:
            if frozenset((a, b)) not in forced and not _is_in_row(offsets, neighbours, a, b):
                names = (a, b) if graph.labels is None else tuple(graph.labels[[a, b]].tolist())
                raise ValueError(
                    f"step {number} needs the pair {names}, "
                    "which is not an edge of the graph and is forced by no earlier step"
                )
        if not _is_in_row(offsets, neighbours, *new):
            forced.add(frozenset(new))
    return forced


def is_edge(graph: Graph, u: int, v: int) -> bool:
    return _is_in_row(graph.indptr.data, graph.indices.data, u, v)


def _is_in_row(offsets: memoryview, neighbours: memoryview, u: int, v: int) -> bool:
    place = bisect_left(neighbours, v, offsets[u], offsets[u + 1])
    return place < offsets[u + 1] and neighbours[place] == v


def _vertices(step: Any, number: int, graph: Graph, r: int, by_name: bool) -> list[int]:
    """A step as r distinct positions."""
    items = step if np.iterable(step) and not isinstance(step, str) else [step]
    vertices, n = [v.item() if isinstance(v, np.generic) else v for v in items], graph.n
    for v in vertices:
        if by_name:
            if graph._find(v) is None:
                raise ValueError(f"step {number} holds {v!r}, which is not the name of a vertex")
        elif not (is_whole(v) and 0 <= v < n):
            remedy = "" if graph.labels is None else ": give labels=True for names"
            raise ValueError(
                f"step {number} holds {v!r}, which is not a position in 0..{n - 1}{remedy}"
            )
    if len(vertices) != r:
        raise ValueError(f"step {number} has {len(vertices)} vertices, not {r}, which is r")
    if len(set(vertices)) < len(vertices):
        raise ValueError(f"step {number} repeats a vertex")
    return [graph._position(v) if by_name else int(v) for v in vertices]
