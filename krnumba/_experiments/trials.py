"""Run trials, time them and make their rows. This is what workers do."""

import pickle
import platform
import time
import traceback
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from krnumba._experiments.cluster import memory_of_one_task, only_attempt
from krnumba._experiments.fields import plain
from krnumba._experiments.functions import OWN_COLUMNS, Function
from krnumba._experiments.grid import Cell, Cells, Row, Settings, trial_seed
from krnumba._experiments.replay import agree, shown
from krnumba._runtime.job import default_limits

# Python's csv module reads no longer field.
_LONGEST_FIELD = 131_072


class Allowance(NamedTuple):
    """What one trial may use."""

    threads: int
    max_memory: int | None


class Failure(NamedTuple):
    cells: Cells
    trial: int
    error: str
    lacked_memory: bool = False
    place: str = ""  # in the user's code
    fatal: Exception | None = None  # for the sweep to raise, since other trials would do no better

    @staticmethod
    def of(cells: Cells, trial: int, error: BaseException) -> "Failure":
        text = f"{type(error).__name__}: {error}"
        return Failure(cells, trial, text, isinstance(error, MemoryError))

    def rows(self) -> list[Row]:
        return [
            {**cell.parameters, "trial": self.trial, "error": self.error} for cell in self.cells
        ]

    def __str__(self) -> str:
        return f"trial {self.trial} of ({self.cells[0].draw}) failed: {self.error}{self.place}"


class Batch(NamedTuple):
    cells: Cells
    trials: Sequence[int]
    is_retry: bool = False


Outcomes = list[Row | Failure]


def own_version() -> str:
    return str(import_module("krnumba").__version__)


def run_task(version: str, task: bytes) -> Outcomes | str:
    """The outcomes of a pickled task, or which other version of krnumba is here."""
    if version != own_version():
        return f"krnumba {own_version()} (on {platform.node()})"
    settings, batch, allowance, name = pickle.loads(task)
    run = _run_twice if settings.twice else run_trial
    max_memory = allowance.max_memory or memory_of_one_task()
    with only_attempt(name), default_limits(allowance.threads, max_memory):
        return [outcome for trial in batch.trials for outcome in run(settings, batch.cells, trial)]


def _run_twice(settings: Settings, cells: Cells, trial: int) -> Outcomes:
    """On one copy of the function, so that the second run sees what the first left behind."""
    (first,) = run_trial(settings, cells, trial)
    if isinstance(first, Failure):
        return [first]
    (second,) = run_trial(settings, cells, trial)
    if isinstance(second, dict) and agree(first, second):
        return [first]
    error = ValueError(
        f"{settings.measure.name} gave two different rows for trial {trial} of ({cells[0].text}):\n"
        f"  first:  {shown(first)}\n  second: {described(second)}\n"
        "Draw everything from seed, and let no trial change what another sees. "
        "If rows are meant to differ, as times do, give replay=False or --no-replay"
    )
    return [Failure.of(cells, trial, error)._replace(fatal=error)]


def described(outcome: Row | Failure) -> str:
    return shown(outcome) if isinstance(outcome, dict) else outcome.error + outcome.place


def run_trial(settings: Settings, cells: Cells, trial: int) -> Outcomes:
    """A row for each of the cells, which share the trial's seed and its time. Or its failure."""
    measure, base_seed, _ = settings
    seed, started = trial_seed(base_seed, cells[0], trial), None
    try:
        measure.prepare(cells[0])
        started = time.perf_counter()
        results = measure.run(seed, cells)
    except (Exception, SystemExit) as error:
        failure = Failure.of(cells, trial, error)
        if not isinstance(measure, Function):
            return [failure]
        if started is None:
            message = f"a worker cannot load {measure.name} ({failure.error})"
            return [failure._replace(fatal=ImportError(f"{message}: install what it needs there"))]
        return [failure._replace(place=_place(error))]
    seconds = round((time.perf_counter() - started) / len(cells), 6)
    try:
        values = ({"trial": trial, "seed": seed, **_checked(own, cells[0])} for own in results)
        return [
            _storable(measure.row(base_seed, cell, own | {"seconds": seconds}))
            for cell, own in zip(cells, values, strict=True)
        ]
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        fatal = kind(f"{measure.name}, trial {trial} of ({cells[0].draw}): {error}")
        return [Failure.of(cells, trial, error)._replace(fatal=fatal)]


def _checked(result: object, cell: Cell) -> Row:
    if not isinstance(result, Mapping) or not result:
        kind = "an empty dict" if isinstance(result, Mapping) else f"a {type(result).__name__}"
        raise TypeError(
            f"it returned {None if result is None else kind}: "
            "return a dict of numbers, bools or strings, such as {'size': 3}"
        )
    for name in result:
        if not isinstance(name, str) or not name or not name.isprintable():
            raise TypeError(f"it returned the key {name!r}: name each result by a line of text")
        if name in OWN_COLUMNS or name in cell.parameters:
            raise ValueError(f"it returned {name}, which is a column already: rename or drop it")
    return {
        str(plain(name, "a key")): plain(value, f"the result {name}")
        for name, value in result.items()
    }


def _storable(row: Row) -> Row:
    """Raises ValueError unless the row can be written, and read again."""
    for text in (*row, *row.values()):
        if isinstance(text, str) and (size := len(text.encode())) >= _LONGEST_FIELD:
            raise ValueError(f"a text has {size:,} bytes, and under {_LONGEST_FIELD:,} fit")
    return row


def _place(error: BaseException) -> str:
    """The last line that was run in the file or notebook of the user's function."""
    steps = [(frame.f_globals, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    homes = (home for home, _ in steps if not home.get("__name__", "").startswith("krnumba."))
    if (own := next(homes, None)) is None:
        return ""
    lines = [line for home, line in steps if home is own]
    return f" (line {lines[-1]} of {Path(own.get('__file__') or 'its cell').name})"
