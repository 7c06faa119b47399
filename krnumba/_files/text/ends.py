"""Collecting the ends of a file's edges, from the compiled scan and from Python in turn."""

from typing import Any

import numpy as np

from krnumba._files.text.name_table import NameTable
from krnumba._files.text.scan import Shape, scan
from krnumba._files.text.source import Cursor, Source
from krnumba._runtime.arrays import AnyArray

# Python reads a file of this size in less time than the kernels take to load.
LARGE_FILE = 1 << 18

_BLOCK = 1 << 14
_BYTES_A_NAME = 320  # as a Python object, and in the sets that check it


class Ends:
    """Holds ids as they are. If the shape has `names`, it holds each as its place in `names()`."""

    def __init__(self, source: Source, shape: Shape) -> None:
        self._source, self.shape, data = source, shape, source.data
        self._is_large = len(data) >= LARGE_FILE
        self._waiting: list[Any] = []
        self._blocks: list[AnyArray] = [np.empty(0, np.int32)]
        # The kernel looks for no end but that of a line, so a last line without one is Python's.
        self._text = np.frombuffer(data, np.uint8)[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]
        self._ids, self._names = np.empty(_BLOCK, np.int64), np.empty(8 * _BLOCK, np.uint8)
        self._table, self._few_names = NameTable(source), dict[str, int]()
        source.job.phase("reading edges", len(data))

    def add(self, u: int | str, v: int | str) -> None:
        self._waiting += u, v
        if len(self._waiting) >= _BLOCK:
            self._keep_waiting()

    def scan(self, cursor: Cursor) -> None:
        """A shortcut for `Cursor.lines`."""
        while self._is_large:
            done = scan(self._text, cursor.offset, self.shape, self._ids, self._names)
            cursor.offset, lines, size = map(int, done)
            cursor.number += lines
            if not size:
                return
            self._keep_waiting()
            are_names = self.shape.names
            self._keep(self._table.number(self._names[:size]) if are_names else self._ids[:size])
            cursor.report()

    def pairs(self) -> AnyArray:
        """All the rows, as one array, which takes over the blocks' claim on the budget."""
        self._keep_waiting()
        blocks, self._blocks = self._blocks, []
        self._source.require(sum(map(len, blocks)) * max(block.itemsize for block in blocks))
        return np.concatenate(blocks).reshape(-1, 2)

    def names(self) -> list[str]:
        """The distinct names in `pairs`, in order of appearance."""
        self._source.claim(_BYTES_A_NAME * (self._table.count + len(self._few_names)))
        return self._table.names() if self._is_large else list(self._few_names)

    def _keep_waiting(self) -> None:
        ends, self._waiting, few = self._waiting, [], self._few_names
        if not ends:
            return
        if not self.shape.names:
            self._keep(np.array(ends))
        elif self._is_large:
            text = bytearray("\0".join([*ends, ""]), "utf-8")
            self._keep(self._table.number(np.frombuffer(text, np.uint8)))
        else:
            self._keep(np.array([few.setdefault(name, len(few)) for name in ends]))

    def _keep(self, ends: AnyArray) -> None:
        self._blocks.append(ends.astype(np.int32 if ends.max() < 2**31 else np.int64))
        self._source.claim(self._blocks[-1].nbytes)
