"""Share this machine's cores and memory among trials."""

from collections.abc import Generator
from contextlib import closing

from krnumba._experiments.batches import Work, run_batches
from krnumba._experiments.builtin import BuiltIn
from krnumba._experiments.grid import Settings
from krnumba._experiments.processes import LocalProcesses
from krnumba._experiments.trials import Allowance, Failure, Outcomes
from krnumba._runtime.job import usable_cores
from krnumba._runtime.memory import available_memory

# An idle worker: Python, numpy, numba and the kernels.
_WORKER_BYTES = 200 << 20


def run_locally(
    settings: Settings, work: Work, workers: int | None, threads: int | None, max_memory: int | None
) -> Generator[Outcomes, None, None]:
    """Workers share the memory equally. A trial that needs more waits for a pass with fewer."""
    if isinstance(settings.measure, BuiltIn):
        for cell, *_ in work:  # compile here, once, and not in every worker at the same time
            settings.measure.prepare(cell)
    workers = workers or max(usable_cores() // (threads or 1), 1)
    while work:
        workers, allowance = _shares(
            min(workers, sum(map(len, work.values()))), threads, max_memory
        )
        too_large: Work = {}
        with (
            LocalProcesses(workers) as executor,
            closing(run_batches(executor, workers, settings, work, allowance)) as batches,
        ):
            for outcomes in batches:
                yield _put_off(outcomes, too_large) if workers > 1 else outcomes
        work, workers = too_large, workers // 2


def _shares(workers: int, threads: int | None, max_memory: int | None) -> tuple[int, Allowance]:
    """How many of the workers can run, and what each may use."""
    available = available_memory()
    workers = max(min(workers, available // (2 * _WORKER_BYTES)), 1)
    threads = threads or max(usable_cores() // workers, 1)
    if workers == 1:  # it can ask the system for itself
        return 1, Allowance(threads, max_memory)
    total = min(available - workers * _WORKER_BYTES, max_memory or available)
    return workers, Allowance(threads, max(total // workers, 1))


def _put_off(outcomes: Outcomes, too_large: Work) -> Outcomes:
    """Move the trials that lacked memory to `too_large`, and return the other outcomes."""
    others: Outcomes = []
    for outcome in outcomes:
        if isinstance(outcome, Failure) and outcome.lacked_memory:
            too_large.setdefault(outcome.cells, []).append(outcome.trial)
        else:
            others.append(outcome)
    return others
