"""The public models that look like real networks: with clusters, or with hubs."""

from typing import SupportsIndex

from krnumba._graph.graph import Graph, wrap
from krnumba._graph.ids import vertex_count
from krnumba._random.checks import real_number, tail_exponent
from krnumba._random.draw import draw
from krnumba._random.geometric import geometric_rows
from krnumba._random.independent import power_law_rows
from krnumba._runtime.arrays import Words
from krnumba._runtime.job import Job


def geometric(
    n: SupportsIndex,
    radius: float,
    *,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """Draw n uniform points of the unit square, and join those that are near each other.

    Parameters
    ----------
    n : int
        The number of vertices.
    radius : float
        The greatest distance between the ends of an edge. Away from the border of the square,
        the mean degree is pi * radius**2 * (n - 1).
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
    >>> kr.random.geometric(100, 0.15, seed=1)
    Graph(n=100, m=311)
    """
    n, radius = vertex_count(n), real_number(radius, "radius")

    def model(stream: Words, job: Job) -> Graph:
        return wrap(geometric_rows(n, radius, stream, job), None)

    return draw(model, n + (min(radius, 1) * n) ** 2, seed, max_memory, progress, threads)


def power_law(
    n: SupportsIndex,
    degree: float,
    exponent: float = 2.5,
    *,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """Draw a Chung-Lu graph, whose share of vertices of degree k falls like k ** -exponent.

    Vertex i has a weight w[i] in proportion to (i + 1) ** (-1 / (exponent - 1)). Each pair is an
    edge with probability min(1, w[i] * w[j] / sum(w)), independently.

    Parameters
    ----------
    n : int
        The number of vertices.
    degree : float
        The mean weight, from 0 to n - 1. The expected mean degree is a little lower.
    exponent : float, default 2.5
        Above 2. The nearer it is to 2, the larger are the hubs.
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
    >>> kr.random.power_law(100, 6, seed=1)
    Graph(n=100, m=291)
    """
    n, exponent = vertex_count(n), tail_exponent(exponent)
    degree = real_number(degree, "degree", max(n - 1, 0))

    def model(stream: Words, job: Job) -> Graph:
        return wrap(power_law_rows(n, degree, exponent, stream, job), None)

    return draw(model, n + n * degree, seed, max_memory, progress, threads)
