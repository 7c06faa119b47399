"""Frames of pandas, polars and Arrow, as lists of edges or as adjacency matrices.

The ends of the edges are named, or are the only two columns under a plain index. An entry of a
matrix joins the names of its row and of its column.
"""

import re
from collections import Counter
from typing import Any

import numpy as np

from krnumba._graph.ids import check_precision, typical_size
from krnumba._graph.labels import Pairs, encode
from krnumba._graph.library_types import library_of
from krnumba._graph.lookalikes import check_spellings
from krnumba._graph.matrices import check_weights, matrix_pairs, nonzero_entries
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

# A heading, and the values under it as their library holds them.
Column = tuple[Any, Any]

_ENDS = ["source target", "from to", "source destination", "src dst", "u v"]
_NO_END = re.compile(r"weights?|count|time(stamp)?|index|unnamed: \d+")
_NUMERAL = re.compile(r"\s*-?\d+")
_SAMPLED_ROWS = 1 << 7
_BY_POSITION = "give frame.to_numpy() if row i and column i are one vertex"


def columns_of(frame: Any) -> list[Column]:
    if library_of(frame) == "pyarrow":
        return list(zip(frame.column_names, frame.columns, strict=True))
    if library_of(frame) == "polars":
        return list(frame.lazy().collect().to_dict().items())
    return [(heading, values.array) for heading, values in frame.items()]


def _as_numpy(values: Any) -> AnyArray:
    if hasattr(values, "chunks"):
        return np.concatenate([*map(_as_numpy, values.chunks)] or [np.empty(0)])
    if hasattr(values, "dictionary"):  # so that each distinct name becomes one Python object
        return np.asarray(_as_numpy(values.dictionary)[values.indices.to_numpy()])
    # numpy has no integers of 128 bits, and would hand times on as integers.
    kind = str(getattr(values, "dtype", ""))
    if kind.endswith("Int128") or np.asarray(values[:1]).dtype.kind in "mM":
        return np.fromiter(values.tolist() if hasattr(values, "tolist") else values, object)
    array = np.asarray(values.to_numpy() if kind else values)  # Arrow has no dtype
    if array.ndim != 1:
        raise TypeError("a column of the frame holds several values a row: give one label")
    return array


def frame_pairs(frame: Any, job: Job) -> Pairs:
    """From a frame with an edge in each row."""
    columns, levels = columns_of(frame), []
    index = frame.index if library_of(frame) == "pandas" else None
    if index is not None:
        levels = [(name, index.get_level_values(at).array) for at, name in enumerate(index.names)]
    if ends := _named_ends(columns) or _named_ends(levels + columns):
        return column_pairs(ends, job)
    if not (doubt := _doubt_about_layout(columns, index)):
        found = column_pairs(columns, job)
        if not (doubt := _doubt_about_values(columns) or _doubt_about_headings(columns, found)):
            return found
    raise ValueError(
        f"{doubt}: name the two ends source and target, or for an adjacency matrix call "
        "Graph.from_adjacency"
    )


def column_pairs(ends: list[Column], job: Job) -> Pairs:
    """From the two columns that hold the ends."""
    rows = len(ends[0][1])
    what = f"reading a frame of {rows:,} rows"
    job.memory.require(2 * rows, what)
    for heading, values in ends:
        gaps = np.asarray(values.isna() if hasattr(values, "isna") else values.is_null())
        if gaps.any():
            cause = f"the column {heading!r} has a missing value in row {gaps.argmax()}"
            raise ValueError(f"{cause}: drop the rows with missing values")
    with job.memory.scope():
        # Two copies of both ends, and the Python objects that all but plain numbers turn into.
        sample = _interleaved(ends, _SAMPLED_ROWS)
        job.memory.claim(rows * (32 + 2 * typical_size(sample) * sample.dtype.hasobject), what)
        positions, labels, n = encode(_interleaved(ends, rows), job)
    return positions.reshape(-1, 2), n, labels


