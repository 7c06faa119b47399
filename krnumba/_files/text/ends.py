"""The ends of a table's edges, each as the number of its field among the distinct ones."""

from array import array
from typing import Any

import numpy as np

from krnumba._files.text.fields import SPACE, Splitter
from krnumba._files.text.name_table import NameTable
from krnumba._files.text.names import warn_of_code_page
from krnumba._files.text.scan import LENGTH_BITS, LONGEST_NAME, Shape
from krnumba._files.text.shortcut import Scanner
from krnumba._files.text.source import Cursor, Parsed
from krnumba._graph.labels import encode
from krnumba._runtime.arrays import AnyArray

BYTES_A_NAME = 320
CLAIM_EVERY = 1 << 10


class Fields(dict[str, int]):
    """The fields that name vertices, numbered as they are met.

    The dict holds those that Python has met. One that the shortcut has met too has two numbers.
    """

    def __init__(self, cursor: Cursor, splitter: Splitter) -> None:
        self.cursor, self.splitter = cursor, splitter
        self.spellings: list[str] = []
        self.texts: list[str] = []  # without their quotes
        self.lines, self.ends = array("q"), array("i")

    def __missing__(self, field: str) -> int:
        if not (text := self.splitter.text(field)):
            raise self.cursor.error("one end of the edge is empty")
        if self.splitter.delimiter == SPACE and field in ("#", "%"):
            raise self.cursor.error("an edge needs two ends, but a comment follows the first")
        if len(self) % CLAIM_EVERY == CLAIM_EVERY - 1:
            self.cursor.source.claim(CLAIM_EVERY * (BYTES_A_NAME + 2 * len(field)))
        code = self[field] = len(self.texts)
        self.spellings.append(field)
        self.texts.append(text)
        self.lines.append(self.cursor.number)
        return code

    def graph(self, names: list[Any]) -> Parsed:
        """The graph, given the label for each of `texts`."""
        warn_of_code_page(self.cursor.source, names, self.lines)
        positions, labels, n = encode(names, self.cursor.source.job)
        ends = np.frombuffer(self.ends, np.int32)
        in_order = np.array_equal(positions, np.arange(len(names)))
        return Parsed((ends if in_order else positions[ends]).reshape(-1, 2), n, labels)


class NameScanner(Scanner):
    """Adds its rows to `fields`. Python then sees each distinct name once, not each use of it."""

    def __init__(self, fields: Fields, shape: Shape, heading: str) -> None:
        super().__init__(fields.cursor.source, shape._replace(names=True), heading)
        self._fields, self._table = fields, NameTable(self.source, self.text)

    def keep(self, pairs: AnyArray) -> None:
        fields, spans = self._fields, pairs.reshape(-1)
        ends, places = self._table.number(spans, len(fields.texts))
        starts, lengths = spans[places] >> LENGTH_BITS, spans[places] & LONGEST_NAME
        pieces = map(slice, starts.tolist(), (starts + lengths).tolist())
        fresh = list(map(bytes.decode, map(self.source.data.__getitem__, pieces)))
        self.source.claim(5 * len(ends) + BYTES_A_NAME * len(fresh) + 2 * int(lengths.sum()))
        fields.spellings += fresh
        quoted = fields.splitter.quote in "".join(fresh)
        fields.texts += map(fields.splitter.text, fresh) if quoted else fresh
        fields.lines.frombytes((fields.cursor.number + self.line_of[places // 2]).tobytes())
        fields.ends.frombytes(ends.tobytes())
