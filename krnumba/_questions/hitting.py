"""The hitting time: when a sequence of edges first closes to the complete graph."""

from functools import partial
from typing import Any, SupportsIndex

from krnumba._arrivals import hitting as by_blocks
from krnumba._graph.foreign import foreign_pairs, is_edge_frame
from krnumba._graph.ids import checked_pairs, drained, vertex_count
from krnumba._graph.library_types import is_collection
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits
from krnumba._questions.pattern import pattern_of
from krnumba._rounds import hitting as on_board
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

_RENUMBER = "number names or sparse ids first, with Graph.from_labels(edges).index(edges)"


@with_options_described
def hitting_time(
    edges: Any,
    r: SupportsIndex | None = None,
    *,
    pattern: Any = None,
    n: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> int | Any:
    """The least t such that edges[:t] closes to K_n, or None if there is none.

    Parameters
    ----------
    edges : (m, 2) array or list of pairs
        In order of arrival, as `random.process` makes them. Repeats and loops count towards t.
    r : int, default 4
        An edge is added whenever it completes a clique of r vertices.
    pattern : graph or str, optional
        Any graph to complete in place of K_r, as for `bootstrap`.
    n : int, optional
        The number of vertices. The default is the largest id + 1.

    Returns
    -------
    int or None

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed, or `edges` has no order, as a `Graph` has none.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.hitting_time([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (0, 3)])
    5
    """
    shape, edges = pattern_of(r, pattern), drained(edges, max_memory)

    def is_quick(given: tuple[Ints32, int]) -> bool:
        return given[1] <= on_board.ONE_BY_ONE and shape.is_quick(given[1])

    def work(given: tuple[Ints32, int], job: Job) -> int | None:
        pairs, count = given
        if count > 1 and (shape.graph or (shape.size > 3 and count <= on_board.ONE_BY_ONE)):
            return on_board.hitting_time(pairs, count, shape.rule(count), job)
        return by_blocks.hitting_time(pairs, count, shape.size, job)

    limits = Limits(threads, max_memory)
    return limits.run_prepared(partial(ordered_pairs, edges, n), work, is_quick, [edges], progress)


def ordered_pairs(edges: Any, n: SupportsIndex | None, job: Job) -> tuple[Ints32, int]:
    n = None if n is None else vertex_count(n)
    if is_edge_frame(edges, job) and (found := foreign_pairs(edges, job)):
        pairs, count, _ = found
        if n is not None and n < count:
            raise ValueError(f"n is {n}, but the frame names {count} vertices: leave n out")
        return checked_pairs(pairs, n, job)
    if not is_collection(edges) or isinstance(edges, set | frozenset):
        raise TypeError(
            f"a {type(edges).__name__} has no order of arrival: "
            "give an (m, 2) array or a list of pairs, such as random.process makes"
        )
    return checked_pairs(edges, n, job, _RENUMBER)
