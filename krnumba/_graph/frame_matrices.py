"""Frames that hold an adjacency matrix. An entry joins the names of its row and of its column."""

from collections import Counter
from typing import Any

import numpy as np

from krnumba._graph.frames import Field, columns_of, index_of
from krnumba._graph.labels import Pairs, encode
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.matrices import dense_pairs, matrix_pairs
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

_BY_POSITION = "give frame.to_numpy() if row i and column i are one vertex"


def is_adjacency_frame(frame: Any, job: Job) -> bool:
    """Whether rows and columns have the same names. pandas' own numbering needs more evidence."""
    if index_of(frame) is None or frame.shape != (n := len(frame), n) or not n:
        return False
    rows = list(frame.index)
    if set(rows) != set(_respelled(list(frame.columns), rows)):
        return False
    if set(rows) != set(range(n)):
        return True
    job.memory.require(10 * n * n, f"reading a frame of {n:,} rows and columns")
    values = frame.to_numpy()
    return n > 2 and np.array_equal(values, values.T) and not values.diagonal().any()


def adjacency_frame_pairs(frame: Any, job: Job) -> Pairs:
    fields, index = columns_of(frame), index_of(frame)
    rows = None if index is None or _is_numbering(index) else list(index)
    if rows is None and _starts_with_names(fields):
        rows = np.asarray(fields.pop(0).values).tolist()
    columns = [field.name for field in fields]
    with job.memory.scope():
        values = _entries(fields, job)
        if rows is None:
            rows = list(range(len(values)))
            if set(rows) != set(_respelled(columns, rows)):
                return _named_one_way(values, columns, job)
        elif index is not None and _is_numbering(frame.columns) and set(rows) != set(columns):
            return _named_one_way(values, rows, job)
        return _named_both_ways(values, rows, _respelled(columns, rows), job)


def _named_both_ways(values: AnyArray, rows: list[Any], columns: list[Any], job: Job) -> Pairs:
    for names in (rows, columns):
        if len(set(names)) < len(names):
            twice = Counter(names).most_common(1)[0][0]
            raise ValueError(f"the frame has two rows or columns named {twice!r}: rename one")
    if rows and rows[-1:] == columns[-1:] and str(rows[-1]).lower() in ("all", "total", "sum"):
        raise ValueError(
            f"the last row and column, {rows[-1]!r}, may hold totals: drop them, or rename them"
        )
    positions, labels, n = encode(rows + columns, job)
    if n == len(rows) == len(columns):
        order = positions[n:].argsort()[positions[:n]]
        square = values if rows == columns else values[:, order]
        return positions[matrix_pairs(square, job)[0]], n, labels
    # The columns may be the rows under other names, unless some name has two different places.
    in_line = {row for row, column in zip(rows, columns, strict=False) if row == column}
    if len(rows) == len(columns) and in_line == set(rows) & set(columns):
        raise ValueError(
            f"the frame is square, but has different names for its rows and columns: {_BY_POSITION}"
            ", or else frame.reindex(index=names, columns=names, fill_value=0) with all the names"
        )
    check_spellings(labels, job)
    pairs = dense_pairs(values, job, square=False)
    pairs[:, 1] += len(rows)
    return positions[pairs], n, labels


def _named_one_way(values: AnyArray, names: list[Any], job: Job) -> Pairs:
    """The other axis has only its numbering. The entries must show that it is in the same order."""
    if names == [f"column_{at}" for at in range(len(names))] or len(values) != values.shape[1]:
        return *matrix_pairs(values, job), None  # polars' own numbering, or else a refusal
    found = _named_both_ways(values, names, names, job)
    is_triangular = not np.tril(values).any() or not np.triu(values).any()
    if not is_triangular and not np.array_equal(values, values.T):
        raise ValueError(
            "only one axis of the frame has names and the matrix is not symmetric, so the other "
            f"may have other vertices or another order: name both, or {_BY_POSITION}"
        )
    return found


def _is_numbering(axis: Any) -> bool:
    """Whether an axis of pandas is as it comes, with no names."""
    return axis.name is None and list(axis) == list(range(len(axis)))


def _starts_with_names(fields: list[Field]) -> bool:
    """Whether the first column names the rows, as after `reset_index` or polars' `pivot`."""
    if len(fields) < 2:
        return False
    if _plain_array(fields[0]).dtype.kind not in "biufc":
        return True
    numbered = [str(field.name).lstrip("-").isdecimal() for field in fields]
    return not numbered[0] and all(numbered[1:])


def _respelled(columns: list[Any], rows: list[Any]) -> list[Any]:
    """A header is text, in a CSV file and in polars, even where the rows' names are numbers."""
    if not all(type(name) is str for name in columns) or any(type(name) is str for name in rows):
        return columns
    spelled = {str(name): name for name in rows}
    if all(isinstance(name, int) for name in rows):
        spelled |= {name: int(name) for name in columns if name.removeprefix("-").isdecimal()}
    return [spelled.get(name, name) for name in columns]


def _entries(fields: list[Field], job: Job) -> AnyArray:
    if not fields:
        return np.empty((0, 0))
    rows = len(fields[0].values)
    job.memory.claim(20 * rows * len(fields), f"reading an adjacency frame of {rows:,} rows")
    columns = list(map(_plain_array, fields))
    for field, column in zip(fields, columns, strict=True):
        if column.dtype.kind not in "biufc":
            raise TypeError(
                f"the column {field.name!r} holds missing values or some that are not numbers: "
                "write 0 for no edge and any other number for one"
            )
    return np.stack(columns).T


def _plain_array(field: Field) -> AnyArray:
    values = np.asarray(field.values)
    return np.array(values.tolist()) if values.dtype == object else values
