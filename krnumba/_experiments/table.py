"""Read and check the CSV file of a sweep, also after another program has saved it again."""

import codecs
import csv
import io
import math
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, BinaryIO, NamedTuple

from krnumba._experiments.fields import NOISE, Layout, are_close, from_field, passes_as_text
from krnumba._experiments.functions import function_cell
from krnumba._experiments.grid import Cell, Columns, Key, Row, parameters_of, trial_seed
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.models import graph_cell
from krnumba._files.text.unpack import load
from krnumba._runtime.job import run

# A spreadsheet may keep only six digits of a number.
_ROUNDING = 1e-5
_START = b"measure,base_seed,"
_HEADER = re.compile(rb'[^\r\n]*?measure"? *([,;\t|])[ "]*base_seed[^\r\n]*(\r\n?|\n|)')
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(?!\d{3}$)\d+)([eE][-+]?\d+)?")  # not 1,000
_FUNCTION_ENDS = {("seconds", "code_hash", "format_version"): 2, ("seconds", "format_version"): 3}
_FUNCTION_TYPES = {"measure": str, "base_seed": int, "trial": int, "seed": int}
_FUNCTION_TYPES |= {"seconds": float, "format_version": int}


class StoredRows(NamedTuple):
    columns: Columns  # none if there is no header yet
    measure: str | None
    rows: dict[Key, Row]
    layout: Layout = Layout()
    whole_bytes: int = 0  # what lies beyond is the torn end of an interrupted write
    tolerance: float = NOISE  # by which a stored float may be off


class _Line(NamedTuple):
    line: int
    text: str
    fields: list[str]


def cell_of(row: Row) -> Cell:
    names = parameters_of(tuple(row))
    return _cell(row["measure"] in MEASURES, names, *map(row.get, names))


@lru_cache(maxsize=1024, typed=True)
def _cell(is_built_in: bool, names: Columns, *values: Any) -> Cell:
    make = graph_cell if is_built_in else function_cell
    return make(dict(zip(names, values, strict=True)))


def load_rows(path: str | os.PathLike[str]) -> list[Row]:
    """The rows of a file, which may be compressed or still growing. There is at least one."""
    name, data = run(lambda job: load(os.fspath(path), job))
    if rows := list(read_table(io.BytesIO(data), name).rows.values()):
        return rows
    raise ValueError(f"{name} has no rows")


def read_table(file: BinaryIO, name: str, grid: Iterable[Cell] = ()) -> StoredRows:
    """Parse and check a sweep file. Joined files repeat the header, and may repeat a trial.

    Parameters that were rounded are put right, from `grid` or from other rows.
    """
    data = file.read(1 << 20)
    if not data or _is_torn_header(data.rstrip(b"\0")):  # a power cut can pad it with zeros
        return StoredRows((), None, {})
    with _at(name, 1):
        if not (found := _HEADER.match(data)):
            raise ValueError(
                "this is not the header of a sweep file, which starts with measure,base_seed in "
                "UTF-8: undo changes to it, or name another file"
            )
    delimiter, newline = (part.decode() for part in found.groups())
    header, *records = _records((data + file.read()).rstrip(b"\0"), delimiter, name)
    with _at(name, 1):
        names = [str(from_field(field)) for field in header.fields]
        own, measure, version, types = _read_header(names)
    if records and _is_torn(records, len(names), own, measure):
        records.pop()
    size = sum(len(record.text.encode()) for record in (header, *records))
    records = [one for one in records if any(one.fields) and one.fields != header.fields]
    fields_with_commas = (field for one in records for field in one.fields[own] if "," in field)
    has_commas = any(map(_DECIMAL_COMMA.fullmatch, fields_with_commas))
    has_index = not header.fields[0]
    others = own.start - has_index, len(names) - own.stop
    layout = Layout(delimiter, newline or "\n", has_commas, has_index, *others)

    parsed: dict[int, Row] = {}
    for line, _, fields in records:
        with _at(name, line):
            if len(fields) != len(names):
                raise ValueError(f"{len(fields)} fields instead of {len(names)}: mend this line")
            values = map(_parse_field, types, types.values(), map(layout.swap_point, fields[own]))
            row = parsed[line] = dict(zip(types, values, strict=True))
            measure = measure or row["measure"]
            _check_row(row, measure, parsed[records[0].line]["base_seed"], version)
    if not measure:  # a function's header is written with its first row, and says nothing alone
        return StoredRows((), None, {})
    tolerance = _restore(parsed, grid, name)
    rows: dict[Key, Row] = {}
    for row in parsed.values():
        rows.setdefault((cell_of(row).text, row["trial"]), row)
    return StoredRows(tuple(types), measure, rows, layout, size, tolerance)


