"""Frames that hold an adjacency matrix. An entry joins the names of its row and of its column."""

from collections import Counter
from typing import Any

import numpy as np

from krnumba._graph.frames import Field, columns_of
from krnumba._graph.labels import Pairs, encode
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.matrices import dense_pairs, matrix_pairs
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

_BY_POSITION = "give frame.to_numpy() if that is right"


def is_adjacency_frame(frame: Any, job: Job) -> bool:
    """Whether rows and columns have the same names. pandas' own numbering needs more evidence."""
    n = len(frame)
    if frame.shape != (n, n) or not n:
        return False
    rows = list(frame.index)
    if set(rows) != set(_respelled(list(frame.columns), rows)):
        return False
    if twice := _repeated(rows):
        raise ValueError(f"the adjacency frame has {twice}: rename one")
    if set(rows) != set(range(n)):
        return True
    job.memory.require(10 * n * n, f"reading a frame of {n:,} rows and columns")
    return n > 2 and _is_undirected(frame.to_numpy())


def adjacency_frame_pairs(frame: Any, job: Job) -> Pairs:
    fields = columns_of(frame)
    rows = _own_names(getattr(frame, "index", None))
    if rows is None and _starts_with_names(fields):
        rows = np.asarray(fields.pop(0).values).tolist()
    columns = [name for name, _ in fields]
    numbered = hasattr(frame, "index") and _own_names(frame.columns) is None
    with job.memory.scope():
        values = _entries(fields, len(fields[0].values) if fields else len(frame), job)
        if rows is None:
            rows = list(range(len(values)))
            if not _same_set(rows, _respelled(columns, rows)):
                return _named_one_way(values, columns, job)
        elif numbered and len(rows) == len(columns) and not _same_set(rows, columns):
            return _named_one_way(values, rows, job)
        return _named_both_ways(values, rows, _respelled(columns, rows), job)


def _named_both_ways(values: AnyArray, rows: list[Any], columns: list[Any], job: Job) -> Pairs:
    if twice := _repeated(rows) or _repeated(columns):
        return _by_position(values, twice, "rename one", job)
    if rows[-1:] == columns[-1:] == ["All"]:
        job.warn("'All' was read as a vertex, but may hold totals: drop the margins, or rename it")
    if rows == columns:
        return _square(values, rows, job)
    if _same_set(rows, columns):
        place = {name: at for at, name in enumerate(columns)}
        return _square(values[:, [place[name] for name in rows]], rows, job)
    if len(rows) == len(columns) and (set(rows).isdisjoint(columns) or _is_undirected(values)):
        remedy = "give frame.reindex(index=names, columns=names, fill_value=0), with all the names"
        return _by_position(values, "different names for its rows and columns", remedy, job)
    positions, labels, n = encode(rows + columns, job)
    check_spellings(labels, job)
    pairs = dense_pairs(values, job, square=False)
    pairs[:, 1] += len(rows)
    return positions[pairs], n, labels


def _named_one_way(values: AnyArray, names: list[Any], job: Job) -> Pairs:
    """The other axis has only its numbering, and is taken to be in the same order."""
    if names == [f"column_{at}" for at in range(len(names))] or len(values) != values.shape[1]:
        return *matrix_pairs(values, job), None  # polars' own numbering, or else a refusal
    if twice := _repeated(names):
        return _by_position(values, twice, "rename one", job)
    one_way = not np.tril(values).any() or not np.triu(values).any()
    if not one_way and not np.array_equal(values, values.T):
        job.warn(
            "only one axis of the frame has names and the matrix is not symmetric, so the other "
            f"may have other vertices or another order. It was read as the same: {_BY_POSITION}, "
            "or else name the rows too, in the index or a first column"
        )
    return _square(values, names, job)


def _by_position(values: AnyArray, cause: str, remedy: str, job: Job) -> Pairs:
    if len(values) != values.shape[1]:
        raise ValueError(f"the adjacency frame has {cause}: {remedy}")
    job.warn(
        f"the adjacency frame has {cause}, so its names were ignored, and row i and column i were "
        f"read as vertex i: {_BY_POSITION}, or else {remedy}"
    )
    return *matrix_pairs(values, job), None


def _square(values: AnyArray, names: list[Any], job: Job) -> Pairs:
    positions, labels, n = encode(names, job)
    return positions[matrix_pairs(values, job)[0]], n, labels


def _own_names(axis: Any) -> list[Any] | None:
    """None if the axis is missing, or is pandas' own numbering."""
    if axis is None:
        return None
    names = list(axis)
    return None if getattr(axis, "name", None) is None and names == [*range(len(names))] else names


def _starts_with_names(fields: list[Field]) -> bool:
    """Whether the first column names the rows, as after `reset_index` or polars' `pivot`."""
    if len(fields) < 2:
        return False
    if _plain_array(fields[0]).dtype.kind not in "biufc":
        return True
    numbered = [str(name).lstrip("-").isdecimal() for name, _ in fields]
    return not numbered[0] and all(numbered[1:])


def _respelled(columns: list[Any], rows: list[Any]) -> list[Any]:
    """A header is text, in a CSV file and in polars, even where the rows' names are numbers."""
    if not all(type(name) is str for name in columns) or any(type(name) is str for name in rows):
        return columns
    spelled = {str(name): name for name in rows}
    if all(isinstance(name, int) for name in rows):
        spelled |= {name: int(name) for name in columns if name.removeprefix("-").isdecimal()}
    return [spelled.get(name, name) for name in columns]


def _entries(fields: list[Field], rows: int, job: Job) -> AnyArray:
    job.memory.claim(20 * rows * len(fields), f"reading an adjacency frame of {rows:,} rows")
    columns = list(map(_plain_array, fields))
    for (name, _), column in zip(fields, columns, strict=True):
        if column.dtype.kind not in "biufc":
            raise TypeError(
                f"the column {name!r} holds missing values or some that are not numbers: "
                "write 0 for no edge and any other number for one"
            )
    return np.stack(columns).T if columns else np.empty((rows, 0))


def _plain_array(field: Field) -> AnyArray:
    values = np.asarray(field.values)
    return np.array(values.tolist()) if values.dtype == object else values


def _same_set(rows: list[Any], columns: list[Any]) -> bool:
    return set(rows) == set(columns)


def _is_undirected(values: AnyArray) -> bool:
    return np.array_equal(values, values.T) and not values.diagonal().any()


def _repeated(names: list[Any]) -> str | None:
    if len(set(names)) == len(names):
        return None
    return f"two rows or columns named {Counter(names).most_common(1)[0][0]!r}"
