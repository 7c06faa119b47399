"""Where trials run: on the user's executor, or on local processes that share this machine."""

from concurrent.futures import Executor
from dataclasses import dataclass

from krnumba._experiments.batches import Receiver, Resources, run_batches
from krnumba._experiments.grid import Measure, TrialOutcome, Trials
from krnumba._experiments.processes import LocalProcesses
from krnumba._runtime.job import usable_cores
from krnumba._runtime.memory import available_memory

# An idle worker: Python, numpy, numba and the kernels.
_WORKER_BYTES = 200 << 20


@dataclass
class Workers:
    """Local processes start with the first trial, and serve every `run` until `close`."""

    measure: Measure
    executor: Executor | None
    count: int | None
    threads: int | None
    max_memory: int | None
    most_trials: int  # of any one run
    _local: Resources | None = None

    def run(self, trials: Trials, receive: Receiver, repeats: int = 1) -> None:
        """Local workers share the memory equally. A trial that needs more is left to fewer."""
        measure = self.measure._replace(repeats=repeats)
        if self.executor:
            given = Resources(self.executor, self.count, self.threads or 1, self.max_memory)
            run_batches(given, measure, trials, receive)
            return
        if not measure.is_function:
            for cell in set(trials.values()):  # compile here, and not in every worker at once
                measure.load(cell)
        too_large: Trials = {}

        def put_off(outcomes: list[TrialOutcome]) -> None:
            too_large.update((one.key, one.cell) for one in outcomes if one.lacked_memory)
            receive([one for one in outcomes if not one.lacked_memory])

        wanted = most = min(self.count or usable_cores() // (self.threads or 1), self.most_trials)
        while trials:
            if not self._local:
                shares = _shares(wanted, self.threads, self.max_memory)
                self._local = Resources(LocalProcesses(shares[0]), *shares)
            count = self._local.workers or 1
            run_batches(self._local, measure, trials, put_off if count > 1 else receive)
            if too_large or wanted < most:
                self.close()
            trials, too_large, wanted = too_large, {}, min(count // 2, len(too_large))

    def close(self) -> None:
        if self._local:
            self._local.executor.shutdown()
        self._local = None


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
