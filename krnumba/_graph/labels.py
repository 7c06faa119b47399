"""The user's names for vertices.

Labels are None (the names are the positions), a sorted int64 array, or an object array. Integers
too large for int64 are sorted in an object array; other names keep their order of appearance.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import count
from numbers import Integral, Real
from typing import Any

import numpy as np

from krnumba._graph.ids import ITEMS_AT_ONCE, check_precision, in_pieces, slabs
from krnumba._graph.numbering import number_ids
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job

Labels = AnyArray | None
# Checked pairs of positions, the number of vertices, and their labels.
Pairs = tuple[Ints32, int, Labels]

_INT64 = np.iinfo(np.int64)
# Its place in a dict while that grows, its number, and its place in a list and an array.
_BYTES_A_LABEL = 136


def encode(values: AnyArray | list[Any], job: Job) -> tuple[Ints32, Labels, int]:
    """The position of each name in a flat sequence, the labels, and how many vertices there are."""
    if isinstance(values, np.ndarray) and _fits_int64(values):
        check_precision(values)
        return _encode_integers(values, job)
    with job.memory.scope():
        return _encode_objects(values, job)


def _encode_objects(values: AnyArray | list[Any], job: Job) -> tuple[Ints32, Labels, int]:
    codes, names = _in_order_of_appearance(values, job)
    if not set(map(type, names)) <= {str, int}:
        names = [_plain(name) for piece in in_pieces(names, job) for name in piece]
    if not all(type(name) is int for name in names):
        return codes, object_array(names), len(names)
    job.memory.claim(2 * codes.nbytes + 24 * len(names), f"numbering {len(values):,} names")
    if all(_INT64.min <= name <= _INT64.max for name in names):
        ranks, labels, n = _encode_integers(np.array(names, np.int64), job)
        return ranks[codes], labels, n
    huge, places = np.unique(object_array(names), return_inverse=True)
    return places.astype(np.int32)[codes], huge, len(huge)


def object_array(names: list[Any]) -> AnyArray:
    """One-dimensional, even if the names are tuples."""
    return np.fromiter(names, object, len(names))


def are_integers(labels: AnyArray) -> bool:
    return labels.dtype.kind == "i" or all(type(name) is int for name in labels)


def integer_positions(labels: Labels, n: int, names: AnyArray) -> Ints32 | None:
    """A short cut for integers that all name a vertex: None if these are anything else."""
    if n == 0 or names.dtype.kind != "i":
        return None
    if labels is None:
        places = names
        found = (names >= 0) & (names < n)
    elif labels.dtype == np.int64:
        places = labels.searchsorted(names)
        found = labels.take(places, mode="clip") == names
    else:
        return None
    return np.array(places, np.int32) if found.all() else None


def names_of(labels: Labels, positions: Iterable[int]) -> list[Any]:
    """The user's names for some positions, as plain Python values."""
    places = np.fromiter(positions, np.int64)
    return list((places if labels is None else labels[places]).tolist())


def _in_order_of_appearance(values: AnyArray | list[Any], job: Job) -> tuple[Ints32, list[Any]]:
    what = f"numbering {len(values):,} names"
    job.memory.require(4 * len(values), what)
    codes = np.empty(len(values), np.int32)
    each_label = _BYTES_A_LABEL
    if isinstance(values, np.ndarray) and values.dtype != object:
        each_label += 56 + values.itemsize  # the name becomes a Python object
    code_of: dict[Any, int] = defaultdict(count().__next__)
    for start in range(0, len(values), ITEMS_AT_ONCE):
        job.check()
        piece = values[start : start + ITEMS_AT_ONCE]
        each = map(code_of.__getitem__, piece if isinstance(piece, list) else piece.tolist())
        try:
            codes[start : start + ITEMS_AT_ONCE] = np.fromiter(each, np.int32, len(piece))
        except TypeError as error:
            cause = f"a label must be hashable, such as a string or number ({error})"
            raise TypeError(cause) from None
        job.memory.require(codes.nbytes + each_label * len(code_of), what)
    return codes, list(code_of)


def _fits_int64(values: AnyArray) -> bool:
    if values.dtype.kind == "i" or values.size == 0:
        return True
    if values.dtype.kind == "u":
        return int(values.max()) <= _INT64.max
    return values.dtype.kind == "f" and all(
        np.all((part == np.floor(part)) & (np.abs(part) < np.float64(2**63)))
        for part in slabs(values)
    )


def _plain(name: Any) -> Any:
    """A name without its numpy wrapper, and a whole number of any type as an int."""
    if isinstance(name, np.number | np.character | np.bool_):
        name = name.item()
    if type(name) is str or type(name) is int:
        return name
    if name is None or type(name).__name__ in ("NAType", "NaTType") or name != name:
        raise ValueError(f"{name!r} is no label: drop the rows with missing values")
    if isinstance(name, float) and abs(name) >= 2**53:
        check_precision(np.array(name))
    return int(name) if is_whole(name) else name


def is_whole(name: Any) -> bool:
    """Whether this is a whole number, of Python, numpy, SageMath or a database."""
    if isinstance(name, int | Integral):
        return not isinstance(name, bool)
    return isinstance(name, Real | Decimal) and math.isfinite(name) and name == int(name)  # type: ignore[arg-type]


def _encode_integers(values: AnyArray, job: Job) -> tuple[Ints32, Labels, int]:
    with job.memory.scope():
        positions, labels = number_ids(values, job)
    n = len(labels)
    unlabelled = n == 0 or (labels[0] == 0 and labels[-1] == n - 1)
    return positions, None if unlabelled else labels, n
