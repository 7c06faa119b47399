"""The ends of an edge list's rows, each as the number of its field among the distinct ones."""

from array import array

from krnumba._files.text.fields import SPACE, Splitter
from krnumba._files.text.source import Cursor
from krnumba._runtime.arrays import Ints32, Ints64

BYTES_A_NAME = 320
CLAIM_EVERY = 1 << 10


class Fields(dict[str, int]):
    """The fields that name vertices, numbered as they are met.

    The dict holds those that Python has met. One that the shortcut has met too has two numbers.
    """

    def __init__(self, cursor: Cursor, splitter: Splitter) -> None:
        self.cursor = cursor
        self.splitter = splitter
        self.spellings: list[str] = []
        self.texts: list[str] = []  # without their quotes
        self.lines = array("q")
        self.ends = array("i")

    def __missing__(self, field: str) -> int:
        text = self.splitter.text(field)
        if not text:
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

    def extend(self, ends: Ints32, fresh: list[str], lines: Ints64) -> None:
        """Take the shortcut's rows, whose `fresh` fields are sound and have the next numbers."""
        spelled = "".join(fresh)
        self.cursor.source.claim(5 * len(ends) + BYTES_A_NAME * len(fresh) + 2 * len(spelled))
        self.spellings += fresh
        self.texts += map(self.splitter.text, fresh) if self.splitter.quote in spelled else fresh
        self.lines.frombytes(lines.tobytes())
        self.ends.frombytes(ends.tobytes())
