"""Checks that turn a caller's arrays into vertex ids that a kernel can trust."""

import numbers
import sys
from collections.abc import Iterable, Iterator, Sequence, Sized
from itertools import chain, islice
from operator import length_hint
from os import PathLike
from typing import Any, SupportsIndex

import numpy as np

from krnumba._graph.library_types import is_collection
from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job

# Python objects are read so few at a time that what one piece takes need not be claimed.
ITEMS_AT_ONCE = 1 << 11

_RENUMBER = "use Graph.from_labels for names or sparse ids"
_SAMPLE = 1 << 7
_FEW_IDS = 1 << 11
# Read as unsigned, a negative id is a huge one, so one pass finds both faults.
_UNSIGNED = {np.dtype(f"i{size}"): np.dtype(f"u{size}") for size in (4, 8)}


def drained(source: Any, max_memory: int | None = None) -> Any:
    """An iterator as a list. This comes before any worker thread starts.

    A database cursor refuses other threads, and only the caller's can be stopped by Ctrl-C.
    """
    if isinstance(source, memoryview):  # which cannot iterate over rows
        return np.asarray(source)
    if source is None or type(source) is np.ndarray or not isinstance(source, Iterator):
        return source
    items: list[Any] = []
    memory = Job(max_memory=max_memory).memory
    for piece in in_pieces(source, None):
        items += piece
        size = len(piece) * (16 + typical_size(piece))
        memory.claim(size, f"listing an iterator of {len(items):,} items or more", "give an array")
    return items


def typical_size(items: Sequence[Any] | AnyArray) -> int:
    """The bytes that one of these Python objects takes with its members, judging by a sample."""
    sample = items[:: len(items) // _SAMPLE + 1]
    members = chain.from_iterable(item for item in sample if isinstance(item, list | tuple))
    return sum(map(sys.getsizeof, chain(sample, members))) // max(len(sample), 1)


def in_pieces(items: Iterable[Any], job: Job | None) -> Iterator[list[Any]]:
    """Python objects are slow to read, and numpy holds the GIL over them: let Ctrl-C in."""
    rest = iter(items)
    while piece := list(islice(rest, ITEMS_AT_ONCE)):
        if job:
            job.check()
        yield piece


def checked_pairs(
    edges: Any, n: SupportsIndex | None, job: Job, remedy: str = _RENUMBER, if_square: str = ""
) -> tuple[Ints32, int]:
    """`edges` as a contiguous (m, 2) int32 array, which may be the caller's own, and n."""
    array = pair_array(edges, job, if_square)
    if array.size > _FEW_IDS and not (
        array.dtype == np.int32 and array.flags.c_contiguous and array.flags.aligned
    ):
        each = 4 if array.dtype.kind in "iu" else 5  # others are compared with their copy
        job.memory.claim(each * array.size, f"a copy of {len(array):,} pairs")
    pairs, largest = checked_ids(array, "the edges", remedy)
    if n is None:
        return pairs, largest + 1
    n = vertex_count(n)
    if largest >= n:
        raise ValueError(
            f"n is {n}, but the edges hold the id {largest}: "
            f"ids run from 0 to n - 1, so give n={largest + 1} or more, or leave n out"
        )
    return pairs, n


def check_precision(ids: AnyArray) -> None:
    """Refuse floats so large that neighbouring ids would have been rounded together."""
    if ids.dtype.kind == "f" and ids.size:
        largest = max(float(ids.max()), -float(ids.min()))
        if largest >= 2 ** (np.finfo(ids.dtype).nmant + 1):
            raise ValueError(
                f"the ids are {ids.dtype.name} and reach {largest:.0f}, where that type skips "
                "whole numbers, so some vertices may have merged: load them as integers, or "
                "convert them to integers if they are exact"
            )


def vertex_count(n: Any) -> int:
    count = whole_number(n, "n", 0)
    if count > MAX_VERTICES:
        raise ValueError(f"n is {count}: a graph can have at most {MAX_VERTICES} vertices")
    return count


def pair_array(edges: Any, job: Job, if_square: str = "") -> AnyArray:
    """`edges` as an array of shape (m, 2), with its values not yet looked at."""
    if type(edges) is np.ndarray and edges.shape[1:] == (2,):
        return edges
    check_is_pairs(edges)
    array = as_array(edges, "the edges", job)
    if array.shape in ((0,), (0, 0)):
        return np.empty((0, 2), np.int32)
    if array.shape[1:] != (2,):
        rows, width = array.shape if array.ndim == 2 else (0, 1)
        hint = if_square if rows == width else " (try the transpose)" * (rows == 2)
        hint += "; if the third column holds weights, drop it" * (width == 3)
        shape = array.shape
        raise ValueError(f"the edges have shape {shape}, not (m, 2): give one pair a row{hint}")
    return array


def check_is_pairs(edges: Any) -> None:
    """Refuse all but a collection, with the way to a graph from what it is."""
    if is_collection(edges) and not isinstance(edges, np.generic):
        return
    kind = type(edges)
    if isinstance(edges, str | bytes | PathLike):
        remedy = "use read_graph to read a file, or Graph.from_graph6 for a line of graph6"
        raise TypeError(f"{edges!r:.80} is no graph: {remedy}")
    if hasattr(kind, "to_graph"):
        raise TypeError(f"a {kind.__name__} is no graph: call its to_graph()")
    what = edges if isinstance(edges, numbers.Number) else f"a {kind.__name__}"
    raise TypeError(
        f"{what} is no graph of a known kind: give its edges as an (m, 2) array or a list of pairs"
    )


def as_array(values: Any, what: str, job: Job | None = None) -> AnyArray:
    """Arrays, sequences, sets and iterators as a plain array."""
    if isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False)):
        raise ValueError(f"{what} hold masked values: drop or fill them first")
    is_array = hasattr(values, "__array__") or isinstance(values, memoryview)
    if is_array or not isinstance(values, Iterable):
        return np.asarray(values)
    pieces, count = [], 0
    ragged = ValueError(f"{what} have rows of unequal length: make them all alike")
    for piece in in_pieces(values, job):
        count += len(piece)
        if job:  # each row is held twice while the pieces are joined
            rows = len(values) if isinstance(values, Sized) else count
            size = 16 * rows * max(length_hint(piece[0]), 1)
            job.memory.require(size, f"reading {rows:,} of {what}")
        if any(issubclass(kind, set | frozenset) for kind in set(map(type, piece))):
            piece = [tuple(item) if isinstance(item, set | frozenset) else item for item in piece]
        try:
            array = np.asarray(piece)
        except ValueError:
            raise ragged from None
        # One name among numbers makes numpy write all as text, and the wrong one gets the blame.
        pieces.append(np.array(piece, object) if array.dtype.kind in "US" else array)
        if array.shape[1:] != pieces[0].shape[1:]:
            raise ragged
    return np.concatenate(pieces) if pieces else np.empty(0)


