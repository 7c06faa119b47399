"""What a pair must complete, in the form that kernels read: a K_r, or the plans of a pattern H.

A *plan* is H less an edge ab, numbered so that a is 0 and b is 1. Edges that a symmetry of H maps
to each other share one plan. *Twins* are other vertices that have the same neighbours, each other
aside. The search treats them as one variable, under the number of the last: their *leader*.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.jit import inline

MOST_VERTICES = 16
A, B = 0, 1
# The rows of a plan. The first three hold a set for each vertex, as bits. MIRRORS are the vertices
# that it can swap with while a and b stay in place. ORIGIN is its number in the user's pattern.
NEIGHBOURS, TWINS, MIRRORS, ORIGIN = range(4)

Rows = tuple[int, ...]  # each vertex's neighbours, as bits


class Rule(NamedTuple):
    size: int  # the vertices of H
    least_degree: int  # a vertex with fewer edges gains none, and helps no other to
    plans: Ints64  # of shape (plans, 4, size). A clique has none
    num_arcs: int  # the plans' directed edges: tracing a new edge takes a search for each
    is_local: bool  # whether each plan is connected, so that no pair joins two components


@inline
def is_clique(rule: Rule) -> bool:
    return len(rule.plans) == 0


@lru_cache(64)
def clique_rule(r: int) -> Rule:
    return Rule(r, r - 2, np.empty((0, 4, 0), np.int64), 0, True)


def pattern_rule(pattern: Graph) -> Rule:
    """The general search, even if the pattern is complete."""
    return _planned(pattern.indptr.tobytes(), pattern.indices.tobytes())


def rule_of(r: int, pattern: Graph | None, n: int) -> Rule:
    """No K_r with r > n adds anything, so r is cut down to fit a kernel's integers."""
    return clique_rule(min(r, max(n + 1, 3))) if pattern is None else pattern_rule(pattern)


@lru_cache(256)
def _planned(indptr: bytes, indices: bytes) -> Rule:
    """The arguments are those of a Graph, in a form that is quick to hash."""
    lists = np.split(np.frombuffer(indices, np.int32), np.frombuffer(indptr, np.int64)[1:-1])
    rows = tuple(sum(1 << v for v in each.tolist()) for each in lists)
    orders: dict[Rows, list[int]] = {}
    for a, row in enumerate(rows):
        for b in _members(row):
            order = _canonical_order(rows, [a, b])
            orders.setdefault(_renumbered(rows, order), order)
    plans = [_plan(*each) for each in orders.items()]
    least_degree = min(row.bit_count() for row in rows) - 1
    num_arcs, is_local = sum(map(_count_arcs, plans)), all(map(_is_connected, plans))
    return Rule(len(rows), least_degree, np.array(plans, np.int64), num_arcs, is_local)


def _plan(rows: Rows, origin: list[int]) -> list[list[int]]:
    others = range(B + 1, len(rows))
    colours = _refined(rows, _coloured(rows, [A, B]))
    # Two vertices with equal views are swapped by a symmetry that fixes a and b. A vertex that is
    # alone in its colour has no such partner, so its own number serves as its view.
    views = {
        x: _renumbered(rows, _canonical_order(rows, [A, B, x]))
        if colours.count(colours[x]) > 1
        else x
        for x in others
    }
    twins = [sum(1 << y for y in others if _are_twins(rows, x, y)) for x in others]
    mirrors = [sum(1 << y for y in others if views[y] == views[x]) for x in others]
    neighbours = [rows[A] ^ 1 << B, rows[B] ^ 1 << A, *rows[B + 1 :]]
    return [neighbours, [1 << A, 1 << B, *twins], [0, 0, *mirrors], origin]


def _count_arcs(plan: list[list[int]]) -> int:
    """The directed edges that avoid a, counting those of twins once."""
    twins, others = plan[TWINS], range(B, len(plan[TWINS]))
    arcs = ((x, y) for x in others for y in others if plan[NEIGHBOURS][x] >> y & 1)
    return len({(twins[x], twins[y]) for x, y in arcs})


def _is_connected(plan: list[list[int]]) -> bool:
    rows, reached = plan[NEIGHBOURS], 1
    for _ in rows:
        for vertex in _members(reached):
            reached |= rows[vertex]
    return reached.bit_count() == len(rows)


def _are_twins(rows: Rows, x: int, y: int) -> bool:
    return rows[x] & ~(1 << y) == rows[y] & ~(1 << x)


def _canonical_order(rows: Rows, first: list[int]) -> list[int]:
    """An order that starts with `first`, and in which symmetric starts mostly look the same.

    Ties between colours are broken at will. So a rare symmetry may be missed, which costs only
    time. Two starts that do look the same are certainly symmetric.
    """
    colours = _refined(rows, _coloured(rows, first))
    while tied := [colour for colour in colours if colours.count(colour) > 1]:
        colours[colours.index(min(tied))] = len(rows)
        colours = _refined(rows, colours)
    return sorted(range(len(rows)), key=colours.__getitem__)


def _coloured(rows: Rows, first: list[int]) -> list[int]:
    return [first.index(v) if v in first else len(first) for v in range(len(rows))]


def _refined(rows: Rows, colours: list[int]) -> list[int]:
    """Split each colour by its neighbours' colours, until none splits. They keep their order."""
    while True:
        kinds = [
            (colour, *sorted(colours[v] for v in _members(row)))
            for colour, row in zip(colours, rows, strict=True)
        ]
        ranked = sorted(set(kinds))
        is_stable = len(ranked) == len(set(colours))
        colours = [ranked.index(kind) for kind in kinds]
        if is_stable:
            return colours


def _renumbered(rows: Rows, order: Sequence[int]) -> Rows:
    return tuple(sum(1 << order.index(v) for v in _members(rows[u])) for u in order)


def _members(bits: int) -> list[int]:
    return [v for v in range(bits.bit_length()) if bits >> v & 1]
