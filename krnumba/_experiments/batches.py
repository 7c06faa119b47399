"""Deal trials to an executor, in batches long enough to hide its overhead."""

import itertools
import math
import queue
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import NamedTuple

from krnumba._experiments.cluster import count_workers, memory_of_one_task
from krnumba._experiments.grid import Cell, Settings
from krnumba._experiments.journal import RESUMES
from krnumba._experiments.measures import Allowance, run_trial
from krnumba._experiments.table import Row

_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256
_POLL_SECONDS = 0.2
_RECOUNT_SECONDS = 2.0


class Failure(NamedTuple):
    cell: Cell
    trial: int
    error: str
    lacked_memory: bool = False


class Batch(NamedTuple):
    cell: Cell
    trials: Sequence[int]
    is_retry: bool = False


Outcomes = list[Row | Failure]
Work = dict[Cell, list[int]]


def run_batch(settings: Settings, batch: Batch, allowance: Allowance) -> Outcomes:
    """The task that an executor gets. It carries a few numbers each way, never a graph."""
    allowance = allowance._replace(max_memory=allowance.max_memory or memory_of_one_task())
    outcomes: Outcomes = []
    for trial in batch.trials:
        try:
            outcomes.append(run_trial(settings, batch.cell, trial, allowance))
        except Exception as error:
            outcomes.append(_failure(batch.cell, trial, error))
    return outcomes


def run_batches(
    executor: Executor, workers: int | None, settings: Settings, work: Work, allowance: Allowance
) -> Generator[Outcomes, None, None]:
    """Yield each batch's outcomes as it ends. Closing the iterator cancels what has not begun."""
    dealer, tasks = _Dealer(work), _Tasks(executor, workers)
    try:
        while True:
            while tasks.has_room() and (batch := dealer.next_batch()):
                tasks.submit(settings, batch, allowance)
            if not tasks.running:
                break
            match tasks.next_finished():
                case batch, list(outcomes):
                    yield dealer.done(batch, outcomes)
                case batch, BaseException() as error:
                    yield dealer.lost(batch, error)
    finally:
        tasks.cancel()
    if tasks.breakdown:
        raise BrokenExecutor(f"the executor stopped ({tasks.breakdown}); {RESUMES}")


class _Tasks:
    """The batches that an executor holds: few, since a batch dealt late can be sized better."""

    def __init__(self, executor: Executor, workers: int | None) -> None:
        self._executor, self._given_workers = executor, workers
        self._workers, self._recount_at = 0, -math.inf
        self._finished: queue.SimpleQueue[Future[Outcomes]] = queue.SimpleQueue()
        self.running: dict[Future[Outcomes], Batch] = {}
        self.breakdown: BaseException | None = None

    def has_room(self) -> bool:
        if self.breakdown:
            return False
        if time.monotonic() > self._recount_at:  # a cluster can grow
            self._workers = self._given_workers or count_workers(self._executor)
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return len(self.running) < 2 * max(self._workers, 1)

    def submit(self, settings: Settings, batch: Batch, allowance: Allowance) -> None:
        try:
            future = self._executor.submit(run_batch, settings, batch, allowance)
        except Exception as error:
            self.breakdown = error
        else:
            self.running[future] = batch
            future.add_done_callback(self._finished.put)

    def next_finished(self) -> tuple[Batch, Outcomes | BaseException] | None:
        """A batch with its outcomes, or with the error that lost it. None after a short wait."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if self.breakdown:  # it may never settle the other futures
                self.cancel()
            return None
        batch = self.running.pop(future)
        error = BrokenExecutor("it cancelled a task") if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor):
            self.breakdown = error
            return None
        return batch, error or future.result()

    def cancel(self) -> None:
        while self.running:
            self.running.popitem()[0].cancel()


class _Dealer:
    """Goes through the cells in order, and sizes a batch by how long its cell's trials took."""

    def __init__(self, work: Work) -> None:
        self._waiting = deque((cell, iter(trials)) for cell, trials in work.items())
        self._retries: deque[Batch] = deque()
        self._sizes: dict[Cell, int] = {}

    def next_batch(self) -> Batch | None:
        if self._retries:
            return self._retries.popleft()
        while self._waiting:
            cell, trials = self._waiting[0]
            if chosen := list(itertools.islice(trials, self._sizes.get(cell, 1))):
                return Batch(cell, chosen)
            self._waiting.popleft()
        return None

    def done(self, batch: Batch, outcomes: Outcomes) -> Outcomes:
        if times := [row["seconds"] for row in outcomes if isinstance(row, dict)]:
            fitting = int(_BATCH_SECONDS * len(times) / max(sum(times), 1e-6))
            # Growing by steps keeps one lucky trial from making a batch of slow ones.
            self._sizes[batch.cell] = max(min(fitting, 4 * len(times), _LARGEST_BATCH), 1)
        return outcomes

    def lost(self, batch: Batch, error: BaseException) -> Outcomes:
        """Its worker died. Each trial gets one more try alone, so only a culprit fails."""
        if batch.is_retry:
            return [_failure(batch.cell, batch.trials[0], error)]
        self._retries.extend(Batch(batch.cell, [trial], True) for trial in batch.trials)
        return []


def _failure(cell: Cell, trial: int, error: BaseException) -> Failure:
    return Failure(cell, trial, f"{type(error).__name__}: {error}", isinstance(error, MemoryError))