def checked_ids(array: AnyArray, what: str, remedy: str = _RENUMBER) -> tuple[Ints32, int]:
    """An array of any shape as contiguous int32, and its largest id (-1 if it has none)."""
    if array.size == 0:
        return np.empty(array.shape, np.int32), -1
    if (unsigned := _UNSIGNED.get(array.dtype)) is not None:
        largest = largest_of(array.view(unsigned))
        if largest < MAX_VERTICES:
            return array.astype(np.int32, "C", copy=not array.flags.aligned), largest
    if array.dtype.kind not in "iuf":
        for value in map(array.item, range(array.size)):
            is_real = array.dtype == object and isinstance(value, numbers.Real)
            if not is_real or isinstance(value, bool):
                raise TypeError(f"{what} hold {value!r}, which is no vertex id: {remedy}")
    if array.dtype.kind in "fO" and np.any(array != array):
        raise ValueError(f"{what} hold NaN, which is no vertex id: drop the missing values")
    extremes = np.array([array.min(), array.max()], array.dtype).tolist()
    if not (bad := [value for value in extremes if not 0 <= value < MAX_VERTICES]):
        check_precision(array)
        ids = np.require(array, np.int32, ["C", "A"])
        if array.dtype.kind in "iu" or not (is_fraction := ids != array).any():
            return ids, int(extremes[1])
        bad = [array.item(is_fraction.argmax())]
    raise ValueError(
        f"{what} hold {bad[0]}, but ids are whole numbers from 0 to {MAX_VERTICES - 1}: {remedy}"
    )


def largest_of(array: AnyArray) -> int:
    """Of one or more integers. `argmax` starts sooner than `max`, but may copy the array."""
    if array.size > _FEW_IDS:
        return int(array.max())
    flat = array.ravel("K")
    return int(flat.item(flat.argmax()))


def checked_positions(values: Any, n: int, what: str, other_way: str = "") -> Ints32:
    """Positions in a graph with n vertices, in the shape that they came in."""
    remedy = f"give positions below {n}{other_way}"
    array = np.array(values) if isinstance(values, str | bytes) else as_array(values, what)
    positions, largest = checked_ids(array, what, remedy)
    if largest >= n:
        raise ValueError(f"{what} hold {largest}, but the graph has {n} vertices: {remedy}")
    return positions
