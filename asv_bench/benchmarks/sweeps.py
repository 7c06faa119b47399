"""A closure sweep over 20 densities: a graph for each, or one process for them all."""

from concurrent.futures import ThreadPoolExecutor

import krnumba as kr
from benchmarks.common import Benchmark, sizes

RELATIVE = [1 + step / 20 for step in range(20)]


class ClosureSweep(Benchmark):
    params = (sizes(30_000), ["gnm", "process"])
    param_names = ("n", "model")

    def setup_cache(self):
        self.warm()

    def prepare(self, n, model):
        grid = {"measure": "closure", "model": model, "n": n, "relative": RELATIVE, "trials": 2}

        def call():
            # In this process, so that its memory is seen and no worker's start is timed.
            with ThreadPoolExecutor(1) as executor:
                assert kr.sweep(**grid, executor=executor, progress=False)

        return call
