"""An executor over local processes that outlives the death of any of them.

The standard pool will not do: one dead worker breaks it, it reruns the user's main script, it
cannot stop a running task, and its workers live on after `kill -9` of their parent.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, BinaryIO

from krnumba._runtime.notice import notice

# Ctrl-C reaches the whole process group, and is the parent's business.
_WORKER_PROGRAM = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from krnumba._experiments.processes import serve
serve()
"""


class LocalProcesses(ThreadPoolExecutor):
    """Each thread lends its tasks to a process of its own, and replaces it if it dies."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._own = threading.local()
        self._children: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, pickle.dumps((function, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Stop at once, running tasks included."""
        with self._starting:
            self._closed = True
        for child in self._children:
            child.kill()
        super().shutdown(cancel_futures=True)
        for child in self._children:
            _reap(child)

    def _call(self, task: bytes) -> Any:
        child = getattr(self._own, "child", None) or self._start()
        assert child.stdin and child.stdout
        try:
            child.stdin.write(task)
            child.stdin.flush()
            return pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._own.child = None
            raise ChildProcessError(f"its worker ended with status {_reap(child)}") from None

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-c", _WORKER_PROGRAM, *map(str, sys.path)]
        with self._starting:
            if self._closed:
                raise ChildProcessError("the workers were shut down")
            child = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Each worker is meant to fill one core, and idle BLAS threads spin as they start.
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            )
            self._children.append(child)
        self._own.child = child
        return child


def _reap(child: "subprocess.Popen[bytes]") -> int:
    child.kill()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()
    return child.wait()


def serve() -> None:
    """A worker's life: tasks come in on standard input, and results leave on standard output."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not mix with them
    sys.stdout = sys.stderr  # nor wait in a buffer, to be lost when the worker is stopped
    notice.tell = None  # or each worker would say it
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), tasks), daemon=True).start()
    os.dup2(
        os.open(os.devnull, os.O_RDONLY), 0
    )  # a program that a trial starts must not wait on it
    while True:
        function, args, kwargs = tasks.get()
        result = function(*args, **kwargs)
        try:
            pickle.dump(result, results)
            results.flush()
        except OSError:
            os._exit(0)


def _listen(source: BinaryIO, tasks: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent dies, and then the worker ends too, even within a task."""
    try:
        while True:
            tasks.put(pickle.load(source))
    except EOFError:
        os._exit(0)
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)
