"""One call's threads, memory budget, progress bar and Ctrl-C.

Python handles Ctrl-C only between kernels. So long work runs on a worker thread, while the caller
waits, draws the bar and takes the interrupt. Kernels poll `stopped` and return early; the Python
code round them calls `Job.check` before it trusts what they wrote.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar, cast

import numpy as np

from krnumba._runtime.arrays import Ints64
from krnumba._runtime.checks import whole_number
from krnumba._runtime.intrinsics import atomic_add, atomic_load
from krnumba._runtime.jit import inline
from krnumba._runtime.memory import Budget, default_max_memory
from krnumba._runtime.trial import policy, spare
from krnumba._runtime.worker import Worker

Result = TypeVar("Result")

# Slots of `Job.control`, a cache line apart: STOP is read all the time, the others are written.
_STOP, _DONE, _NEXT = 0, 8, 16
_REDRAW_SECONDS = 0.1
_GRACE_SECONDS = 0.3

_default_threads: ContextVar[int | None] = ContextVar("default_threads", default=None)


@inline
def stopped(control: Ints64) -> bool:
    return bool(atomic_load(control, _STOP) != 0)


@inline
def advance(control: Ints64, amount: int) -> None:
    """Move the progress bar on."""
    atomic_add(control, _DONE, amount)


@inline
def take(control: Ints64, amount: int) -> int:
    """The first of the next `amount` items, which no other worker of `Job.parallel` will get."""
    return int(atomic_add(control, _NEXT, amount))


class Stopped(BaseException):
    """Unwinds a worker thread whose caller has given up."""


class Job:
    def __init__(
        self, threads: int | None = None, max_memory: int | None = None, progress: bool = False
    ) -> None:
        self._threads = None if threads is None else whole_number(threads, "threads", 1)
        if max_memory is not None:
            max_memory = whole_number(max_memory, "max_memory", 1)
        self.memory = Budget(max_memory)
        self.progress = bool(progress)
        self.control: Ints64 = np.zeros(24, np.int64)
        self._phase: tuple[str, int | None] = ("starting", None)

    @property
    def threads(self) -> int:
        """As many as were asked for, up to a few for each core: each needs scratch arrays."""
        cores = usable_cores()
        return min(self._threads or _default_threads.get() or cores, 4 * cores)

    def workers(self, items: int, least_each: int) -> int:
        """How many threads are worth starting for `items` units of work."""
        return 1 if items < 2 * least_each else min(self.threads, items // least_each)

    def phase(self, name: str, total: int | None = None) -> None:
        """Start a new bar, which `advance` takes to `total`."""
        self.check()
        self.control[_DONE] = 0
        self._phase = (name, total)

    def advance(self, amount: int) -> None:
        self.control[_DONE] += amount

    def stop(self) -> None:
        spare(self.control)
        self.control[_STOP] = 1

    def check(self) -> None:
        if self.control[_STOP]:
            raise Stopped

    def parallel(self, task: Callable[[int], Result], workers: int) -> list[Result]:
        """Run task(0), ..., task(workers - 1) at once. `take` starts again from zero."""
        self.control[_NEXT] = 0
        if workers <= 1:
            results = [task(0)]
            self.check()
            return results
        policy.lose_patience()  # the work is large, and a trial cannot be undone among threads
        others = [Worker(task, worker) for worker in range(1, workers)]
        results = [task(0), *(other.result() for other in others)]
        self.check()
        return results


def run(
    work: Callable[[Job], Result],
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
    brief: bool = False,
) -> Result:
    """Do `work` so that Ctrl-C stops it.

    Work known to be `brief` skips the cost of a thread. So does a caller off the main thread, which
    Ctrl-C never reaches.
    """
    job = Job(threads, max_memory, progress)
    bar = _Bar(job) if progress else None
    worker = None
    try:
        if not progress and (brief or threading.current_thread() is not threading.main_thread()):
            return work(job)
        worker = Worker(work, job)
        while not worker.wait(_REDRAW_SECONDS):
            if bar:
                bar.draw()
        if bar:
            bar.draw()
        return cast(Result, worker.result())
    except BaseException:
        job.stop()
        if worker:
            # A single pass over an array does not poll, and may end in the background.
            worker.wait(_GRACE_SECONDS)
        raise
    finally:
        if bar:
            bar.close()


@contextmanager
def default_limits(threads: int | None, max_memory: int | None) -> Iterator[None]:
    """The limits of the calls that this thread makes meanwhile, unless they name their own."""
    usual_threads, usual_memory = _default_threads.set(threads), default_max_memory.set(max_memory)
    try:
        yield
    finally:
        _default_threads.reset(usual_threads)
        default_max_memory.reset(usual_memory)


def usable_cores() -> int:
    """The cores that this process may run on, or fewer under a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _core_quota())


@cache
def _core_quota() -> int:
    from krnumba._runtime.containers import core_quotas

    return min(core_quotas(), default=1 << 30)


class _Bar:
    def __init__(self, job: Job) -> None:
        from tqdm import tqdm

        self._job = job
        self._phase = job._phase
        self._bar = tqdm(desc=self._phase[0], unit="", unit_scale=True, leave=False)

    def draw(self) -> None:
        if self._job._phase is not self._phase:
            self._phase = self._job._phase
            self._bar.set_description_str(self._phase[0], refresh=False)
            self._bar.total = self._phase[1]
            self._bar.reset()
        done = int(self._job.control[_DONE])
        self._bar.n = min(done, self._phase[1] or done)
        self._bar.refresh()

    def close(self) -> None:
        self._bar.close()
