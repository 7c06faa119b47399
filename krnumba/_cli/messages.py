"""What the commands say on stderr: errors, warnings and notices, one line each."""

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from krnumba._runtime.notice import notice

# The library names its keyword arguments in remedies; here they are flags.
_KEYWORD = re.compile(
    r"(?<!\S)(method|format|header|columns|delimiter|comments|names|encoding)="
    r"""(?:"([\w,-]+)"|(True|False))?"""
)
_TICK_SECONDS = 0.5
_USER_ERRORS = (ValueError, TypeError, OSError, MemoryError, ImportError, Warning)


def say(text: str) -> None:
    """Print one line on stderr, above any progress bar."""
    from tqdm import tqdm

    tqdm.write(f"krnumba: {' '.join(text.splitlines())}", file=sys.stderr)


def describe_error(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError) and not str(error):
        return "out of memory"
    if isinstance(error, _USER_ERRORS):
        return _with_flags(str(error))
    return f"unexpected {error!r}; `python -X dev -m krnumba ...` shows where"


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Stands in for `warnings.showwarning`."""
    say(f"warning: {_with_flags(str(message))}")


def _with_flags(text: str) -> str:
    def flag(match: re.Match[str]) -> str:
        name, word, truth = match.groups()
        return f"--{'no-' if truth == 'False' else ''}{name}{f' {word}' if word else ''}"

    return _KEYWORD.sub(flag, text).replace(" max_memory", " --max-memory")


@contextmanager
def clock(doing: str, shown: bool) -> Iterator[None]:
    """Progress for work that has no bar of its own: its time so far, once it has taken a while."""
    if not shown:
        yield
        return
    from tqdm import tqdm

    done = threading.Event()

    def tick() -> None:
        with tqdm(desc=doing, bar_format="{desc} [{elapsed}]", leave=False, delay=0.1) as bar:
            while not done.wait(_TICK_SECONDS):
                bar.update()

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()


@contextmanager
def compiling_notice() -> Iterator[None]:
    """A command explains the wait for the compiler even where stderr is no terminal."""
    usual, notice.tell = notice.tell, say
    try:
        yield
    finally:
        notice.tell = usual
