"""Deal trials to an executor, in batches long enough to hide its overhead."""

import itertools
import queue
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import NamedTuple

from krnumba._experiments.cluster import memory_of_one_task
from krnumba._experiments.grid import Cell, Settings
from krnumba._experiments.journal import RESUMES
from krnumba._experiments.measures import Allowance, run_trial
from krnumba._experiments.table import Row

_BATCH_SECONDS = 0.15
_LARGEST_BATCH = 256
_POLL_SECONDS = 0.2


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
    executor: Executor, in_flight: int, settings: Settings, work: Work, allowance: Allowance
) -> Generator[Outcomes, None, None]:
    """Yield each batch's outcomes as it ends. Closing the iterator cancels what has not begun."""
    dealer, tasks = _Dealer(work), _Tasks(executor, settings, allowance)
    try:
        while True:
            while not tasks.breakdown and len(tasks) < in_flight and (batch := dealer.next_batch()):
                tasks.submit(batch)
            if not (finished := tasks.next_finished()):
                break
            batch, result = finished
            yield (
                dealer.done(batch, result)
                if isinstance(result, list)
                else dealer.lost(batch, result)
            )
    finally:
        tasks.cancel()
    if tasks.breakdown:
        raise BrokenExecutor(f"the executor stopped ({tasks.breakdown}); {RESUMES}")


class _Tasks:
    """The batches that an executor has been given."""

    def __init__(self, executor: Executor, settings: Settings, allowance: Allowance) -> None:
        self._executor, self._settings, self._allowance = executor, settings, allowance
        self._running: dict[Future[Outcomes], Batch] = {}
        self._finished: queue.SimpleQueue[Future[Outcomes]] = queue.SimpleQueue()
        self.breakdown: BaseException | None = None

    def __len__(self) -> int:
        return len(self._running)

    def submit(self, batch: Batch) -> None:
        try:
            future = self._executor.submit(run_batch, self._settings, batch, self._allowance)
        except Exception as error:
            self.breakdown = error
        else:
            self._running[future] = batch
            future.add_done_callback(self._finished.put)

    def next_finished(self) -> tuple[Batch, Outcomes | BaseException] | None:
        """None when no more will finish. A broken executor may never settle all its futures."""
        while self._running:
            try:
                future = self._finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if self.breakdown:
                    break
                continue
            batch = self._running.pop(future)
            if future.cancelled():
                self.breakdown = BrokenExecutor("it cancelled a task")
            elif isinstance(error := future.exception(), BrokenExecutor):
                self.breakdown = error
            else:
                return batch, error or future.result()
        return None

    def cancel(self) -> None:
        for future in self._running:
            future.cancel()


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