@contextmanager
def _at(name: str, line: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{name}, line {line}: {error}") from None


def _records(data: bytes, delimiter: str, name: str) -> Iterator[_Line]:
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(data)  # less a torn last character
    except UnicodeDecodeError:
        raise ValueError(f"{name} is not UTF-8: save it as CSV UTF-8") from None
    lines = io.StringIO(text, newline="").readlines()
    # Each of the files that were joined may start with a byte order mark.
    unmarked = (line.removeprefix("\ufeff") for line in lines)
    reader = csv.reader(unmarked, delimiter=delimiter, skipinitialspace=True)
    while (start := reader.line_num) < len(lines):
        with _at(name, start + 1):
            fields = next(reader)
        yield _Line(start + 1, "".join(lines[start : reader.line_num]), fields)


def _read_header(names: list[str]) -> tuple[slice, str | None, int, dict[str, Any]]:
    """Where our columns stand, the measure if it is built in, the format's version, and the types.

    Others may have put columns on either side of ours, as pandas does its index.
    """
    with suppress(ValueError):
        own = slice(names.index("measure"), names.index("format_version") + 1)
        columns = tuple(names[own])
        for measure in MEASURES.values():
            for types in map(measure.types, (False, True)):
                if columns == tuple(types):
                    return own, measure.name, 1, types
        version = _FUNCTION_ENDS.get(columns[columns.index("seconds") :])
        in_order = columns.index("trial") + 1 == columns.index("seed")
        if version and in_order and len(set(columns)) == len(columns):
            return own, None, version, dict.fromkeys(columns, object) | _FUNCTION_TYPES
    raise ValueError(
        "these are not the columns of a sweep: undo changes to them, or upgrade krnumba"
    )


def _is_torn_header(data: bytes) -> bool:
    is_one_line = b"\n" not in data and b"\r" not in data
    return bool(data) and is_one_line and _START.startswith(data[: len(_START)])


def _is_torn(records: list[_Line], width: int, own: slice, measure: str | None) -> bool:
    """Whether the last record is only the start of a row of ours."""
    _, text, fields = records[-1]
    is_in_quotes = text.count('"') % 2 == 1
    if text.endswith(("\n", "\r")) and not is_in_quotes:
        return False
    start, first = ("".join(one[own][:1]) for one in (fields, records[0].fields))
    measure = measure or first
    if measure and measure in text.partition("\n")[2]:  # a stray quote has swallowed other rows
        return False
    is_short = len(fields) < width or (len(fields) == width and not fields[own][-1])
    return is_short and measure.startswith(start)


@lru_cache(maxsize=4096)  # most fields repeat those of the row above
def _parse_field(name: str, kind: Any, field: str) -> Any:
    value = from_field(field)
    is_bad = value == field and not passes_as_text(field)
    if kind is not object and isinstance(value, int | float):
        is_bad = not 0 <= value < math.inf
        # pandas writes 3 as 3.0 in a column with gaps, and a spreadsheet writes 3.0 as 3.
        value = int(value) if isinstance(0, kind) and value % 1 == 0 else float(value)
    if is_bad or not isinstance(value, kind):
        raise ValueError(f"{name} cannot be {field!r}: put back its value")
    return value


def _check_row(row: Row, measure: str, base_seed: int, version: int) -> None:
    if row["format_version"] != version:
        raise ValueError(
            f"the format version is {row['format_version']}, not {version}: upgrade krnumba"
        )
    if (row["measure"], row["base_seed"]) != (measure, base_seed):
        raise ValueError("the measure or base seed is not the first row's: keep it in another file")


def _restore(rows: dict[int, Row], grid: Iterable[Cell], name: str) -> float:
    """Put back the digits that seeds and parameters have lost. Returns the tolerance of the rest.

    A seed is a hash of its parameters, so even its first digits tell which they were.
    """
    known, mismatched = dict.fromkeys(grid), {}
    for line, row in rows.items():
        if row["seed"] == trial_seed(row["base_seed"], cell := cell_of(row), row["trial"]):
            known[cell] = None
        else:
            mismatched[line] = row
    tolerance = _ROUNDING if any(row["seed"] % 10**4 == 0 for row in mismatched.values()) else NOISE
    near = lru_cache(None)(lambda cell: _near(cell, known, tolerance))
    for line, row in (rows if tolerance == _ROUNDING else mismatched).items():
        written, digits = cell_of(row), str(row["seed"])
        last_digit = 10 ** (len(digits) - len(digits.rstrip("0")))
        for cell in (*near(written), written):
            seed = trial_seed(row["base_seed"], cell, row["trial"])
            if abs(seed - row["seed"]) < last_digit:
                row.update(cell.parameters, seed=seed)
                break
        else:
            # A row that no known cell explains can still be drawn, but is in no grid.
            if not _may_be_rounded(written, digits=6 if tolerance == _ROUNDING else 13):
                cause = "the seed does not fit the parameters: put back the one that was changed"
                raise ValueError(f"{name}, line {line}: {cause}")
    return tolerance


def _may_be_rounded(cell: Cell, digits: int) -> bool:
    """Whether it has a float of so many digits."""
    floats = (value for value in cell.parameters.values() if isinstance(value, float))
    return any(abs(value - float(f"{value:.{digits - 1}g}")) > 0 for value in floats)


def _near(cell: Cell, others: Iterable[Cell], tolerance: float) -> list[Cell]:
    """Those that may have been rounded to it, longest first: a process's seed fits them all."""
    near = (other for other in others if are_close(cell.parameters, other.parameters, tolerance))
    return sorted(near, key=lambda other: -len(other.text))
