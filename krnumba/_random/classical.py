"""The public models in which all pairs are alike."""

import math
from typing import SupportsIndex

from krnumba._graph.graph import Graph, build_graph, wrap
from krnumba._graph.ids import vertex_count
from krnumba._random.checks import real_number
from krnumba._random.draw import draw
from krnumba._random.independent import binomial_rows
from krnumba._random.pairs import require_room
from krnumba._random.process import arrivals
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


def gnp(
    n: SupportsIndex,
    p: float,
    *,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """Draw G(n, p): each pair of the n vertices is an edge with probability p, independently.

    Parameters
    ----------
    n : int
        The number of vertices.
    p : float
        The probability of each edge, from 0 to 1.
    seed : int, optional
        A whole number from 0 up. The same seed gives the same result, in every release.
    threads : int, optional
        How many threads to use. By default, all usable cores. The result is the same.
    max_memory : int, optional
        The most bytes to use. By default, what the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    Graph
        On the vertices 0 to n - 1.

    Raises
    ------
    TypeError, ValueError
        If an argument is no number, or is out of its range.
    MemoryError
        If the result cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.random.gnp(100, 0.1, seed=1)
    Graph(n=100, m=475)
    """
    n, p = vertex_count(n), real_number(p, "p", 1)

    def model(stream: Words, job: Job) -> Graph:
        return wrap(binomial_rows(n, p, stream, job), None)

    return draw(model, n + p * n * n, seed, max_memory, progress, threads)


def gnm(
    n: SupportsIndex,
    m: SupportsIndex,
    *,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """Draw G(n, m): every graph with m edges is equally likely.

    Its edges are those of `process(n, m, seed=seed)`.

    Parameters
    ----------
    n : int
        The number of vertices.
    m : int
        The number of edges, at most n (n - 1) / 2.
    seed : int, optional
        A whole number from 0 up. The same seed gives the same result, in every release.
    threads : int, optional
        How many threads to use. By default, all usable cores. The result is the same.
    max_memory : int, optional
        The most bytes to use. By default, what the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    Graph
        On the vertices 0 to n - 1.

    Raises
    ------
    TypeError, ValueError
        If an argument is no number, or is out of its range.
    MemoryError
        If the result cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.random.gnm(100, 300, seed=1)
    Graph(n=100, m=300)
    """
    n, m = _sizes(n, m)

    def model(stream: Words, job: Job) -> Graph:
        require_room(n, m, 0, job)
        return build_graph(arrivals(n, m, stream, job), n, None, job)

    return draw(model, n + m, seed, max_memory, progress, threads)


def process(
    n: SupportsIndex,
    m: SupportsIndex,
    *,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Ints32:
    """Draw the first m edges of the random graph process, in order of arrival.

    Each edge is uniform among the pairs that have not yet arrived. With the same n and seed, a
    larger m continues the same process.

    Parameters
    ----------
    n : int
        The number of vertices.
    m : int
        The number of edges, at most n (n - 1) / 2.
    seed : int, optional
        A whole number from 0 up. The same seed gives the same result, in every release.
    threads : int, optional
        How many threads to use. By default, all usable cores. The result is the same.
    max_memory : int, optional
        The most bytes to use. By default, what the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    ndarray
        An (m, 2) array of int32, with u < v in each row.

    Raises
    ------
    TypeError, ValueError
        If an argument is no number, or is out of its range.
    MemoryError
        If the result cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.random.process(5, 3, seed=1).tolist()
    [[1, 4], [2, 4], [3, 4]]
    >>> kr.random.process(5, 4, seed=1).tolist()
    [[1, 4], [2, 4], [3, 4], [0, 4]]
    """
    n, m = _sizes(n, m)
    return draw(
        lambda stream, job: arrivals(n, m, stream, job), m, seed, max_memory, progress, threads
    )


def _sizes(n: SupportsIndex, m: SupportsIndex) -> tuple[int, int]:
    n, m = vertex_count(n), whole_number(m, "m", 0)
    if m > (pairs := math.comb(n, 2)):
        raise ValueError(f"m is {m:,}, but {n:,} vertices have only {pairs:,} pairs: lower m")
    return n, m
