"""`verify_blocks`: the check that a graph is free, for blocks from anywhere."""

from typing import Any, SupportsIndex

from krnumba._checkers.free import block_family, check_free
from krnumba._closure.blocks import Blocks
from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run


def verify_blocks(
    graph: Any,
    blocks: Any,
    r: SupportsIndex = 4,
    *,
    labels: bool | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> None:
    """Check that a graph plus some cliques has no induced K_r - e, and that they are its blocks.

    The *blocks* of a graph are its maximal cliques of r or more vertices. The check runs neither
    engine. It does not ask whether the added edges were needed: `Closure.verify` does that too.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        The graph before the cliques are added.
    blocks : sequence of collections of vertices
        The cliques, in any order. `Closure.blocks` will do.
    r : int, default 4
        The r of K_r - e, from 3 up.
    labels : bool, optional
        Whether the vertices are names. By default they are positions. It must be given if the
        graph's labels are integers, unless `blocks` is a `Blocks`, which holds positions.
    threads : int, optional
        How many threads to use. The default is one for each core.
    max_memory : int, optional
        The most bytes to use. The default is what the system has available.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    None
        If the check passes.

    Raises
    ------
    ValueError
        If it fails. The message names the vertices that show it.
    TypeError
        If `blocks` is not a sequence of collections of numbers.
    MemoryError
        If the check cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.verify_blocks(diamond, [{0, 1, 2, 3}])
    >>> kr.verify_blocks(diamond, [])
    Traceback (most recent call last):
    ValueError: 0 and 3 are both adjacent to the clique {1, 2}, but no block holds these 4 vertices
    """
    r = whole_number(r, "r", 3)
    graph, blocks = drained(graph, max_memory), drained(blocks, max_memory)

    def work(job: Job) -> None:
        base = as_graph(graph, job)
        by_name = bool(labels) if isinstance(blocks, Blocks) else base._takes_names(labels)
        check_free(base, block_family(base, blocks, r, job, by_name), r, job)

    run(work, threads=threads, max_memory=max_memory, progress=progress)
