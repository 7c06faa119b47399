"""The graph6 and sparse6 encodings of McKay's nauty, one graph a line.

`line_order` and `decode_line` are for kernels. Both take text[start:stop], a line without its end,
which may begin with a >>graph6<< or >>sparse6<< header. A negative result is a key of `FAULTS`.
"""

import numpy as np

from krnumba._runtime.arrays import MAX_VERTICES, AnyArray, Bytes, Ints32, Ints64
from krnumba._runtime.jit import helper, kernel
from krnumba._runtime.job import Job
from krnumba._runtime.memory import Budget

BAD_CHARACTER, CUT_SHORT, TOO_LONG, TOO_LARGE, DIRECTED, INCREMENTAL = range(-1, -7, -1)
FAULTS = {
    BAD_CHARACTER: "there is a character that graph6 and sparse6 do not use",
    CUT_SHORT: "the line is too short for its number of vertices, so it is cut short or damaged",
    TOO_LONG: "the line is too long for its number of vertices",
    TOO_LARGE: f"the line declares more than {MAX_VERTICES} vertices",
    DIRECTED: "digraph6 is not read: drop the directions with nauty's underlyingg",
    INCREMENTAL: "incremental sparse6 is not read: convert it with nauty's copyg -s",
}

BIAS, _LONG = 63, 126
_COLON, _SEMICOLON, _AMPERSAND, _GREATER = b":;&>"
_HEADERS = np.frombuffer(b">>graph6<<>>sparse6<<>>digraph6<<", np.uint8)
_DIGRAPH_HEADER = len(">>digraph6<<")
_FIRST_GUESS = 1 << 12
_SHOWN = 30


@helper
def _header_length(text: Bytes, start: int, stop: int) -> int:
    for offset, length in ((0, 10), (10, 11), (21, _DIGRAPH_HEADER)):
        same = 0
        while same < min(length, stop - start) and text[start + same] == _HEADERS[offset + same]:
            same += 1
        if same == length:
            return length
    return 0


