"""Calls that between them reach every kernel, with each type of argument that it gets.

Tours run side by side, so each keeps to one part of the package, and the longest come first.
Those that need the block engine come last, by which time it is compiled.
tests/runtime/test_precompile.py names any kernel that none of them reaches.
"""

import tempfile
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

import krnumba as kr
from krnumba._files.formats.census_lines import chosen_lines
from krnumba._graph.bit_rows import rows_of_lines
from krnumba._rounds.rule import clique_rule
from krnumba._rounds.small import minimal_batch
from krnumba._runtime.job import Job

# Three triangles in a strip, a diamond and a triangle: two blocks for r = 4, and several parts.
_SMALL = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
_SMALL += [(5, 6), (5, 7), (6, 7), (6, 8), (7, 8), (9, 10), (9, 11), (10, 11)]
# Enough ids for the kernels that number them, and so enough edges for any path of the engine's.
_MANY = 1 << 17


def _ask(graph: Any, r: int, method: Any) -> None:
    closure = kr.closure(graph, r, method=method)
    forced = kr.Graph(closure.added()[:1], closure.base.n)
    kr.is_free(graph, r, method=method)
    for answer in [
        kr.sandwich(graph, closure.to_graph(), r, method=method),
        kr.sandwich(graph, graph, r, method=method),
        kr.sandwich(graph, r=r, forbidden=forced, method=method),
        kr.probe(graph, r, method=method),
        kr.probe(graph, r, nonprobes=forced.edges().ravel(), method=method),
    ]:
        repr(answer)


def _clustered() -> kr.Graph:
    return kr.random.geometric(5000, 0.017, seed=1)


def block_engine() -> None:
    for r in (3, 4, 5):
        _ask(_SMALL, r, "auto")
        _ask(_clustered(), r + 1, "blocks")
    band = np.arange(_MANY // 2)[:, None] + [[0, 1]]
    # Large and clustered, so it is renumbered.
    kr.closure(np.concatenate([band, band + np.array([0, 1])]))
    # A diamond in each cell of a grid, with a hub for its row and one for its column.
    cells = np.arange(10_000)
    copies = np.column_stack([cells // 100, 100 + cells % 100, 200 + 2 * cells, 201 + 2 * cells])
    kr.closure(copies[:, _SMALL[:5]].reshape(-1, 2))


def checks() -> None:
    for graph in (_SMALL, _SMALL[7:12], _clustered()):
        closure = kr.closure(graph)
        closure.verify()
        closure.has_edge(0, 1)
        closure.explain(*closure.added()[0])
        kr.sandwich(graph, closure.to_graph()).verify()
        kr.sandwich(graph, graph).conflicts()
        for answer in (kr.sandwich(graph, graph), kr.probe(graph)):
            answer.verify()
            answer.obstruction()


def edge_by_edge() -> None:
    edges = kr.random.process(1000, 60_000, seed=1)
    for r in (3, 4, 5):
        kr.hitting_time(edges, r)
        kr.trajectory(np.concatenate([edges[:1], edges]), r)
        live = kr.IncrementalClosure(1000, r)
        live.add_edge(0, 1)
        live.add_edges(edges[:3000])
        live.has_edge(0, 2)
        repr((live, live.num_blocks, live.largest_block, live.closure()))
    # A hub whose edges each have many common neighbours, and a row with repeats to sort.
    side = 300
    live = kr.IncrementalClosure(2 * side + 1, 5)
    live.add_edges([(u, side + v) for u in range(side) for v in range(side)])
    live.add_edges([(2 * side, v) for v in range(2 * side)])
    live.add_edge(2 * side, 0)
    strip = [(u, u + step) for u in range(5000) for step in (1, 2)]
    kr.trajectory(strip, 4, n=5010, at=[9000, 9500, 10_000])


def papers_engine() -> None:
    for r in (3, 4, 5):
        _ask([*_SMALL, *combinations(range(12, 17), 2)][:-1], r, "worlds")


def cliques() -> None:
    kr.count_cliques(_SMALL, 3)
    kr.cliques(_SMALL, 3)
    kr.count_cliques(kr.random.gnm(20_000, 300_000, seed=1), 3)  # few edges are in triangles


def random_graphs() -> None:
    kr.random.gnp(20, 0.2, seed=1)
    kr.random.power_law(20, 3, seed=1)
    kr.random.geometric(20, 0.3, seed=1)
    kr.random.gnm(20, 190, seed=1)
    kr.random.planted_sandwich(30, feasible=False, seed=1)
    kr.random.planted_probe(30, feasible=False, seed=1)


def small_graphs() -> None:
    kr.survey([kr.Graph.from_graph6("C^").to_graph6()])
    kr.survey(np.ones((1, 4, 4)))
    kr.survey([kr.Graph(_SMALL)])
    chosen_lines(np.frombuffer(b"C^\n", np.uint8), np.array([0, 3]), np.array([0]))


def large_ids() -> None:
    """Ids are numbered by a bitmap or by search, in either width. Long ones are sorted wider."""
    path = np.arange(_MANY).reshape(-1, 2)
    for spacing in (3, 1000):
        for kind in (np.int32, np.int64):
            kr.Graph.from_labels((path * spacing).astype(kind))
    kr.Graph(path * 64)


def files() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        for prefix, scale in [("", 1), ("", 1 << 40), ("v", 1)]:
            rows = (f"{prefix}{v * scale} {prefix}{(v + 1) * scale}\n" for v in range(_MANY // 2))
            path.write_text("".join(rows), encoding="ascii")
            kr.read_graph(path)
        for suffix in (".g6", ".s6", ".mtx", ".csv"):
            kr.write_graph(_SMALL, path.with_suffix(suffix))
            list(kr.read_graphs(path.with_suffix(suffix)))


def rounds() -> None:
    """Small groups, a large one inside a host of bits, and a sparse host on two threads."""
    for r in (4, 5):
        kr.rounds(_clustered(), r)
    path = np.arange(3000).repeat(2)[1:-1].reshape(-1, 2)
    short, second_end = path[:300], np.array([0, 1])
    kr.rounds(short, 3, host=np.concatenate([short, short * second_end]))
    result = kr.bootstrap(short, 3, host=np.array([*combinations(range(301), 2)]))
    result.has_edge(0, 2)
    result.verify()
    host = np.concatenate([path, path[:-1] + second_end])
    kr.bootstrap(path, 3, host=host, threads=2).has_edge(0, 2)


def saturation() -> None:
    host = [*combinations(range(5), 2), *combinations(range(3, 8), 2), (7, 8)]
    kr.weak_saturation(host, 5).verify()
    kr.bootstrap(_SMALL, forbidden=[(0, 4)]).verify()


def patterns() -> None:
    """Each kernel takes any pattern, so one will do. A few also serve small graphs under K_r."""
    edges = kr.random.process(600, 6000, seed=1)
    kr.hitting_time(edges, pattern="K3,3")
    result = kr.bootstrap(_SMALL, pattern="C4")
    result.verify()
    result.witness(*result.added()[0])
    kr.weak_saturation(_SMALL, pattern="C4").verify()
    small = rows_of_lines(["C^"])
    minimal_batch(small, "free", clique_rule(4), Job().control)
    kr.survey(["C^"], pattern="C4")


TOURS = (
    block_engine,
    papers_engine,
    cliques,
    random_graphs,
    small_graphs,
    large_ids,
    files,
    rounds,
    checks,
    edge_by_edge,
    saturation,
    patterns,
)
