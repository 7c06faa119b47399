"""An executor over local processes that outlives the death of any of them.

Neither the standard pool nor loky's will do. One dead worker breaks them, and goes unnoticed while
a process that it forked lives on. Their workers survive `kill -9` of the parent. And loky replaces
a worker whose memory has grown, which drops what a trial has cached.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import Any

import psutil

from krnumba._runtime.notice import notice

# It imports what trials need while it waits for the first one.
_WORKER_PROGRAM = """\
import sys
sys.path[:] = sys.argv[1:]
import krnumba._experiments.batches
from krnumba._experiments.processes import serve
serve()
"""
# Its input closes when the parent ends, however that ends. A thread of the worker could not do
# this, since a trial may hold the GIL for hours.
_GUARD_PROGRAM = "import os, signal; os.read(0, 1); os.killpg(0, signal.SIGKILL)"


class LocalProcesses(ThreadPoolExecutor):
    """Each thread passes its task to an idle process, and replaces that if it dies."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._workers = [_Child() for _ in range(workers)]
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(workers):
            self._idle.put(place)
        self._replacing, self._closed = Lock(), False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, pickle.dumps((function, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Stop at once, running tasks included."""
        with self._replacing:
            self._closed = True
        for worker in self._workers:
            worker.kill()
        super().shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.end()

    def _call(self, task: bytes) -> Any:
        place = self._idle.get()
        try:
            return self._workers[place].call(task)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = self._workers[place].end()
            with self._replacing:
                if not self._closed:
                    self._workers[place] = _Child()
            raise ChildProcessError(f"its worker ended with status {status}") from None
        finally:
            self._idle.put(place)


class _Child:
    """It shares a process group with what its trials start, and with a guard that kills the group.

    Ctrl-C does not reach that group, and is the parent's business. Windows has no such groups.
    """

    def __init__(self) -> None:
        self._guard = None
        if sys.platform != "win32":
            command = [sys.executable, "-I", "-S", "-c", _GUARD_PROGRAM]
            self._guard = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER_PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Each worker is meant to fill one core, and idle BLAS threads spin as they start.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            process_group=self._guard.pid if self._guard else None,
        )

    def call(self, task: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(task)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def kill(self) -> None:
        if self._process.poll() is None:
            with suppress(psutil.Error):  # some may have left the group
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
            self._process.kill()
        if self._guard and self._guard.returncode is None:
            with suppress(OSError):
                os.killpg(self._guard.pid, signal.SIGKILL)

    def end(self) -> int:
        """Returns the worker's exit status."""
        self.kill()
        for process in filter(None, (self._guard, self._process)):
            with suppress(OSError), process:  # which closes its pipes
                process.wait()
        return self._process.returncode


def serve() -> None:
    """A worker's life: tasks come in on standard input, and results leave on standard output."""
    tasks, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)  # a program that a trial starts must not wait for input
    os.dup2(2, 1)  # a stray print must not mix with the results
    sys.stdout = sys.stderr  # nor wait in a buffer, to be lost when the worker is stopped
    notice.tell = None  # or each worker would say it

    def close_pipes() -> None:
        """The parent sees a death by the closing of the pipes, so no fork may hold them."""
        for pipe in (tasks, results):
            os.dup2(nothing, pipe.fileno(), inheritable=False)

    if sys.platform != "win32":
        os.register_at_fork(after_in_child=close_pipes)
    while tasks.peek(1):
        function, args, kwargs = pickle.load(tasks)
        pickle.dump(function(*args, **kwargs), results)
        results.flush()
