"""Files of graph6 or sparse6 lines, and streams of many graphs, which become such lines."""

import codecs
import io
import re
import time
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from krnumba._files.formats.codes import code_of, read_codes
from krnumba._files.formats.listing import is_listing, read_listing
from krnumba._files.formats.unread import refuse_binary, refuse_unread
from krnumba._files.text.options import Options, suffix_of
from krnumba._files.text.source import Parsed, Source, marked_encoding
from krnumba._files.text.unpack import DAMAGE, decompressor
from krnumba._graph.bit_rows import BitRows, rows_of_text
from krnumba._graph.graph import BRIEF_ITEMS, Graph, build_graph
from krnumba._graph.graph6 import decode_text, encode_graph6, encode_sparse6
from krnumba._runtime.arrays import Bytes, Ints64
from krnumba._runtime.job import Job, run

_CHUNK, _HEAD, _LONGEST_HEAD = 1 << 18, 1 << 16, 1 << 22
_LINES_AT_ONCE, _LARGEST_GRAPH6 = 1 << 15, 1 << 11
_LONGEST_WAIT = 0.1
_LINE = re.compile(rb"[ \t]*+([^\r\n]*+)(?:\r\n?|\n|\Z)")
_GRAPH6_LINE = re.compile(rb"(\s|#.*\n|>[AZ] .*\n)*+(>>\w+6<<|[:;&]?[?-~]+[ \t]*[\r\n])[^\0]*")


class Batch(NamedTuple):
    """Some lines, as one text: a Python object for each would take longer than its answer."""

    first_number: int
    text: Bytes
    starts: Ints64  # line i is text[starts[i] : starts[i + 1]], and ends in a newline

    @property
    def lines(self) -> list[bytes]:
        return self.text.tobytes().splitlines()

    def line(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.starts[index + 1] - 1].tobytes()

    def small_graphs(self) -> BitRows:
        return rows_of_text(self.text, np.diff(self.starts))


def read_graph6(source: Source, first_number: int = 1) -> Iterator[Parsed]:
    source.counts_from = 0
    for number, match in enumerate(_LINE.finditer(source.data), first_number):
        line = match[1].rstrip()
        # nauty reports on stderr in lines that start ">A" and ">Z", and logs may hold both streams.
        if line in (b">>graph6<<", b">>sparse6<<", b"") or line.startswith((b">A ", b">Z ", b"#")):
            continue
        try:
            with source.job.memory.scope():
                pairs, n = decode_text(line, source.job)
        except ValueError as error:
            cause = str(error).split("sparse6: ")[-1]
            if (number == 1 and line.isalpha()) or suffix_of(source.name) in ("csv", "tsv"):
                cause = f"one column is no edge list, which has two, nor is it graph6 ({cause})"
            raise source.error(number, cause) from None
        source.check_order(number, n)
        yield Parsed(pairs, n, None)


def graph_at(batch: Batch, index: int, name: str, max_memory: int | None) -> Graph | None:
    """The graph of one line, of any size. None for a blank line or a remark."""
    line = batch.line(index)

    def parse(job: Job) -> Graph | None:
        source = Source(name, line, Options(), job)
        found = read_graph6(source, batch.first_number + index)
        return next((build_graph(*parsed, job) for parsed in found), None)

    return run(parse, max_memory=max_memory, brief=len(line) < BRIEF_ITEMS)


def read_batches(file: io.BufferedReader, name: str, max_memory: int | None) -> Iterator[Batch]:
    """Lines are given as soon as they arrive, so a slow source is not kept waiting.

    Each read of plain text gives a batch, even an empty one, so the caller knows when one may wait.
    """
    number, source = 1, Source(name, b"", Options(), Job(max_memory=max_memory))
    try:
        for lines in _as_graph6(source, _chunks(file)):
            text = np.frombuffer(lines, np.uint8)
            starts = np.concatenate([[0], np.flatnonzero(text == ord("\n")) + 1])
            for first in range(0, max(len(starts) - 1, 1), _LINES_AT_ONCE):
                some = starts[first : first + _LINES_AT_ONCE + 1]
                yield Batch(number + first, text[some[0] : some[-1]], some - some[0])
            number += len(starts) - 1
    except (*DAMAGE, UnicodeError) as error:
        raise source.error(number, f"the data is cut short or damaged ({error})") from None


def _chunks(file: io.BufferedReader) -> Iterator[bytes]:
    if opener := decompressor(file.peek()):
        file = opener(file)
    chunks = iter(lambda: file.read1(_CHUNK), b"")
    if encoding := marked_encoding(file.peek(len(codecs.BOM_UTF32))):
        texts = codecs.iterdecode(chunks, encoding)
        return (text.removeprefix("\ufeff").encode() for text in texts)
    return chunks


def _as_graph6(source: Source, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Texts of whole lines, each of which ends in a newline alone."""
    while _needs_more(source.data) and (chunk := next(chunks, b"")):
        source.data += chunk
        if _GRAPH6_LINE.fullmatch(source.data):
            return _whole_lines(source, chain([source.data], chunks))
    whole = chain([source.data], chunks)
    if kind := code_of(source.data):
        return _transcoded(read_codes(source, kind, chunks))
    head = source.data.decode(errors="replace").splitlines()[:200]
    if is_listing(head := head[: -1 if len(source.data) >= _HEAD else None]):
        texts = _whole_lines(source, whole)
        lines = map(bytes.decode, chain.from_iterable(map(bytes.splitlines, texts)))
        return _transcoded(read_listing(source, lines))
    refuse_binary(source)
    refuse_unread(source, [line for line in head if line.strip()])
    return _whole_lines(source, whole)


def _needs_more(head: bytes) -> bool:
    """A binary code with no header is known by its first graph, and a large one starts with NUL."""
    if len(head) < _HEAD:
        return True
    return head[0] == 0 and len(head) < _LONGEST_HEAD and not code_of(head)


def _whole_lines(source: Source, chunks: Iterator[bytes]) -> Iterator[bytes]:
    unfinished = bytearray()
    for chunk in chunks:
        # A CR at the very end may be the first half of a CRLF.
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        yield _with_newlines(b"".join([unfinished, chunk[:end]])) if end else b""
        if end:
            unfinished.clear()
        unfinished += chunk[end:]
        source.job.memory.require(4 * len(unfinished), f"a line of {source.name}")
    if unfinished:
        yield _with_newlines(bytes(unfinished) + b"\n")


def _with_newlines(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _transcoded(graphs: Iterator[Parsed]) -> Iterator[bytes]:
    lines: list[bytes] = []
    due = 0.0
    try:
        for pairs, n, _ in graphs:
            edges = np.array(list({(min(p), max(p)) for p in pairs.tolist() if p[0] != p[1]}), "i")
            encode = encode_graph6 if n <= _LARGEST_GRAPH6 else encode_sparse6
            lines.append(encode(edges.reshape(-1, 2), n) + b"\n")
            if len(lines) == _LINES_AT_ONCE or time.monotonic() > due:
                yield b"".join(lines)
                lines, due = [], time.monotonic() + _LONGEST_WAIT
    except ValueError:
        yield b"".join(lines)  # the graphs before a bad one are still answered
        raise
    yield b"".join(lines)
