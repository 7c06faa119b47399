"""The output of a census, written by a kernel so that threads can do it side by side."""

import numpy as np

from krnumba._runtime.arrays import Bytes, Ints64
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import inline, kernel

_COMMA, _NEWLINE, _SPACE, _ZERO, _HEADER_END = b",\n 0<"


def chosen_lines(
    text: Bytes, starts: Ints64, chosen: Ints64, values: Ints64 | None = None
) -> Bytes:
    """Some lines of a text, where line i is text[starts[i] : starts[i + 1]] and ends in a newline.

    Given `values`, which are not negative, the k-th line chosen becomes a CSV row: the bare graph,
    and then values[:, k]. No character of a graph needs quotes.
    """
    values = np.empty((0, 0), np.int64) if values is None else np.ascontiguousarray(values)
    size = int(starts[chosen[-1] + 1] - starts[chosen[0]]) if len(chosen) else 0
    out = np.empty(size + values.size * (1 + len(str(values.max(initial=0)))), np.uint8)
    return out[: _write_lines(text, starts, chosen, values, out)]


@kernel
def _write_lines(text: Bytes, starts: Ints64, chosen: Ints64, values: Ints64, out: Bytes) -> int:
    at = 0
    for row in range(len(chosen)):
        first = at
        for place in range(starts[chosen[row]], starts[chosen[row] + 1] - 1):
            out[unsigned(at)] = character = text[unsigned(place)]
            at += 1
            if len(values) and character <= _HEADER_END:
                # Drop spaces and a header such as >>graph6<<, but not the colon of sparse6.
                at = first if character == _HEADER_END else at - int(character <= _SPACE)
        for column in range(len(values)):
            out[unsigned(at)] = _COMMA
            at = _write_number(int(values[column, row]), out, at + 1)
        out[unsigned(at)] = _NEWLINE
        at += 1
    return at


@inline
def _write_number(value: int, out: Bytes, at: int) -> int:
    stop, rest = at + 1, value
    while rest >= 10:
        stop, rest = stop + 1, rest // 10
    for place in range(stop - 1, at - 1, -1):
        out[unsigned(place)] = _ZERO + value % 10
        value //= 10
    return stop
