"""A stream of graph6 or sparse6 lines, read in batches and in constant memory."""

import codecs
import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from krnumba._files.formats.graph6_file import graph6_lines, parse_graph6
from krnumba._files.text.options import Options
from krnumba._files.text.source import Source, marked_encoding
from krnumba._files.text.unpack import DAMAGE, compression_of
from krnumba._graph.graph import BRIEF_ITEMS, Graph, build_graph
from krnumba._graph.graph6 import decode_line
from krnumba._runtime.arrays import Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, run
from krnumba._runtime.memory import Budget

_CHUNK = 1 << 16
_LINES_AT_ONCE = 1 << 11
_WORD = 64


class Batch(NamedTuple):
    """Some lines, without their ends, and those among them that hold a small graph."""

    first_number: int
    lines: list[bytes]
    sizes: Ints64  # the vertices of each line's graph; -1 for more than 64, or for no graph
    rows: Words  # (lines, 64): a word for each vertex's neighbourhood


def read_batches(file: io.BufferedReader, name: str, max_memory: int | None) -> Iterator[Batch]:
    """Lines are given as soon as they arrive, so a slow source is not kept waiting."""
    number = 1
    try:
        for text in _whole_lines(_chunks(file), name, Budget(max_memory)):
            lines = text.splitlines()
            for start in range(0, len(lines), _LINES_AT_ONCE):
                yield _decoded(number + start, lines[start : start + _LINES_AT_ONCE])
            number += len(lines)
    except (*DAMAGE, UnicodeError) as error:
        cause = f"the data is cut short or damaged ({error})"
        raise ValueError(f"{name}, line {number}: {cause}") from None


def graph_at(batch: Batch, index: int, name: str, max_memory: int | None) -> Graph | None:
    """The graph of one line, of any size. None for a blank line or a remark."""
    line = batch.lines[index]

    def parse(job: Job) -> Graph | None:
        source = Source(name, line, Options(), job)
        for _, text in graph6_lines(source):
            return build_graph(*parse_graph6(source, batch.first_number + index, text), job)
        return None

    return run(parse, max_memory=max_memory, brief=len(line) < BRIEF_ITEMS)


def _chunks(file: io.BufferedReader) -> Iterator[bytes]:
    if compression := compression_of(file.peek()):
        _, opener = compression
        file = opener(file)
    chunks = iter(lambda: file.read1(_CHUNK), b"")
    if encoding := marked_encoding(file.peek(len(codecs.BOM_UTF32))):
        texts = codecs.iterdecode(chunks, encoding)
        return (text.removeprefix("\ufeff").encode() for text in texts)
    return chunks


def _whole_lines(chunks: Iterator[bytes], name: str, budget: Budget) -> Iterator[bytes]:
    unfinished = bytearray()
    for chunk in chunks:
        # A CR at the very end may be the first half of a CRLF.
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if end:
            yield bytes(unfinished) + chunk[:end]
            unfinished.clear()
        unfinished += chunk[end:]
        budget.require(4 * len(unfinished), f"a line of {name}")
    yield bytes(unfinished)


def _decoded(first_number: int, lines: list[bytes]) -> Batch:
    batch = Batch(
        first_number,
        lines,
        np.empty(len(lines), np.int64),
        np.empty((len(lines), _WORD), np.uint64),
    )
    text = np.frombuffer(b"".join(lines), np.uint8)
    lengths = np.fromiter(map(len, lines), np.int64, len(lines))
    _fill_rows(text, lengths, np.empty((_WORD * _WORD, 2), np.int32), batch.sizes, batch.rows)
    return batch


@kernel
def _fill_rows(text: Bytes, lengths: Ints64, pairs: Ints32, sizes: Ints64, rows: Words) -> None:
    stop = 0
    for i in range(len(lengths)):
        start, stop = stop, stop + lengths[i]
        n, count = decode_line(text, start, stop, pairs)
        sizes[i] = n if 0 <= n <= _WORD and count <= len(pairs) else -1
        if sizes[i] < 0:
            continue
        for v in range(n):
            rows[i, v] = 0
        for pair in range(count):
            u, v = pairs[pair, 0], pairs[pair, 1]
            if u != v:
                rows[i, u] |= bit(v)
                rows[i, v] |= bit(u)
