"""Arrays saved by numpy.save. Only the header is parsed: nothing is unpickled."""

import io
import math
import tokenize

import numpy as np
from numpy.lib import format as npy_format

from krnumba._files.tables.lookalikes import MATRIX_REMEDY
from krnumba._files.text.source import NPY_MAGIC, Parsed, Source, numbered
from krnumba._graph.matrices import matrix_pairs
from krnumba._runtime.arrays import AnyArray


def read_npy(source: Source) -> Parsed:
    array = _array(source)
    wanted = source.options.format
    if wanted == "adjacency":
        try:
            pairs, n = matrix_pairs(array, source.job)
        except (ValueError, TypeError) as error:
            raise source.error(0, str(error)) from None
        source.counts_from = 0
        return Parsed(pairs, n, None)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] < 2:
        raise source.error(0, f"the array has shape {array.shape}, but edges have shape (m, 2)")
    rows, columns = array.shape
    if wanted not in ("edgelist", "csv") and columns > 2:
        if rows == columns:
            raise source.error(0, f"this square array {MATRIX_REMEDY}")
        if rows == 2:
            cause = f"the array has shape {array.shape}, so its edges may be its columns"
            raise source.error(0, f'{cause}: save its transpose, or give format="edgelist"')
    return _edges(source, array[:, :2])


def _array(source: Source) -> AnyArray:
    if not source.data.startswith(NPY_MAGIC):
        raise source.error(0, "it does not start as a .npy file does")
    stream = io.BytesIO(source.data)
    try:
        old = npy_format.read_magic(stream) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError, Warning) as error:
        cause = str(error).splitlines()[0][:80]
        raise source.error(0, f"the .npy header is cut short or damaged ({cause})") from None
    if dtype.hasobject:
        raise source.error(0, "the array holds pickled objects, which are never loaded")
    if dtype.kind not in "biufcUS" or not dtype.itemsize or not all(0 <= s < 2**48 for s in shape):
        raise source.error(0, f"an array of type {dtype} and shape {shape} is no graph")
    declared, found = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if declared != found:
        cause = "is cut short" if found < declared else "goes on past its array"
        raise source.error(
            0, f"the file {cause}: shape {shape} takes {declared} bytes, not {found}"
        )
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
