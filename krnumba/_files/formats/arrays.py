"""Arrays and tables that numpy, scipy and Arrow have saved. Nothing is unpickled."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from krnumba._files.tables.adjacency import MATRIX_REMEDY, matrix_graph
from krnumba._files.tables.columns import SPREAD_ROWS, check_first_two, chosen_columns
from krnumba._files.tables.headings import is_aside, likeliest_ends
from krnumba._files.text.source import Parsed, Source, numbered
from krnumba._graph.foreign import arrow_pairs, optional_module
from krnumba._graph.matrices import is_simple_matrix
from krnumba._runtime.arrays import AnyArray


def read_npy(source: Source) -> Parsed:
    source.claim(len(source.data))
    with _as_one_error(source, "the .npy file is cut short, damaged or pickled"):
        array = np.load(stream := io.BytesIO(source.data), allow_pickle=False)
    if stream.read(1):
        raise source.error(0, "the file goes on past its array")
    if array.dtype.kind not in "biufcUS":
        raise source.error(0, f"an array of type {array.dtype} is no graph")
    array, wanted = array.reshape(0, 2) if array.shape == (0,) else array, source.options.format
    if source.options.columns and array.ndim == 2:
        return _edges(source, array[:, chosen_columns(source, [""] * array.shape[1])])
    if wanted == "adjacency" or (
        wanted != "edgelist" and array.size > 4 and is_simple_matrix(array)
    ):
        return matrix_graph(source, array)
    if array.ndim != 2 or array.shape[1] < 2:
        raise source.error(0, f"the array has shape {array.shape}, but edges have shape (m, 2)")
    rows, columns = array.shape
    if columns > 2 and wanted != "edgelist":
        if rows == columns:
            raise source.error(0, f"this square array {MATRIX_REMEDY}")
        if rows < columns:
            cause = f"the array has shape {array.shape}, so its edges may be its columns"
            raise source.error(0, f'{cause}: save its transpose, or else give columns="1,2"')
        sample = array[:: 1 + rows // SPREAD_ROWS].astype(str).tolist()
        check_first_two(source, 0, sample, list(range(columns)))
    return _edges(source, np.ascontiguousarray(array[:, :2]))


def read_npz(source: Source) -> Parsed:
    sparse = optional_module("scipy.sparse", f"reading a sparse matrix ({source.name})")
    with _as_one_error(source, "the sparse matrix cannot be loaded"):
        matrix = sparse.load_npz(io.BytesIO(source.data))  # which allows no pickles
        if hasattr(matrix, "check_format"):  # scipy's compiled code trusts the indices
            matrix.check_format(full_check=True)
    source.check_order(0, max(matrix.shape))
    return matrix_graph(source, matrix)


def read_parquet(source: Source) -> Parsed:
    parquet = optional_module("pyarrow.parquet", f"reading Parquet ({source.name})")
    with _as_one_error(source, "the Parquet file is cut short or damaged"):
        about = parquet.read_metadata(io.BytesIO(source.data))
        names = about.schema.to_arrow_schema().names
    plain = [place for place, name in enumerate(names) if not is_aside(name)]
    ends: Sequence[int] = [place for pair in likeliest_ends(names) for place in pair] or plain
    if source.options.columns and not (source.options.shared and len(names) == 2):
        ends = chosen_columns(source, names)
    if len(wanted := [names[place] for place in ends]) != 2:
        cause = f"the table has the columns {', '.join(names[:8])}"
        raise source.error(0, f"{cause}: name the two that hold the ends with columns=")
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
    except Exception as error:
        kind = MemoryError if isinstance(error, MemoryError) else ValueError
        raise kind(f"{source.name}: {cause} ({' '.join(str(error).split())[:200]})") from None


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
    return numbered(source, ends)
