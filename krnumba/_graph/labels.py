"""The user's names for vertices.

Labels are None (the names are the positions), a sorted int64 array, or an object array. Integers
too large for int64 are sorted in an object array; other names keep their order of appearance.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import count
from numbers import Integral, Real
from typing import Any

import numpy as np

from krnumba._graph.ids import ITEMS_AT_ONCE, check_is_pairs, check_precision, in_pieces, pair_array
from krnumba._graph.numbering import number_ids
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job

Labels = AnyArray | None
# Checked pairs of positions, the number of vertices, and their labels.
Pairs = tuple[Ints32, int, Labels]

AS_MATRIX = ", or use Graph.from_adjacency for an adjacency matrix"
# Its place in a dict while that grows, its number, and its place in a list and an array.
_BYTES_A_LABEL = 136


def labelled_pairs(pairs: Any, job: Job) -> Pairs:
    """From a collection or an array of pairs of names."""
    check_is_pairs(pairs)
    names: Any = []
    with job.memory.scope():
        if isinstance(pairs, np.ndarray) or len(getattr(pairs, "shape", ())) == 2:
            array = pair_array(pairs, job, AS_MATRIX)
            job.memory.claim(0 if array.flags.c_contiguous else array.nbytes, "a copy of the pairs")
            names = array.reshape(-1)
        else:
            for piece in in_pieces(pairs, job):
                # A row of an array makes a new object of each end.
                size = (96 if isinstance(piece[0], np.ndarray) else 20) * len(piece)
                job.memory.claim(size, f"listing {len(names) // 2 + len(piece):,} pairs")
                names += (name for pair in piece for name in _two_names(pair))
        positions, labels, n = encode(names, job)
    return positions.reshape(-1, 2), n, labels


def _two_names(pair: Any) -> tuple[Any, ...]:
    is_listed = type(pair) is tuple or (
        np.iterable(pair) and not isinstance(pair, str | bytes | Mapping)
    )
    if not is_listed or len(names := tuple(pair)) != 2:
        raise ValueError(f"{pair!r} is not a pair: give two labels for each edge")
    return names


def encode(values: AnyArray | list[Any], job: Job) -> tuple[Ints32, Labels, int]:
    """The position of each name in a flat sequence, the labels, and how many vertices there are."""
    with job.memory.scope():
        if isinstance(values, np.ndarray) and _fits_int64(values, job):
            positions, ids = number_ids(values, job)
            n = len(ids)
            return positions, None if n == 0 or (ids[0], ids[-1]) == (0, n - 1) else ids, n
        codes, names = _in_order_of_appearance(values, job)
        if not set(map(type, names)) <= {str, int}:
            names = [_plain(name) for piece in in_pieces(names, job) for name in piece]
        if not all(type(name) is int for name in names):
            return codes, object_array(names), len(names)
        job.memory.claim(2 * codes.nbytes + 24 * len(names), f"numbering {len(values):,} names")
        ranks: AnyArray
        try:
            ranks, labels, _ = encode(np.array(names, np.int64), job)
        except OverflowError:
            labels, ranks = np.unique(object_array(names), return_inverse=True)
        return ranks.astype(np.int32)[codes], labels, int(ranks.max(initial=-1)) + 1


def object_array(names: list[Any]) -> AnyArray:
    """One-dimensional, even if the names are tuples."""
    return np.fromiter(names, object, len(names))


def are_integers(labels: AnyArray) -> bool:
    return labels.dtype.kind == "i" or all(type(name) is int for name in labels)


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


def _fits_int64(values: AnyArray, job: Job) -> bool:
    if values.dtype.kind == "i" or values.size == 0:
        return True
    if values.dtype.kind == "f":
        job.memory.require(values.nbytes + values.size, f"numbering {len(values):,} names")
        if not (np.isfinite(values).all() and np.array_equal(values, np.floor(values))):
            return False
        check_precision(values)
    return values.dtype.kind in "uf" and max(int(values.max()), -int(values.min())) < 2**63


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
