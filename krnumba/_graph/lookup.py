"""From the user's names for vertices to their positions, and back."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from krnumba._graph.foreign import foreign_pairs
from krnumba._graph.ids import as_array, check_is_pairs, in_pieces, pair_array
from krnumba._graph.labels import Labels, Pairs, encode, integer_positions, is_whole
from krnumba._graph.library_types import FRAMES, library_of
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

_BOOLEANS = (bool, np.bool_)


class Lookup:
    """The positions of one graph's labels. Its dict is built on first need."""

    def __init__(self, labels: Labels, n: int) -> None:
        self._labels, self._n = labels, n
        self._positions: dict[Any, int] | None = None

    @cached_property
    def is_ambiguous(self) -> bool:
        """Whether some integer is one vertex as a name, and another or none as a position."""
        if self._labels is None or self._labels.dtype != object:
            return self._labels is not None
        return any(type(name) is int and name != place for place, name in enumerate(self._labels))

    def index(self, labels: Any) -> Any:
        if not isinstance(labels, Iterable) or isinstance(labels, str | bytes):
            return self.position(labels)
        if isinstance(labels, tuple | frozenset) and self._is_one_name(labels):
            return self.position(labels)
        if library_of(labels) in FRAMES:  # which would iterate over its columns
            labels = np.asarray(labels, object)
        if isinstance(labels, np.ndarray | memoryview):
            labels = as_array(labels, "the labels")
            if (found := integer_positions(self._labels, self._n, labels)) is not None:
                return found
            flat = self.index(labels.reshape(-1).tolist())
            return flat.reshape(labels.shape)
        positions = [self.index(label) for label in labels]
        return as_array(positions, "the labels").astype(np.int32)

    def _is_one_name(self, group: tuple[Any, ...] | frozenset[Any]) -> bool:
        """A tuple may be a name or a collection of names. An unknown one is blamed as a whole."""
        if self.find(group) is not None:
            return True
        if not group or self._labels is None or type(self._labels[0]) is not type(group):
            return False
        return not any(isinstance(item, Iterable) or self.find(item) is not None for item in group)

    def position(self, label: Any) -> int:
        position = self.find(label)
        if position is None:
            label = label.item() if isinstance(label, np.generic) else label
            raise ValueError(f"the graph has no vertex named {label!r}")
        return position

    def find(self, label: Any) -> int | None:
        if type(label) in _BOOLEANS and (self._labels is None or self._labels.dtype != object):
            return None  # or else a mask would be read as the vertices 0 and 1
        if self._labels is None:
            return int(label) if is_whole(label) and 0 <= label < self._n else None
        if self._positions is None:
            self._positions = {name: place for place, name in enumerate(self._labels.tolist())}
        try:
            return self._positions.get(label)
        except TypeError:  # unhashable
            return None


def labelled_pairs(pairs: Any, job: Job, exact: bool = False) -> Pairs:
    """Pairs of names as pairs of positions, with n and the labels. `exact` is for frames."""
    if foreign := foreign_pairs(pairs, job, exact):
        return foreign
    with job.memory.scope():
        codes, labels, n = encode(_flat_names(pairs, job), job)
    return np.ascontiguousarray(codes).reshape(-1, 2), n, labels


def _flat_names(pairs: Any, job: Job) -> AnyArray | list[Any]:
    check_is_pairs(pairs)
    if isinstance(pairs, np.ndarray) or len(getattr(pairs, "shape", ())) == 2:
        array = pair_array(pairs, job)
        if not array.flags.c_contiguous:
            job.memory.claim(array.nbytes, f"a copy of {len(array):,} pairs")
        return array.reshape(-1)
    names: list[Any] = []
    for piece in in_pieces(pairs, job):
        # A row of an array makes a new object of each end.
        size = 96 if isinstance(piece[0], np.ndarray) else 20
        job.memory.claim(size * len(piece), f"listing {len(names) // 2 + len(piece):,} pairs")
        names += (name for pair in piece for name in _two_names(pair))
    return names


def _two_names(pair: Any) -> tuple[Any, ...]:
    if type(pair) is tuple:
        names = pair
    else:
        listed = np.iterable(pair) and not isinstance(pair, str | bytes | Mapping)
        names = tuple(pair) if listed else ()
    if len(names) != 2:
        raise ValueError(f"{pair!r} is not a pair: give two labels for each edge")
    return names
