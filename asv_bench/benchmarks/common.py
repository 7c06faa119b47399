"""The sizes and the base class that the benchmarks share."""

import hashlib
import inspect
import os
from abc import ABC, abstractmethod
from contextlib import suppress
from itertools import product

from benchmarks import generators, shapes

# Small inputs and fewer of them: enough to show that every benchmark still runs.
SMALL = os.environ.get("KRNUMBA_BENCH_SMALL", "") not in ("", "0")

METHODS = ["blocks", "worlds"]
RS = [5] if SMALL else [4, 5, 6]


def sizes(*full):
    return [320] if SMALL else list(full)


class Benchmark(ABC):
    """The time and the peak memory of the call that `prepare` returns.

    asv's peak is that of the whole process, and compiling would set it. So a class calls `warm`
    from `setup_cache`, which asv runs in a process of its own, to fill the kernel cache on disk.
    """

    number = 1
    repeat = (3, 10, 5.0)
    warmup_time = 0.01  # one untimed call, which loads the kernels

    def __init_subclass__(cls):
        # asv drops old results when a benchmark changes, but would look only at the methods here.
        source = "".join(map(inspect.getsource, (cls, generators, shapes))) + str(SMALL)
        cls.version = hashlib.sha256(source.encode()).hexdigest()

    @abstractmethod
    def prepare(self, *params):
        """Build the input, and return the function of no arguments to be measured."""

    def warm(self):
        for params in product(*self.params):
            with suppress(NotImplementedError):  # asv's way to skip a case
                self.prepare(*params)()

    def setup(self, *params):
        # asv calls this before every sample, and no measured call changes its input.
        if getattr(self, "prepared", None) != params:
            self.call, self.prepared = self.prepare(*params), params

    def time_run(self, *params):
        self.call()

    def peakmem_run(self, *params):
        self.call()
