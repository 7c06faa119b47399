"""Send trials to an executor, in batches long enough to hide its overhead."""

import pickle
import platform
import time
import uuid
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, NamedTuple

import krnumba
from krnumba._experiments import cluster
from krnumba._experiments.grid import RESUMES, Cell, Cells, Measure, TrialOutcome, Trials, warn
from krnumba._experiments.trials import run_trial
from krnumba._runtime.job import default_limits

_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256
_POLL_SECONDS = 0.2
_RECOUNT_SECONDS = 2.0

Receiver = Callable[[list[TrialOutcome]], None]


class Resources(NamedTuple):
    executor: Executor
    workers: int | None  # None if the executor is to be asked
    threads: int  # for each trial, as is the memory
    max_memory: int | None


class TrialBatch(NamedTuple):
    cells: Cells
    trials: deque[int]
    is_retry: bool = False


def run_batch(version: str, task: bytes) -> list[TrialOutcome] | str:
    """What an executor runs: the outcomes of a task, or which other version of krnumba is here.

    Keep its name, module and arguments, so that a worker of any version can refuse the call.
    """
    if version != krnumba.__version__:
        return f"krnumba {krnumba.__version__} (on {platform.node()})"
    measure, batch, threads, max_memory, name = pickle.loads(task)
    max_memory = max_memory or cluster.memory_of_one_task()
    with cluster.only_attempt(name), default_limits(threads, max_memory):
        trials = batch.trials * measure.repeats
        return [outcome for trial in trials for outcome in run_trial(measure, batch.cells, trial)]


def run_batches(resources: Resources, measure: Measure, trials: Trials, receive: Receiver) -> None:
    """Call `receive` with the outcomes of each batch, as it ends."""
    executor, workers, *limits = resources
    waiting, sizes = _by_cells(trials), dict[Cells, int]()
    running: dict[Future[Any], TrialBatch] = {}
    probe: Future[Any] | None = None  # on dask, a task that only a restart ends
    slots, counted, breakdown = 1, -_RECOUNT_SECONDS, None
    try:
        while (waiting or running) and not breakdown:
            if time.monotonic() > counted + _RECOUNT_SECONDS:  # a cluster can grow and shrink
                before, slots, counted = slots, cluster.count_workers(executor), time.monotonic()
                if before and not slots:
                    warn("the cluster has no workers: waiting for one to join")
            try:
                probe = probe or cluster.restart_probe(executor)
                while waiting and len(running) < 2 * (workers or slots or 1):
                    batch = _take(waiting, sizes.get(waiting[0].cells, 1))
                    # dask takes equal calls for one task, even if that was cancelled.
                    task = pickle.dumps((measure, batch, *limits, uuid.uuid4().hex))
                    running[executor.submit(run_batch, krnumba.__version__, task)] = batch
            except Exception as error:
                breakdown = str(error) or repr(error)
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [one for one in running if one.done() and not one.cancelled()]:
                batch, lost = running.pop(future), future.exception()
                if lost is None:
                    receive(outcomes := _outcomes(future.result()))
                    sizes[batch.cells] = _next_size(batch, outcomes)
                elif isinstance(lost, BrokenExecutor):
                    breakdown = str(lost) or repr(lost)
                elif batch.is_retry:
                    receive(
                        [TrialOutcome.failure(cell, batch.trials[0], lost) for cell in batch.cells]
                    )
                else:  # its worker died: try each trial once more alone, so only the culprit fails
                    waiting.extendleft(
                        TrialBatch(batch.cells, deque([trial]), True)
                        for trial in reversed(batch.trials)
                    )
            if any(future and future.cancelled() for future in (*running, probe)):
                if not probe:
                    raise BrokenExecutor(f"the executor cancelled a task; {RESUMES}")
                warn("the cluster was restarted or lost: its trials are sent again")
                _cancel(*running, probe)
                waiting.extendleft(running.values())
                running, probe = {}, None
    finally:
        _cancel(*running, probe)
    if breakdown:
        raise BrokenExecutor(f"the executor stopped ({breakdown}); {RESUMES}")


def _by_cells(trials: Trials) -> deque[TrialBatch]:
    """All the trials of a cell as one batch. Cells that one draw can serve go together."""
    by_draw: dict[tuple[str, int], list[Cell]] = {}
    for (_, trial), cell in trials.items():
        by_draw.setdefault((cell.draw, trial), []).append(cell)
    numbers: dict[Cells, deque[int]] = {}
    for (_, trial), cells in by_draw.items():
        numbers.setdefault(tuple(cells), deque()).append(trial)
    return deque(TrialBatch(*item) for item in numbers.items())


def _take(waiting: deque[TrialBatch], size: int) -> TrialBatch:
    first = waiting[0]
    if len(first.trials) <= size:
        return waiting.popleft()
    return TrialBatch(first.cells, deque(first.trials.popleft() for _ in range(size)))


def _next_size(batch: TrialBatch, outcomes: list[TrialOutcome]) -> int:
    """It grows by steps, so that one quick trial cannot make a long batch of slow ones."""
    times = [outcome.values["seconds"] for outcome in outcomes if not outcome.error]
    finished = len(times) // len(batch.cells)
    fitting = int(_BATCH_SECONDS * finished / max(sum(times), 1e-6))
    return max(min(fitting, 4 * finished, _LARGEST_BATCH), 1)


def _outcomes(answer: list[TrialOutcome] | str) -> list[TrialOutcome]:
    if isinstance(answer, str):
        raise ValueError(
            f"a worker runs {answer}, but this is krnumba {krnumba.__version__}: install the "
            f"same version everywhere, and start the workers again; {RESUMES}"
        )
    return answer


def _cancel(*futures: Future[Any] | None) -> None:
    for future in filter(None, futures):
        future.cancel()
