"""Where rows go as they finish: a file that survives any interruption, or nowhere lasting."""

import errno
import os
import sys
import time
import warnings
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import takewhile
from pathlib import Path

import portalocker
from tqdm import tqdm

from krnumba._experiments.grid import RESUMES, Cell, Row, Settings, parameters_of, results_of
from krnumba._experiments.table import Table, key_of, read_table
from krnumba._files.text.options import COMPRESSED_SUFFIXES, FOREIGN_SUFFIXES

_SYNC_SECONDS = 1.0
_locked_files: "weakref.WeakSet[FileIO]" = weakref.WeakSet()


class Journal:
    """The rows so far, in memory."""

    def __init__(self, name: str, table: Table) -> None:
        self.name, self.table = name, table
        self.columns, self.rows = table.columns, table.rows

    def going_on(self, settings: Settings, cell: Cell) -> Settings:
        """Those under which a sweep extends these rows. Raises if they are another sweep's."""
        if not self.table.measure:
            return settings
        measure = settings.measure.extending(self.table.measure, self.columns)
        base_seed = settings.base_seed
        parameters = parameters_of(tuple(measure.row(base_seed, cell, {"trial": 0})))
        first = next(iter(self.rows.values()), {})
        for what, found, wanted in [
            ("measure", self.table.measure, measure.name),
            ("seed", first.get("base_seed", base_seed), base_seed),
            ("parameters", _listed(parameters_of(self.columns)), _listed(parameters)),
        ]:
            if found != wanted:
                raise ValueError(
                    f"{self.name} was made with the {what} {found}, not {wanted}: "
                    f"give the same {what}, or name another file"
                )
        return settings._replace(measure=measure)

    def begin(self) -> None:
        """Nothing is written before this call."""

    def append(self, rows: list[Row]) -> None:
        """The first row fixes the columns. Raises at one with others, and keeps those before."""
        if rows and not self.columns:
            self.columns = tuple(rows[0])
            self.write(self.table.layout.line(self.columns))
        names, layout = set(self.columns), self.table.layout
        fitting = takewhile(lambda row: row.keys() == names, rows)
        ordered = [{name: row[name] for name in self.columns} for row in fitting]
        numbered = enumerate(ordered, len(self.rows))
        self.write("".join(layout.line(row.values(), index) for index, row in numbered))
        self.rows.update((key_of(row), row) for row in ordered)
        for row in rows[len(ordered) :]:
            raise ValueError(
                f"trial {row['trial']} of ({key_of(row)[0]}) returned "
                f"{_listed(results_of(tuple(row)))}, but {self.name} has "
                f"{_listed(results_of(self.columns))}: return the same names from every trial, "
                "with None for a gap, or name another file"
            )

    def write(self, text: str) -> None:
        pass


class _PrintedJournal(Journal):
    def write(self, text: str) -> None:
        with tqdm.external_write_mode():  # clear of the progress bar
            print(text, end="", flush=True)


class _FileJournal(Journal):
    """Only ever appends whole lines, and takes back a write that fails part way."""

    def __init__(self, file: FileIO, grid: list[Cell]) -> None:
        file.seek(0)
        super().__init__(str(file.name), read_table(file, str(file.name), grid))
        self._file, self._synced = file, time.monotonic()

    def begin(self) -> None:
        if (size := self.table.sound_bytes) < self._file.seek(0, os.SEEK_END):
            self._file.truncate(size)
        self._file.seek(max(size - 1, 0))
        if self._file.read(1) not in b"\r\n":
            self.write(self.table.layout.newline)

    def write(self, text: str) -> None:
        size = self._file.seek(0, os.SEEK_END)
        data = text.encode()
        try:
            while data:
                data = data[self._file.write(data) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except BaseException as error:
            with suppress(OSError):  # or else the next run drops the torn end
                self._file.truncate(size)
            if isinstance(error, OSError):
                raise OSError(error.errno, f"{error.strerror}; {RESUMES}", self.name) from None
            raise


@contextmanager
def open_journal(path: "str | os.PathLike[str] | None", grid: list[Cell]) -> Iterator[Journal]:
    """The file at `path`, locked and read; standard output for "-"; memory for None."""
    if path is None or path == "-":
        yield (Journal if path is None else _PrintedJournal)("this sweep", Table((), None, {}))
        return
    with FileIO(_checked_name(Path(path)), "a+") as file:
        _lock(file)
        yield _FileJournal(file, grid)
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
        cause = "another sweep is writing it: name another file, or try later"
        raise OSError(errno.EAGAIN, cause, file.name) from None
    except portalocker.LockException as error:  # some cluster file systems have no locks
        message = (
            f"{file.name} cannot be locked ({error.__cause__}): the sweep goes on, "
            "but see to it that no other sweep writes this file meanwhile"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=5)


def _close_in_child() -> None:
    """A forked pool worker can outlive a killed sweep, and must not keep its lock."""
    for file in _locked_files:
        file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_in_child)
