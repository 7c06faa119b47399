"""The lower bound: edges that are independent in the generic rigidity matroid of dimension r - 2.

Put the vertices at points of a space of dimension d = r - 2, and take the edges for rigid bars.
A K_r less one edge is already rigid, so no step of the process raises the rank of the bars (Kalai).
A witness therefore has at least as many edges as the host has independent ones. Bars that are
independent at some points, modulo a prime, are so at generic ones: luck cannot raise the bound.

The vertices are cut into blocks, and each block is solved with the earlier vertices pinned. The
matrix is then block triangular, so the ranks add up to a bound. A block of one vertex needs no
algebra: d of its edges to earlier vertices are independent. That is the whole rank if r <= 4.
"""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._random.stream import below
from krnumba._rounds.saturation.parts import Parts
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

_PRIME = 2**31 - 1
# A block's time grows as the cube of its coordinates.
MOST_COORDINATES = 1500


class Basis(NamedTuple):
    independent: BoolArray  # beside earlier.indices
    starts_block: BoolArray  # for each vertex


class _Framework(NamedTuple):
    points: Ints32  # d coordinates for each vertex
    motions: Ints32  # a row for each way in which the block can still move
    strains: Ints64  # how fast each motion stretches the bar in hand


def find_basis(parts: Parts, d: int, needs_algebra: bool, stream: Words, job: Job) -> Basis:
    """In dimension d. Blocks are as large as time and memory allow."""
    (indptr, indices), n = parts.earlier, len(parts.origin)
    job.memory.claim(len(indices) + n, "the lower bound")
    basis = Basis(np.zeros(len(indices), np.bool_), np.ones(n, np.bool_))
    largest = int(np.diff(parts.starts).max(initial=0))
    size = min(largest, MOST_COORDINATES // d) if needs_algebra else 1
    while size > 1 and not job.memory.fits(4 * d * (n + 2 * size + d * size**2)):
        size //= 2
    width = d * size if size > 1 else 0
    space = _Framework(
        np.empty((n if width else 0, d), np.int32),
        np.empty((width, width), np.int32),
        np.empty(width, np.int64),
    )
    job.phase("finding the rank", len(indptr) - 1)
    _solve_blocks(parts, max(size, 1), space, stream, basis, job.control)
    job.check()
    return basis


@lean_kernel
def _solve_blocks(
    parts: Parts, size: int, space: _Framework, stream: Words, basis: Basis, control: Ints64
) -> None:
    indptr, d = parts.earlier.indptr, space.points.shape[1]
    for vertex in range(len(space.points)):
        for axis in range(d):
            space.points[vertex, axis] = below(stream, _PRIME)
    for part in range(len(parts.starts) - 1):
        first, last = parts.starts[part], parts.starts[part + 1]
        for start in range(first, last, size):
            # If each vertex has all the edges that can be independent, algebra would find no more.
            stop, is_rigid = min(start + size, last), True
            for vertex in range(start, stop):
                count = min(indptr[vertex + 1] - indptr[vertex], d)
                is_rigid &= count == min(vertex - first, d)
                for edge in range(indptr[vertex], indptr[vertex] + count):
                    basis.independent[edge] = True
            if size > 1 and not is_rigid:
                _solve_block(parts.earlier, start, stop, space, basis, control)
            advance(control, stop - start)
            if stopped(control):
                return


@helper
def _solve_block(
    earlier: Adjacency, start: int, stop: int, space: _Framework, basis: Basis, control: Ints64
) -> None:
    """Each vertex brings d motions. A bar is independent if one stretches it, and then stops it.

    Motions are few where bars are many, so a bar that is not needed costs little.
    """
    motions, d, count = space.motions, space.points.shape[1], 0
    for u in range(start, stop):
        basis.starts_block[u], own = u == start, (u - start) * d
        for motion in range(count):  # the old motions leave u still
            for column in range(own, own + d):
                motions[motion, column] = 0
        for axis in range(d):  # and each new one moves u alone, along one axis
            for column in range(own + d):
                motions[count + axis, column] = column == own + axis
        count += d
        for edge in range(earlier.indptr[u], earlier.indptr[u + 1]):
            pivot = _strain(space, count, u, earlier.indices[edge], start)
            basis.independent[edge] = pivot >= 0
            if pivot >= 0:
                _stop_motion(space, count, pivot, own + d)
                count -= 1
        if stopped(control):
            return


@inline
def _strain(space: _Framework, count: int, u: int, v: int, start: int) -> int:
    """Fill in the strains of the bar uv, and return the last motion that has one, or -1."""
    d, pivot = space.points.shape[1], -1
    for motion in range(count):
        strain = 0
        for axis in range(d):
            speed = np.int64(space.motions[motion, (u - start) * d + axis])
            if v >= start:
                speed -= space.motions[motion, (v - start) * d + axis]
            strain = (strain + speed * (space.points[u, axis] - space.points[v, axis])) % _PRIME
        space.strains[motion] = strain
        if strain:
            pivot = motion
    return pivot


@inline
def _stop_motion(space: _Framework, count: int, pivot: int, width: int) -> None:
    """Mix the pivot into the other motions until they have no strain, and drop it."""
    motions, inverse = space.motions, _inverse(space.strains[pivot])
    for motion in range(pivot):
        if space.strains[motion]:
            factor = _PRIME - space.strains[motion] * inverse % _PRIME
            for column in range(width):
                mixed = motions[motion, column] + factor * motions[pivot, column]
                motions[motion, column] = mixed % _PRIME
    for column in range(width):
        motions[pivot, column] = motions[count - 1, column]


@inline
def _inverse(value: int) -> int:
    """By Fermat's little theorem."""
    result, exponent = 1, _PRIME - 2
    while exponent:
        if exponent & 1:
            result = result * value % _PRIME
        value, exponent = value * value % _PRIME, exponent >> 1
    return result
