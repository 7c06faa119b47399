"""Random geometric graphs. Coordinates are 31-bit integers, so distances compare exactly."""

import math
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._random.pairs import draw_rows, put, require_room
from krnumba._random.stream import top_bits
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped

_BITS = 31


class PointGrid(NamedTuple):
    """The points, filed in a square grid whose cells are at least one radius wide."""

    side: int
    starts: Ints32  # cell c holds points[starts[c] : starts[c + 1]]
    points: Ints32  # rows (x, y, vertex)


def geometric_rows(n: int, radius: float, stream: Words, job: Job) -> Adjacency:
    reach = min(radius, 1.5) * 2**_BITS  # no two points are 1.5 apart
    side = max(min(2**_BITS // (int(reach) + 1), math.isqrt(n)), 1)
    expected = math.comb(n, 2) * _chance_within(radius)
    require_room(n, expected, 12 * n + 4 * side**2, job)
    grid = PointGrid(side, np.zeros(side**2 + 2, np.int32), np.empty((n, 3), np.int32))
    job.phase("placing points")
    _file_points(stream, grid, job.control)
    limit = min(int(reach**2), 2**63 - 1)
    return draw_rows(n, expected, lambda pairs: _join(grid, limit, pairs, job.control), job)


def _chance_within(radius: float) -> float:
    """For two uniform points of the unit square; up to 3% too low for a radius above 1."""
    radius = min(radius, 1.0)
    return math.pi * radius**2 - 8 / 3 * radius**3 + radius**4 / 2


@inline
def _next_point(stream: Words) -> tuple[int, int]:
    both = top_bits(stream, 2 * _BITS)
    return both >> _BITS, both & ((1 << _BITS) - 1)


@inline
def _strip(grid: PointGrid, coordinate: int) -> int:
    """The row or column of the grid that a coordinate falls in."""
    return (coordinate * grid.side) >> _BITS


@kernel
def _file_points(seeded: Words, grid: PointGrid, control: Ints64) -> None:
    """A counting sort by cell. It draws the same points twice, so as not to store them unsorted.

    Cell c is counted in starts[c + 2]. After summing, starts[c + 1] is where it starts, and placing
    its points moves that on to where it ends.
    """
    for counting in (True, False):
        stream = seeded.copy()
        for vertex in range(len(grid.points)):
            x, y = _next_point(stream)
            slot = _strip(grid, x) * grid.side + _strip(grid, y) + (2 if counting else 1)
            place = grid.starts[slot]
            grid.starts[slot] = place + 1
            if not counting:
                grid.points[place, 0], grid.points[place, 1] = x, y
                grid.points[place, 2] = vertex
            if stopped(control):
                return
        if counting:
            for slot in range(1, len(grid.starts)):
                grid.starts[slot] += grid.starts[slot - 1]


@kernel
def _join(grid: PointGrid, limit: int, pairs: Ints32, control: Ints64) -> int:
    """Pair each point with the later ones within squared distance `limit`."""
    side, starts, points = grid
    count = 0
    for own in range(len(points)):
        x, y, u = points[own, 0], points[own, 1], points[own, 2]
        across, up = _strip(grid, x), _strip(grid, y)
        low, high = max(up - 1, 0), min(up + 2, side)
        before = count
        for strip in range(across, min(across + 2, side)):
            first = max(starts[strip * side + low], own + 1)
            for other in range(first, starts[strip * side + high]):
                dx, dy = points[other, 0] - x, points[other, 1] - y
                # A far pair is overwritten by the next: that is cheaper than a branch.
                put(pairs, count, u, points[other, 2])
                count += dx * dx + dy * dy <= limit
        advance(control, count - before)
        if stopped(control):
            break
    return count
