"""Random graphs and instances, drawn in time linear in their vertices and edges.

Each depends on its parameters and `seed` alone: a whole number from 0 up, or None for a fresh one.
`threads`, `max_memory` and `progress` mean what they do everywhere else.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from krnumba._graph.graph import BRIEF_ITEMS, Graph, build_graph, wrap
from krnumba._graph.ids import vertex_count
from krnumba._random.checks import real_number, tail_exponent
from krnumba._random.geometric import geometric_rows
from krnumba._random.independent import binomial_rows, power_law_rows
from krnumba._random.pairs import require_room
from krnumba._random.planted import Plan, probe_rows, sandwich_rows
from krnumba._random.process import arrivals
from krnumba._random.stream import new_stream
from krnumba._runtime.arrays import MAX_VERTICES, Ints32, Words
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run

__all__ = ["geometric", "gnm", "gnp", "planted_probe", "planted_sandwich", "power_law", "process"]

_Drawn = TypeVar("_Drawn")


def gnp(
    n: int,
    p: float,
    *,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """G(n, p): each pair of the n vertices is an edge with probability p, independently."""
    n, p = vertex_count(n), real_number(p, "p", 1)

    def model(stream: Words, job: Job) -> Graph:
        return wrap(binomial_rows(n, p, stream, job), None)

    return _draw(model, n + p * n * n, seed, max_memory, progress, threads)


def gnm(
    n: int,
    m: int,
    *,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """G(n, m): uniform over the graphs with m edges. Its edges are `process(n, m, seed=seed)`."""
    n, m = _sizes(n, m)

    def model(stream: Words, job: Job) -> Graph:
        require_room(n, m, 0, job)
        return build_graph(arrivals(n, m, stream, job), n, None, job)

    return _draw(model, n + m, seed, max_memory, progress, threads)


def process(
    n: int,
    m: int,
    *,
    seed: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Ints32:
    """The first m edges of the uniform random graph process, in order of arrival.

    An (m, 2) array with u < v in each row. With the same n and seed, a larger m continues it.
    """
    n, m = _sizes(n, m)
    return _draw(lambda stream, job: arrivals(n, m, stream, job), m, seed, max_memory, progress)


def geometric(
    n: int,
    radius: float,
    *,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """n uniform points of the unit square, joined when they are at most `radius` apart.

    Away from the border, the mean degree is pi * radius**2 * (n - 1).
    """
    n, radius = vertex_count(n), real_number(radius, "radius")

    def model(stream: Words, job: Job) -> Graph:
        return wrap(geometric_rows(n, radius, stream, job), None)

    return _draw(model, n + (min(radius, 1) * n) ** 2, seed, max_memory, progress, threads)


def power_law(
    n: int,
    degree: float,
    exponent: float = 2.5,
    *,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """A Chung-Lu graph, in which the share of vertices of degree k falls like k ** -exponent.

    Vertex i has a weight w[i] in proportion to (i + 1) ** (-1 / (exponent - 1)), and the mean
    weight is `degree`. Each pair is an edge with probability min(1, w[i] * w[j] / sum(w)).
    """
    n, exponent = vertex_count(n), tail_exponent(exponent)
    degree = real_number(degree, "degree", max(n - 1, 0))

    def model(stream: Words, job: Job) -> Graph:
        return wrap(power_law_rows(n, degree, exponent, stream, job), None)

    return _draw(model, n + n * degree, seed, max_memory, progress, threads)


def planted_sandwich(
    n: int,
    r: int = 4,
    *,
    feasible: bool = True,
    size: int | None = None,
    keep: float = 0.5,
    noise: float = 3.0,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[Graph, Graph]:
    """(lower, upper): a sandwich that is certain to be feasible for r, or certain not to be.

    A hidden free graph has disjoint cliques of `size` vertices (3r by default) and a matching
    between them. `lower` has the matching, and each clique edge with probability `keep`. `upper`
    has the hidden graph and `noise * n` random pairs. For a "no", `lower` forces a pair of one
    clique that `upper` lacks.
    """
    plan = _plan(n, r, size, feasible, spare=0)
    keep = real_number(keep, "keep", 1)
    extra = round(min(real_number(noise, "noise") * plan.n, math.comb(plan.n, 2)))

    def model(stream: Words, job: Job) -> tuple[Graph, Graph]:
        lower, upper = sandwich_rows(plan, keep, extra, stream, job)
        return wrap(lower, None), wrap(upper, None)

    return _draw(model, plan.n * plan.size + extra, seed, max_memory, progress, threads)


def planted_probe(
    n: int,
    r: int = 4,
    *,
    feasible: bool = True,
    size: int | None = None,
    share: float = 0.3,
    seed: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[Graph, Ints32]:
    """(graph, nonprobes): a graph that is probe for r with these nonprobes, or with none at all.

    Each vertex of a hidden free graph, as in `planted_sandwich`, is a nonprobe with probability
    `share`, and the edges between nonprobes are erased. For a "no", one clique is thinned so
    that it forces new edges at both ends of an edge.
    """
    plan = _plan(n, r, size, feasible, spare=1)
    share = real_number(share, "share", 1)

    def model(stream: Words, job: Job) -> tuple[Graph, Ints32]:
        rows, nonprobes = probe_rows(plan, share, stream, job)
        return wrap(rows, None), nonprobes

    return _draw(model, plan.n * plan.size, seed, max_memory, progress, threads)


def _draw(
    model: Callable[[Words, Job], _Drawn],
    items: float,
    seed: int | None,
    max_memory: int | None,
    progress: bool,
    threads: int | None = None,
) -> _Drawn:
    stream = new_stream(seed)
    return run(
        lambda job: model(stream, job),
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        brief=items < BRIEF_ITEMS,
    )


def _sizes(n: int, m: int) -> tuple[int, int]:
    n, m = vertex_count(n), whole_number(m, "m", 0)
    if m > (pairs := math.comb(n, 2)):
        raise ValueError(f"m is {m:,}, but {n:,} vertices have only {pairs:,} pairs: lower m")
    return n, m


def _plan(n: int, r: int, size: int | None, feasible: bool, spare: int) -> Plan:
    """A "no" needs a clique of r + `spare` vertices."""
    n, r = vertex_count(n), whole_number(r, "r", 3)
    if feasible not in (True, False):
        raise TypeError(f"feasible is {feasible!r}: give True or False")
    size = 3 * r if size is None else whole_number(size, "size", 1)
    for name, value in (("n", n), ("size", size)):
        if not feasible and value < r + spare:
            raise ValueError(f"{name} is {value}: a 'no' for r = {r} needs {r + spare} or more")
    return Plan(n, min(r, MAX_VERTICES), max(min(size, n), 1), bool(feasible))
