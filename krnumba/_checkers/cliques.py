"""Do some vertices hold a clique of some size? A plain branch and bound on sorted rows."""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.sets import first_from
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped


class Dated(NamedTuple):
    """A graph whose edges each have a round. A search sees only those before a given one."""

    rows: Adjacency
    round_at: Ints32  # beside rows.indices


class Stack(NamedTuple):
    """The state of a search for a clique of len(left) vertices."""

    left: Ints32  # at each depth: how many vertices are still candidates
    colours: Ints32  # for each candidate


def new_stack(size: int, most_vertices: int) -> Stack:
    return Stack(np.zeros(size, np.int32), np.zeros(most_vertices, np.int32))


@helper
def has_clique(graph: Dated, before: int, vertices: Ints32, stack: Stack, control: Ints64) -> bool:
    """The candidates at depth d are vertices[: left[d]]. The search reorders `vertices`."""
    left, depth = stack.left, 0
    if len(left) == 0:
        return True
    left[0] = len(vertices)
    while depth >= 0 and not stopped(control):
        needed = len(left) - depth
        pick = first_of_colour(graph, before, vertices[: left[depth]], needed, stack.colours)
        if pick < 0:
            depth -= 1
            continue
        if needed == 1:
            return True
        left[depth] -= 1
        vertex, kept = vertices[pick], 0
        vertices[pick], vertices[left[depth]] = vertices[left[depth]], vertex
        for place in range(left[depth]):
            if is_joined(graph, before, vertex, vertices[place]):
                vertices[kept], vertices[place] = vertices[place], vertices[kept]
                kept += 1
        depth += 1
        left[depth] = kept
    return False


@helper
def first_of_colour(
    graph: Dated, before: int, vertices: Ints32, wanted: int, colours: Ints32
) -> int:
    """Colour greedily, and return the first place that needs the `wanted`-th colour.

    It is -1 if none does. Then there is no clique of that size, as it would take so many colours.
    """
    if len(vertices) < wanted:
        return -1
    for place in range(len(vertices)):
        colour = other = 0
        while other < place and colour + 1 < wanted:
            if colours[other] == colour and is_joined(
                graph, before, vertices[place], vertices[other]
            ):
                colour, other = colour + 1, 0  # taken: try the next colour, from the start
            else:
                other += 1
        if colour + 1 == wanted:
            return place
        colours[place] = colour
    return -1


@inline
def is_joined(graph: Dated, before: int, u: int, v: int) -> bool:
    place = place_of(graph.rows, u, v)
    return bool(place >= 0 and graph.round_at[place] < before)


@inline
def place_of(graph: Adjacency, u: int, v: int) -> int:
    """Where v is in u's row, or -1. At most v entries precede it, and n - v - 1 follow."""
    start, stop, n = graph.indptr[u], graph.indptr[u + 1], len(graph.indptr) - 1
    place = first_from(graph.indices, max(start, stop - (n - v)), min(stop, start + v), v)
    return place if place < stop and graph.indices[place] == v else -1
