"""The public models whose answer is known beforehand."""

import math
from typing import SupportsIndex

from krnumba._graph.graph import Graph, wrap
from krnumba._graph.ids import vertex_count
from krnumba._random.checks import real_number
from krnumba._random.draw import draw
from krnumba._random.planted import Planting, probe_rows, sandwich_rows
from krnumba._runtime.arrays import MAX_VERTICES, Ints32, Words
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


def planted_sandwich(
    n: SupportsIndex,
    r: SupportsIndex = 4,
    *,
    feasible: bool = True,
    size: SupportsIndex | None = None,
    keep: float = 0.5,
    noise: float = 3.0,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[Graph, Graph]:
    """Draw a sandwich that is certain to be feasible, or certain not to be.

    It hides a free graph: disjoint cliques, and a matching between them. The lower graph has the
    matching and some edges of the cliques. The upper graph has the whole hidden graph and some
    random pairs. For a "no", the lower graph forces a pair of one clique that the upper one lacks.

    Parameters
    ----------
    n : int
        The number of vertices.
    r : int, default 4
        The r of K_r - e, from 3 up.
    feasible : bool, default True
        Whether the answer is to be "yes".
    size : int, optional
        The vertices in each hidden clique. By default, 3r.
    keep : float, default 0.5
        The probability that an edge of a hidden clique is in the lower graph.
    noise : float, default 3.0
        The upper graph gets `noise * n` random pairs.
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
    lower, upper : Graph
        The arguments for `sandwich`.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of its range. A "no" needs n and `size` of r or more.
    MemoryError
        If the result cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> lower, upper = kr.random.planted_sandwich(40, feasible=False, seed=1)
    >>> kr.sandwich(lower, upper).feasible
    False
    """
    plan = _plan(n, r, size, feasible, spare=0)
    keep = real_number(keep, "keep", 1)
    extra = round(min(real_number(noise, "noise") * plan.n, math.comb(plan.n, 2)))

    def model(stream: Words, job: Job) -> tuple[Graph, Graph]:
        lower, upper = sandwich_rows(plan, keep, extra, stream, job)
        return wrap(lower, None), wrap(upper, None)

    return draw(model, plan.n * plan.size + extra, seed, max_memory, progress, threads)


def planted_probe(
    n: SupportsIndex,
    r: SupportsIndex = 4,
    *,
    feasible: bool = True,
    size: SupportsIndex | None = None,
    share: float = 0.3,
    seed: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[Graph, Ints32]:
    """Draw a graph that is certain to be probe, or certain not to be.

    It starts from a hidden free graph, as `planted_sandwich` does, chooses nonprobes at random, and
    erases the edges between them. For a "no", one clique is thinned so that it forces new edges
    at both ends of an edge.

    Parameters
    ----------
    n : int
        The number of vertices.
    r : int, default 4
        The r of K_r - e, from 3 up.
    feasible : bool, default True
        Whether the answer is to be "yes".
    size : int, optional
        The vertices in each hidden clique. By default, 3r.
    share : float, default 0.3
        The probability that a vertex is a nonprobe.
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
    graph : Graph
        The argument for `probe`.
    nonprobes : ndarray
        The chosen vertices. They serve as its nonprobes on "yes". On "no", no set does.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of its range. A "no" needs n and `size` of r + 1 or more.
    MemoryError
        If the result cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> graph, nonprobes = kr.random.planted_probe(40, seed=1)
    >>> kr.probe(graph, nonprobes=nonprobes).is_probe
    True
    """
    plan = _plan(n, r, size, feasible, spare=1)
    share = real_number(share, "share", 1)

    def model(stream: Words, job: Job) -> tuple[Graph, Ints32]:
        rows, nonprobes = probe_rows(plan, share, stream, job)
        return wrap(rows, None), nonprobes

    return draw(model, plan.n * plan.size, seed, max_memory, progress, threads)


def _plan(
    n: SupportsIndex,
    r: SupportsIndex,
    size: SupportsIndex | None,
    feasible: bool,
    spare: int,
) -> Planting:
    """A "no" needs a clique of r + `spare` vertices."""
    n, r = vertex_count(n), whole_number(r, "r", 3)
    if feasible not in (True, False):
        raise TypeError(f"feasible is {feasible!r}: give True or False")
    size = 3 * r if size is None else whole_number(size, "size", 1)
    for name, value in (("n", n), ("size", size)):
        if not feasible and value < r + spare:
            raise ValueError(f"{name} is {value}: a 'no' for r = {r} needs {r + spare} or more")
    return Planting(n, min(r, MAX_VERTICES), max(min(size, n), 1), bool(feasible))
