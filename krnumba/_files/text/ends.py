"""Collecting the ends of a file's edges, from the compiled scan and from Python in turn."""

from array import array
from collections import defaultdict
from itertools import count
from typing import Any

import numpy as np

from krnumba._files.text.name_table import NameTable
from krnumba._files.text.scan import Shape, scan
from krnumba._files.text.source import Cursor, Source
from krnumba._runtime.arrays import AnyArray

# Python reads a file of this size in less time than the kernel takes to load.
LARGE_FILE = 1 << 18

_BLOCK = 1 << 14
_BYTES_A_NAME = 320


class Ends:
    """Holds ids as they are. If the shape has `names`, it holds the number of each in `codes`."""

    def __init__(self, source: Source, shape: Shape) -> None:
        self.codes: dict[str, int] = defaultdict(count().__next__)
        self._source, self.shape, data = source, shape, source.data
        self._waiting: list[Any] = []
        self._blocks: list[AnyArray] = [np.empty(0, np.int32)]
        # The kernel looks for no end but that of a line, so a last line without one is Python's.
        self._text = np.frombuffer(data, np.uint8)[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]
        self._ids, self._names = np.empty(_BLOCK, np.int64), np.empty(8 * _BLOCK, np.uint8)
        self._table, self._code_of_number = NameTable(source), array("i")
        source.job.phase("reading edges", len(data))

    def add(self, u: int | str, v: int | str) -> None:
        self._waiting += u, v
        if len(self._waiting) >= _BLOCK:
            self._keep_waiting()

    def scan(self, cursor: Cursor) -> None:
        """A shortcut for `Cursor.lines`."""
        while len(self._source.data) >= LARGE_FILE:
            done = scan(self._text, cursor.offset, self.shape, self._ids, self._names)
            cursor.offset, lines, size = map(int, done)
            cursor.number += lines
            if not size:
                return
            self._keep_waiting()
            if self.shape.names:
                numbers, fresh = self._table.number(self._names[:size])
                self._code_of_number.extend(self._coded(fresh))
                self._keep(np.frombuffer(self._code_of_number, np.int32)[numbers])
            else:
                self._keep(self._ids[:size])
            cursor.report()

    def pairs(self) -> AnyArray:
        """All the rows, as one array, which takes over the blocks' claim on the budget."""
        self._keep_waiting()
        blocks, self._blocks = self._blocks, []
        self._source.require(sum(map(len, blocks)) * max(block.itemsize for block in blocks))
        return np.concatenate(blocks).reshape(-1, 2)

    def _keep_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._keep(np.array(self._coded(waiting) if self.shape.names else waiting))

    def _coded(self, names: list[str]) -> list[int]:
        known = len(self.codes)
        codes = list(map(self.codes.__getitem__, names))
        self._source.claim(_BYTES_A_NAME * (len(self.codes) - known))
        return codes

    def _keep(self, ends: AnyArray) -> None:
        self._blocks.append(ends.astype(np.int32 if ends.max() < 2**31 else np.int64))
        self._source.claim(self._blocks[-1].nbytes)
