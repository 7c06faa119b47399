"""A run that goes on when more edges come. This is all that `_arrivals` asks of the engine.

Cost: that of the main loop, for each edge that is searched from.
"""

import weakref
from collections.abc import Callable

import numpy as np

from krnumba._blocks import tuning
from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.core.graph import share_a_block
from krnumba._blocks.records import arrays_in
from krnumba._blocks.run import NO_AGENDA, ClosureRun
from krnumba._blocks.shortcuts.hub_index import index_edge
from krnumba._blocks.shortcuts.prefetching import prefetch_list
from krnumba._blocks.state import HubIndex, Rows, Store, Tables
from krnumba._cliques.orient import Oriented
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, read_only
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job

# Stands in for rows that may be replaced meanwhile, so that their memory is freed when they are.
NO_ROWS = Rows(*np.empty((2, 0), np.int64), *np.empty((2, 0), np.int32))


class OpenRun(ClosureRun):
    """The closure of a graph, ready for up to `most_edges` in all. Set `job` before each use."""

    def __init__(self, graph: Adjacency, r: int, most_edges: int, counted: bool, job: Job) -> None:
        # Later edges come in the caller's numbers, and may make an input block grow.
        tuned = tuning.TUNING.without("renumber", "input_blocks")
        super().__init__(graph, r, job, tuned, most_edges=most_edges)
        store = self.store
        self.engine.state["everyone"], store.state["edges"] = store.n, self.m
        if counted:
            job.memory.claim(8 * store.n, "counting the closure's edges")
            self.engine = self.engine._replace(seen=np.zeros(store.n, np.int64))
        self.finish()
        # No root is searched again, so the directed edges can go.
        no_heads = Oriented(self.engine.oriented.spans, NO_AGENDA.roots, 0)
        self.engine = self.engine._replace(oriented=no_heads)

    @property
    def store(self) -> Store:
        return self.engine.store

    @property
    def work(self) -> int:
        return int(self.store.state["work"])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in arrays_in(self.engine))

    def summary(self) -> tuple[int, int, int]:
        """The closure's edges, if they are counted, its blocks, and the size of the largest."""
        state = self.store.state
        return int(state["edges"]), int(state["live"]), int(state["largest"])

    def use_rows(self, rows: Rows) -> None:
        self.engine = self.engine._replace(rows=rows)

    def has_edges(self, us: Ints32, vs: Ints32) -> BoolArray:
        found: BoolArray = us != vs
        if not self.is_complete:
            _keep_adjacent(self.engine.rows, self.store, self.engine.tables, us, vs, found)
        return found

    def are_in_blocks(self, edges: Ints32) -> BoolArray:
        found = np.empty(len(edges), np.bool_)
        _find_in_blocks(self.store, read_only(edges), found)
        return found

    def take_at_once(self, edges: Ints32, searched: Ints32, limit: int) -> None:
        """Take edges that the rows hold already. Only those in `searched` can be in a seed.

        Raises OutOfSteps, and is of no more use, if that takes more steps than the limit.
        """
        self.m += len(edges)
        if self.store.state["indexed"] or len(self.engine.seen):
            _note_edges(self.store, self.engine.tables.hub_index, read_only(edges))
        if len(searched):
            self.most_steps = self.work + limit
            self._search_from(searched, False, NO_AGENDA.history)

    def take_one_by_one(self, edges: Ints32, history: Ints64 = NO_AGENDA.history) -> int:
        """Take edges that are written just past the rows, and close the graph after each.

        Returns how many it took before it was complete. Row i of a `history` gets the summary
        from before edge i.
        """
        self.m += len(edges)
        self.most_steps = None
        self._search_from(edges, True, history)
        return int(self.engine.state["next_edge"])

    def save(self) -> Callable[[], None]:
        """Returns a function that puts all back as it is now, but for the rows."""
        engine, m = self.engine._replace(rows=NO_ROWS), self.m
        state, _, store, tables, clique, search, *_ = engine
        used, cells, owners, _ = tables.crossings
        # What is not copied is scratch, or lies past a count that is.
        counts = state, store.state, clique.state, search.state
        arrays = arrays_in((*counts, used, owners, tables.memo, search.depths, clique.marks))
        arrays += [store.sizes, store.blocks, store.lists, store.members[: store.state["filled"]]]
        arrays += [clique.queue[: clique.state["joined"]], clique.merged, clique.deferred]
        arrays += [cells] if owners.any() else []
        size = sum(array.nbytes for array in arrays)
        self.job.memory.claim(size, "a copy of the blocks")
        copies = [array.view(np.uint8).copy() for array in arrays]

        def restore() -> None:
            for array, copy in zip(arrays, copies, strict=True):
                array.view(np.uint8)[:] = copy
            store.state["indexed"] = False
            self.engine = engine._replace(rows=self.engine.rows)
            self.m, self.is_complete, self._deadline = m, False, self.work
            self._links, self._hub_work = 0, min(self._hub_work, int(store.state["hub_work"]))

        weakref.finalize(restore, self.job.memory.release, size)
        return restore

    def _search_from(self, edges: Ints32, revealing: bool, history: Ints64) -> None:
        self.engine.state["revealing"] = revealing
        for _ in self.work_through(NO_AGENDA._replace(edges=read_only(edges), history=history)):
            pass


@lean_kernel
def _keep_adjacent(
    rows: Rows, store: Store, tables: Tables, us: Ints32, vs: Ints32, found: BoolArray
) -> None:
    for pair in range(len(found)):
        found[pair] = found[pair] and adjacent(rows, store, tables, us[pair], vs[pair])


@lean_kernel
def _find_in_blocks(store: Store, edges: Ints32, found: BoolArray) -> None:
    for edge in range(len(edges)):
        for end in range(2):
            prefetch_list(store, edges[min(edge + 16, len(edges) - 1), end])
        found[edge] = share_a_block(store.lists, store.state, edges[edge, 0], edges[edge, 1], 0)


@lean_kernel
def _note_edges(store: Store, index: HubIndex, edges: Ints32) -> None:
    """The count of edges is right if none is a repeat or a loop."""
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        store.state.edges += not share_a_block(store.lists, store.state, u, v, 0)
        index_edge(store, index, u, v)
