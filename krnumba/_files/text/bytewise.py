"""What the compiled readers know of single bytes. Their text always ends with a line end."""
# ruff: noqa: SIM109

import numpy as np

from krnumba._runtime.arrays import Bytes
from krnumba._runtime.jit import inline

TAB, FEED, RETURN, BLANK, HASH, PERCENT, SLASH, BACKTICK = b"\t\n\r #%/`"
# In place of an offset: this line is left to the Python readers.
ODD = -1


def whole_lines(data: bytes) -> Bytes:
    """The kernels look for no end but that of a line, so a last line without one is not theirs."""
    return np.frombuffer(data, np.uint8)[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]


@inline
def byte_at(text: Bytes, at: int) -> int:
    return np.int64(text[np.uint64(at)])  # type: ignore[return-value]


@inline
def ends_line(byte: int) -> bool:
    return byte == FEED or byte == RETURN


@inline
def may_start_comment(byte: int) -> bool:
    return byte == HASH or byte == PERCENT or byte == SLASH or byte == BACKTICK


@inline
def next_line(text: Bytes, end: int) -> int:
    """Where the line after the line end at `end` starts."""
    both = byte_at(text, end) == RETURN and end + 1 < len(text) and byte_at(text, end + 1) == FEED
    return end + 1 + both


@inline
def skip_padding(text: Bytes, at: int, delimiter: int) -> int:
    while byte_at(text, at) == BLANK or (byte_at(text, at) == TAB and delimiter != TAB):
        at += 1
    return at
