"""Run trials, time them and make their rows. This is what workers do."""

import pickle
import platform
import time
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from itertools import product
from typing import NamedTuple

from krnumba._experiments.cluster import memory_of_one_task
from krnumba._experiments.grid import Cell, Cells, Settings, trial_seed
from krnumba._experiments.measures import Allowance, measure_cells
from krnumba._experiments.table import Row, make_row
from krnumba._runtime.memory import readable
from krnumba._runtime.trial import policy

# Vertices and densities that give, for each r, closures with no block, with some, and complete.
_SMALL_WARM_UPS = [(4, 0.8), *((30, p) for p in (0.04, 0.08, 0.16, 0.24, 0.32, 0.4, 0.8))]
# Some kernels are only for graphs with thousands of edges, which close quickly at r = 4.
_LARGE_WARM_UP = (1000, 0.012)


class Failure(NamedTuple):
    cells: Cells
    trial: int
    error: str
    lacked_memory: bool = False

    @staticmethod
    def of(cells: Cells, trial: int, error: BaseException) -> "Failure":
        text = f"{type(error).__name__}: {error}"
        return Failure(cells, trial, text, isinstance(error, MemoryError))


class Batch(NamedTuple):
    cells: Cells
    trials: Sequence[int]
    is_retry: bool = False


Outcomes = list[Row | Failure]


def own_version() -> str:
    return str(import_module("krnumba").__version__)


def run_task(version: str, task: bytes) -> Outcomes | str:
    """The outcomes of a pickled (settings, batch, allowance), or which other version is here.

    A task carries a few numbers each way, never a graph.
    """
    if version != own_version():
        return f"krnumba {own_version()} (on {platform.node()})"
    settings, batch, allowance = pickle.loads(task)
    allowance = allowance._replace(max_memory=allowance.max_memory or memory_of_one_task())
    outcomes: Outcomes = []
    for trial in batch.trials:
        try:
            outcomes += run_trial(settings, batch.cells, trial, allowance)
        except Exception as error:
            outcomes.append(Failure.of(batch.cells, trial, error))
    return outcomes


def run_trial(settings: Settings, cells: Cells, trial: int, allowance: Allowance) -> list[Row]:
    """A row for each of the cells, which share the trial's seed and its time."""
    warm_up(settings.measure, cells[0].model, cells[0].r, settings.verify)
    started = time.perf_counter()
    seed = trial_seed(settings.base_seed, cells[0], trial)
    try:
        results = measure_cells(settings.measure, cells, seed, allowance, settings.verify)
    except MemoryError as error:
        if allowance.max_memory is None or "max_memory" not in str(error):
            raise
        # The step that failed knows only of what was left for it.
        limit = readable(allowance.max_memory)
        raise MemoryError(f"the trial needs more than {limit}: raise max_memory") from error
    seconds = round((time.perf_counter() - started) / len(cells), 6)
    return [
        make_row(settings, cell, trial, {**own, "seconds": seconds})
        for cell, own in zip(cells, results, strict=True)
    ]


@cache
def warm_up(measure: str, model: str, r: int, verify: bool) -> None:
    """Compile or load the kernels on quick trials, to keep that out of the rows' times."""
    policy.lose_patience()
    small = product({min(r, 4), min(r, 6)}, _SMALL_WARM_UPS)
    for order, (n, density) in [*small, (min(r, 4), _LARGE_WARM_UP)]:
        cell = Cell(model, order, n, density, exponent=2.5, allowed=1.0)
        measure_cells(measure, (cell,), 0, Allowance(1, None), verify)
