"""The random graphs of the built-in measures: their grid, and how each is drawn."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from krnumba._experiments.fields import plain
from krnumba._experiments.grid import Cell, Row, axis, choice
from krnumba._graph.graph import Graph
from krnumba._questions.pattern import as_pattern, clique_size
from krnumba._random.checks import real_number, tail_exponent
from krnumba._random.threshold import asymptotic_threshold, relative_density
from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.memory import Budget, default_max_memory
from krnumba.random import geometric, gnm, gnp, power_law

GRAPH_MODELS = ("gnp", "gnm", "geometric", "power_law")

# In the order of the text that a seed is made from.
_PARAMETERS = ("model", "r", "pattern", "n", "density", "exponent", "allowed")


def graph_cell(values: Row) -> Cell:
    """The cell with these parameters, of which those that do not apply are None or absent."""
    parameters = {name: values[name] for name in _PARAMETERS if values.get(name) is not None}
    if "r" in parameters:  # a complete pattern is its r
        parameters.pop("pattern", None)
    words = {name: f"{name}={value}" for name, value in parameters.items()}
    text = " ".join(words.values())
    if parameters["model"] == "process":  # one process serves every density
        words.pop("density", None)
    return Cell(text, " ".join(words.values()), parameters)


def with_derived(parameters: Row) -> Row:
    """Where there is an r, a row also has its relative density and its pattern."""
    if "r" not in parameters:
        return parameters
    r, n, density = parameters["r"], parameters["n"], parameters.get("density")
    relative = None if density is None else relative_density(density, n, r)
    return parameters | {"pattern": f"K{r}", "relative": relative}


def graph_cells(measure: str, known_models: tuple[str, ...], given: Row) -> list[Cell]:
    """Every combination, once, of the keywords that `sweep` was given."""

    def values(name: str, check: Callable[[Any], Any], default: Any = None) -> list[Any]:
        return axis(given.get(name, default), name, check) or [None]

    subject = f"the model for {measure}"
    models = values("model", lambda name: choice(name, subject, known_models), known_models[0])
    if "exponent" in given and "power_law" not in models:
        raise ValueError("exponent is for the model power_law: leave it out")
    if "r" in given and "pattern" in given:
        raise ValueError("both r and pattern were given: give one, as r stands for the pattern K_r")
    if "n" not in given:
        raise TypeError("n is None: give a whole number, or several")
    cliques = values("r", lambda r: (_size(r, "r", 3), None), 4)
    cells = []
    for model, (r, pattern), n, density, relative, exponent, allowed in itertools.product(
        models,
        values("pattern", _r_or_pattern) if "pattern" in given else cliques,
        values("n", lambda n: _size(n, "n", 2)),
        values("density", lambda value: real_number(value, "density", 1)),
        values("relative", lambda value: real_number(value, "relative")),
        values("exponent", tail_exponent, 2.5),
        values("allowed", lambda value: real_number(value, "allowed", 1)),
    ):
        p = density if relative is None else _absolute(relative, n, r)
        reals = map(_rounded, (p, exponent if model == "power_law" else None, allowed))
        cells.append(
            graph_cell(dict(zip(_PARAMETERS, (model, r, pattern, n, *reals), strict=True)))
        )
    return list(dict.fromkeys(cells))


def _size(value: Any, name: str, least: int) -> int:
    if (size := whole_number(value, name, least)) > MAX_VERTICES:
        raise ValueError(f"{name} is {size}: give at most {MAX_VERTICES}")
    return size


def _r_or_pattern(given: Any) -> tuple[int | None, str | None]:
    if not isinstance(given, str):
        raise TypeError("a sweep's patterns are text: give names such as 'K3,3', or graph6 lines")
    text = str(plain(given, "pattern")).strip()
    r = clique_size(as_pattern(text))
    return r, None if r else text


def _absolute(factor: float, n: int, r: int | None) -> float:
    if r is None:
        raise ValueError("only a clique has a threshold for relative to go by: give density")
    density = factor * asymptotic_threshold(n, r)
    if density > 1:
        raise ValueError(
            f"relative is {factor}, a density of {density:.3g} at n = {n}, r = {r}: "
            "lower it until the density is at most 1"
        )
    return density


def _rounded(value: float | None) -> float | None:
    """0.1 + 0.2 is the cell 0.3, and the last bit of a logarithm does not change a seed."""
    return None if value is None else float(f"{value:.12g}")


def draw(seed: int, model: str, n: int, density: float, exponent: float = 2.5) -> Graph:
    if model == "gnp":
        return gnp(n, density, seed=seed)
    if model == "geometric":
        return geometric(n, math.sqrt(density / math.pi), seed=seed)
    if model == "power_law":
        return power_law(n, density * (n - 1), exponent, seed=seed)
    return gnm(n, edge_count(n, density), seed=seed)  # which is also a prefix of the process


def edge_count(n: int, density: float) -> int:
    return round(density * math.comb(n, 2))


def draw_host(seed: int, graph: Graph, allowed: float) -> tuple[Ints32, bool]:
    """Allow each pair outside the graph independently, and list the rarer kind.

    Returns the pairs, and whether they are the forbidden ones. If not, they are the host's edges.
    """
    if allowed == 1:
        return np.empty((0, 2), np.int32), True
    with holding(graph):
        drawn = gnp(graph.n, min(allowed, 1 - allowed), seed=seed + 1)
        Budget(None).require(48 * (graph.m + drawn.m), "a random host")
    outside = _edges_outside(drawn, graph)
    return (outside, True) if allowed > 0.5 else (np.concatenate([graph.edges(), outside]), False)


def _edges_outside(graph: Graph, other: Graph) -> Ints32:
    edges = graph.edges()
    weights = np.array([graph.n, 1])
    # Edges come sorted, and a last key above all others gives every search a place to land.
    keys, known = edges @ weights, np.append(other.edges() @ weights, graph.n**2)
    return np.compress(known[np.searchsorted(known, keys)] != keys, edges, axis=0)


@contextmanager
def holding(held: Graph | AnyArray) -> Iterator[None]:
    """Meanwhile, calls get only what this leaves of the trial's memory."""
    size = held.indptr.nbytes + held.indices.nbytes if isinstance(held, Graph) else held.nbytes
    if (limit := default_max_memory.get()) is not None:
        Budget(limit).require(size + 1, "the trial's graph")
    usual = default_max_memory.set(limit and limit - size)
    try:
        yield
    finally:
        default_max_memory.reset(usual)
