"""Completion events: a done edge completes cliques, and these activate, insert and merge."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, has_edge
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job, advance, stopped
from krnumba._worlds.dag import Cofaces, Dag, edge_ids
from krnumba._worlds.edges import Edges, finish_next, new_edges
from krnumba._worlds.ids import as_id
from krnumba._worlds.nonprobes import Nonprobes, mark
from krnumba._worlds.universes import build_universes, slot_in, vertex_of
from krnumba._worlds.worlds import (
    Worlds,
    activate_vertex,
    activate_world,
    by_frontier,
    merge,
    new_worlds,
    unmatched_member,
)


class Events(NamedTuple):
    """The DAG's reverse incidences, and the counters that they feed."""

    cofaces: Cofaces
    first_node: Ints64
    first_incidence: Ints64
    notified: Bytes  # per clique: how many of its faces are complete
    levels: Bytes  # a stack of the complete cliques that have yet to act: their sizes
    cliques: Ints32  # and their ids


class State(NamedTuple):
    """All that the closure reads and writes."""

    events: Events
    edges: Edges
    worlds: Worlds
    nonprobes: Nonprobes
    upper: Adjacency
    conflict: Ints32  # the pair behind a "no"


def new_state(lower: Adjacency, upper: Adjacency, dag: Dag, probing: bool, job: Job) -> State:
    """The state before any edge is done, which the paper calls the first synchronization point.

    With `probing`, the ends of the forced edges, N_F, must stay independent in `lower`.
    """
    n, top = len(dag.order.rank), len(dag.faces) - 1
    # The stack holds, for each level, some of the cofaces of one clique.
    depth = top * int(np.diff(upper.indptr).max()) + 1
    job.memory.claim(13 * n + 5 * depth, "the closure")
    events = Events(
        dag.cofaces,
        dag.first_node,
        dag.first_incidence,
        np.zeros(dag.first_node[-1], np.uint8),
        np.empty(depth, np.uint8),
        np.empty(depth, np.int32),
    )
    worlds = new_worlds(build_universes(dag), edge_ids(dag, job))
    if top == 3:  # the bases are vertices, and those are complete from the start
        _activate_all(worlds)
    nonprobes = Nonprobes(lower, np.zeros(n if probing else 0, np.bool_))
    return State(events, new_edges(lower, dag), worlds, nonprobes, upper, np.empty(2, np.int32))


@kernel
def _activate_all(worlds: Worlds) -> None:
    for base in range(len(worlds.active)):
        activate_world(worlds, base)


@kernel
def process(state: State, most: int, control: Ints64) -> bool:
    """Finish up to `most` pending edges, and the cliques they complete. False at a conflict."""
    events = state.events
    top = len(events.first_node) - 2
    for _ in range(most):
        if state.edges.waiting[0] == 0:
            break
        events.levels[0], events.cliques[0] = 2, finish_next(state.edges)
        height = 1
        while height > 0:
            height -= 1
            level, clique = as_id(events.levels[height]), as_id(events.cliques[height])
            if stopped(control):
                return False
            if level < top:
                _activate(state.worlds, top - level, clique)
                height = _notify(events, level, clique, height)
            elif not _merge_pairs(state, clique):
                return False
        advance(control, 1)
    return True


@inline
def _activate(worlds: Worlds, below_top: int, clique: int) -> None:
    """The local action of a k-clique or a (k+1)-clique. Smaller ones have none."""
    if below_top == 2:
        activate_world(worlds, clique)
    elif below_top == 1:
        for position in range(worlds.universes.slot_of.shape[1]):
            activate_vertex(worlds, as_id(worlds.universes.slot_of[clique, position]))


@inline
def _notify(events: Events, level: int, clique: int, height: int) -> int:
    """Tell the clique's cofaces, and stack those that it completes. Returns the new height."""
    start = events.cofaces.start[events.first_node[level] :]
    cofaces = events.cofaces.clique[events.first_incidence[level] :]
    notified = events.notified[events.first_node[level + 1] :]
    for incidence in range(as_id(start[clique]), as_id(start[clique + 1])):
        coface = as_id(cofaces[incidence])
        count = notified[coface] + 1
        notified[coface] = count
        # Every coface is written, and only a complete one is kept. That takes no branch.
        events.levels[as_id(height)], events.cliques[as_id(height)] = level + 1, coface
        height += count == level + 1
    return height


@inline
def _merge_pairs(state: State, top: int) -> bool:
    """The local action of a (k+2)-clique: merge each two vertices in the world of the rest."""
    worlds, edges = state.worlds, state.edges
    for j in range(1, worlds.universes.faces.shape[1]):
        for i in range(j):
            one = as_id(worlds.component[slot_in(worlds.universes, top, i, j)])
            other = as_id(worlds.component[slot_in(worlds.universes, top, j, i)])
            if one == other:
                continue
            survivor, absorbed = by_frontier(worlds, one, other)
            waiting = edges.waiting[0]
            if not merge(worlds, edges, survivor, absorbed):
                _name_forbidden_pair(state, survivor, absorbed)
                return False
            if len(state.nonprobes.marked) and not _mark_ends(state, waiting):
                return False
    return True


@inline
def _mark_ends(state: State, first: int) -> bool:
    """Put in N_F the ends of the edges just forced, which begin at `first` in the queue."""
    edges, vertices = state.edges, state.worlds.universes.vertices
    for edge in edges.pending[first : edges.waiting[0]]:
        for end in range(2):
            if not mark(state.nonprobes, vertices[edges.ends[edge, end]], state.conflict):
                return False
    return True


@helper
def _name_forbidden_pair(state: State, survivor: int, absorbed: int) -> None:
    """After a failed merge, find a pair between the two components that is not allowed."""
    worlds = state.worlds
    z = vertex_of(worlds.universes, unmatched_member(worlds, absorbed))
    member = survivor
    while has_edge(state.upper, vertex_of(worlds.universes, member), z):
        member = as_id(worlds.next_member[member])
    state.conflict[0], state.conflict[1] = vertex_of(worlds.universes, member), z
