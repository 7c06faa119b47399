"""The paper's lemmas, checked at every synchronization point of small instances."""

from itertools import combinations

import naive
import networkx
import pytest
from edge_sets import graph, near_cliques

from krnumba._runtime.job import Job
from krnumba._worlds.costs import closure_prices
from krnumba._worlds.dag import build_dag, cofaces_of, edge_ids, pair_column
from krnumba._worlds.edges import DONE, RAW
from krnumba._worlds.events import new_state, process
from krnumba._worlds.levels import list_levels

CASES = [(r, seed) for r in (4, 5, 6) for seed in range(8)]


class Instance:
    """A feasible sandwich and the engine's arrays for it. Vertices are ranks throughout."""

    def __init__(self, r, seed):
        n, edges, rng = near_cliques(r, seed)
        extra = {pair for pair in combinations(range(n), 2) if rng.random() < 0.3}
        allowed = naive.closure(n, edges, r) | extra
        lower, upper = graph(n, edges)._adjacency, graph(n, allowed)._adjacency
        self.job = Job()
        levels = list_levels(upper, closure_prices(r), self.job)
        self.dag = build_dag(levels, self.job)
        self.state = new_state(lower, upper, self.dag, False, self.job)
        self.n, self.k = n, r - 3
        self.levels = [list(map(tuple, level.tolist())) for level in levels.tuples]
        self.lower = naive.edge_set(levels.order.rank[list(edge)] for edge in edges)
        self.upper = naive.edge_set(levels.order.rank[list(edge)] for edge in allowed)
        slots = self.state.worlds.universes.slots
        self.vertex = [
            self.levels[r - 2][q][i] for q, i in zip(slots.clique, slots.position, strict=True)
        ]

    def edges_where(self, mask):
        return {edge for edge, chosen in zip(self.levels[2], mask, strict=True) if chosen}

    def slots(self, world):
        return range(*self.state.worlds.universes.slots.start[world : world + 2])

    def members(self, component):
        worlds, slots = self.state.worlds, [component]
        while (slot := worlds.next_member[slots[-1]]) != component:
            slots.append(slot)
        assert worlds.size[component] == len(slots)
        assert (worlds.component[slots] == component).all()
        return frozenset(self.vertex[slot] for slot in slots)

    def frontier(self, component):
        frontiers, lists = self.state.worlds.frontiers, []
        start, cells = frontiers.start[component], frontiers.cells
        for head in range(start, start + frontiers.length[component]):
            chain = [head]
            while (cell := cells.next[chain[-1]]) >= 0 and cell not in chain:
                chain.append(cell)
            edges = sorted(self.levels[2][cells.edge[cell]] for cell in chain)
            lists.append((self.vertex[cells.key[head]], edges))
        return sorted(lists)


def common(rows, vertices):
    return set.intersection(*(rows[v] for v in vertices))


@pytest.mark.parametrize(("r", "seed"), CASES)
def test_levels_and_dag(r, seed):
    case = Instance(r, seed)
    levels, dag = case.levels, case.dag
    assert levels[1:] == [naive.cliques(case.n, case.upper, size) for size in range(1, r)]
    for size in range(2, r):
        incidences = []
        for q, clique in enumerate(levels[size]):
            for i, face in enumerate(dag.faces[size][q]):
                assert levels[size - 1][face] == clique[:i] + clique[i + 1 :]
                incidences.append((face, q, i))
        start, cofaces, positions = cofaces_of(dag, size - 1)
        assert sorted(incidences) == [
            (face, cofaces[place], positions[place])
            for face in range(len(levels[size - 1]))
            for place in range(start[face], start[face + 1])
        ]
    for clique, edges in zip(levels[r - 1], edge_ids(dag, case.job), strict=True):
        for i, j in combinations(range(r - 1), 2):
            assert levels[2][edges[pair_column(i, j, r - 1)]] == (clique[i], clique[j])


@pytest.mark.parametrize(
    ("r", "seed"), [pytest.param(*c, marks=pytest.mark.slow) if c[0] == 6 else c for c in CASES]
)
def test_invariants_hold_at_every_synchronization_point(r, seed):
    case = Instance(r, seed)
    edges = case.state.edges
    assert case.edges_where(edges.state != RAW) == case.lower
    steps = 0
    while True:
        check_edges(case, steps)
        check_worlds(case)
        if edges.waiting[0] == 0:
            break
        assert process(case.state, 1, case.job.control)
        steps += 1
    assert case.edges_where(edges.state == DONE) == naive.closure(case.n, case.lower, r)


def check_edges(case, steps):
    """Each edge is queued once, and a clique is complete exactly when its edges are done."""
    edges, events = case.state.edges, case.state.events
    done = case.edges_where(edges.state == DONE)
    assert len(done) == steps
    queued = sorted(case.levels[2][edge] for edge in edges.pending[: edges.waiting[0]])
    assert queued == sorted(case.edges_where(edges.state != RAW) - done)
    for size in range(3, len(case.levels)):
        for node, clique in enumerate(case.levels[size], start=events.first_node[size]):
            assert (events.notified[node] == size) == (set(combinations(clique, 2)) <= done)


def check_worlds(case):
    worlds = case.state.worlds
    done = case.edges_where(case.state.edges.state == DONE)
    done_rows, upper_rows = naive.neighbours(case.n, done), naive.neighbours(case.n, case.upper)
    done_graph = networkx.Graph(list(done))
    for world, base in enumerate(case.levels[case.k]):
        universe = common(upper_rows, base)
        assert sorted(case.vertex[slot] for slot in case.slots(world)) == sorted(universe)
        assert worlds.active[world] == (set(combinations(base, 2)) <= done)
        if not worlds.active[world]:
            continue
        # The world invariant.
        active = [slot for slot in case.slots(world) if worlds.component[slot] >= 0]
        assert {case.vertex[slot] for slot in active} == common(done_rows, base)
        components = {name: case.members(name) for name in worlds.component[active]}
        expected = networkx.connected_components(done_graph.subgraph(common(done_rows, base)))
        assert set(components.values()) == set(map(frozenset, expected))
        assert (worlds.scratch[case.slots(world)] == -1).all()
        # The exact frontier invariant.
        for name, members in components.items():
            assert case.frontier(name) == [
                (z, sorted(naive.edge_set((x, z) for x in members)))
                for z in sorted(universe & common(upper_rows, members))
            ]
