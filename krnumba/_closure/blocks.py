"""The blocks of a closure in their one canonical order, whichever engine found them."""

import operator
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np

from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import MAX_VERTICES, Ints32, Ints64, read_only
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job


class Blocks(Sequence[Ints32]):
    """The blocks of a closure: a read-only sequence of sorted arrays, in lexicographic order.

    `Closure.blocks` gives one. Block b is ``members[offsets[b]:offsets[b + 1]]``.

    Parameters
    ----------
    offsets : array_like of int
        Where each block starts in `members`, and then the length of `members`.
    members : array_like of int
        The positions in each block in turn, increasing within a block.

    Raises
    ------
    ValueError
        If the two arrays are not of that form.

    Examples
    --------
    >>> import krnumba as kr
    >>> blocks = kr.closure([(0, 1), (1, 2), (3, 4), (4, 5), (5, 6)], r=3).blocks
    >>> [block.tolist() for block in blocks], blocks.sizes.tolist()
    ([[0, 1, 2], [3, 4, 5, 6]], [3, 4])
    >>> blocks.index([3, 4, 5, 6])
    1
    """

    __slots__ = ("_members", "_offsets")

    def __init__(self, offsets: Any, members: Any) -> None:
        offsets, members = np.asarray(offsets), np.asarray(members)
        for array in (offsets, members):
            if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
                raise ValueError("offsets and members must be flat arrays of integers")
        ends = offsets[:1].tolist() + offsets[-1:].tolist()
        if ends != [0, len(members)] or (offsets[1:] <= offsets[:-1]).any():
            raise ValueError("offsets must increase from 0 to the length of members")
        rising = members[1:] > members[:-1]
        rising[offsets[1:-1] - 1] = True
        if members.size and not (
            rising.all() and members.min() >= 0 and members.max() < MAX_VERTICES
        ):
            raise ValueError("the members of each block must be positions, in increasing order")
        self._offsets = read_only(np.require(offsets, np.int64, ["C", "A"]))
        self._members = read_only(np.require(members, np.int32, ["C", "A"]))

    @property
    def offsets(self) -> Ints64:
        """Where each block starts in `members`, and then the length of `members`."""
        return self._offsets

    @property
    def members(self) -> Ints32:
        """The positions in each block in turn, as one read-only array."""
        return self._members

    @property
    def sizes(self) -> Ints64:
        """The number of vertices in each block."""
        return np.diff(self._offsets)

    def __len__(self) -> int:
        return len(self._offsets) - 1

    @overload
    def __getitem__(self, index: int) -> Ints32: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ints32]: ...
    def __getitem__(self, index: int | slice) -> Ints32 | list[Ints32]:
        if isinstance(index, slice):
            return [self[block] for block in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no block {index}: the closure has {len(self)}")
        block = operator.index(index) % len(self)
        return self._members[self._offsets[block] : self._offsets[block + 1]]

    def __iter__(self) -> Iterator[Ints32]:
        return map(self._members.__getitem__, map(slice, self._offsets, self._offsets[1:]))

    def __contains__(self, value: Any) -> bool:
        return any(np.array_equal(block, value) for block in self)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Find the number of a block.

        Parameters
        ----------
        value : array_like of int
            The block's positions, in increasing order.
        start, stop : int, optional
            Look only among ``blocks[start:stop]``.

        Returns
        -------
        int

        Raises
        ------
        ValueError
            If it is none of those blocks.
        """
        for block in range(len(self))[start:stop]:
            if np.array_equal(self[block], value):
                return block
        raise ValueError(f"{value!r} is not a block")

    def count(self, value: Any) -> int:
        """Count the blocks that equal `value`.

        Parameters
        ----------
        value : array_like of int
            Positions, in increasing order.

        Returns
        -------
        int
            1 or 0, since no block occurs twice.
        """
        return int(value in self)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Blocks):
            same_sizes = np.array_equal(self._offsets, other._offsets)
            return same_sizes and np.array_equal(self._members, other._members)
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(map(np.array_equal, self, other))

    def __reduce__(self) -> tuple[Any, ...]:
        return Blocks, (self._offsets, self._members)

    def __repr__(self) -> str:
        return f"Blocks({len(self)}, largest {self.sizes.max(initial=0)})"


def canonical_blocks(outcome: Outcome, n: int, r: int, job: Job) -> Blocks:
    """Sort an engine's blocks. This takes over its arrays."""
    _, offsets, members = outcome
    if len(offsets) <= 2:
        members.sort()
        return _unchecked(offsets, members)
    _sort_each(offsets, members, job)
    job.memory.claim(4 * len(members) + 20 * len(offsets) + 4 * n, "sorting the blocks")
    sorted_offsets, sorted_members = np.empty_like(offsets), np.empty_like(members)
    # Two blocks share at most r - 3 vertices, so their first r - 2 tell them apart.
    _order_blocks(offsets, members, n, r - 2, sorted_offsets, sorted_members)
    return _unchecked(sorted_offsets, sorted_members)


def _unchecked(offsets: Ints64, members: Ints32) -> Blocks:
    blocks = Blocks.__new__(Blocks)
    blocks._offsets, blocks._members = read_only(offsets), read_only(members)
    return blocks


def _sort_each(offsets: Ints64, members: Ints32, job: Job) -> None:
    """One sort serves all the blocks, with each block's number in the high half of its keys."""
    job.memory.require(8 * len(members) + 16 * len(offsets), "sorting the blocks")
    keys = (np.arange(len(offsets) - 1, dtype=np.int64) << 32).repeat(offsets[1:] - offsets[:-1])
    keys |= members
    keys.sort()
    members[:] = keys  # the cast keeps the low half
    job.check()


@kernel
def _order_blocks(
    offsets: Ints64, members: Ints32, n: int, columns: int, new_offsets: Ints64, new_members: Ints32
) -> None:
    """A counting sort on each of the leading columns, from the last to the first."""
    count = len(offsets) - 1
    order, spare, keys = np.empty(count, np.int32), np.empty(count, np.int32), new_members[:count]
    tally = np.empty(n + 1, np.int32)
    for block in range(count):
        order[block] = block
    for column in range(columns - 1, -1, -1):
        for vertex in range(n + 1):
            tally[vertex] = 0
        for block in range(count):
            keys[block] = members[offsets[block] + column]
            tally[keys[block] + 1] += 1
        for vertex in range(n):
            tally[vertex + 1] += tally[vertex]
        for rank in range(count):
            key = keys[order[rank]]
            spare[tally[key]] = order[rank]
            tally[key] += 1
        order, spare = spare, order
    filled = 0
    for rank in range(count):
        new_offsets[rank] = filled
        for place in range(offsets[order[rank]], offsets[order[rank] + 1]):
            new_members[filled] = members[place]
            filled += 1
    new_offsets[count] = filled
