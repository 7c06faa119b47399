"""Explain the wait, once, when a kernel has to be compiled."""

import sys
from collections.abc import Callable
from contextlib import suppress

_TEXT = "compiling for first use, which can take a minute; later runs start at once"


def _tell_a_person(text: str) -> None:
    """A log or a pipe is left clean."""
    in_notebook = "ipykernel" in sys.modules or "marimo" in sys.modules
    with suppress(AttributeError, OSError, ValueError):  # no stderr, or a closed one
        if in_notebook or sys.stderr.isatty():
            from tqdm import tqdm

            tqdm.write(f"krnumba: {text}", file=sys.stderr)


class Notice:
    """The command line has its own `tell`. None stays silent."""

    def __init__(self) -> None:
        self.tell: Callable[[str], None] | None = _tell_a_person
        self.remark = ""

    def give(self) -> None:
        tell, self.tell = self.tell, None
        if tell:
            tell(_TEXT + self.remark)


notice = Notice()
