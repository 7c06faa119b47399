"""Read and check the CSV file of a sweep: format 1 for a built-in measure, and 2 for a function."""

import csv
import io
import math
import os
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from krnumba._experiments import builtin, functions
from krnumba._experiments.fields import from_field
from krnumba._experiments.grid import Cell, Row, trial_seed
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.models import graph_cell
from krnumba._files.text.unpack import load
from krnumba._runtime.job import run

Columns: TypeAlias = tuple[str, ...]
Key: TypeAlias = tuple[str, int]  # a cell's text, and a trial's number

# Python's csv module reads no longer field.
MOST_CHARACTERS = 131_072

# More than any row of ours, and a bound on what is read of a huge file of another kind.
_LONGEST_RECORD = 1 << 20
_START = "measure,base_seed,"
_FUNCTION_END = ("seconds", "code_hash", "format_version")
_FUNCTION_TYPES = {"measure": str, "base_seed": int, "trial": int, "seed": int}
_FUNCTION_TYPES |= {"seconds": float, "code_hash": str, "format_version": int}
_QUOTED = re.compile(r'"[^"]*("|\Z)')


class Table(NamedTuple):
    columns: Columns | None  # None if there is no header yet
    measure: str | None
    rows: dict[Key, Row]
    sound_bytes: int  # what lies beyond is the torn end of an interrupted write


def parameters_of(columns: Columns) -> Columns:
    return columns[2 : columns.index("trial")]


def results_of(columns: Columns) -> Columns:
    return columns[columns.index("seed") + 1 : columns.index("seconds")]


def key_of(row: Row) -> Key:
    return _cell_of(row).text, row["trial"]


def _cell_of(row: Row) -> Cell:
    names = parameters_of(tuple(row))
    return _cell("code_hash" in row, names, *map(row.get, names))


@lru_cache(maxsize=1024, typed=True)
def _cell(is_of_function: bool, names: Columns, *values: Any) -> Cell:
    make = functions.function_cell if is_of_function else graph_cell
    return make(dict(zip(names, values, strict=True)))


def load_rows(path: str | os.PathLike[str]) -> list[Row]:
    """The rows of a file, which may be compressed or still growing. There is at least one."""
    name, data = run(lambda job: load(os.fspath(path), job))
    if rows := list(read_table(io.BytesIO(data), name).rows.values()):
        return rows
    raise ValueError(f"{name} has no rows")


def read_table(file: BinaryIO, name: str) -> Table:
    """Parse and check a sweep file. Joined files repeat the header, and may repeat a trial."""
    columns, measure, first, sound_bytes, number = None, None, None, 0, 1
    types: dict[str, Any] = {}
    rows: dict[Key, Row] = {}
    for record in _records(file):
        try:
            fields = _fields(record)
            if columns is None:
                measure, types = _read_header(columns := tuple(map(str, map(from_field, fields))))
                header = fields
            elif any(fields) and fields != header:
                row = _parse_row(fields, types)
                first, measure = first or row, measure or row["measure"]
                cell = _cell_of(row)
                _check_row(row, cell, measure, first["base_seed"])
                rows.setdefault((cell.text, row["trial"]), row)
        except (ValueError, csv.Error) as error:
            if _is_torn(record, len(types), measure):
                break
            raise ValueError(f"{name}, line {number}: {error}") from None
        sound_bytes, number = sound_bytes + len(record), number + record.count(b"\n")
    # A function's header is written with its first row, and says nothing without it.
    return Table(columns, measure, rows, sound_bytes) if measure else Table(None, None, {}, 0)


def _records(file: BinaryIO) -> Iterator[bytes]:
    """A line, or several if a quoted field has line breaks."""
    while record := file.readline(_LONGEST_RECORD):
        lines, size, quotes = [record], len(record), record.count(b'"')
        while quotes % 2 and (line := file.readline(_LONGEST_RECORD - size)):
            lines.append(line)
            size, quotes = size + len(line), quotes + line.count(b'"')
        yield b"".join(lines)


def _fields(record: bytes) -> list[str]:
    try:
        text = record.decode("utf-8-sig").strip()
    except UnicodeDecodeError:
        raise ValueError("this is not UTF-8, as a sweep file is") from None
    return next(csv.reader([text])) if '"' in text else text.split(",")


def _read_header(columns: Columns) -> tuple[str | None, dict[str, Any]]:
    """The measure, if it is built in, and the type of each column: `object` if it may be any."""
    for measure in MEASURES.values():
        if columns == measure.columns():
            return measure.name, measure.types()
    is_whole = (*columns[:2], *columns[-3:]) == ("measure", "base_seed", *_FUNCTION_END)
    if is_whole and {"trial", "seed"} <= set(columns) and len(set(columns)) == len(columns):
        return None, dict.fromkeys(columns, object) | _FUNCTION_TYPES
    if "format_version" in columns:
        raise ValueError(
            "these are not the columns of a sweep: undo changes to them, or upgrade krnumba"
        )
    raise ValueError("this is not the header of a sweep file: name another file")


def _parse_row(fields: list[str], types: dict[str, Any]) -> Row:
    if len(fields) != len(types):
        raise ValueError(f"{len(fields)} fields instead of {len(types)}: delete this line")
    return {
        name: _parse_field(name, field, kind)
        for (name, kind), field in zip(types.items(), fields, strict=True)
    }


def _parse_field(name: str, field: str, kind: Any) -> Any:
    if kind is object or kind is str or not field:
        if isinstance(value := from_field(field), kind):
            return value
    else:
        try:
            # pandas writes 3 as 3.0 in a column with gaps, and a spreadsheet writes 3.0 as 3.
            number = int(field.removesuffix(".0")) if isinstance(0, kind) else float(field)
            if 0 <= number < math.inf:
                return number
        except ValueError:
            pass
    raise ValueError(f"{name} cannot be {field!r}: delete this line")


def _check_row(row: Row, cell: Cell, measure: str, base_seed: int) -> None:
    version = (functions if "code_hash" in row else builtin).FORMAT_VERSION
    if row["format_version"] != version:
        raise ValueError(
            f"the format version is {row['format_version']}, not {version}: upgrade krnumba"
        )
    if (row["measure"], row["base_seed"]) != (measure, base_seed):
        raise ValueError("the measure or base seed is not the first row's: keep it in another file")
    if row["seed"] != trial_seed(base_seed, cell, row["trial"]):
        raise ValueError(
            "the seed does not fit the parameters, so one was edited: delete this line"
        )


def _is_torn(record: bytes, width: int, measure: str | None) -> bool:
    """Whether this is the start of a row or header of ours. A power cut can pad it with zeros."""
    text = record.rstrip(b"\0").decode(errors="replace")
    bare = _QUOTED.sub("", text)
    if "\n" in bare or "\r" in bare or len(record) == _LONGEST_RECORD:
        return False
    if not width:
        return bool(text) and "\n" not in text and _START.startswith(text[: len(_START)])
    if measure and measure in text.partition("\n")[2]:  # a stray quote has swallowed other rows
        return False
    is_short = bare.count(",") < width - 1 or record.endswith((b",", b"\0"))
    return is_short and (not measure or measure.startswith(bare.split(",")[0].removeprefix("'")))
