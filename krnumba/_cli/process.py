"""The process's streams, Ctrl-C and garbage, where Python's own handling does not suit."""

import _thread
import atexit
import gc
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_RETRY_SECONDS = 0.02


def collect_less_often() -> None:
    """Importing numba and compiling make very many lasting objects, and little garbage."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the shell
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A vertex name that the terminal cannot encode must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")


def drop_unwritten_output() -> None:
    """Keep Python's last flush of a closed pipe or a full disk from complaining."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def no_lost_interrupts() -> Iterator[None]:
    """Ctrl-C can land in a finaliser or a callback, where Python would print it and carry on."""
    retries: list[threading.Timer] = []
    usual = sys.unraisablehook

    def retry(unraisable: "sys.UnraisableHookArgs") -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            retries.append(threading.Timer(_RETRY_SECONDS, _thread.interrupt_main))
            retries[-1].start()
        else:
            usual(unraisable)

    sys.unraisablehook = retry
    try:
        yield
    finally:
        sys.unraisablehook = usual
        for timer in retries:
            timer.cancel()
        if retries:  # also in place of any error that the broken-off callback has caused
            raise KeyboardInterrupt
