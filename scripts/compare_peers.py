#!/usr/bin/env python3
"""Time krnumba beside public peers in one run, and print the results as Markdown tables.

Needs scipy, igraph and networkx: `pip install ".[test]"`. Every time is the best of several runs,
from raw edge arrays to the answer, with the kernels already compiled. Answers are compared too.
"""

import argparse
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from _timing import Row, best_time, print_table, seconds, warm_time, with_ratios
from benchmarks.generators import SANDWICHES, WORKLOADS, Edges, Instance, workload
from benchmarks.shapes import SMALL_BLOCKS, small_blocks

import krnumba as kr

# The vertices of each family at which the networkx closure takes a second or so.
NETWORKX_SIZES = {"gnp4-sub": 2_000, "geo4": 1_000, "hub": 1_000, "rook4": 625, "sand5": 1_200}


def beside(ours: float, theirs: float) -> str:
    ratio = theirs / ours
    return f"{seconds(ours)} ({ratio:,.{0 if ratio >= 20 else 1}f} x)"


def agree(ours: object, theirs: object, what: str) -> None:
    if ours != theirs:
        sys.exit(f"the answers differ on {what}")


def components_times(
    name: str, instance: Instance, args: argparse.Namespace
) -> tuple[Row, float, float]:
    """Connected components are the closure for r = 3, which is the easiest case of our job."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    n, r, edges, _ = instance

    def components() -> Any:
        matrix = csr_array((np.ones(len(edges), np.bool_), (edges[:, 0], edges[:, 1])), (n, n))
        return connected_components(matrix, directed=False)[1]

    theirs, labels = warm_time(components, args.repeats)
    ours, blocks = warm_time(
        lambda: kr.closure(edges, r, threads=args.threads).blocks, args.repeats
    )
    sizes = np.bincount(labels)
    agree(kr.closure(edges, 3).num_edges, int((sizes * (sizes - 1) // 2).sum()), name)
    return [f"`{name}`", str(r), f"{len(edges):,}", f"{len(blocks):,}"], theirs, ours


def igraph_row(name: str, args: argparse.Namespace) -> Row:
    import igraph

    n, r, lower, upper = workload(name, args.scale)
    assert upper is not None

    def solve(method: Any) -> tuple[float, Any]:
        return warm_time(
            lambda: kr.sandwich(lower, upper, r, method=method, threads=args.threads), args.repeats
        )

    blocks, answer = solve("blocks")
    agree(answer.feasible, True, name)
    row = [f"`{name}`", str(r), f"{len(upper):,}"]
    if name == "sand4-dense":  # too many triangles for igraph or the paper's engine to hold
        return [*row, "", seconds(blocks), ""]
    listing, _ = best_time(
        lambda: len(igraph.Graph(n=n, edges=upper).list_triangles()), args.repeats
    )
    worlds, other = solve("worlds")
    agree(other.closure.num_edges, answer.closure.num_edges, name)
    return [*row, seconds(listing), beside(blocks, listing), beside(worlds, listing)]


def networkx_closure(edges: Edges, r: int) -> Any:
    """The closure as one would first write it: rounds of looking at every pair at distance 2."""
    import networkx as nx

    graph = nx.Graph(edges.tolist())
    while True:
        rows = {v: set(graph[v]) for v in graph}
        near = {(u, v) for u in rows for w in rows[u] for v in rows[w] - rows[u] if u < v}
        forced = [(u, v) for u, v in near if _has_clique(rows, rows[u] & rows[v], r - 2)]
        if not forced:
            return graph
        graph.add_edges_from(forced)


def _has_clique(rows: dict[int, set[int]], vertices: set[int], size: int) -> bool:
    return any(
        all(v in rows[u] for u, v in combinations(chosen, 2))
        for chosen in combinations(vertices, size)
    )


def networkx_row(name: str, args: argparse.Namespace) -> Row:
    full = (SANDWICHES if name in SANDWICHES else WORKLOADS)[name][1]
    n, r, edges, _ = workload(name, NETWORKX_SIZES[name] / full)
    theirs, graph = best_time(lambda: networkx_closure(edges, r), args.repeats)
    ours, closed = warm_time(
        lambda: kr.closure(edges, r, threads=args.threads).edges(), args.repeats
    )
    agree(closed.tolist(), sorted(map(sorted, graph.edges)), name)
    sizes = [f"{count:,}" for count in (n, len(edges), len(closed))]
    return [f"`{name}`", str(r), *sizes, seconds(theirs), beside(ours, theirs)]


def kclist_rows(path: Path, args: argparse.Namespace) -> Iterator[Row]:
    edges = kr.read_graph(path).edges()
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "edges.txt")
        np.savetxt(plain, edges, "%d")
        for k in (4, 5):
            yield [f"`{path.name}`", str(k), *_count_both_ways(edges, plain, k, args)]


def _count_both_ways(edges: Edges, plain: Path, k: int, args: argparse.Namespace) -> Row:
    command = [args.kclist.resolve(), str(k), plain]
    theirs, output = best_time(lambda: subprocess.check_output(command, text=True), args.repeats)
    one, count = warm_time(lambda: kr.count_cliques(edges, k, threads=1), args.repeats)
    many, _ = best_time(lambda: kr.count_cliques(edges, k, threads=args.threads), args.repeats)
    agree([str(count)], re.findall(rf"Number of {k}-cliques: (\d+)", output), f"{k}-cliques")
    return [f"{count:,}", seconds(theirs), beside(one, theirs), beside(many, theirs)]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = ("components", "small-blocks", "igraph", "networkx", "kclist")
    parser.add_argument("kclist", nargs="?", type=Path, help="the sequential kClist program")
    parser.add_argument("graphs", nargs="*", type=Path, help="graph files to count cliques in")
    parser.add_argument("--only", choices=tables, action="append", help="print just this table")
    parser.add_argument("--scale", type=float, default=1.0, help="times the vertices (default: 1)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each (default: 3)")
    parser.add_argument("--threads", type=int, default=2, help="krnumba's threads (default: 2)")
    args = parser.parse_args()
    if (args.kclist or "kclist" in (args.only or ())) and not args.graphs:
        parser.error("give the path of kClist, then one or more graph files")
    if missing := [path for path in (args.kclist, *args.graphs) if path and not path.is_file()]:
        parser.error(f"{missing[0]} is not a file")
    if args.scale < 0.01 or args.repeats < 1 or args.threads < 1:
        parser.error("--scale starts at 0.01, and --repeats and --threads at 1")
    args.only = args.only or tables
    return args


def main() -> None:
    args = parse_arguments()
    threads = f"{args.threads} threads"
    print(f"krnumba {kr.__version__}, Python {platform.python_version()}, {platform.machine()}.")
    print(
        f"Best of {args.repeats}, on {threads} unless stated. (k x) is k times as fast as the peer."
    )
    for table, title, names, make in (
        ("components", "the twelve workloads", WORKLOADS, workload),
        ("small-blocks", "graphs of very many small blocks", SMALL_BLOCKS, small_blocks),
    ):
        if table in args.only:
            print_table(
                f"The closure of {title}, beside scipy's connected components",
                ["Graph", "r", "Edges", "Blocks", "scipy", "krnumba", "krnumba / scipy"],
                with_ratios(components_times(name, make(name, args.scale), args) for name in names),
            )
    if "igraph" in args.only:
        print_table(
            "Solving a sandwich, beside igraph only listing the triangles of its upper graph",
            ["Sandwich", "r", "Upper edges", "igraph", "`blocks`", "`worlds`"],
            (igraph_row(name, args) for name in SANDWICHES),
        )
    if "networkx" in args.only:
        print_table(
            "Every edge of the closure, beside plain Python over networkx",
            ["Family", "r", "Vertices", "Edges", "Closure edges", "networkx", "krnumba"],
            (networkx_row(name, args) for name in NETWORKX_SIZES),
        )
    if "kclist" in args.only and args.kclist:
        print_table(
            "Counting cliques, beside a whole run of kClist (which reads a text file)",
            ["Graph", "k", "Cliques", "kClist", "1 thread", threads],
            (row for path in args.graphs for row in kclist_rows(path, args)),
        )


if __name__ == "__main__":
    main()
