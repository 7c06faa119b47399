"""What an engine hands back."""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64


class Outcome(NamedTuple):
    """A conflict, or else the blocks: block b is members[offsets[b] : offsets[b + 1]].

    Blocks and their members come in any order.
    """

    conflict: tuple[int, int] | None
    offsets: Ints64
    members: Ints32


def without_blocks(conflict: tuple[int, int] | None = None) -> Outcome:
    """A "no" if given a conflict, and else a graph with no clique of r vertices."""
    return Outcome(conflict, np.zeros(1, np.int64), np.empty(0, np.int32))
