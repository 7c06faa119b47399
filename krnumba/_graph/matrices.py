"""The pairs in an adjacency matrix or in CSR arrays."""

from typing import Any

import numpy as np

from krnumba._graph.ids import as_array, checked_ids, vertex_count
from krnumba._graph.library_types import library_of
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.job import Job

# Programs write 999 or more for a missing edge, as others write -1 or inf.
LEAST_STAND_IN = 999
_ZEROS_AND_ONES = "write 0 for no edge and 1 for an edge"


def matrix_pairs(matrix: Any, job: Job) -> tuple[Ints32, int]:
    """The places of the nonzero entries of a square matrix, dense or scipy.sparse, and n."""
    sparse = library_of(matrix) == "scipy.sparse"
    if not sparse:
        matrix = as_array(matrix, "the matrix entries", job)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"the matrix has shape {matrix.shape}: an adjacency matrix is square "
            "(use Graph for an array of pairs)"
        )
    n = vertex_count(matrix.shape[0])
    return _sparse_pairs(matrix, n, job) if sparse else dense_pairs(matrix, job), n


def dense_pairs(matrix: AnyArray, job: Job, square: bool = True) -> Ints32:
    """The row and column of each nonzero entry. Only a `square` has a diagonal to be ignored."""
    check_matrix(matrix, job, square)
    count = int(np.count_nonzero(matrix))
    job.memory.require(24 * count, f"reading {count:,} matrix entries")
    return np.stack(np.nonzero(matrix), axis=1, dtype=np.int32)


def check_matrix(matrix: AnyArray, job: Job, square: bool = True) -> None:
    """Refuse a dense matrix in which some other value than zero may stand for no edge."""
    if matrix.dtype.kind == "b":
        return
    is_finite = np.isfinite(_extremes(matrix)).all()
    diagonal = matrix.diagonal() if square else np.empty(0)
    # The first row nearly always has a zero off the diagonal, which saves a pass over the rest.
    is_full = bool(matrix[:1, 1:].all()) and (
        np.count_nonzero(matrix) - np.count_nonzero(diagonal) == matrix.size - len(diagonal)
    )
    if is_full or not is_finite:
        job.memory.require((2 + matrix.itemsize) * matrix.size, "checking the matrix")
        _check_weights(matrix[~np.eye(len(matrix), dtype=np.bool_)] if square else matrix, is_full)


def doubtful_matrices(matrices: AnyArray) -> Ints64:
    """The places in a (count, n, n) stack of the few that `check_matrix` may refuse."""
    diagonal = np.eye(matrices.shape[1], dtype=np.bool_)
    doubtful: AnyArray = np.logical_not(np.isfinite(matrices).all(axis=(1, 2)))
    full = np.flatnonzero(((matrices != 0) | diagonal).all(axis=(1, 2)))
    doubtful[full] |= ~((matrices[full] == 1) | diagonal).all(axis=(1, 2))
    return np.flatnonzero(doubtful)


def _check_weights(weights: AnyArray, is_full: bool) -> None:
    """`weights` are the entries off the diagonal, and `is_full` says that every pair has one."""
    if not (extremes := _extremes(weights)):
        return
    most, least = extremes
    if np.isinf(extremes).any():
        raise ValueError(
            f"the matrix holds {most if np.isinf(most) else least}, which may stand for no edge: "
            f"{_ZEROS_AND_ONES}, as np.isfinite(matrix) or matrix != 0 does"
        )
    if is_full and not 0 < least == most < LEAST_STAND_IN:
        values = least if least == most else f"{least} or {most}"
        raise ValueError(
            f"no entry off the diagonal is zero, so {values} may stand for no edge: "
            f"{_ZEROS_AND_ONES}, as matrix != 0 does if every pair is an edge"
        )


def _sparse_pairs(matrix: Any, n: int, job: Job) -> Ints32:
    # A dictionary of keys is converted through Python objects.
    size = (96 if matrix.format == "dok" else 28 + matrix.dtype.itemsize) * int(matrix.nnz) + 16 * n
    what = f"reading {matrix.nnz:,} matrix entries"
    job.memory.require(size, what)
    entries = matrix.tocoo(copy=True)
    extremes = _extremes(entries.data)
    may_be_full = len(entries.data) >= n * (n - 1)
    if may_be_full or min(extremes, default=0) < 0 or np.isinf(extremes).any():
        job.memory.require(2 * size, what)
        entries.sum_duplicates()  # repeated entries add up, and may cancel
        weights = entries.data[entries.row != entries.col]
        _check_weights(weights, np.count_nonzero(weights) == n * (n - 1))
    kept = entries.data != 0
    pairs = np.empty((np.count_nonzero(kept), 2), np.int32)
    pairs[:, 0] = _within(entries.row[kept], n)
    pairs[:, 1] = _within(entries.col[kept], n)
    return pairs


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
    job.memory.require(12 * len(columns) + 28 * len(starts), f"reading {len(columns):,} indices")
    if starts.dtype.kind not in "iuf" or np.any(starts != np.floor(starts)):
        raise ValueError(f"indptr holds {starts.dtype} values: give whole numbers")
    if starts[0] != 0 or starts[-1] != len(columns) or np.any(starts[1:] < starts[:-1]):
        raise ValueError(
            f"indptr runs from {starts[0]} to {starts[-1]}: it must rise, without ever falling, "
            f"from 0 to len(indices), which is {len(columns)}"
        )
    n = vertex_count(len(starts) - 1)
    pairs = np.empty((len(columns), 2), np.int32)
    lengths: AnyArray = np.diff(starts.astype(np.int64))
    pairs[:, 0] = np.repeat(np.arange(n, dtype=np.int32), lengths)
    pairs[:, 1] = _within(columns, n)
    return pairs, n


def _within(indices: AnyArray, n: int) -> Ints32:
    remedy = f"give ids below {n}"
    ids, largest = checked_ids(indices, "the indices", remedy)
    if largest >= n:
        raise ValueError(f"the indices hold {largest}, but there are {n} rows: {remedy}")
    return ids


def _extremes(entries: AnyArray) -> list[Any]:
    """The greatest and the least entry, once all are known to be numbers."""
    if entries.dtype.kind not in "biufc":
        raise TypeError(f"the matrix holds {entries.dtype} values: give numbers or booleans")
    if entries.dtype.kind == "b" or not entries.size:
        return []
    extremes = [entries.max(), entries.min()]
    if np.isnan(extremes).any():
        raise ValueError(f"the matrix holds NaN: {_ZEROS_AND_ONES}")
    return [value.real.item() for value in extremes]
