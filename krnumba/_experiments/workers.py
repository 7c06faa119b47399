"""Where trials run: on the user's executor, or on local processes that share this machine."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

from krnumba._experiments.batches import Receiver, Resources, run_batches
from krnumba._experiments.grid import Measure, Outcome, Trials
from krnumba._experiments.processes import LocalProcesses
from krnumba._runtime.job import usable_cores
from krnumba._runtime.memory import available_memory

# An idle worker: Python, numpy, numba and the kernels.
_WORKER_BYTES = 200 << 20


@dataclass
class Workers:
    """Local processes start with the first trial, and serve every `run` until `close`."""

    executor: Executor | None
    count: int | None
    threads: int | None
    max_memory: int | None
    most_trials: int
    _local: Resources | None = None

    def run(self, measure: Measure, trials: Trials, receive: Receiver) -> None:
        if self.executor:
            given = Resources(self.executor, self.count, self.threads or 1, self.max_memory)
            return run_batches(given, measure, trials, receive)
        if not measure.is_function:
            for cell in dict(trials):  # compile here, and not in all workers at the same time
                measure.load(cell)
        wanted = min(self.count or usable_cores() // (self.threads or 1), self.most_trials)
        self._run_locally(wanted, measure, trials, receive)

    def _run_locally(
        self, wanted: int, measure: Measure, trials: Trials, receive: Receiver
    ) -> None:
        """Workers share the memory equally. A trial that needs more waits for a pass with half."""
        if not trials:
            return
        if not self._local:
            shares = _shares(wanted, self.threads, self.max_memory)
            self._local = Resources(LocalProcesses(shares[0]), *shares)
        count, too_large = self._local.workers or 1, Trials()
        put_off = partial(_put_off, too_large, receive)
        run_batches(self._local, measure, trials, put_off if count > 1 else receive)
        if too_large:
            self.close()
            again = list(dict.fromkeys(too_large))
            self._run_locally(min(count // 2, len(again)), measure, again, receive)
            self.close()

    def close(self) -> None:
        if self._local:
            self._local.executor.shutdown()
        self._local = None


def _put_off(too_large: Trials, receive: Receiver, outcomes: list[Outcome]) -> None:
    too_large += [(one.cell, one.trial) for one in outcomes if one.lacked_memory]
    receive([one for one in outcomes if not one.lacked_memory])


def _shares(
    workers: int, threads: int | None, max_memory: int | None
) -> tuple[int, int, int | None]:
    """How many of the workers can run, and the threads and memory of each."""
    available = available_memory()
    workers = max(min(workers, available // (2 * _WORKER_BYTES)), 1)
    threads = threads or max(usable_cores() // workers, 1)
    if workers == 1:  # it can ask the system for itself
        return 1, threads, max_memory
    total = min(available - workers * _WORKER_BYTES, max_memory or available)
    return workers, threads, max(total // workers, 1)
