"""Where rows go as they finish: a file that survives any interruption, or nowhere lasting."""

import os
import sys
import time
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader, FileIO
from pathlib import Path

from tqdm import tqdm

from krnumba._experiments.grid import Settings
from krnumba._experiments.table import Key, Row, Table, as_line, columns, key_of, read_table
from krnumba._files.text.options import COMPRESSED_SUFFIXES, FOREIGN_SUFFIXES

RESUMES = "the rows so far are kept, and the same sweep resumes"

_SYNC_SECONDS = 1.0
_locked_files: "weakref.WeakSet[FileIO]" = weakref.WeakSet()


class Journal:
    """The rows so far, in memory."""

    def __init__(self) -> None:
        self.rows: dict[Key, Row] = {}

    def append(self, rows: list[Row]) -> None:
        self.write("".join(as_line(row.values()) for row in rows))
        self.rows.update((key_of(row), row) for row in rows)

    def write(self, text: str) -> None:
        pass


class _PrintedJournal(Journal):
    def write(self, text: str) -> None:
        with tqdm.external_write_mode():  # clear of the progress bar
            print(text, end="", flush=True)


class _FileJournal(Journal):
    """Only ever appends whole lines, and takes back a write that fails part way."""

    def __init__(self, file: FileIO, settings: Settings) -> None:
        self._file = file
        self._synced = time.monotonic()
        table = _read_own_table(file, settings)
        self.rows = table.rows
        if table.sound_bytes < file.seek(0, os.SEEK_END):
            file.truncate(table.sound_bytes)
        if table.measure is None:
            self.write(as_line(columns(settings.measure)))
        else:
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
def open_journal(path: "str | os.PathLike[str] | None", settings: Settings) -> Iterator[Journal]:
    """The file at `path`, locked and ready to go on; standard output for "-"; memory for None."""
    if path is None or path == "-":
        journal = Journal() if path is None else _PrintedJournal()
        journal.write(as_line(columns(settings.measure)))
        yield journal
        return
    path = Path(path)
    if path.suffix.lower() in COMPRESSED_SUFFIXES or path.suffix[1:].lower() in FOREIGN_SUFFIXES:
        raise ValueError(f"{path}: a sweep appends to plain CSV: end the name in .csv")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file, which a sweep needs to resume from")
    with FileIO(str(path), "a+") as file:
        _lock(file)
        kept = _FileJournal(file, settings)
        yield kept
        kept.sync()


def _read_own_table(file: FileIO, settings: Settings) -> Table:
    file.seek(0)
    reader = BufferedReader(file)
    try:
        table = read_table(reader, str(file.name))
    finally:
        reader.detach()
    for name, found, wanted in [
        ("measure", table.measure, settings.measure),
        ("seed", table.base_seed, settings.base_seed),
    ]:
        if found not in (None, wanted):
            raise ValueError(
                f"{file.name} was made with the {name} {found}, not {wanted}: "
                f"give that {name}, or name another file"
            )
    return table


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
