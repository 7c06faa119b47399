"""The user's names for vertices.

Labels are None (the names are the positions), a sorted int64 array, or an object array. Integers
too large for int64 are sorted in an object array; other names keep their order of appearance.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from krnumba._runtime.arrays import AnyArray, Ints32

Labels = AnyArray | None

_INT64 = np.iinfo(np.int64)


def encode(values: AnyArray | list[Any]) -> tuple[Ints32, Labels, int]:
    """The position of each name in a flat sequence, the labels, and how many vertices there are."""
    if isinstance(values, np.ndarray):
        if _fits_int64(values):
            return _encode_integers(values if values.dtype.kind == "i" else values.astype(np.int64))
        values = values.tolist()
    first_seen: dict[Any, int] = {}
    try:
        codes = np.fromiter(
            (first_seen.setdefault(value, len(first_seen)) for value in values), np.int32
        )
    except TypeError as error:
        raise TypeError(f"a label must be hashable, such as a string or number ({error})") from None
    names = [_plain(name) for name in first_seen]
    if not all(type(name) is int for name in names):
        return codes, object_array(names), len(names)
    if all(_INT64.min <= name <= _INT64.max for name in names):
        ranks, labels, n = _encode_integers(np.array(names, np.int64))
        return ranks[codes], labels, n
    huge, places = np.unique(object_array(names), return_inverse=True)
    return places.astype(np.int32)[codes], huge, len(huge)


def object_array(names: list[Any]) -> AnyArray:
    """One-dimensional, even if the names are tuples."""
    return np.fromiter(names, object, len(names))


def are_integers(labels: AnyArray) -> bool:
    return labels.dtype.kind == "i" or all(type(name) is int for name in labels)


def names_of(labels: Labels, positions: Iterable[int]) -> list[Any]:
    """The user's names for some positions, as plain Python values."""
    places = np.fromiter(positions, np.int64)
    return list((places if labels is None else labels[places]).tolist())


def _fits_int64(values: AnyArray) -> bool:
    if values.dtype.kind == "i" or values.size == 0:
        return True
    if values.dtype.kind == "u":
        return int(values.max()) <= _INT64.max
    return values.dtype.kind == "f" and bool(
        np.all((values == np.floor(values)) & (np.abs(values) < np.float64(2**63)))
    )


def _plain(name: Any) -> Any:
    """A name without its numpy wrapper, and 3.0 as 3."""
    if isinstance(name, np.number | np.character | np.bool_):
        name = name.item()
    if type(name) is str or type(name) is int:
        return name
    if name is None or type(name).__name__ in ("NAType", "NaTType") or name != name:
        raise ValueError(f"{name!r} is no label: drop the rows with missing values")
    if isinstance(name, float) and name.is_integer():
        return int(name)
    return name


def _encode_integers(values: AnyArray) -> tuple[Ints32, Labels, int]:
    if values.size == 0:
        return np.empty(0, np.int32), None, 0
    smallest, largest = int(values.min()), int(values.max())
    if smallest >= 0 and largest < 4 * values.size:  # a table is quicker than a sort
        seen = np.zeros(largest + 1, np.bool_)
        seen[values] = True
        if seen.all():
            return values.astype(np.int32, copy=False), None, largest + 1
        labels = np.flatnonzero(seen)
        return (np.cumsum(seen, dtype=np.int32) - 1)[values], labels, len(labels)
    labels, codes = np.unique(values, return_inverse=True)
    return codes.astype(np.int32), labels.astype(np.int64), len(labels)
