"""What every sweep is made of: a measure, the cells of a grid, their trials, and the seeds."""

import hashlib
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypeVar

import numpy as np

from krnumba._experiments.fields import plain
from krnumba._runtime.checks import whole_number

Value = TypeVar("Value")
Row: TypeAlias = dict[str, Any]
Columns: TypeAlias = tuple[str, ...]
Key: TypeAlias = tuple[str, int]  # a cell's text, and a trial's number

# The columns that are neither parameters nor results.
OWN_COLUMNS = ("measure", "base_seed", "trial", "seed", "seconds", "code_hash", "format_version")
RESUMES = "the rows so far are kept, and the same sweep resumes"


@dataclass(frozen=True)
class Cell:
    """A point of the grid."""

    text: str  # equal for equal cells
    draw: str  # the part of the text that the seeds depend on
    parameters: Row = field(compare=False)
    # With the floats as they were given. A file that has rows of that cell goes on with it.
    unrounded: "Cell | None" = field(default=None, compare=False)


# Cells that are read from the same draw: several densities of a process, or else just one cell.
Cells = tuple[Cell, ...]
Trials = dict[Key, Cell]
# Takes a seed, and returns a dict of results for each of the cells.
Run = Callable[[int, Cells], list[Any]]


class Measure(NamedTuple):
    """What every trial of a sweep does, built in or not. A worker gets it with each task."""

    name: str  # such as "closure" or "study:trial"
    parameters: Columns
    load: Callable[[Cell], Run]  # what it takes to load is not in the trial's time
    base_seed: int = 0
    repeats: int = 1  # how often a worker runs each trial

    @property
    def is_function(self) -> bool:
        return ":" in self.name


class TrialOutcome(NamedTuple):
    """How a trial ended, in one cell."""

    cell: Cell
    trial: int
    values: Row  # its seed, results and seconds, unless it failed
    error: str = ""
    place: str = ""  # of the error, in the user's code
    lacked_memory: bool = False
    fatal: type[Exception] | None = None  # to raise, since other trials would do no better

    @property
    def key(self) -> Key:
        return self.cell.text, self.trial

    @staticmethod
    def failure(cell: Cell, trial: int, error: BaseException, place: str = "") -> "TrialOutcome":
        text = f"{type(error).__name__}: {error}"
        return TrialOutcome(cell, trial, {}, text, place, isinstance(error, MemoryError))


def warn(news: str) -> None:
    """Unlike `warnings.warn`, this shows the same news again when a sweep is run again."""
    warnings.warn_explicit(news, RuntimeWarning, "krnumba.sweep", 0)


def parameters_of(columns: Columns) -> Columns:
    return columns[2 : columns.index("trial")]


def results_of(columns: Columns) -> Columns:
    return columns[columns.index("seed") + 1 : columns.index("seconds")]


def trial_seed(base_seed: int, cell: Cell, trial: int) -> int:
    """48 bits, which a spreadsheet holds exactly. The text hashed is part of the file format."""
    text = f"seed={base_seed} {cell.draw} trial={trial}"
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")


def trial_numbers(trials: SupportsIndex | Iterable[SupportsIndex]) -> Sequence[int]:
    if isinstance(trials, range) and trials and min(trials[0], trials[-1]) >= 0:
        return trials[: 2**62]
    if np.iterable(trials) and not isinstance(trials, str):
        numbers = axis(trials, "trials", lambda trial: whole_number(trial, "a trial's number", 0))
        return list(dict.fromkeys(numbers))
    return range(min(whole_number(trials, "trials", 1), 2**62))


def axis(values: Any, name: str, check: Callable[[Any], Value]) -> list[Value]:
    """One value or a collection of them, checked and in order. None gives none."""
    if values is None:
        return []
    if isinstance(values, str | bytes) or not np.iterable(values):
        values = [values]
    if checked := list(map(check, values)):
        return checked
    raise ValueError(f"{name} is empty: give at least one value")


def choice(value: Any, name: str, known: Iterable[str], *others: str) -> str:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} is {value!r}: give {' or '.join([*map(repr, known), *others])}")
    return str(plain(value, name))
