"""Files of graph6 or sparse6 lines."""

import re
from collections.abc import Iterator

import numpy as np

from krnumba._files.text.options import suffix_of
from krnumba._files.text.source import Parsed, Source
from krnumba._graph.graph6 import FAULTS, decode_line
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.jit import kernel

_LINE = re.compile(rb"[ \t]*+([^\r\n]*+)(?:\r\n?|\n|\Z)")
_NO_GRAPH = (b">>graph6<<", b">>sparse6<<", b"")
_FIRST_GUESS = 1 << 12


def graph6_lines(source: Source) -> Iterator[tuple[int, bytes]]:
    """The number and text of each line that holds a graph."""
    for number, match in enumerate(_LINE.finditer(source.data), start=1):
        line = match[1].rstrip()
        # nauty reports on stderr in lines that start ">A" and ">Z", and logs may hold both streams.
        if line not in _NO_GRAPH and not line.startswith((b">A ", b">Z ", b"#")):
            yield number, line


def parse_graph6(source: Source, number: int, line: bytes) -> Parsed:
    text = np.frombuffer(line, np.uint8)
    pairs = np.empty((min(6 * len(line), _FIRST_GUESS), 2), np.int32)
    sizes = np.empty(2, np.int64)
    _decode(text, pairs, sizes)
    n, count = sizes.tolist()
    if n < 0:
        like_table = (number == 1 and line.isalpha()) or suffix_of(source.name) in ("csv", "tsv")
        guessed = like_table and not source.options.format
        why = " (with one column, the file was taken for graph6)" if guessed else ""
        raise source.error(number, FAULTS[n] + why)
    source.check_order(number, n)
    if count > len(pairs):
        source.require(16 * count)
        pairs = np.empty((count, 2), np.int32)
        _decode(text, pairs, sizes)
    source.counts_from = 0
    return Parsed(pairs[:count], n, None)


@kernel
def _decode(text: Bytes, pairs: Ints32, sizes: Ints64) -> None:
    sizes[0], sizes[1] = decode_line(text, 0, len(text), pairs)
