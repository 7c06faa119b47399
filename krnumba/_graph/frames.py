"""Frames of pandas, polars and Arrow with an edge in each row.

The ends are the two columns or index levels whose names say so, or else the only two columns under
a plain index.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.ids import check_precision, slabs, typical_size
from krnumba._graph.labels import Pairs, encode
from krnumba._graph.library_types import library_of
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("source", "destination"),
    ("src", "dst"),
    ("u", "v"),
]
_NO_END = re.compile(r"weights?|count|time(stamp)?|index|unnamed: \d+")
_SETTLE = "name the two ends source and target"
_SAMPLED_ROWS = 1 << 7


class Field(NamedTuple):
    """A column or a level of the index, as its library holds it."""

    name: Any
    values: Any
    library: str


def columns_of(frame: Any) -> list[Field]:
    library = str(library_of(frame))
    columns: Iterable[tuple[Any, Any]]
    if library == "pyarrow":
        columns = zip(frame.column_names, frame.columns, strict=True)
    elif library == "polars":
        columns = frame.lazy().collect().to_dict().items()
    else:
        columns = ((name, column.array) for name, column in frame.items())
    return [Field(name, values, library) for name, values in columns]


def index_of(frame: Any) -> Any:
    """None unless the frame is of pandas."""
    return frame.index if library_of(frame) == "pandas" else None


def frame_pairs(frame: Any, job: Job) -> Pairs:
    columns, index = columns_of(frame), index_of(frame)
    if ends := _named_ends(columns) or _named_ends(_levels(index) + columns):
        return field_pairs(ends, job)
    _check_only_two(columns, index)
    found = field_pairs(columns, job)
    _check_hold_vertices(columns)
    if _is_lost_edge([column.name for column in columns], found):
        raise ValueError(
            f"the columns are named {columns[0].name!r} and {columns[1].name!r}, which may be a "
            f"first edge: load the file with no header if they are, or else {_SETTLE}"
        )
    return found


def field_pairs(ends: list[Field], job: Job) -> Pairs:
    rows = len(ends[0].values)
    what = f"reading a frame of {rows:,} rows"
    job.memory.require(2 * rows, what)
    for end in ends:
        gaps = end.values.isna() if end.library == "pandas" else end.values.is_null()
        if (gaps := np.asarray(gaps)).any():
            cause = f"the column {end.name!r} has a missing value in row {gaps.argmax()}"
            raise ValueError(f"{cause}: drop the rows with missing values")
    del gaps
    with job.memory.scope():
        job.memory.claim(rows * _bytes_a_row(ends), what)
        positions, labels, n = encode(_interleaved(*map(_array_of, ends)), job)
    return positions.reshape(-1, 2), n, labels


def _word(field: Field) -> str:
    return str(field.name).strip().lower()


def _levels(index: Any) -> list[Field]:
    names = [] if index is None else index.names
    return [
        Field(name, index.get_level_values(at).array, "pandas") for at, name in enumerate(names)
    ]


def _named_ends(fields: list[Field]) -> list[Field]:
    """Empty unless they are source and target, or just one of the other namings fits."""
    words = list(map(_word, fields))
    fitting = [pair for pair in _ENDS if all(words.count(word) == 1 for word in pair)]
    if len(fitting) == 1 or _ENDS[0] in fitting:
        return [fields[words.index(word)] for word in fitting[0]]
    return []


def _is_plain(index: Any, columns: list[Field]) -> bool:
    """Whether it has row numbers, which sorting or filtering may have left in any order."""
    if index is None or not len(index):
        return True
    if index.name is not None or index.dtype.kind not in "iu":
        return False
    has_one_end = sum(any(_word(column) in pair for pair in _ENDS) for column in columns) == 1
    return not has_one_end or np.array_equal(index, np.arange(len(index)))


def _check_only_two(columns: list[Field], index: Any) -> None:
    as_matrix = "for an adjacency matrix, call Graph.from_adjacency"
    if not _is_plain(index, columns):
        raise ValueError(
            f"the frame's index may hold an end of each edge: call reset_index() and {_SETTLE}, "
            f"or call reset_index(drop=True) if it holds none; {as_matrix}"
        )
    if len(columns) != 2:
        listed = ", ".join(repr(column.name) for column in columns[:6])
        raise ValueError(
            f"the frame has {len(columns)} columns ({listed}{', ...' * (len(columns) > 6)}): "
            f"select the two that hold the ends of the edges, or {_SETTLE}; {as_matrix}"
        )


def _check_hold_vertices(columns: list[Field]) -> None:
    samples = list(map(_sample_of, columns))
    for column, sample in zip(columns, samples, strict=True):
        has_fractions = sample.dtype.kind == "f" and np.any(sample > np.floor(sample))
        if has_fractions or sample.dtype.kind == "b" or _NO_END.fullmatch(_word(column)):
            raise ValueError(
                f"the column {column.name!r} may hold weights, times or row numbers, and not an "
                f"end of each edge: {_SETTLE}, whichever they are"
            )
    have_text = [any(isinstance(value, str | bytes) for value in sample) for sample in samples]
    if have_text[0] != have_text[1]:
        raise ValueError(
            "only one of the two columns holds text, so the other may hold no vertices: "
            f"{_SETTLE}, whichever they are"
        )


def _is_lost_edge(headings: list[Any], found: Pairs) -> bool:
    """Whether the headings look like a first row, and like no other row of the frame."""
    pairs, n, labels = found
    if not all(isinstance(heading, str) for heading in headings):
        return False
    names = np.arange(n) if labels is None else labels
    are_numbers = all(re.fullmatch(r"\s*-?\d{1,18}", heading) for heading in headings)
    if names.dtype != object:
        if not are_numbers:
            return False
        headings = list(map(int, headings))
    ends = np.sort(np.concatenate([np.flatnonzero(names == heading) for heading in headings]))
    if len(ends) < 2:
        return are_numbers or len(ends) == 1
    return not any((np.sort(part) == ends).all(axis=1).any() for part in slabs(pairs))


def _sample_of(field: Field) -> AnyArray:
    return _array_of(field._replace(values=field.values[:_SAMPLED_ROWS]))


def _bytes_a_row(ends: list[Field]) -> int:
    """Two copies of both ends, and the Python objects that all but plain numbers turn into."""
    sample = _interleaved(*map(_sample_of, ends))
    return 4 * sample.itemsize + 2 * typical_size(sample) * sample.dtype.hasobject


def _interleaved(first: AnyArray, second: AnyArray) -> AnyArray:
    check_precision(first)
    check_precision(second)
    # numpy would join int64 with uint64 or float64 as floats, and so merge large ids.
    alike = first.dtype.kind == second.dtype.kind
    ends = np.empty((len(first), 2), np.result_type(first, second) if alike else object)
    ends[:, 0], ends[:, 1] = first, second
    return ends.reshape(-1)


def _array_of(field: Field) -> AnyArray:
    column = field.values
    if field.library == "pyarrow":
        return np.concatenate([*map(_arrow_values, column.chunks)] or [np.empty(0)])
    if str(column.dtype).endswith("128") or (values := column.to_numpy()).dtype.kind in "mM":
        return np.fromiter(column, object, len(column))
    if values.ndim != 1:
        raise TypeError(f"the column {field.name!r} holds several values a row: give one label")
    return np.asarray(values)


def _arrow_values(chunk: Any) -> AnyArray:
    """Each distinct name of a dictionary becomes one Python object."""
    if hasattr(chunk, "dictionary"):
        return np.asarray(_arrow_values(chunk.dictionary)[chunk.indices.to_numpy()])
    return np.asarray(chunk.to_numpy(zero_copy_only=False))