def _interleaved(ends: list[Column], rows: int) -> AnyArray:
    first, second = (_as_numpy(values[:rows]) for _, values in ends)
    check_precision(first)
    check_precision(second)
    # numpy would join int64 with uint64 or float64 as floats, and so merge large ids.
    kind = None if first.dtype.kind == second.dtype.kind else object
    return np.stack([first, second], axis=1, dtype=kind).reshape(-1)


def _words(columns: list[Column]) -> list[str]:
    return [str(heading).strip().lower() for heading, _ in columns]


def _named_ends(columns: list[Column]) -> list[Column]:
    """Empty unless they are source and target, or just one of the other namings fits."""
    words = _words(columns)
    fitting = [ends for ends in _ENDS if all(words.count(end) == 1 for end in ends.split())]
    if len(fitting) == 1 or _ENDS[0] in fitting:
        return [columns[words.index(end)] for end in fitting[0].split()]
    return []


def _doubt_about_layout(columns: list[Column], index: Any) -> str | None:
    if index is not None and len(index):
        # Row numbers may be in any order, unless a lone named end suggests that they are ends.
        has_one_end = sum(word in " ".join(_ENDS).split() for word in _words(columns)) == 1
        has_row_numbers = index.name is None and index.dtype.kind in "iu"
        if not has_row_numbers or (has_one_end and not _is_numbering(index)):
            return "the frame's index may hold an end of each edge (reset_index() frees it)"
    if len(columns) != 2:
        return f"the frame has {len(columns)} columns, {[heading for heading, _ in columns]!s:.80}"
    return None


def _doubt_about_values(columns: list[Column]) -> str | None:
    have_text = set()
    for (heading, values), word in zip(columns, _words(columns), strict=True):
        sample = _as_numpy(values[:_SAMPLED_ROWS])
        has_fractions = sample.dtype.kind == "f" and np.any(sample > np.floor(sample))
        if has_fractions or sample.dtype.kind == "b" or _NO_END.fullmatch(word):
            return f"the column {heading!r} may hold weights, times or row numbers, and no ends"
        have_text.add(any(isinstance(value, str | bytes) for value in sample))
    return "only one of the two columns holds text" if len(have_text) == 2 else None


def _doubt_about_headings(columns: list[Column], found: Pairs) -> str | None:
    """Headings that look like vertices may be a first edge, unless that edge is there anyway."""
    headings, (pairs, n, labels) = [heading for heading, _ in columns], found
    if not all(isinstance(heading, str) for heading in headings):
        return None
    names = np.arange(n) if labels is None else labels
    are_numerals = all(map(_NUMERAL.fullmatch, headings))
    wanted = map(int, headings) if are_numerals and names.dtype != object else headings
    ends = [place for name in wanted for place in np.flatnonzero(names == name)]
    is_edge = len(ends) == 2 and any((pairs == way).all(axis=1).any() for way in (ends, ends[::-1]))
    if (ends or are_numerals) and not is_edge:
        return f"the headings {headings} may be a first edge (if so, load the file with no header)"
    return None


def is_adjacency_frame(frame: Any, job: Job) -> bool:
    """Whether rows and columns have the same names. pandas' own numbering needs more evidence."""
    if library_of(frame) != "pandas" or frame.shape != (n := len(frame), n) or not n:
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
    columns, is_pandas = columns_of(frame), library_of(frame) == "pandas"
    rows = list(frame.index) if is_pandas and not _is_numbering(frame.index) else []
    if not rows and _starts_with_names(columns):
        rows = _as_numpy(columns.pop(0)[1]).tolist()
    headings = [heading for heading, _ in columns]
    with job.memory.scope():
        height = len(columns[0][1]) if columns else 0
        job.memory.claim(20 * height * len(columns), f"reading a frame of {height:,} rows")
        matrix = np.array(list(map(_entries, columns))).reshape(len(columns), height).T
        if not rows and headings == [f"column_{at}" for at in range(len(columns))]:
            return *matrix_pairs(matrix, job), None  # polars' own numbering
        lefts = rows or list(range(height))
        tops = _respelled(headings, lefts)
        if set(lefts) != set(tops) and (not rows or (is_pandas and _is_numbering(frame.columns))):
            _check_axes_are_alike(matrix)
            lefts = tops = rows or headings
        return _named_entries(matrix, lefts, tops, job)


