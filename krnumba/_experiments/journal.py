"""Where rows go as they finish: a file that survives any interruption, the screen, or memory."""

import errno
import os
import sys
import time
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

import portalocker
from tqdm import tqdm

from krnumba._experiments.grid import (
    RESUMES,
    Cell,
    Columns,
    Measure,
    Row,
    TrialOutcome,
    parameters_of,
    results_of,
    warn,
)
from krnumba._experiments.models import with_derived
from krnumba._experiments.table import StoredRows, read_table
from krnumba._files.text.options import COMPRESSED_SUFFIXES, FOREIGN_SUFFIXES

_SYNC_SECONDS = 1.0
_IN_USE = "another sweep is writing it: name another file, or try later"
_locked_files: "weakref.WeakSet[FileIO]" = weakref.WeakSet()


class Journal:
    """The rows of a sweep. Raises, and writes nothing, if the file is that of another sweep."""

    def __init__(self, measure: Measure, grid: list[Cell], file: FileIO | None, prints: bool):
        self._measure, self._file, self._prints = measure, file, prints
        self.name = str(file.name) if file else "this sweep"
        self._size = os.fstat(file.fileno()).st_size if file else 0
        self.table = read_table(file, self.name, grid) if file else StoredRows((), None, {})
        self.rows, self._columns = self.table.rows, self.table.columns
        self._synced = time.monotonic()
        if self._columns:
            self._adopt(str(self.table.measure), parameters_of(self._columns))

    def _adopt(self, name: str, parameters: Columns) -> None:
        """Go on with the file's name for the measure, and with its columns of parameters."""
        measure = self._measure
        # A function may have moved to another module, and a clique may join a file of patterns.
        has_moved = measure.is_function and name.partition(":")[2] == measure.name.partition(":")[2]
        optional = set() if measure.is_function else {"pattern"} & {*parameters}
        first = next(iter(self.rows.values()), {})
        for what, found, wanted in [
            ("measure", name, name if has_moved else measure.name),
            ("seed", first.get("base_seed", measure.base_seed), measure.base_seed),
            ("parameters", _listed(parameters), _listed({*measure.parameters, *optional})),
        ]:
            if found != wanted:
                raise ValueError(
                    f"{self.name} was made with the {what} {found}, not {wanted}: "
                    f"give the same {what}, or name another file"
                )
        self._measure = measure._replace(name=name, parameters=parameters)

    def drop_torn_end(self) -> None:
        if self._file:
            if (size := self.table.whole_bytes) < self._own_end(self._file):
                self._size = self._file.truncate(size)
            self._file.seek(max(size - 1, 0))
            if self._file.read(1) not in b"\r\n":
                self._write(self.table.layout.newline)

    def append(self, outcomes: list[TrialOutcome]) -> None:
        """The first row fixes the columns. Raises at one with others, and keeps those before."""
        lines = []
        try:
            for outcome in outcomes:
                row = self._row(outcome)
                if not self._columns:
                    self._columns = tuple(row)
                    lines.append(self.table.layout.line(self._columns))
                if row.keys() != set(self._columns):
                    raise ValueError(
                        f"trial {outcome.trial} of ({outcome.cell.text}) returned "
                        f"{_listed(results_of(tuple(row)))}, but {self.name} has "
                        f"{_listed(results_of(self._columns))}: return the same names from every "
                        "trial, with None for a gap, or name another file"
                    )
                row = {name: row[name] for name in self._columns}
                lines.append(self.table.layout.line(row.values(), len(self.rows)))
                self.rows[outcome.key] = row
        finally:
            self._write("".join(lines))

    def _row(self, outcome: TrialOutcome) -> Row:
        measure, parameters = self._measure, outcome.cell.parameters
        last: Row = {"format_version": 3}
        if not measure.is_function:
            parameters, last = with_derived(parameters), {"format_version": 1}
        elif "code_hash" in self._columns:
            last = {"code_hash": "unhashed", "format_version": 2}
        row: Row = {"measure": measure.name, "base_seed": measure.base_seed}
        row |= {name: parameters.get(name) for name in measure.parameters}
        return row | {"trial": outcome.trial} | outcome.values | last

    def _own_end(self, file: FileIO) -> int:
        """With no lock another sweep may have added rows, which must not be cut or repeated."""
        if file.seek(0, os.SEEK_END) != self._size:
            raise OSError(errno.EAGAIN, _IN_USE, self.name)
        return self._size

    def _write(self, text: str) -> None:
        """Whole lines only: a write that fails part way is taken back."""
        if self._prints:
            with tqdm.external_write_mode():  # clear of the progress bar
                print(text, end="", flush=True)
        if not self._file:
            return
        size = self._own_end(self._file)
        data = text.encode()
        end = size + len(data)
        try:
            while data:
                data = data[self._file.write(data) :]
            self._size = end
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except BaseException as error:
            with suppress(OSError):  # or else the next run drops the torn end
                self._size = self._file.truncate(size)
            if isinstance(error, OSError):
                raise OSError(error.errno, f"{error.strerror}; {RESUMES}", self.name) from None
            raise


@contextmanager
def open_journal(
    path: "str | os.PathLike[str] | None", measure: Measure, grid: list[Cell]
) -> Iterator[Journal]:
    """The file at `path`, locked and read; standard output for "-"; memory for None."""
    if path is None or path == "-":
        yield Journal(measure, grid, None, prints=path == "-")
        return
    with FileIO(_checked_name(Path(path)), "a+") as file:
        _lock(file)
        file.seek(0)
        yield Journal(measure, grid, file, prints=False)
        os.fsync(file.fileno())


def _checked_name(path: Path) -> str:
    if path.suffix.lower() in COMPRESSED_SUFFIXES or path.suffix[1:].lower() in FOREIGN_SUFFIXES:
        raise ValueError(f"{path}: a sweep appends to plain CSV: end the name in .csv")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file, which a sweep needs to resume from")
    return str(path)


def _listed(names: Iterable[str]) -> str:
    return f"({', '.join(sorted(names))})"


def _lock(file: FileIO) -> None:
    """The system drops this lock when the process ends, however it ends."""
    _locked_files.add(file)
    try:
        portalocker.lock(file, portalocker.LOCK_EX | portalocker.LOCK_NB)
    except portalocker.AlreadyLocked:
        raise OSError(errno.EAGAIN, _IN_USE, file.name) from None
    except portalocker.LockException as error:  # some cluster file systems have no locks
        warn(
            f"{file.name} cannot be locked ({error.__cause__}): the sweep goes on, "
            "but see to it that no other sweep writes this file meanwhile"
        )


def _close_in_child() -> None:
    """A forked pool worker can outlive a killed sweep, and must not keep its lock."""
    for file in _locked_files:
        file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_in_child)
