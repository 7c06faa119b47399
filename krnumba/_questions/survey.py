"""Every question about many graphs in one call."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager
from functools import partial
from itertools import groupby, islice
from os import PathLike
from typing import Any, SupportsIndex

import numpy as np
from tqdm import tqdm

from krnumba._graph.bit_rows import (
    LARGEST,
    BitRows,
    rows_of_graphs,
    rows_of_lines,
    rows_of_matrices,
)
from krnumba._graph.graph import Graph, build_graph
from krnumba._graph.graph6 import decode_text
from krnumba._graph.ids import as_array
from krnumba._graph.library_types import library_of
from krnumba._graph.matrices import check_matrix, doubtful_matrices, matrix_pairs
from krnumba._questions.bootstrap import bootstrap
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits
from krnumba._questions.pattern import Pattern, pattern_of
from krnumba._questions.rounds import rounds
from krnumba._rounds.small import Counts, close_batch
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints64
from krnumba._runtime.job import Job, run

# Strings of one type, Graphs, or a stack of matrices.
Piece = list[Any] | AnyArray

# A piece is shared among the threads, which take a batch at a time.
_PIECE, _BRIEF = 1 << 16, 1 << 6
# A batch has about so many pairs. Each graph counts for some more, and a pattern's pair for many.
_PAIRS_A_BATCH, _PAIRS_A_GRAPH, _PATTERN_COST = 1 << 19, 64, 32
_GRAPHS_A_PIECE = 1 << 8
# A table has a row for n, and then one for each field of `Counts`.
_TABLE_ROWS = 1 + len(Counts._fields)
_BYTES_A_GRAPH = 2 * 8 * _TABLE_ROWS


@with_options_described
def survey(
    graphs: Any,
    r: SupportsIndex | None = None,
    *,
    pattern: Any = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> dict[str, AnyArray]:
    """Answer every question about each of many graphs.

    Graphs of up to 512 vertices are closed in bulk, on all threads. Larger ones go to the engine,
    one at a time, and cost what `rounds` does.

    Parameters
    ----------
    graphs : array or iterable
        A (count, n, n) array of adjacency matrices, in which a nonzero entry either way is an
        edge. Or any iterable of graph6 or sparse6 strings, or of anything that stands for a graph.
        Strings and the array are by far the fastest.
    r : int, default 4
        The r of K_r - e, from 3 up.
    pattern : graph or str, optional
        Any graph to complete in place of K_r, as for `bootstrap`.

    Returns
    -------
    dict of str to ndarray
        Columns with an entry for each graph, in order, as `pandas.DataFrame` takes them. "n" and
        "m" count the vertices and edges. "is_free", "is_probe" and "percolates" are boolean.
        "num_added" counts the edges that the closure adds, and "num_rounds" the synchronous rounds
        that add them. A pattern that is no clique has no "is_free" or "is_probe".

    Raises
    ------
    ValueError
        If an item is no graph. The message gives its index.
    TypeError
        If `graphs` is not a collection of graphs.
    MemoryError
        If the columns cannot fit, or the edges that a large graph gains.

    Examples
    --------
    >>> import krnumba as kr
    >>> found = kr.survey(["C~", "C^", "DV{"])
    >>> found["is_free"].tolist(), found["is_probe"].tolist()
    ([True, False, False], [True, True, False])
    >>> found["num_added"].tolist(), found["num_rounds"].tolist()
    ([0, 1, 2], [0, 1, 1])
    """
    shape, limits = pattern_of(r, pattern), Limits(threads, max_memory)
    memory = Job(threads, max_memory).memory
    pieces = _pieces(graphs, limits)
    total = len(graphs) if isinstance(graphs, Sized) else None
    tables, done = [np.empty((_TABLE_ROWS, 0), np.int64)], 0
    with tqdm(
        total=total, unit=" graphs", unit_scale=True, leave=False, disable=not progress
    ) as bar:
        for piece in pieces:
            memory.claim(_BYTES_A_GRAPH * len(piece), f"a survey of {done + len(piece):,} graphs")
            is_brief = len(piece) <= _BRIEF and shape.is_quick(LARGEST)
            work = partial(_close_piece, piece, shape, bar.update)
            table = run(work, threads=threads, brief=is_brief)
            for index in np.flatnonzero(left_to_engine(table)).tolist():
                with _blame(done + index):
                    table[:, index] = survey_one(_graph_at(piece, index, limits), shape, limits)
                bar.update()
            tables.append(table)
            done += len(piece)
    return as_columns(np.concatenate(tables, axis=1), shape)


def survey_small(small: BitRows, pattern: Pattern, control: Ints64) -> Ints64:
    """A table with a column for each graph. Those left to `survey_one` have -1 edges added."""
    return np.array([small.sizes, *close_batch(small, pattern.rule(LARGEST), control)])


def left_to_engine(table: Ints64) -> BoolArray:
    return Counts(*table[1:]).num_added < 0


def survey_one(graph: Graph, pattern: Pattern, limits: Limits) -> tuple[int, ...]:
    """One column of that table, from the engine."""
    options: Any = {"threads": limits.threads, "max_memory": limits.max_memory}
    if pattern.graph:
        result = bootstrap(graph, pattern=pattern.graph, **options)
        return graph.n, graph.m, result.num_added, result.num_rounds, False
    added, round_of = rounds(graph, pattern.size, **options)
    nonprobes = np.zeros(graph.n, np.bool_)
    nonprobes[added] = True
    is_probe = not (np.repeat(nonprobes, np.diff(graph.indptr)) & nonprobes[graph.indices]).any()
    return graph.n, graph.m, len(added), int(round_of.max(initial=0)), is_probe


def as_columns(table: Ints64, pattern: Pattern) -> dict[str, AnyArray]:
    n, counts = table[0], Counts(*table[1:])
    of_cliques = {"is_free": counts.num_added == 0, "is_probe": counts.is_probe != 0}
    return {
        "n": n,
        "m": counts.m,
        **({} if pattern.graph else of_cliques),
        "percolates": counts.m + counts.num_added == n * (n - 1) // 2,
        "num_added": counts.num_added,
        "num_rounds": counts.num_rounds,
    }


def _close_piece(
    piece: Piece, pattern: Pattern, count_done: Callable[[int], object], job: Job
) -> Ints64:
    table = np.empty((_TABLE_ROWS, len(piece)), np.int64)
    sample = piece[:: len(piece) // 16 + 1]
    pairs = sum(map(_pairs_in, sample)) // len(sample) + _PAIRS_A_GRAPH
    batch = max(_PAIRS_A_BATCH // (pairs * (_PATTERN_COST if pattern.graph else 1)), 1)
    starts = iter(range(0, len(piece), batch))

    def close_batches(_: int) -> None:
        for start in starts:
            part = slice(start, start + batch)
            table[:, part] = survey_small(_bit_rows(piece[part]), pattern, job.control)
            job.check()
            count_done(int(np.count_nonzero(~left_to_engine(table[:, part]))))

    job.parallel(close_batches, job.workers(len(piece), batch))
    return table


def _pairs_in(item: Any) -> int:
    """Roughly, as a measure of its work. A character of graph6 holds six."""
    if isinstance(item, str | bytes):
        return 6 * len(item)
    return (item.n if isinstance(item, Graph) else len(item)) ** 2 // 2


def _bit_rows(piece: Piece) -> BitRows:
    if isinstance(piece, np.ndarray):
        return rows_of_matrices(piece)
    return rows_of_graphs(piece) if isinstance(piece[0], Graph) else rows_of_lines(piece)


def _graph_at(piece: Piece, index: int, limits: Limits) -> Graph:
    item = piece[index]
    if isinstance(item, Graph):
        return item
    if isinstance(piece, np.ndarray):
        return limits.run(lambda job: build_graph(*matrix_pairs(item, job), None, job))
    return limits.run(lambda job: build_graph(*decode_text(item, job), None, job))


def _pieces(graphs: Any, limits: Limits) -> Iterator[Piece]:
    if getattr(graphs, "ndim", None) == 3:
        return _matrix_pieces(as_array(graphs, "the matrices"))
    # One graph of another library would iterate over its vertices, rows or columns.
    is_single = library_of(graphs) or isinstance(graphs, str | bytes | PathLike | Mapping)
    if is_single or not np.iterable(graphs):
        raise TypeError(
            f"graphs is a {type(graphs).__name__}: give a (count, n, n) array, or a list or "
            "iterator of graphs or of graph6 lines (put a single graph in a list)"
        )
    return _item_pieces(graphs, limits)


def _matrix_pieces(matrices: AnyArray) -> Iterator[Piece]:
    count, n, width = matrices.shape
    if n != width:
        raise ValueError(
            f"graphs has shape {matrices.shape}, not (count, n, n): adjacency matrices are square "
            "(give arrays of pairs in a list)"
        )
    if matrices.dtype.kind not in "biufc":
        raise TypeError(f"the matrices hold {matrices.dtype} values: give numbers or booleans")
    step = max(min(_PIECE, 256 * _PIECE // max(n * n, 1)), 1)
    for start in range(0, count, step):
        piece = matrices[start : start + step]
        if piece.dtype.kind != "b" and piece.size:
            _check_entries(piece, start)
        yield piece


def _check_entries(piece: AnyArray, first: int) -> None:
    """Hold each matrix to the rules for one."""
    if piece.dtype.kind in "iu" and 0 <= piece.min() <= piece.max() <= 1:
        return
    for index in doubtful_matrices(piece).tolist():
        with _blame(first + index):
            check_matrix(piece[index], Job())


def _item_pieces(items: Iterable[Any], limits: Limits) -> Iterator[Piece]:
    """Each item is read before the next is asked for, since a generator may reuse one object."""
    done = 0
    for kind, alike in groupby(items, type):
        while piece := (
            list(islice(alike, _PIECE))
            if issubclass(kind, str | bytes)
            else _some_graphs(alike, done, limits)
        ):
            yield piece
            done += len(piece)


def _some_graphs(items: Iterator[Any], first: int, limits: Limits) -> list[Graph]:
    """A large graph ends the piece, so that only one is held at a time."""
    graphs: list[Graph] = []
    for item in islice(items, _GRAPHS_A_PIECE):
        with _blame(first + len(graphs)):
            if not isinstance(item, Graph):
                item = Graph(item, threads=limits.threads, max_memory=limits.max_memory)
        graphs.append(item)
        if item.n > LARGEST:
            break
    return graphs


@contextmanager
def _blame(index: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"graphs[{index}]: {error}") from None
    except MemoryError as error:
        raise MemoryError(f"graphs[{index}]: {error}") from None
