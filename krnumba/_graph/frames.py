"""Frames of pandas, polars and Arrow with an edge in each row.

The ends are the two columns or index levels whose names say so. Failing that, they are the only two
columns, with a warning if anything suggests otherwise.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.ids import sample_of, slabs, typical_size
from krnumba._graph.labels import Pairs, encode, spelled_number
from krnumba._graph.lookalikes import check_spellings
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v")]
# Too weak to pick two columns out of many, but enough to say that the only two belong together.
_COUPLES = [*_ENDS, ("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("head", "tail")]
_NO_END = re.compile(r"weights?|count|index|unnamed: \d+")
_SETTLE = "name the two ends source and target"


class Field(NamedTuple):
    """A column or a level of the index, as its library holds it."""

    name: Any
    values: Any


def columns_of(frame: Any) -> list[Field]:
    if hasattr(frame, "column_names"):
        return list(map(Field, frame.column_names, frame.columns))
    if hasattr(frame, "lazy"):
        return [Field(column.name, column) for column in frame.lazy().collect().get_columns()]
    return [Field(*item) for item in frame.items()]


def frame_pairs(frame: Any, job: Job) -> Pairs:
    columns, index = columns_of(frame), getattr(frame, "index", None)
    ends = _named_ends(columns, _ENDS[:1])
    if not ends and len(columns) == 2 and _are_a_couple(*columns):
        ends = columns
    ends = ends or _named_ends(columns, _ENDS) or _named_ends(_levels(index) + columns, _ENDS)
    if not ends:
        ends = _only_two(columns, index)
        if cause := _doubt(ends, index):
            read = f"the columns {ends[0].name!r} and {ends[1].name!r} were read as the ends"
            job.warn(f"{read}, but {cause}: {_SETTLE}, whichever they are")
    found = field_pairs(ends, job)
    if len(columns) == 2 and _is_lost_edge(columns, found):
        job.warn(
            f"the columns are named {ends[0].name!r} and {ends[1].name!r}, which were read as "
            f"headings but may be an edge: load the file with no header if so, or else {_SETTLE}"
        )
    return found


def field_pairs(ends: list[Field], job: Job) -> Pairs:
    rows = len(ends[0].values)
    what = f"reading a frame of {rows:,} rows"
    job.memory.require(2 * rows, what)
    for end in ends:
        gaps = end.values.isna() if hasattr(end.values, "isna") else end.values.is_null()
        if (gaps := np.asarray(gaps)).any():
            cause = f"the column {end.name!r} has a missing value in row {gaps.argmax()}"
            raise ValueError(f"{cause}: drop the rows with missing values")
    del gaps
    with job.memory.scope():
        job.memory.claim(rows * _bytes_a_row(ends), what)
        positions, labels, n = encode(_interleaved(*map(_array_of, ends)), job)
    # A column that was loaded as text beside one of numbers would split each vertex in two.
    if labels is not None and labels.dtype == object and (text := spelled_number(labels, labels)):
        raise ValueError(
            f"the frame holds both the text {text!r} and the number {text.strip()}: "
            "cast the two columns to one type"
        )
    check_spellings(labels, job)
    return positions.reshape(-1, 2), n, labels


def _word(field: Field) -> str:
    return str(field.name).strip().lower()


def _levels(index: Any) -> list[Field]:
    names = [] if index is None else index.names
    return [Field(name, index.get_level_values(at)) for at, name in enumerate(names) if name]


def _named_ends(fields: list[Field], namings: list[tuple[str, str]]) -> list[Field]:
    """Empty unless just one of the namings fits."""
    words = list(map(_word, fields))
    fitting = [pair for pair in namings if all(words.count(word) == 1 for word in pair)]
    return [fields[words.index(word)] for word in fitting[0]] if len(fitting) == 1 else []


def _are_a_couple(first: Field, second: Field) -> bool:
    """Whether the names differ as those of two ends do, such as from_id and to_id."""
    if not isinstance(first.name, str) or not isinstance(second.name, str):
        return False  # pandas' own numbers
    one, other = (set(re.findall(r"[a-z]+|\d+", _word(field))) for field in (first, second))
    return any(one ^ other == set(couple) for couple in _COUPLES)


def _only_two(columns: list[Field], index: Any) -> list[Field]:
    if len(columns) != 2:
        listed = ", ".join(repr(name) for name, _ in columns[:6]) + ", ..." * (len(columns) > 6)
        reset = " (reset_index() makes columns of its index)" * _may_hold_ends(index)
        raise ValueError(
            f"the frame has {len(columns)} columns ({listed}){reset}: "
            "select the two that hold the ends of the edges, or name them source and target; "
            "for an adjacency matrix, call Graph.from_adjacency"
        )
    return columns


def _may_hold_ends(index: Any) -> bool:
    """Times do not, and nor do the row numbers that sorting or filtering leaves."""
    if index is None or not len(index) or index.dtype.kind in "mM":
        return False
    return index.name is not None or index.dtype.kind not in "iu"


def _doubt(ends: list[Field], index: Any) -> str | None:
    if _may_hold_ends(index):
        return "the index may hold one or both, or name the rows of a matrix (use from_adjacency)"
    measures = [_is_measure(_array_of(_sampled(end))) for end in ends]
    for end, is_measure in zip(ends, measures, strict=True):
        if _NO_END.fullmatch(_word(end)) or (is_measure and not all(measures)):
            return f"{end.name!r} may hold weights or row numbers"
    return None


def _is_lost_edge(columns: list[Field], found: Pairs) -> bool:
    """Whether the headings look like a first row, and like no other row of the frame."""
    pairs, n, labels = found
    names = [name for name, _ in columns]
    if not n or not all(isinstance(name, str) for name in names) or _named_ends(columns, _ENDS[:1]):
        return False
    if labels is not None and labels.dtype == object:
        places = [np.flatnonzero(labels == name) for name in names]
        if sum(map(len, places)) < (2 if _are_a_couple(*columns) else 1):
            return False
    elif all(re.fullmatch(r"\s*-?\d{1,18}", name) for name in names):
        ids = np.arange(n) if labels is None else labels
        places = [np.flatnonzero(ids == int(name)) for name in names]
    else:
        return False
    ends = np.sort(np.concatenate(places))
    return len(ends) < 2 or not any((np.sort(part) == ends).all(1).any() for part in slabs(pairs))


def _is_measure(values: AnyArray) -> bool:
    kind = values.dtype.kind
    return kind == "b" or (kind == "f" and bool(np.any(values > np.floor(values))))


def _sampled(field: Field) -> Field:
    return Field(field.name, sample_of(field.values))


def _bytes_a_row(ends: list[Field]) -> int:
    """Two copies of both ends, and the Python objects that all but plain numbers turn into."""
    sample = _interleaved(*(_array_of(_sampled(end)) for end in ends))
    return 4 * sample.itemsize + 2 * typical_size(sample) * sample.dtype.hasobject


def _interleaved(first: AnyArray, second: AnyArray) -> AnyArray:
    # numpy would join int64 with uint64 or float64 as floats, and so merge large ids.
    alike = first.dtype.kind == second.dtype.kind
    ends = np.empty((len(first), 2), np.result_type(first, second) if alike else object)
    ends[:, 0], ends[:, 1] = first, second
    return ends.reshape(-1)


def _array_of(field: Field) -> AnyArray:
    column = field.values
    if hasattr(column, "chunks"):
        return np.concatenate([*map(_arrow_values, column.chunks)] or [np.empty(0)])
    if str(column.dtype).endswith("128") or (values := column.to_numpy()).dtype.kind in "mM":
        return np.fromiter(column.to_list(), object, len(column))
    if values.ndim != 1:
        raise TypeError(f"the column {field.name!r} holds several values a row: give one label")
    return np.asarray(values)


def _arrow_values(chunk: Any) -> AnyArray:
    """Each distinct name of a dictionary becomes one Python object."""
    if hasattr(chunk, "dictionary"):
        return np.asarray(_arrow_values(chunk.dictionary)[chunk.indices.to_numpy()])
    return np.asarray(chunk.to_numpy(zero_copy_only=False))
