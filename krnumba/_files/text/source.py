"""One file's content as UTF-8, its lines, and the messages about it."""

import codecs
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from krnumba._files.text.options import Options
from krnumba._files.text.unpack import line_at, load
from krnumba._graph.labels import Labels, encode
from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Ints32
from krnumba._runtime.job import Job

DEEPEST = 500
TOO_DEEP = f"it is nested more than {DEEPEST} deep, as no graph file is"

_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_LINE_END = re.compile(rb"\r\n?|\n")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
_SMALLEST_BATCH, _LARGEST_BATCH = 1 << 6, 1 << 18
# A shortcut that takes fewer bytes at a time is slower than Python, and is tried less and less.
_WORTH_A_SHORTCUT = 1 << 8
# Its label, its row, and the least that any question about it takes.
_BYTES_A_VERTEX = 48


class Parsed(NamedTuple):
    """What a reader returns: checked positions in 0..n-1, with repeats and loops still in."""

    pairs: Ints32
    n: int
    labels: Labels

    def largest_id(self) -> int | None:
        """None if the vertices have names."""
        last = self.n - 1 if self.labels is None else self.labels[-1:].tolist()[0]
        return last if type(last) is int else None


class Skipped(NamedTuple):
    """A row that was taken for a header. It is in doubt if `enough` of its names are vertices."""

    line: int
    names: tuple[str, ...]
    enough: int


@dataclass
class Source:
    name: str
    data: bytes
    options: Options
    job: Job
    beside: list[tuple[str, bytes]] = field(default_factory=list)  # as `load` gives it
    warnings: list[str] = field(default_factory=list)
    # What was assumed on the way, which the other file of a sandwich may contradict.
    guessed_code_page: bool = False
    skipped: list[Skipped] = field(default_factory=list)
    counts_from: int | None = None

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(self._located(line, cause))

    def warn(self, line: int, cause: str) -> None:
        self.warnings.append(self._located(line, cause))

    def last_line(self) -> int:
        return line_at(self.data, max(len(self.data) - 1 - self.data.endswith(b"\r\n"), 0))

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

    def __init__(self, source: Source) -> None:
        self.source, self.number, self.offset = source, 0, 0
        self._waiting: deque[str] = deque()
        self._batch = _SMALLEST_BATCH

    def lines(self, shortcut: Callable[["Cursor"], None] | None = None) -> Iterator[str]:
        """The lines to come, but for those that `shortcut` takes by moving the cursor on."""
        while self._waiting or self._refill(shortcut):
            self.number += 1
            yield self._waiting.popleft()

    def skip_to(self, number: int) -> None:
        lines = self.lines()
        while self.number < number:
            next(lines)

    def error(self, cause: str) -> ValueError:
        return self.source.error(self.number, cause)

    def _refill(self, shortcut: Callable[["Cursor"], None] | None) -> bool:
        data, before = self.source.data, self.offset
        if shortcut:
            shortcut(self)
        grown = min(2 * self._batch, _LARGEST_BATCH)
        self._batch = grown if self.offset - before < _WORTH_A_SHORTCUT else _SMALLEST_BATCH
        end = _LINE_END.search(data, self.offset + self._batch)
        start, self.offset = self.offset, end.end() if end else len(data)
        self.source.job.check()
        self.source.job.advance(self.offset - before)
        if self.offset - start > 2 * _LARGEST_BATCH:  # one huge line, about to be split up
            self.source.require(40 * (self.offset - start))
        self._waiting.extend(io.StringIO(data[start : self.offset].decode(), newline=""))
        return bool(self._waiting)


def open_source(path: str, options: Options, job: Job) -> Source:
    beside: list[tuple[str, bytes]] = []
    return Source(*load(path, job, beside), options, job, beside)


def decode(source: Source) -> None:
    """Turn the content into UTF-8."""
    held = len(source.data)
    source.data = _as_utf8(source).removesuffix(b"\x1a")  # the end-of-file mark of DOS
    source.claim(len(source.data) - held)
    if (place := source.data.find(b"\0")) >= 0:
        cause = "there is a NUL byte, so the file is not text, or is damaged"
        raise source.error(line_at(source.data, place), cause)


def numbered(source: Source, ends: AnyArray) -> Parsed:
    """The graph of an (m, 2) array of ids or names, whose vertices are those seen."""
    positions, labels, n = encode(ends.reshape(-1), source.job)
    source.claim(8 * n)
    return Parsed(positions.reshape(-1, 2), n, labels)


def shown(text: str) -> str:
    """A piece of a file as it appears in a message: short, and with no control characters."""
    text = text.strip("\r\n")
    return repr(text if len(text) <= 40 else text[:37] + "...")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((name for name in _MARKED if data.startswith("\ufeff".encode(name))), None)


def _as_utf8(source: Source) -> bytes:
    data, given = source.data, source.options.encoding
    if source.options.shared and b"\0" not in data and _is_utf8(data):
        given = None
    encoding = marked_encoding(data) or given or _unmarked_utf16(data)
    if encoding is None and data.isascii():
        return data
    source.require(6 * len(data))
    if encoding is not None and encoding != "utf-8":
        data = _decoded(source, encoding).encode()
    elif not _is_utf8(data):
        data = (_decoded(source, "utf-8") if given == "utf-8" else _from_code_page(source)).encode()
    # Joined files have a byte-order mark at each seam.
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")


def _from_code_page(source: Source) -> str:
    with suppress(LookupError, ValueError):
        return source.data.decode(_XML_ENCODING.findall(source.data[:200])[0].decode())
    # Stray bytes are read one by one, so a file that was edited on two systems works too.
    source.guessed_code_page = True
    text = source.data.decode(errors="surrogateescape")
    return _STRAY_BYTES.sub(lambda match: match[0].translate(_WESTERN), text)


def _decoded(source: Source, encoding: str) -> str:
    try:
        return source.data.decode(encoding)
    except UnicodeDecodeError as error:
        good = source.data[: error.start].decode(encoding, "ignore").encode()
        cause = f"the text is cut short or is not {encoding} ({error.reason}): check encoding="
        raise source.error(line_at(good, len(good)), cause) from None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _LARGEST_BATCH):
            decoder.decode(data[start : start + _LARGEST_BATCH])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = data[0:4096:2], data[1:4096:2]
    little = 0 not in even and 2 * odd.count(0) > len(odd)
    big = 0 not in odd and 2 * even.count(0) > len(even) > 1
    return "utf-16-le" if little else "utf-16-be" if big else None
