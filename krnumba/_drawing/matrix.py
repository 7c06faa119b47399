"""A run with too many vertices to draw, as its adjacency matrix coloured by round."""

from math import ceil
from typing import NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints32

NO_EDGE = -1

# Each cell then has a pixel of its own in a saved picture.
_MOST_ROWS = 750
_EDGES_AT_ONCE = 1 << 20


class RoundMatrix(NamedTuple):
    """With more vertices than rows, a row stands for several that are consecutive."""

    title: str
    n: int
    vertices_a_row: int
    cells: Ints32  # the mean round of the cell's edges, in which the input is round 0, or NO_EDGE
    last_round: int


def round_matrix(graph: Graph, added: Ints32, rounds: Ints32, title: str) -> RoundMatrix:
    vertices_a_row = ceil(graph.n / _MOST_ROWS)
    rows = ceil(graph.n / vertices_a_row)
    counts, sums = np.zeros((2, rows, rows), np.int64)
    for edges, numbers in (graph.edges(), np.zeros(graph.m, np.int32)), (added, rounds):
        for start in range(0, len(edges), _EDGES_AT_ONCE):
            part = slice(start, start + _EDGES_AT_ONCE)
            cell = tuple(edges[part].T // vertices_a_row)
            np.add.at(counts, cell, 1)
            np.add.at(sums, cell, numbers[part].astype(np.int64))
    counts, sums = counts + counts.T, sums + sums.T
    cells = np.where(counts, np.rint(sums / np.maximum(counts, 1)), NO_EDGE).astype(np.int32)
    if vertices_a_row > 1:
        title += f"\n(each cell has the mean round of {vertices_a_row} by {vertices_a_row} pairs)"
    return RoundMatrix(title, graph.n, vertices_a_row, cells, int(rounds.max(initial=0)))
