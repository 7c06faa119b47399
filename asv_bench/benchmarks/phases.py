"""The three phases of the paper's engine. A peak includes what the phases before it leave."""

import krnumba as kr
from benchmarks.common import RS, Benchmark, sizes
from benchmarks.generators import planted_sandwich
from krnumba._runtime.job import Job
from krnumba._worlds.costs import closure_prices
from krnumba._worlds.dag import build_dag
from krnumba._worlds.engine import close
from krnumba._worlds.levels import list_levels


def rows_of_sandwich(n, r):
    _, _, lower, upper = planted_sandwich(n, r)
    return kr.Graph(lower, n)._adjacency, kr.Graph(upper, n)._adjacency


class Phase(Benchmark):
    params = (sizes(2_400, 24_000), RS)
    param_names = ("n", "r")

    def setup_cache(self):
        Closing().warm()


class Listing(Phase):
    def prepare(self, n, r):
        _, upper = rows_of_sandwich(n, r)
        return lambda: list_levels(upper, closure_prices(r), Job())


class Dag(Phase):
    def prepare(self, n, r):
        _, upper = rows_of_sandwich(n, r)
        levels = list_levels(upper, closure_prices(r), Job())
        return lambda: build_dag(levels, Job())


class Closing(Phase):
    def prepare(self, n, r):
        lower, upper = rows_of_sandwich(n, r)
        dag = build_dag(list_levels(upper, closure_prices(r), Job()), Job())
        return lambda: close(lower, upper, dag, Job())