@helper
def line_order(text: Bytes, start: int, stop: int) -> tuple[int, int, bool]:
    """n or a fault, where the edges start, and whether they are in sparse6."""
    if start < stop and text[start] == _GREATER:
        length = _header_length(text, start, stop)
        if length == _DIGRAPH_HEADER:
            return DIRECTED, start, False
        start += length
    if start < stop and text[start] in (_SEMICOLON, _AMPERSAND):
        return DIRECTED if text[start] == _AMPERSAND else INCREMENTAL, start, False
    sparse = start < stop and text[start] == _COLON
    start += sparse
    for place in range(start, stop):
        if not BIAS <= text[place] <= _LONG:
            return BAD_CHARACTER, start, sparse
    marks = 0
    while marks < 2 and start + marks < stop and text[start + marks] == _LONG:
        marks += 1
    body = start + max(4 * marks, 1)
    if body > stop:
        return CUT_SHORT, start, sparse
    n = 0
    for place in range(start + marks, body):
        n = n << 6 | (text[place] - BIAS)
    if n > MAX_VERTICES:
        return TOO_LARGE, body, sparse
    spare = 0 if sparse else stop - body - (n * (n - 1) // 2 + 5) // 6
    return n if spare == 0 else CUT_SHORT if spare < 0 else TOO_LONG, body, sparse


@helper
def decode_line(text: Bytes, start: int, stop: int, pairs: Ints32) -> tuple[int, int]:
    """n or a fault, and the number of pairs u <= v, of which `pairs` gets as many as it holds.

    Only sparse6 can give loops and repeats. A line has at most six pairs for each character.
    """
    n, body, sparse = line_order(text, start, stop)
    if n < 2:
        return n, 0
    if sparse:
        count = decode_sparse6(text, body, stop, n, pairs)
        return (n, count) if count >= 0 else (count, 0)
    count = bit = 0
    for v in range(1, n):
        for u in range(v):
            if (text[body + bit // 6] - BIAS) >> (5 - bit % 6) & 1:
                if count < len(pairs):
                    pairs[count, 0], pairs[count, 1] = u, v
                count += 1
            bit += 1
    return n, count


@helper
def decode_sparse6(text: Bytes, at: int, stop: int, n: int, pairs: Ints32) -> int:
    """The number of pairs or a fault, for the body of a line with n >= 2."""
    width = 1
    while 1 << width < n:
        width += 1
    count = v = held = bits = 0
    while True:
        while held <= width and at < stop:
            bits = bits << 6 | (text[at] - BIAS)
            held += 6
            at += 1
        if held <= width:  # what is left is padding, which is short and ends in ones
            return count if held < 6 and bits | 1 << held >> 1 == (1 << held) - 1 else CUT_SHORT
        held -= width + 1
        v += bits >> (held + width)
        u = bits >> held & ((1 << width) - 1)
        bits &= (1 << held) - 1
        if u >= n or v >= n:
            return count if at == stop else TOO_LONG
        if u > v:
            v = u
        else:
            if count < len(pairs):
                pairs[count, 0], pairs[count, 1] = u, v
            count += 1


def decode_text(text: str | bytes, job: Job) -> tuple[Ints32, int]:
    """The pairs and n of one graph, which may have white space round it."""
    if not isinstance(text, str | bytes):
        raise TypeError(f"text is a {type(text).__name__}: give graph6 or sparse6, as str or bytes")
    line = (text.encode(errors="surrogatepass") if isinstance(text, str) else text).strip()
    characters, sizes = np.frombuffer(line, np.uint8), np.empty(2, np.int64)
    pairs = np.empty((min(6 * len(line), _FIRST_GUESS), 2), np.int32)
    _decode(characters, pairs, sizes)
    n, count = sizes.tolist()
    if n < 0:
        cause = FAULTS[n] if line else "it is empty"
        if b"\n" in line:
            cause = "it has several lines, and a line is one graph"
        shown = f"{text[:_SHOWN]!r}{'...' * (len(text) > _SHOWN)}"
        raise ValueError(f"{shown} is not graph6 or sparse6: {cause}")
    if count > len(pairs):
        job.memory.claim(8 * count, f"reading {count:,} pairs")
        pairs = np.empty((count, 2), np.int32)
        _decode(characters, pairs, sizes)
    return pairs[:count], n


@kernel
def _decode(text: Bytes, pairs: Ints32, sizes: Ints64) -> None:
    sizes[0], sizes[1] = decode_line(text, 0, len(text), pairs)


def as_graph6(edges: Ints32, n: int) -> str:
    size = n * n // 4 + 48 * len(edges)
    Budget(None).require(size, f"graph6 for {n:,} vertices", "write sparse6 with write_graph")
    return encode_graph6(edges, n).decode()


def encode_graph6(edges: Ints32, n: int) -> bytes:
    """`edges` are distinct rows u < v."""
    u, v = edges.T.astype(np.int64)
    place, bit = np.divmod(v * (v - 1) // 2 + u, 6)
    body = np.full((n * (n - 1) // 2 + 5) // 6, BIAS, np.uint8)
    np.add.at(body, place, (32 >> bit).astype(np.uint8))
    return _encode_order(n) + body.tobytes()


def encode_sparse6(edges: Ints32, n: int) -> bytes:
    width = max(n - 1, 1).bit_length()
    u, v = edges[np.lexsort(edges.T)].T.astype(np.int64)
    rise = np.diff(v, prepend=0)
    # An item is a bit that steps v on, and a vertex. A longer rise takes an item of its own.
    jumps = np.flatnonzero(rise > 1)
    items = np.insert(np.where(rise == 1, 1 << width, 0) | u, jumps, 1 << width | v[jumps])
    size = len(items) * (width + 1)
    bits = np.ones(size + -size % 6, np.uint8)
    for place in range(width + 1):
        bits[place : size : width + 1] = items >> (width - place) & 1
    if n == 1 << width and len(bits) - size > width and len(v) and v[-1] == n - 2:
        bits[size] = 0  # padding of ones alone would read as a loop at n - 1
    return b":" + _encode_order(n) + _characters(bits)


def _characters(bits: AnyArray) -> bytes:
    return bytes(((np.packbits(bits.reshape(-1, 6), axis=1) >> 2) + BIAS).tobytes())


def _encode_order(n: int) -> bytes:
    marks, digits = (0, 1) if n < 63 else (1, 3) if n < 258048 else (2, 6)
    return b"~" * marks + bytes(BIAS + (n >> 6 * place & 63) for place in reversed(range(digits)))
