"""Are some edges independent in the generic rigidity matroid? No engine takes part.

The rigidity matrix has a row for each edge uv, with p(u) - p(v) in u's columns and its negative
in v's. Rows that are independent at one choice of points p, modulo a prime, are so at
generic points. Each edge is filed under its later end, and the vertices are cut into blocks: the
matrix is block triangular, so it is enough to reduce each block's rows on its own columns.
"""

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

_PRIME = 2**31 - 19
# Points are unlucky with a chance of at most the number of rows over the prime.
_DRAWS = 3


def check_independent(edges: Adjacency, starts_block: BoolArray, d: int, job: Job) -> None:
    """`edges` has each vertex's neighbours before it, and the points have d coordinates."""
    n = len(starts_block)
    job.memory.claim(48 * n, "checking the rank")
    bounds = np.concatenate([[0], 1 + np.flatnonzero(starts_block[1:]), [n]])
    sizes = np.diff(bounds)
    too_many = (np.diff(edges.indptr[bounds]) > d * sizes).any() if n else False
    # A block of one vertex needs only that count: up to d edges to earlier ones are independent.
    blocks = np.column_stack([bounds[:-1], bounds[1:]])[sizes > 1]
    if len(blocks) and not too_many:
        for seed in range(_DRAWS):
            counts = np.diff(edges.indptr[blocks]).ravel()
            blocks = blocks[_ranks(edges, blocks, d, seed, job) < counts]
    if too_many or len(blocks):
        raise ValueError("the edges that the lower bound counts are not independent")


def rank_of(pairs: Ints32, n: int, d: int, job: Job) -> int:
    """Of a small graph, given as rows u < v."""
    indptr = np.append(0, np.cumsum(np.bincount(pairs[:, 1], minlength=n)))
    edges, whole = Adjacency(indptr, pairs[pairs[:, 1].argsort(), 0]), np.array([[0, n]])
    return max(int(_ranks(edges, whole, d, seed, job)[0]) for seed in range(_DRAWS))


def _ranks(edges: Adjacency, blocks: Ints64, d: int, seed: int, job: Job) -> Ints64:
    n, width = len(edges.indptr) - 1, d * int(np.diff(blocks).max(initial=0))
    job.memory.require(4 * d * n + 4 * width * (width + 2), "checking the rank")
    pivots, row = np.empty((width, width), np.int32), np.empty(width, np.int64)
    points = np.random.default_rng(seed).integers(_PRIME, size=(n, d), dtype=np.int32)
    ranks = np.zeros(len(blocks), np.int64)
    job.phase("checking the rank", len(blocks))
    _reduce_blocks(edges, blocks, points, pivots, row, ranks, job.control)
    job.check()
    return ranks


@lean_kernel
def _reduce_blocks(
    edges: Adjacency,
    blocks: Ints64,
    points: Ints32,
    pivots: Ints32,
    row: Ints64,
    ranks: Ints64,
    control: Ints64,
) -> None:
    """Row c of `pivots` is a reduced row whose last entry is in column c, if that is not zero."""
    d = points.shape[1]
    for block in range(len(blocks)):
        start, stop = blocks[block, 0], blocks[block, 1]
        for column in range((stop - start) * d):
            pivots[column, column] = 0
        for u in range(start, stop):
            own = row[: (u + 1 - start) * d]
            for v in edges.indices[edges.indptr[u] : edges.indptr[u + 1]]:
                for column in range(len(own)):
                    own[column] = 0
                for axis in range(d):
                    gap = np.int64(points[u, axis]) - points[v, axis]
                    own[(u - start) * d + axis] = gap % _PRIME
                    if v >= start:
                        own[(v - start) * d + axis] = -gap % _PRIME
                ranks[block] += _reduce(own, pivots)
                if stopped(control):
                    return
        advance(control, 1)


@helper
def _reduce(row: Ints64, pivots: Ints32) -> bool:
    """Gaussian elimination without division. Keeps what is left, and says whether anything is."""
    for last in range(len(row) - 1, -1, -1):
        own, other = row[last], pivots[last, last]
        if own and other:
            for column in range(last + 1):
                row[column] = (row[column] * other - pivots[last, column] * own) % _PRIME
        elif own:
            for column in range(last + 1):
                pivots[last, column] = row[column]
            return True
    return False
