"""One run of the engine on a graph: the Python loop round the compiled one.

Cost: O(n + m) to order the roots, and then that of the screen and of the main loop.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from krnumba._blocks import tuning
from krnumba._blocks.arrays import enlarged, new_engine
from krnumba._blocks.core import loop
from krnumba._blocks.export import export
from krnumba._blocks.shortcuts.hub_index import rebuilt_index
from krnumba._blocks.shortcuts.renumber import renumbered
from krnumba._blocks.shortcuts.screen import Screen
from krnumba._blocks.shortcuts.triangles import thinned
from krnumba._blocks.state import Agenda, Rows
from krnumba._blocks.tuning import Tuning
from krnumba._cliques.orient import Oriented, orient, out_degree
from krnumba._graph.csr import Adjacency
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job

_MOST_STEPS = 1 << 22  # of one call of the main loop
_NO_VERTICES = np.empty(0, np.int32)
NO_AGENDA = Agenda(_NO_VERTICES, read_only(np.empty((0, 2), np.int32)), np.empty((0, 3), np.int64))


class OutOfSteps(Exception):
    """A run has taken more steps than it was allowed."""


class ClosureRun:
    """The closure of one graph, found step by step so that a question can stop at a conflict.

    The engine has room for `most_edges`, if that is more than the graph has.
    """

    def __init__(
        self,
        graph: Adjacency,
        r: int,
        job: Job,
        tuned: Tuning | None = None,
        logged: bool = False,
        most_edges: int = 0,
    ) -> None:
        tuned = tuned or tuning.TUNING
        n, m = len(graph.indptr) - 1, len(graph.indices) // 2
        may_thin = m >= tuned.screened and "triangles" not in tuned.off
        thin = thinned(graph, r, job) if may_thin else graph
        # The caller's number for each vertex of the engine, or nothing if they are the same.
        self.names = _NO_VERTICES
        if thin is graph and n >= tuned.renumbered and "renumber" not in tuned.off:
            graph, self.names = renumbered(graph, tuned.unsorted, job) or (graph, _NO_VERTICES)
            thin = graph
        job.memory.claim(12 * n, "ordering the vertices")
        rows, everyone = _rows_of(graph, r)
        # The input's seeds are sought in the thin graph, and grown in the whole one.
        self._thin = rows if thin is graph else _rows_of(thin, r)[0]
        oriented, roots = orient(thin, self._thin.ordered, job), np.empty(n, np.int32)
        self._roots = roots[: _list_roots(oriented, r - 2, roots)]
        if len(self.names):
            rows.ordered[rows.ordered <= tuned.unsorted] = 0
        self.engine = new_engine(rows, oriented, max(m, most_edges), r, tuned, job)
        self.engine.state["everyone"] = everyone
        if logged:
            self.engine = self.engine._replace(log=np.empty((1, r), np.int32))
        self.r, self.m, self.tuned, self.job = r, m, tuned, job
        self.most_steps: int | None = None  # after which it raises OutOfSteps
        self.is_complete = False  # whether one block holds every vertex that has r - 2 neighbours
        self.finished = False  # true from the last pause of `steps`
        self._steps = self._deadline = tuned.first_steps
        # For the index of hubs: its links, and the edges and the hubs' work when it was built.
        self._links = self._edges_indexed = self._hub_work = 0

    def named(self, vertices: Ints32) -> Ints32:
        return self.names.take(vertices) if len(self.names) else vertices

    def outcome(self) -> Outcome:
        _, offsets, members = export(self.engine.store, self.job)
        return Outcome(None, offsets, self.named(members))

    def finish(self) -> None:
        for _ in self.steps(eager=False):
            pass

    def steps(self, eager: bool = True) -> Iterator[bool]:
        """Yields at each pause, and True where the blocks are worth testing.

        That is after each batch of roots and, if `eager`, after 1, 2, 4, ... more blocks.
        """
        state, before = self.engine.state, len(self._roots)
        self.job.phase("growing blocks", before)
        blocks = state["unreported"] = 1 if eager else -1
        for roots, left in self._batches():
            for why in self.work_through(Agenda(roots, NO_AGENDA.edges, NO_AGENDA.history)):
                if why == loop.KEPT:
                    blocks = state["unreported"] = 2 * blocks
                yield why == loop.KEPT
            self.job.advance(before - left)
            self.finished, before = self.is_complete or not left, left
            yield True
            if self.is_complete:
                break
        del self._thin

    def work_through(self, agenda: Agenda) -> Iterator[int]:
        """Run the main loop to the end of an agenda. Yields at each PAUSED and each KEPT."""
        state, counts = self.engine.state, self.engine.store.state
        state["next_root"] = state["next_edge"] = 0
        while (why := loop.close(self.engine, agenda, self._deadline)) != loop.DONE:
            self.job.check()
            if why == loop.COMPLETE:
                self.is_complete = True
                return
            if self.most_steps is not None and counts["work"] > self.most_steps:
                raise OutOfSteps
            if why == loop.PAUSED:
                self._consider_index()
                self._steps = min(2 * self._steps, _MOST_STEPS)
                self._deadline = int(counts["work"]) + self._steps
            if why in (loop.PAUSED, loop.KEPT):
                yield why
            else:
                self.engine = enlarged(self.engine, why, self.job)

    def _batches(self) -> Iterable[tuple[Ints32, int]]:
        tuned, engine = self.tuned, self.engine
        if self.r == 3 or self.m < tuned.screened or "screen" in tuned.off or not len(self._roots):
            return [(self._roots, 0)]
        screen = Screen(self._thin, engine.oriented, self.r, tuned, self.job)
        is_cheap = self._thin is not engine.rows
        return screen.batches(self._roots, lambda: self.engine, is_cheap)

    def _consider_index(self) -> None:
        """Build the index of hubs if it is missing or old, and hubs have cost more than it will."""
        rows, store, tables = self.engine.rows, self.engine.store, self.engine.tables
        indexed, hub_work = store.state["indexed"], int(store.state["hub_work"])
        least = 1 + (store.n + 2 * self.m) // self.tuned.index_divisor
        links = max(least, self._links if indexed else 4 * self._links)
        is_current = indexed and self.m == self._edges_indexed
        if hub_work - self._hub_work > links and not is_current and store.settings["hub_index"]:
            index = rebuilt_index(rows, store, tables.hub_index, links, self.job)
            self.engine = self.engine._replace(tables=tables._replace(hub_index=index))
            self._links, self._edges_indexed, self._hub_work = links, self.m, hub_work


def _rows_of(graph: Adjacency, r: int) -> tuple[Rows, int]:
    """Also how many vertices have r - 2 neighbours. The others can never gain an edge."""
    degrees = np.empty(len(graph.indptr) - 1, np.int32)
    everyone = _count_degrees(graph.indptr, r - 2, degrees)
    return Rows(graph.indptr[:-1], graph.indptr[1:], degrees, graph.indices), everyone


@lean_kernel
def _count_degrees(indptr: Ints64, need: int, degrees: Ints32) -> int:
    count = 0
    for vertex in range(len(degrees)):
        degrees[vertex] = indptr[vertex + 1] - indptr[vertex]
        count += degrees[vertex] >= need
    return count


@lean_kernel
def _list_roots(oriented: Oriented, need: int, roots: Ints32) -> int:
    count = 0
    for vertex in range(len(roots)):
        roots[count] = vertex
        count += out_degree(oriented, vertex) >= need
    return count
