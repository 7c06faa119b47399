"""Arrays and tables that numpy, scipy and Arrow have saved. Nothing is unpickled."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from krnumba._files.tables import headings
from krnumba._files.tables.adjacency import MATRIX_REMEDY
from krnumba._files.text.source import Parsed, Source, numbered
from krnumba._graph.foreign import arrow_pairs, optional_module
from krnumba._graph.matrices import is_simple_matrix, matrix_pairs
from krnumba._runtime.arrays import AnyArray


def read_npy(source: Source) -> Parsed:
    array, wanted = _array(source), source.options.format
    array = array.reshape(0, 2) if array.shape == (0,) else array
    unsettled = wanted not in ("edgelist", "csv") and not source.options.columns
    if wanted == "adjacency" or (unsettled and array.size > 4 and is_simple_matrix(array)):
        return _matrix(source, array)
    if array.ndim != 2 or array.shape[1] < 2:
        raise source.error(0, f"the array has shape {array.shape}, but edges have shape (m, 2)")
    rows, columns = array.shape
    if unsettled and rows == columns > 2:
        raise source.error(0, f"this square array {MATRIX_REMEDY}")
    if unsettled and (2 == rows < columns or columns > 2 * rows == 6):
        cause = f"the array has shape {array.shape}, so its edges may be its columns"
        raise source.error(0, f"{cause}: save its transpose, or else only its two columns of ends")
    ends = headings.chosen_columns(source, [""] * columns) if source.options.columns else (0, 1)
    return _edges(source, array[:, ends[0] : ends[1] + 1 : ends[1] - ends[0]])


def read_npz(source: Source) -> Parsed:
    sparse = optional_module("scipy.sparse", f"reading a sparse matrix ({source.name})")
    with _as_one_error(source, "the sparse matrix cannot be loaded"):
        matrix = sparse.load_npz(io.BytesIO(source.data))  # which allows no pickles
        source.check_order(0, max(matrix.shape))
        if hasattr(matrix, "check_format"):  # scipy's compiled code trusts the indices
            matrix.check_format(full_check=True)
    return _matrix(source, matrix)


def read_parquet(source: Source) -> Parsed:
    parquet = optional_module("pyarrow.parquet", f"reading Parquet ({source.name})")
    with _as_one_error(source, "the Parquet file is cut short or damaged"):
        about = parquet.read_metadata(io.BytesIO(source.data))
        names = about.schema.to_arrow_schema().names
    plain = [place for place, name in enumerate(names) if not headings.ROW_NUMBERS.fullmatch(name)]
    ends = headings.named_columns(names) or headings.paired_columns(names, [])
    if source.options.columns and not (source.options.shared and len(names) == 2):
        ends = headings.chosen_columns(source, names)
    if not (wanted := [names[place] for place in ends or plain]) or len(wanted) != 2:
        cause = f"the table has the columns {', '.join(names[:8])}"
        raise source.error(0, f"{cause}: {headings.NAME_THE_ENDS}")
    groups = map(about.row_group, range(about.num_row_groups))
    source.require(64 * about.num_rows + 2 * sum(group.total_byte_size for group in groups))
    with _as_one_error(source, "the Parquet file gives no edges"):
        file = parquet.ParquetFile(io.BytesIO(source.data), read_dictionary=wanted)
        return Parsed(*arrow_pairs(file.read(wanted, use_threads=False), source.job))


@contextmanager
def _as_one_error(source: Source, cause: str) -> Iterator[None]:
    """Other libraries let all kinds of exception through from a malformed file."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise source.error(0, f"{cause} ({' '.join(str(error).split())[:200]})") from None


def _matrix(source: Source, matrix: Any) -> Parsed:
    source.counts_from = 0
    with _as_one_error(source, "it is no adjacency matrix"):
        return Parsed(*matrix_pairs(matrix, source.job), None)


def _array(source: Source) -> AnyArray:
    stream = io.BytesIO(source.data)
    with _as_one_error(source, "the .npy header is cut short or damaged"):
        old = npy_format.read_magic(stream) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise source.error(0, "the array holds pickled objects, which are never loaded")
    if dtype.kind not in "biufcUS" or not dtype.itemsize or not all(0 <= s < 2**48 for s in shape):
        raise source.error(0, f"an array of type {dtype} and shape {shape} is no graph")
    declared, found = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if declared != found:
        cause = "is cut short" if found < declared else "goes on past its array"
        raise source.error(0, f"the file {cause}: {shape} takes {declared} bytes, not {found}")
    flat = np.frombuffer(source.data, dtype, math.prod(shape), stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")


def _edges(source: Source, ends: AnyArray) -> Parsed:
    kind = ends.dtype.kind
    source.require(ends.size * (100 + 4 * ends.itemsize if kind in "US" else 12))
    if kind in "bc":
        raise source.error(0, f"the array holds {ends.dtype} values, which are not vertex ids")
    if kind == "f":
        exact = (ends == np.floor(ends)) & (np.abs(ends) <= 2 ** (np.finfo(ends.dtype).nmant + 1))
        if not exact.all():
            row, column = np.argwhere(~exact)[0]
            cause = f"row {row} holds {ends[row, column]}, which is not an exact whole number"
            raise source.error(0, cause)
    if kind == "S":
        ends = np.strings.decode(ends, "utf-8", "backslashreplace")
    return numbered(source, ends.copy() if kind == "i" else ends)  # no view keeps the file alive
