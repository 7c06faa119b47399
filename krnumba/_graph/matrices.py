"""The pairs in an adjacency matrix or in CSR arrays."""

from typing import Any

import numpy as np

from krnumba._graph.ids import as_array, checked_ids, vertex_count
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


def matrix_pairs(matrix: Any, job: Job) -> tuple[Ints32, int]:
    """The places of the nonzero entries of a square matrix, dense or scipy.sparse, and n."""
    sparse = hasattr(matrix, "tocoo")
    if not sparse:
        matrix = as_array(matrix, "the matrix entries")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"the matrix has shape {matrix.shape}: an adjacency matrix is square "
            "(use Graph for an array of pairs)"
        )
    n = vertex_count(matrix.shape[0])
    if not sparse:
        _check_entries(matrix)
    count = int(matrix.nnz if sparse else np.count_nonzero(matrix))
    job.memory.require(40 * count, f"reading {count:,} matrix entries")
    if sparse:
        entries = matrix.tocoo(copy=True)
        if entries.data.dtype.kind != "b" and np.any(entries.data.real < 0):
            entries.sum_duplicates()  # repeated entries add up, and may cancel
        _check_entries(entries.data)
        kept = entries.data != 0
        rows, columns = entries.row[kept], entries.col[kept]
    else:
        rows, columns = np.nonzero(matrix)
    return _within(np.stack([rows, columns], axis=1), n), n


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
    starts, columns = as_array(indptr, "the offsets"), as_array(indices, "the indices")
    if starts.ndim != 1 or columns.ndim != 1 or len(starts) == 0:
        raise ValueError(
            f"indptr has shape {starts.shape} and indices {columns.shape}: "
            "give flat arrays, with n + 1 offsets in indptr"
        )
    if starts.dtype.kind not in "iuf" or np.any(starts != np.floor(starts)):
        raise ValueError(f"indptr holds {starts.dtype} values: give whole numbers")
    if starts[0] != 0 or starts[-1] != len(columns) or np.any(starts[1:] < starts[:-1]):
        raise ValueError(
            f"indptr runs from {starts[0]} to {starts[-1]}: it must rise, without ever falling, "
            f"from 0 to len(indices), which is {len(columns)}"
        )
    n = vertex_count(len(starts) - 1)
    job.memory.require(16 * len(columns) + 20 * n, f"reading {len(columns):,} indices")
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


def _check_entries(entries: AnyArray) -> None:
    if entries.dtype.kind not in "biufc":
        raise TypeError(f"the matrix holds {entries.dtype} values: give numbers or booleans")
    if entries.dtype.kind in "fc" and np.isnan(entries).any():
        raise ValueError("the matrix holds NaN: write 0 for no edge and any other number for one")
