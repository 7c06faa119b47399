"""Deal trials to an executor, in batches long enough to hide its overhead."""

import itertools
import math
import pickle
import queue
import time
import uuid
import warnings
from collections import deque
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any

from krnumba._experiments.cluster import count_workers, is_dask, witness_of_restart
from krnumba._experiments.grid import RESUMES, Cells, Settings
from krnumba._experiments.trials import Allowance, Batch, Failure, Outcomes, own_version, run_task

_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256
_POLL_SECONDS = 0.2
_RECOUNT_SECONDS = 2.0


Work = dict[Cells, list[int]]


def run_batch(version: str, task: bytes) -> Outcomes | str:
    """What an executor gets. Keep its name, its module and its arguments as they are.

    A worker of any version must be able to unpickle the call, in order to refuse it.
    """
    return run_task(version, task)


def run_batches(
    executor: Executor, workers: int | None, allowance: Allowance, settings: Settings, work: Work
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
                case _, str(other):
                    raise ValueError(
                        f"a worker runs {other}, but this is krnumba {own_version()}: install the "
                        f"same version everywhere, and start the workers again; {RESUMES}"
                    )
                case CancelledError():
                    dealer.deal_again(tasks.cancel())
                    _tell("the cluster was restarted or lost: its trials are sent again")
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
        self._workers, self._recount_at = 1, -math.inf
        self._finished: queue.SimpleQueue[Future[Outcomes | str]] = queue.SimpleQueue()
        self._witness: Future[Any] | None = None
        self.running: dict[Future[Outcomes | str], Batch] = {}
        self.breakdown: BaseException | None = None

    def has_room(self) -> bool:
        if self.breakdown:
            return False
        if time.monotonic() > self._recount_at:  # a cluster can grow and shrink
            before, self._workers = self._workers, count_workers(self._executor)
            if before and not self._workers:
                _tell("the cluster has no workers: waiting for one to join")
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return len(self.running) < 2 * (self._given_workers or self._workers or 1)

    def submit(self, settings: Settings, batch: Batch, allowance: Allowance) -> None:
        # dask takes equal calls for one task, and so would answer with one that was cancelled.
        task = pickle.dumps((settings, batch, allowance, uuid.uuid4().hex))
        try:
            if not self._witness and is_dask(self._executor):
                self._witness = witness_of_restart(self._executor)
                self._witness.add_done_callback(self._finished.put)
            future = self._executor.submit(run_batch, own_version(), task)
        except Exception as error:
            self.breakdown = error
        else:
            self.running[future] = batch
            future.add_done_callback(self._finished.put)

    def next_finished(self) -> tuple[Batch, Outcomes | str | BaseException] | CancelledError | None:
        """A batch with its worker's answer, or the error that lost it. None after a short wait."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if self.breakdown:  # it may never settle the other futures
                self.cancel()
            return None
        is_ours = future in self.running or future is self._witness
        if is_ours and self._witness and future.cancelled():
            return CancelledError()  # by a restart. If the scheduler is gone, `submit` will say so
        if (batch := self.running.pop(future, None)) is None:
            return None
        error = BrokenExecutor("it cancelled a task") if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor):
            self.breakdown = error
            return None
        return batch, error or future.result()

    def cancel(self) -> list[Batch]:
        """Give up all that the executor holds."""
        batches = list(self.running.values())
        for future in filter(None, [*self.running, self._witness]):
            future.cancel()
        self.running, self._witness = {}, None
        return batches


class _Dealer:
    """Goes through the cells in order, and sizes a batch by how long its cell's trials took."""

    def __init__(self, work: Work) -> None:
        self._waiting = deque((cells, iter(trials)) for cells, trials in work.items())
        self._retries: deque[Batch] = deque()
        self._sizes: dict[Cells, int] = {}

    def next_batch(self) -> Batch | None:
        if self._retries:
            return self._retries.popleft()
        while self._waiting:
            cells, trials = self._waiting[0]
            if chosen := list(itertools.islice(trials, self._sizes.get(cells, 1))):
                return Batch(cells, chosen)
            self._waiting.popleft()
        return None

    def deal_again(self, batches: list[Batch]) -> None:
        self._retries.extend(batches)

    def done(self, batch: Batch, outcomes: Outcomes) -> Outcomes:
        if times := [row["seconds"] for row in outcomes if isinstance(row, dict)]:
            finished = len(times) // len(batch.cells)
            fitting = int(_BATCH_SECONDS * finished / max(sum(times), 1e-6))
            # Growing by steps keeps one lucky trial from making a batch of slow ones.
            self._sizes[batch.cells] = max(min(fitting, 4 * finished, _LARGEST_BATCH), 1)
        return outcomes

    def lost(self, batch: Batch, error: BaseException) -> Outcomes:
        """Its worker died. Each trial gets one more try alone, so only a culprit fails."""
        if batch.is_retry:
            return [Failure.of(batch.cells, batch.trials[0], error)]
        self._retries.extend(Batch(batch.cells, [trial], True) for trial in batch.trials)
        return []


def _tell(news: str) -> None:
    """With the time, which also keeps Python from hiding the same news when it comes again."""
    warnings.warn(f"{news} ({time.strftime('%X')})", RuntimeWarning, stacklevel=7)
