"""Running the compiled scan between the lines that Python reads."""

import numpy as np

from krnumba._files.text.scan import Shape, scan
from krnumba._files.text.source import Cursor, Source
from krnumba._runtime.arrays import AnyArray

# Python reads a file of this size in less time than the kernel takes to load.
LARGE_FILE = 1 << 18

_BLOCK_ROWS = 1 << 13


class Scanner:
    """A shortcut for `Cursor.lines`. It keeps the pairs, and counts the rows."""

    def __init__(self, source: Source, shape: Shape, heading: str = "") -> None:
        self.source, self.shape, data = source, shape, source.data
        self.rows = 0
        # The kernel looks for no end but that of a line, so a last line without one is Python's.
        self.text = np.frombuffer(data, np.uint8)[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]
        self._heading = np.frombuffer(heading.encode(), np.uint8)
        self._blocks: list[AnyArray] = []
        self._ends = np.empty((_BLOCK_ROWS * (len(data) >= LARGE_FILE), 2), np.int64)
        self.line_of = np.empty(len(self._ends), np.int64)  # counted on from the cursor's line

    def __call__(self, cursor: Cursor) -> None:
        ends, rows = self._ends, len(self._ends)
        while 0 < rows == len(ends):
            done = scan(self.text, cursor.offset, self.shape, self._heading, ends, self.line_of)
            cursor.offset, lines, rows, zeros = map(int, done)
            if rows:
                self.keep(ends[:rows])
            cursor.number += lines
            self.rows += rows + zeros
            self.source.job.check()

    def keep(self, pairs: AnyArray) -> None:
        narrow = pairs.size == 0 or (pairs.min() >= -(2**31) and pairs.max() < 2**31)
        self.source.claim(pairs.size * (4 if narrow else 8))
        self._blocks.append(pairs.astype(np.int32 if narrow else np.int64).reshape(-1, 2))

    def pairs(self) -> AnyArray:
        """All that was kept, as one array, which takes over the blocks' claim on the budget."""
        blocks, self._blocks = self._blocks or [np.empty((0, 2), np.int32)], []
        self.source.require(2 * sum(map(len, blocks)) * max(block.itemsize for block in blocks))
        return np.concatenate(blocks)
