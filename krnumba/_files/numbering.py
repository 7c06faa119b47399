"""Positions for the integer ids of a large edge list."""

import numpy as np

from krnumba._files.source import Parsed, Source
from krnumba._graph.labels import encode
from krnumba._runtime.arrays import AnyArray


def number_ids(source: Source, ids: AnyArray) -> Parsed:
    source.require(32 * ids.size)
    positions, labels, n = encode(ids.reshape(-1))
    return Parsed(np.ascontiguousarray(positions).reshape(-1, 2), n, labels)
