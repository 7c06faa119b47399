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
from concurrent.futures import BrokenExecutor, Executor, Future

from krnumba._experiments.cluster import count_restarts, count_workers
from krnumba._experiments.grid import Cells, Settings
from krnumba._experiments.journal import RESUMES
from krnumba._experiments.trials import Allowance, Batch, Failure, Outcomes, own_version, run_task

_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256
_POLL_SECONDS = 0.2
_RECOUNT_SECONDS = 2.0


Work = dict[Cells, list[int]]


def run_batch(version: str, task: bytes) -> Outcomes | str:
    """What an executor gets. Keep its name, its module and its arguments as they are.

    A worker of any version must be able to unpickle the call, in order to refuse it. That of 0.1.0
    has a function of this name with three arguments, and so raises TypeError.
    """
    return run_task(version, task)


def run_batches(
    executor: Executor, workers: int | None, settings: Settings, work: Work, allowance: Allowance
) -> Generator[Outcomes, None, None]:
    """Yield each batch's outcomes as it ends. Closing the iterator cancels what has not begun."""
    dealer, tasks = _Dealer(work), _Tasks(executor, workers)
    try:
        while True:
            dealer.deal_again(tasks.forgotten())
            while tasks.has_room() and (batch := dealer.next_batch()):
                tasks.submit(settings, batch, allowance)
            if not tasks.running:
                break
            match tasks.next_finished():
                case batch, list(outcomes):
                    yield dealer.done(batch, outcomes)
                case _, str(other):
                    raise _other_version(other)
                case _, TypeError() as error if "run_batch()" in str(error):
                    raise _other_version("krnumba 0.1.0")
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
        self._restarts = count_restarts(executor)
        self._finished: queue.SimpleQueue[Future[Outcomes | str]] = queue.SimpleQueue()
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

    def forgotten(self) -> list[Batch]:
        """The batches that a restart of the cluster has dropped since the last call."""
        if self._restarts == (restarts := count_restarts(self._executor)):
            return []
        self._restarts, batches = restarts, list(self.running.values())
        self.cancel()
        _tell("the cluster was restarted: the trials that were running start again")
        return batches

    def submit(self, settings: Settings, batch: Batch, allowance: Allowance) -> None:
        # dask takes equal calls for one task, and so would answer with one that was cancelled.
        task = pickle.dumps((settings, batch, allowance, uuid.uuid4()))
        try:
            future = self._executor.submit(run_batch, own_version(), task)
        except Exception as error:
            self.breakdown = error
        else:
            self.running[future] = batch
            future.add_done_callback(self._finished.put)

    def next_finished(self) -> tuple[Batch, Outcomes | str | BaseException] | None:
        """A batch with its worker's answer, or the error that lost it. None after a short wait."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if self.breakdown:  # it may never settle the other futures
                self.cancel()
            return None
        if future not in self.running or self._restarts != count_restarts(self._executor):
            return None  # it is dealt again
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
    warnings.warn(f"{news} ({time.strftime('%X')})", RuntimeWarning, stacklevel=6)


def _other_version(other: str) -> ValueError:
    return ValueError(
        f"a worker runs {other}, but this is krnumba {own_version()}: install the same version "
        f"everywhere, and start the workers again; {RESUMES}"
    )
