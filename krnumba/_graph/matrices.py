"""The pairs in an adjacency matrix or in CSR arrays."""

from typing import Any

import numpy as np

from krnumba._graph.ids import as_array, checked_ids, vertex_count
from krnumba._graph.library_types import library_of
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.job import Job

# Programs write 999 or more for a missing edge, as others write -1 or inf.
_LEAST_STAND_IN = 999
_ZEROS_AND_ONES = "write 0 for no edge and 1 for an edge"


def matrix_pairs(matrix: Any, job: Job) -> tuple[Ints32, int]:
    """The places of the nonzero entries of a square matrix, dense or scipy.sparse, and n."""
    is_sparse = library_of(matrix) == "scipy.sparse"
    if not is_sparse:
        matrix = as_array(matrix, "the matrix entries", job)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        remedy = "an adjacency matrix is square (use Graph for an array of pairs)"
        raise ValueError(f"the matrix has shape {matrix.shape}: {remedy}")
    if matrix.dtype.kind not in "biufc":
        raise TypeError(f"the matrix holds {matrix.dtype} values: give numbers or booleans")
    n = vertex_count(matrix.shape[0])
    pairs, weights = (_stored_entries if is_sparse else nonzero_entries)(matrix, job)
    check_weights(pairs, weights, n * (n - 1))
    return pairs, n


def check_matrix(matrix: AnyArray, job: Job) -> None:
    matrix_pairs(matrix, job)


def nonzero_entries(matrix: AnyArray, job: Job) -> tuple[Ints32, AnyArray]:
    """Their rows and columns, and their values."""
    job.memory.require(matrix.size, f"reading a matrix of {len(matrix):,} rows")
    is_nonzero = matrix.astype(np.bool_, "C", copy=False)
    count = int(np.count_nonzero(is_nonzero))
    size = matrix.size + (20 + 2 * matrix.itemsize) * count
    job.memory.require(size, f"reading {count:,} matrix entries")
    pairs = np.empty((count, 2), np.int32)
    np.divmod(np.flatnonzero(is_nonzero), matrix.shape[1], *pairs.T, casting="unsafe")
    return pairs, matrix[is_nonzero]


def _stored_entries(matrix: Any, job: Job) -> tuple[Ints32, AnyArray]:
    n, count = matrix.shape[0], int(matrix.nnz)
    # A dictionary of keys is converted through Python objects.
    size = (96 if matrix.format == "dok" else 28 + 3 * matrix.dtype.itemsize) * count + 16 * n
    job.memory.require(size, what := f"reading {count:,} matrix entries")
    entries = matrix.tocoo(copy=False)
    if count >= n * (n - 1) or np.any(entries.data < 0):
        job.memory.require(2 * size, what)
        entries = entries.copy()
        entries.sum_duplicates()  # which is slow, and matters only if they cancel or are counted
    kept = slice(None) if entries.data.all() else entries.data != 0
    ends = [_within(axis[kept], n) for axis in (entries.row, entries.col)]
    return np.stack(ends, axis=1), entries.data[kept]


def check_weights(pairs: Ints32, weights: AnyArray, cells: int) -> None:
    """Refuse nonzero entries that may stand for no edge. `cells` are those off the diagonal."""
    if weights.dtype.kind == "b" or (len(weights) < cells and np.isfinite(weights).all()):
        return
    if np.isnan(weights).any():
        raise ValueError(f"the matrix holds NaN: {_ZEROS_AND_ONES}")
    if not len(weights := weights[pairs[:, 0] != pairs[:, 1]]):
        return
    least, most = weights.min().real.item(), weights.max().real.item()
    if np.isinf([least, most]).any():
        raise ValueError(
            f"the matrix holds {most if np.isinf(most) else least}, which may stand for no edge: "
            f"{_ZEROS_AND_ONES}, as np.isfinite(matrix) or matrix != 0 does"
        )
    if len(weights) == cells and not 0 < least == most < _LEAST_STAND_IN:
        values = least if least == most else f"{least} or {most}"
        raise ValueError(
            f"no entry off the diagonal is zero, so {values} may stand for no edge: "
            f"{_ZEROS_AND_ONES}, as matrix != 0 does if every pair is an edge"
        )


def doubtful_matrices(matrices: AnyArray) -> Ints64:
    """The places in a (count, n, n) stack of the few that `check_matrix` may refuse."""
    diagonal = np.eye(matrices.shape[1], dtype=np.bool_)
    doubtful: AnyArray = np.logical_not(np.isfinite(matrices).all(axis=(1, 2)))
    full = np.flatnonzero(((matrices != 0) | diagonal).all(axis=(1, 2)))
    doubtful[full] |= ~((matrices[full] == 1) | diagonal).all(axis=(1, 2))
    return np.flatnonzero(doubtful)


def is_simple_matrix(array: AnyArray) -> bool:
    """Whether this is a symmetric square of zeros and ones with an empty diagonal."""
    if array.ndim != 2 or array.dtype.kind not in "biuf" or not np.array_equal(array, array.T):
        return False
    return not array.diagonal().any() and np.count_nonzero(array) == np.count_nonzero(array == 1)


def one_way_pair(pairs: Ints32) -> tuple[int, int] | None:
    """An entry (u, v) that is there more often than (v, u), unless the matrix is symmetric."""
    u, v = pairs.T.astype(np.int64)
    forward, backward = np.sort(u << 32 | v), np.sort(v << 32 | u)
    if np.array_equal(forward, backward):
        return None
    place = np.argmax(forward != backward)
    row, column = divmod(int(min(forward[place], backward[place])), 1 << 32)
    return (row, column) if forward[place] < backward[place] else (column, row)


def csr_pairs(indptr: Any, indices: Any, job: Job) -> tuple[Ints32, int]:
    starts, columns = as_array(indptr, "the offsets", job), as_array(indices, "the indices", job)
    if starts.ndim != 1 or columns.ndim != 1 or len(starts) == 0:
        raise ValueError(
            f"indptr has shape {starts.shape} and indices {columns.shape}: "
            "give flat arrays, with n + 1 offsets in indptr"
        )
    job.memory.require(16 * len(columns) + 28 * len(starts), f"reading {len(columns):,} indices")
    if starts.dtype.kind not in "iuf" or np.any(starts != np.floor(starts)):
        raise ValueError(f"indptr holds {starts.dtype} values: give whole numbers")
    if starts[0] != 0 or starts[-1] != len(columns) or np.any(starts[1:] < starts[:-1]):
        raise ValueError(
            f"indptr runs from {starts[0]} to {starts[-1]}: it must rise, without ever falling, "
            f"from 0 to len(indices), which is {len(columns)}"
        )
    n = vertex_count(len(starts) - 1)
    lengths: AnyArray = np.diff(starts.astype(np.int64))
    owners = np.repeat(np.arange(n, dtype=np.int32), lengths)
    return np.stack([owners, _within(columns, n)], axis=1), n


def _within(indices: AnyArray, n: int) -> Ints32:
    remedy = f"give ids below {n}"
    ids, largest = checked_ids(indices, "the indices", remedy)
    if largest >= n:
        raise ValueError(f"the indices hold {largest}, but there are {n} rows: {remedy}")
    return ids
