"""Threads. There is no pool, because a pool does not survive a fork."""

import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import Any

# On Windows, Ctrl-C is not seen during a wait.
_LONGEST_WAIT_SECONDS = 0.1


class Worker:
    """A call on a thread of its own, with the context variables of its caller."""

    def __init__(self, function: Callable[..., Any], *arguments: object) -> None:
        self._value: Any = None
        self._error: BaseException | None = None
        self._finished = threading.Event()
        try:
            call = (self._call, function, *arguments)
            threading.Thread(target=copy_context().run, args=call, daemon=True).start()
        except RuntimeError:  # the system has no thread to give
            self._call(function, *arguments)

    def _call(self, function: Callable[..., Any], *arguments: object) -> None:
        try:
            self._value = function(*arguments)
        except BaseException as error:
            self._error = error
        self._finished.set()

    def wait(self, seconds: float) -> bool:
        return self._finished.wait(seconds)

    def result(self) -> Any:
        while not self.wait(_LONGEST_WAIT_SECONDS):
            pass
        if self._error is None:
            return self._value
        try:
            raise self._error
        finally:
            self._error = None  # a cycle through the traceback would keep the work's arrays alive