def _named_entries(matrix: AnyArray, rows: list[Any], columns: list[Any], job: Job) -> Pairs:
    for names in (rows, columns):
        if len(set(names)) < len(names):
            twice = Counter(names).most_common(1)[0][0]
            raise ValueError(f"the frame has two rows or columns named {twice!r}: rename one")
    if rows and rows[-1:] == columns[-1:] and str(rows[-1]).lower() in ("all", "total", "sum"):
        raise ValueError(f"the last row and column, {rows[-1]!r}, may hold totals: drop or rename")
    positions, labels, n = encode(rows + columns, job)
    shared = set(rows) & set(columns)
    if len(shared) < n:
        # The columns may be the rows under other names, unless some name has two different places.
        in_line = {row for row, column in zip(rows, columns, strict=False) if row == column}
        if len(rows) == len(columns) and in_line == shared:
            raise ValueError(
                f"the frame is square, with different names for rows and columns: {_BY_POSITION}, "
                "or else frame.reindex(index=names, columns=names, fill_value=0) with all the names"
            )
        check_spellings(labels, job)
    places, weights = nonzero_entries(matrix, job)
    places[:, 1] += len(rows)
    pairs = positions[places]
    check_weights(pairs, weights, matrix.size - len(shared))
    return pairs, n, labels


def _check_axes_are_alike(matrix: AnyArray) -> None:
    """Only one axis has names. The entries must show that the other is in the same order."""
    is_triangular = not np.tril(matrix).any() or not np.triu(matrix).any()
    is_symmetric = np.array_equal(matrix, matrix.T, equal_nan=True)
    if len(matrix) != len(matrix.T) or not (is_symmetric or is_triangular):
        raise ValueError(
            "only one axis of the frame has names, and it is no symmetric square, so the other "
            f"may have other vertices or another order: name both, or {_BY_POSITION}"
        )


def _is_numbering(axis: Any) -> bool:
    """Whether an axis of pandas is as it comes, with no names."""
    return axis.name is None and np.array_equal(axis, np.arange(len(axis)))


def _starts_with_names(columns: list[Column]) -> bool:
    """Whether the first column names the rows, as after `reset_index` or polars' `pivot`."""
    if len(columns) < 2:
        return False
    numbered = [bool(_NUMERAL.fullmatch(word)) for word in _words(columns)]
    holds_numbers = np.array(_as_numpy(columns[0][1]).tolist()).dtype.kind in "biufc"
    return not holds_numbers or (not numbered[0] and all(numbered[1:]))


def _respelled(headings: list[Any], rows: list[Any]) -> list[Any]:
    """A heading is text, in a CSV file and in polars, even where the rows' names are numbers."""
    if not all(type(name) is str for name in headings) or any(type(name) is str for name in rows):
        return headings
    spelled = {str(name): name for name in rows}
    if all(isinstance(name, int) for name in rows):
        spelled |= {name: int(name) for name in headings if _NUMERAL.fullmatch(name)}
    return [spelled.get(name, name) for name in headings]


def _entries(column: Column) -> AnyArray:
    entries = _as_numpy(column[1])
    entries = np.array(entries.tolist()) if entries.dtype == object else entries
    if entries.dtype.kind not in "biufc":
        cause = f"the column {column[0]!r} holds missing values or some that are not numbers"
        raise TypeError(f"{cause}: write 0 for no edge and 1 for an edge")
    return entries
