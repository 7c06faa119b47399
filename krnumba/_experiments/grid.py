"""What every sweep is made of: a measure, the cells of a grid, their trials, and the seeds."""

import hashlib
from abc import ABC, abstractmethod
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


class Measure(ABC):
    """What a trial does. It is pickled, and sent to a worker with each task."""

    name: str

    @abstractmethod
    def extending(self, name: str, columns: Columns) -> "Measure":
        """This measure, writing rows like those of a file with that measure and those columns."""

    @abstractmethod
    def prepare(self, cell: Cell) -> None:
        """Load what the trials of a cell need, to keep that out of their times."""

    @abstractmethod
    def run(self, seed: int, cells: Cells) -> list[Any]:
        """One trial: a dict of results for each cell."""

    @abstractmethod
    def row(self, base_seed: int, cell: Cell, values: Row) -> Row:
        """`values` are the trial's number, its seed, its results and its seconds."""


class Settings(NamedTuple):
    """What all the trials of a sweep share."""

    measure: Measure
    base_seed: int
    twice: bool = False  # whether each trial runs twice, and must give the same row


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
