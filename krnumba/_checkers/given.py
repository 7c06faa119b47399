"""The vertices that a caller hands to a checker, which may be positions or names."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from krnumba._closure.blocks import Blocks
from krnumba._graph.graph import Graph
from krnumba._graph.ids import as_array, in_pieces
from krnumba._runtime.arrays import AnyArray, Ints64
from krnumba._runtime.job import Job


def flat_blocks(blocks: Any, job: Job, names: Graph | None = None) -> tuple[Ints64, AnyArray]:
    """Where each block starts, and the members: as given, or looked up among a graph's `names`."""
    if isinstance(blocks, Blocks):
        if names is not None:
            raise TypeError("a closure's blocks hold positions, not names: leave labels out")
        return blocks.offsets, blocks.members
    offsets = [0]
    vertices: list[Any] = []
    for piece in in_pieces(_collection(blocks, "blocks"), job):
        held = len(vertices)
        for block in piece:
            vertices += _collection(block, "a block")
            offsets.append(len(vertices))
        job.memory.claim(48 * (len(vertices) - held + len(piece)), "reading the blocks")
    if names is not None:
        vertices = [names._position(name) for name in vertices]
    flat = as_array(vertices, "the blocks")
    if flat.ndim != 1:
        raise ValueError("a block holds collections: give each block as a flat one, of positions")
    return np.array(offsets, np.int64), flat


def _collection(value: Any, what: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or not np.iterable(value):
        raise TypeError(f"{what} is {value!r}: give collections of positions, as in [[0, 1, 2, 3]]")
    items: Iterable[Any] = value.tolist() if isinstance(value, np.ndarray) else value
    return items
