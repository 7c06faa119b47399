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


class Machine:
    """Runs all the stages of a sweep on the same workers, which start with its first trial."""

    def __init__(
        self, trials: int, workers: int | None, threads: int | None, max_memory: int | None
    ) -> None:
        self._most_workers = min(workers or usable_cores() // (threads or 1), trials)
        self._limits = threads, max_memory
        self._pool: LocalProcesses | None = None

    def run(self, settings: Settings, work: Work) -> Generator[Outcomes, None, None]:
        """Workers share the memory equally. A trial that needs more waits for a pass with fewer."""
        wanted = self._most_workers
        while work:
            if not self._pool:
                self._workers, self._allowance = _shares(wanted, *self._limits)
                self._pool = LocalProcesses(self._workers)
            if isinstance(settings.measure, BuiltIn):
                for cell, *_ in work:  # compile here, once, and not in all workers at the same time
                    settings.measure.prepare(cell)
            too_large: Work = {}
            batches = run_batches(self._pool, self._workers, self._allowance, settings, work)
            with closing(batches):
                for outcomes in batches:
                    yield _put_off(outcomes, too_large) if self._workers > 1 else outcomes
            if too_large or wanted < self._most_workers:
                self.close()
            work, wanted = too_large, min(self._workers // 2, sum(map(len, too_large.values())))

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()
        self._pool = None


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
