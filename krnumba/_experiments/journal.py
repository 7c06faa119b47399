"""Where rows go as they finish: a file that survives any interruption, or nowhere lasting."""

import os
import sys
import time
import warnings
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedReader, FileIO
from itertools import takewhile
from pathlib import Path

from tqdm import tqdm

from krnumba._experiments.fields import as_line
from krnumba._experiments.functions import Function
from krnumba._experiments.grid import Cell, Row, Settings
from krnumba._experiments.table import (
    Columns,
    Key,
    Table,
    key_of,
    parameters_of,
    read_table,
    results_of,
)
from krnumba._files.text.options import COMPRESSED_SUFFIXES, FOREIGN_SUFFIXES

RESUMES = "the rows so far are kept, and the same sweep resumes"

_SYNC_SECONDS = 1.0
_locked_files: "weakref.WeakSet[FileIO]" = weakref.WeakSet()


class Journal:
    """The rows so far, in memory."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.name, self.settings = name, settings
        self.columns: Columns | None = None
        self.rows: dict[Key, Row] = {}

    def begin(self, columns: Columns) -> None:
        self.write(as_line(columns))
        self.columns = columns

    def append(self, rows: list[Row]) -> None:
        """The first row fixes the columns. Raises at one with others, and keeps those before."""
        if rows and not self.columns:
            self.begin(tuple(rows[0]))
        columns = self.columns or ()
        fitting = takewhile(lambda row: row.keys() == set(columns), rows)
        ordered = [{name: row[name] for name in columns} for row in fitting]
        self.write("".join(as_line(row.values()) for row in ordered))
        self.rows.update((key_of(row), row) for row in ordered)
        for row in rows[len(ordered) :]:
            raise ValueError(
                f"trial {row['trial']} of ({key_of(row)[0]}) returned "
                f"{_listed(results_of(tuple(row)))}, but {self.name} has "
                f"{_listed(results_of(columns))}: return the same names from every trial, "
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

    def __init__(self, file: FileIO, settings: Settings, cell: Cell) -> None:
        name, table = str(file.name), _read(file)
        super().__init__(name, _going_on(name, table, settings, cell))
        self._file = file
        self._synced = time.monotonic()
        self.columns, self.rows = table.columns, table.rows
        if table.sound_bytes < file.seek(0, os.SEEK_END):
            file.truncate(table.sound_bytes)
        if table.sound_bytes:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                self.write("\n")

    def write(self, text: str) -> None:
        size = self._file.seek(0, os.SEEK_END)
        data = text.encode()
        try:
            while data:
                data = data[self._file.write(data) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                self.sync()
        except BaseException as error:
            with suppress(OSError):  # or else the next run drops the torn end
                self._file.truncate(size)
            if isinstance(error, OSError):
                advice = f"{error.strerror}; {RESUMES}"
                raise OSError(error.errno, advice, self._file.name) from None
            raise

    def sync(self) -> None:
        os.fsync(self._file.fileno())
        self._synced = time.monotonic()


@contextmanager
def open_journal(
    path: "str | os.PathLike[str] | None", settings: Settings, cell: Cell
) -> Iterator[Journal]:
    """The file at `path`, locked and ready to go on; standard output for "-"; memory for None.

    `cell` is any cell of the grid.
    """
    with ExitStack() as stack:
        if path is None or path == "-":
            journal = (Journal if path is None else _PrintedJournal)("this sweep", settings)
        else:
            file = stack.enter_context(FileIO(_checked_name(Path(path)), "a+"))
            _lock(file)
            journal = _FileJournal(file, settings, cell)
        if not journal.columns and (columns := settings.measure.columns()):
            journal.begin(columns)
        yield journal
        if isinstance(journal, _FileJournal):
            journal.sync()


def _checked_name(path: Path) -> str:
    if path.suffix.lower() in COMPRESSED_SUFFIXES or path.suffix[1:].lower() in FOREIGN_SUFFIXES:
        raise ValueError(f"{path}: a sweep appends to plain CSV: end the name in .csv")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file, which a sweep needs to resume from")
    return str(path)


def _read(file: FileIO) -> Table:
    file.seek(0)
    reader = BufferedReader(file)
    try:
        return read_table(reader, str(file.name))
    finally:
        reader.detach()


def _going_on(name: str, table: Table, settings: Settings, cell: Cell) -> Settings:
    """The settings under which this sweep extends the table. Raises if that is another sweep's."""
    if not table.columns or not table.measure:
        return settings
    measure, base_seed = settings
    first = next(iter(table.rows.values()), {})
    hashes = Counter(row.get("code_hash") for row in table.rows.values())
    if isinstance(measure, Function):
        measure = measure.known_as(table.measure, hashes)
    facts: list[tuple[str, object, object]] = [
        ("measure", table.measure, measure.name),
        ("seed", first.get("base_seed", base_seed), base_seed),
    ]
    if isinstance(measure, Function):
        found, wanted = sorted(parameters_of(table.columns)), sorted(cell.parameters)
        facts.append(("parameters", _listed(found), _listed(wanted)))
    for what, found_value, wanted_value in facts:
        if found_value != wanted_value:
            raise ValueError(
                f"{name} was made with the {what} {found_value}, not {wanted_value}: "
                f"give the same {what}, or name another file"
            )
    if isinstance(measure, Function) and (others := len(table.rows) - hashes[measure.code_hash]):
        message = (
            f"the code of {measure.name} has changed since {others:,} of the rows of {name} were "
            "made. They are kept: if the change alters results, name a new file"
        )
        warnings.warn(message, stacklevel=6)
    return Settings(measure, base_seed)


def _listed(names: Iterable[str]) -> str:
    return f"({', '.join(names)})"


def _lock(file: FileIO) -> None:
    """The system drops this lock when the process ends, however it ends."""
    _locked_files.add(file)
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(1 << 40)  # a locked byte cannot be read, so take one beyond the end
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError) as error:
        cause = "another sweep is writing it: name another file, or try later"
        raise OSError(error.errno, cause, file.name) from None
    except OSError as error:  # some cluster file systems have no locks
        message = (
            f"{file.name} cannot be locked ({error.strerror}): the sweep goes on, "
            "but see to it that no other sweep writes this file meanwhile"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=5)


def _close_in_child() -> None:
    """A forked pool worker can outlive a killed sweep, and must not keep its lock."""
    for file in _locked_files:
        file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_in_child)
