"""What the commands say on stderr: errors, warnings and notices, one line each."""

import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from krnumba._cli.flags import READER_OPTIONS
from krnumba._runtime.notice import notice

_TICK_SECONDS = 0.5
_USER_ERRORS = (ValueError, TypeError, OSError, MemoryError, ImportError, Warning)


def say(text: str) -> None:
    """Print one line on stderr, above any progress bar."""
    from tqdm import tqdm

    tqdm.write(f"krnumba: {' '.join(text.splitlines())}", file=sys.stderr)


def describe_error(args: Namespace, error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError) and not str(error):
        return "out of memory"
    if isinstance(error, _USER_ERRORS) or type(error) is RuntimeError:  # as from a failed check
        return _with_flags(args, str(error))
    return f"unexpected {error!r}; `python -X dev -m krnumba ...` shows where"


def show_warning(args: Namespace, message: Warning | str, *_: object, **__: object) -> None:
    """Given `args`, it stands in for `warnings.showwarning`."""
    say(f"warning: {_with_flags(args, str(message))}")


def _with_flags(args: Namespace, message: str) -> str:
    """The library's message as it stands, then this command's flags for the keywords in it."""
    named = []
    for word in message.split():
        name, equals, value = word.rstrip(",:;").partition("=")
        if name == "max_memory":
            named.append("--max-memory")
        elif equals and name in (*READER_OPTIONS, "method") and name in args:
            usual = f"--{name} {value}".replace('"', "").strip()
            named.append({"True": f"--{name}", "False": f"--no-{name}"}.get(value, usual))
    return f"{message} (as flags: {', '.join(dict.fromkeys(named))})" if named else message


def scrolls(path: str) -> bool:
    """Lines that scroll by show progress already, and a bar would be mixed up with them."""
    return path == "-" and sys.stdout.isatty()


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
