"""From the user's names for vertices to their positions."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from krnumba._graph.ids import as_array
from krnumba._graph.labels import Labels, is_whole, names_of
from krnumba._graph.library_types import FRAMES, library_of


class Lookup:
    """The positions of one graph's labels."""

    def __init__(self, labels: Labels, n: int) -> None:
        self._labels, self._n = labels, n
        self._are_objects = labels is not None and labels.dtype == object

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {name: place for place, name in enumerate(names_of(self._labels, range(self._n)))}

    @cached_property
    def is_ambiguous(self) -> bool:
        """Whether some integer is one vertex as a name, and another or none as a position."""
        if self._labels is None or not self._are_objects:
            return self._labels is not None
        return any(type(name) is int and name != place for place, name in enumerate(self._labels))

    def index(self, names: Any) -> Any:
        if self._is_one_name(names):
            return self.position(names)
        if library_of(names) in FRAMES:  # which would iterate over its columns
            names = np.asarray(names, object)
        if not isinstance(names, np.ndarray | memoryview):
            return self._index_items(list(names))
        names = as_array(names, "the labels")
        if names.dtype.kind == "i" and self._n and not self._are_objects:  # a short cut
            ids = self._labels
            places = names if ids is None else ids.searchsorted(names)
            are_in_range = np.all((places >= 0) & (places < self._n))
            if are_in_range and (ids is None or np.array_equal(ids[places], names)):
                return np.array(places, np.int32)
        return self.index(names.reshape(-1).tolist()).reshape(names.shape)

    def _index_items(self, items: list[Any]) -> Any:
        """Rows are looked up as one flat list: an array for each would take most of the time."""
        are_rows = set(map(type, items)) <= {tuple, list} and len(set(map(len, items))) == 1
        if are_rows and not any(map(self._is_one_name, items)):
            flat = self._index_items(list(chain.from_iterable(items)))
            return flat.reshape(len(items), len(items[0]), *flat.shape[1:])
        found = list(map(self.find, items))
        if None in found:
            found = list(map(self.index, items))
        return as_array(found, "the labels").astype(np.int32)

    def _is_one_name(self, name: Any) -> bool:
        """A tuple may be a name or a collection of names. An unknown one is blamed as a whole."""
        if not isinstance(name, tuple | frozenset):
            return isinstance(name, str | bytes) or not isinstance(name, Iterable)
        if self.find(name) is not None:
            return True
        if not name or self._labels is None or type(self._labels[0]) is not type(name):
            return False
        return not any(isinstance(item, Iterable) or self.find(item) is not None for item in name)

    def position(self, label: Any) -> int:
        position = self.find(label)
        if position is None:
            label = label.item() if isinstance(label, np.generic) else label
            raise ValueError(f"the graph has no vertex named {label!r}")
        return position

    def find(self, label: Any) -> int | None:
        if type(label) in (bool, np.bool_) and not self._are_objects:
            return None  # or else a mask would be read as the vertices 0 and 1
        if self._labels is None:
            return int(label) if is_whole(label) and 0 <= label < self._n else None
        try:
            return self._positions.get(label)
        except TypeError:  # unhashable
            return None
