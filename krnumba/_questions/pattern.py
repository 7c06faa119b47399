"""The pattern of a process, as a user names it: by r, or as a graph, a graph6 line or a name."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, combinations
from math import comb, perm
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._rounds.rule import MOST_VERTICES, Rule, rule_of
from krnumba._runtime.checks import whole_number
from krnumba._runtime.memory import Budget

_NAME = re.compile(r"([KCPWQ])(\d{1,6}(?:,\d{1,6})*)(-E)?", re.ASCII)
_NAMES = "K5, K5-e, K3,3, C5, P4, W5, Q3 or petersen"
_LEAST_NUMBER = {"K": 1, "C": 3, "P": 2, "W": 3, "Q": 1}
# No search for one pair can take long if it has at most so many ways to choose the other vertices.
_FEW_CHOICES = 5_000_000


class Pattern(NamedTuple):
    """A checked pattern. `graph` is None for K_r, which the engines for cliques take."""

    size: int
    graph: Graph | None

    def rule(self, n: int) -> Rule:
        return rule_of(self.size, self.graph, n)

    def is_quick(self, n: int) -> bool:
        """Whether a process on a small graph ends before anyone could press Ctrl-C."""
        ways = comb if self.graph is None else perm
        return self.size > n or ways(n, self.size - 2) <= _FEW_CHOICES


def pattern_of(r: SupportsIndex | None, pattern: Any) -> Pattern:
    if isinstance(r, str) and not r.isdigit():
        raise TypeError(f"r is {r!r}: give a whole number, 3 or more, or a name as pattern=")
    if pattern is None:
        return Pattern(4 if r is None else whole_number(r, "r", 3), None)
    if r is not None:
        raise ValueError("both r and pattern were given: give one, as r stands for the pattern K_r")
    graph = as_pattern(pattern)
    return Pattern(graph.n, None if clique_size(graph) else graph)


def pattern_in_words(r: int, pattern: Graph | None) -> str:
    """As the argument that gives it."""
    return f"r={r}" if pattern is None else f"pattern={pattern.to_graph6()!r}"


def clique_size(pattern: Graph) -> int | None:
    """The r for which this is K_r, if there is one from 3 up."""
    return pattern.n if pattern.n >= 3 and pattern.m == comb(pattern.n, 2) else None


def clique(r: int) -> Graph:
    Budget(None).require(16 * r * r, f"writing K_{r} out")
    return Graph(np.column_stack(np.triu_indices(r, 1)), r)


def as_pattern(pattern: Any) -> Graph:
    if isinstance(pattern, str | bytes):
        return _from_text(pattern if isinstance(pattern, str) else pattern.decode("latin-1"))
    if isinstance(pattern, int | np.integer):
        raise TypeError(f"pattern is {pattern}: give r={pattern} for a clique, or a graph or name")
    try:
        graph = pattern if isinstance(pattern, Graph) else Graph(pattern)
    except (ValueError, TypeError) as error:
        error.args = (f"the pattern is no graph: {error}",)
        raise
    return _checked(graph)


def _checked(graph: Graph) -> Graph:
    _check_size(graph.n)
    if graph.m == 0:
        raise ValueError("the pattern has no edge, so no pair can complete it: give it one")
    for vertex in np.flatnonzero(np.diff(graph.indptr) == 0).tolist():
        (name,) = names_of(graph.labels, [vertex])
        raise ValueError(
            f"the pattern's vertex {name!r} is isolated: leave it out, "
            "and number the vertices from 0 with no gap"
        )
    return graph


def _check_size(n: int) -> None:
    if n > MOST_VERTICES:
        raise ValueError(
            f"the pattern has more than {MOST_VERTICES} vertices, which is the limit: "
            "only a clique may be larger, and is given by r"
        )


@lru_cache(256)
def _from_text(text: str) -> Graph:
    """Every name but one has a digit, and graph6 has none."""
    word = re.sub(r"[\s_{}]", "", text).upper()
    if word == "PETERSEN":
        spokes = [(v, v + 5) for v in range(5)]
        star = [(5 + v, 5 + (v + 2) % 5) for v in range(5)]
        return Graph([*_cycle(range(5)), *spokes, *star])
    if match := _NAME.fullmatch(word):
        kind, numbers = match[1], [int(each) for each in match[2].split(",")]
        fits = kind == "K" or (len(numbers) == 1 and not match[3])
        if fits and min(numbers) >= _LEAST_NUMBER[kind]:
            n, edges = _family(kind, numbers)
            return _checked(Graph(edges[1:] if match[3] else edges, n))
    try:
        graph = Graph.from_graph6(text)
    except ValueError:
        raise ValueError(
            f"the pattern {text!r} is neither a graph6 line nor a name such as {_NAMES}"
        ) from None
    return _checked(graph)


def _family(kind: str, numbers: list[int]) -> tuple[int, list[tuple[int, int]]]:
    _check_size(n := sum(numbers))
    if kind == "C":
        return n, _cycle(range(n))
    if kind == "P":
        return n, _cycle(range(n))[:-1]
    if kind == "W":
        return n + 1, [(0, v) for v in range(1, n + 1)] + _cycle(range(1, n + 1))
    if kind == "Q":
        _check_size(1 << n)
        pairs = combinations(range(1 << n), 2)
        return 1 << n, [(u, v) for u, v in pairs if (u ^ v).bit_count() == 1]
    ends = list(accumulate(numbers if len(numbers) > 1 else [1] * n))
    return n, [(u, v) for u, v in combinations(range(n), 2) if any(u < end <= v for end in ends)]


def _cycle(vertices: Iterable[int]) -> list[tuple[int, int]]:
    ring = list(vertices)
    return list(zip(ring, ring[1:] + ring[:1], strict=True))
