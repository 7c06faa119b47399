"""One file's content as UTF-8, its lines, and the messages about it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from krnumba._files.text.options import Options
from krnumba._graph.labels import Labels, encode
from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Ints32
from krnumba._runtime.job import Job

DEEPEST = 500
TOO_DEEP = f"it is nested more than {DEEPEST} deep, as no graph file is"

_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_LINE = re.compile(rb"[^\r\n]*+(?:\r\n?|\n)?")
_LINES_A_TURN, _LONG_LINE = 64, 1 << 16
# Its label, its row, and the least that any question about it takes.
_BYTES_A_VERTEX = 48


class Parsed(NamedTuple):
    """What a reader returns: checked positions in 0..n-1, with repeats and loops still in."""

    pairs: Ints32
    n: int
    labels: Labels


@dataclass
class Source:
    name: str
    data: bytes
    options: Options
    job: Job
    # What the other file of a sandwich may confirm or contradict.
    counts_from: int | None = None
    skipped: list[str] | None = None  # the two words that were taken for headings of the ends

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(self._located(line, cause))

    def line_at(self, offset: int) -> int:
        feeds, returns, both = (self.data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
        return 1 + feeds + returns - both

    def line_with(self, field: str) -> int:
        """The first line that holds a field, or 0 if it is spelled otherwise there."""
        found = re.search(rb"(?<![\w.])%s(?![\w.])" % re.escape(field.encode()), self.data)
        return self.line_at(found.start()) if found else 0

    def last_line(self) -> int:
        return self.line_at(max(len(self.data) - 1 - self.data.endswith(b"\r\n"), 0))

    def check_order(self, line: int, n: int) -> None:
        """Refuse a declared number of vertices that cannot be held."""
        if n > MAX_VERTICES:
            raise self.error(line, f"{n} vertices are declared, but the limit is {MAX_VERTICES}")
        what = self._located(line, f"a graph with the {n:,} vertices declared")
        self.job.memory.require(_BYTES_A_VERTEX * n, what)

    def claim(self, size: int) -> None:
        self.job.memory.claim(size, f"reading {self.name}")

    def require(self, size: int) -> None:
        self.job.memory.require(size, f"reading {self.name}")

    def _located(self, line: int, cause: str) -> str:
        """Line 0 stands for the whole file."""
        return f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}"


class Cursor:
    """Walks a file's lines, with their ends left on. `number` is that of the last line given."""

    def __init__(self, source: Source, after: int = 0) -> None:
        self.source, self.number, self.offset = source, 0, 0
        self._reported = 0
        for _ in islice(self.lines(), after):
            pass

    def lines(self, shortcut: Callable[["Cursor"], None] | None = None) -> Iterator[str]:
        """The lines to come, but for those that `shortcut` takes by moving the cursor on."""
        given = 0
        while True:
            if shortcut and given % _LINES_A_TURN == 0:
                shortcut(self)
            match = _LINE.match(self.source.data, self.offset)
            if not match or not (line := match[0]):
                return
            if len(line) > _LONG_LINE:  # it is about to be split up
                self.source.require(40 * len(line))
            self.offset, self.number, given = match.end(), self.number + 1, given + 1
            if given % _LINES_A_TURN == 0:
                self.report()
            yield line.decode()

    def report(self) -> None:
        """Show the progress, and answer Ctrl-C."""
        self.source.job.advance(self.offset - self._reported)
        self._reported = self.offset
        self.source.job.check()

    def error(self, cause: str) -> ValueError:
        return self.source.error(self.number, cause)


def decode(source: Source, default: str = "utf-8") -> None:
    """Turn the content into UTF-8."""
    data, given = source.data, source.options.encoding
    may_be_other = given and source.options.shared and 0 not in data
    if may_be_other and data.decode(errors="ignore").encode() == data:
        given = None  # this is UTF-8, so the option is meant for the other file
    if given or not data.isascii():
        encoding = marked_encoding(data) or given or default
        source.require(6 * len(data))
        try:
            # Files that were joined have a byte-order mark at each seam.
            text = data.decode(encoding).removeprefix("\ufeff").replace("\n\ufeff", "\n")
        except LookupError:
            raise source.error(1, f"the encoding {shown(encoding)} is not known") from None
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
            cause = f"the text is not {encoding}, or is cut short"
            raise source.error(line, f'{cause}: give encoding="cp1252" or the like') from None
        source.data = text.encode()
        source.claim(len(source.data) - len(data))
    if (place := source.data.find(0)) >= 0:
        cause = 'there is a NUL byte: if the file is sound, give encoding="utf-16-le" or the like'
        raise source.error(source.line_at(place), cause)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((name for name in _MARKED if data.startswith("\ufeff".encode(name))), None)


def numbered(source: Source, ends: AnyArray) -> Parsed:
    """The graph of an (m, 2) array of ids or names, whose vertices are those seen."""
    positions, labels, n = encode(ends.reshape(-1), source.job)
    source.claim(8 * n)
    return Parsed(positions.reshape(-1, 2), n, labels)


def shown(text: str) -> str:
    """A piece of a file as it appears in a message: short, and with no control characters."""
    text = text.strip("\r\n")
    return repr(text if len(text) <= 40 else text[:37] + "...")
