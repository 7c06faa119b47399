"""Print a line for each answer of every engine, once it has passed its check.

.ci/check-stock runs this with and without numba's overrides, and compares the lines.
"""

import hashlib
import sys

import numpy as np
from stress_graphs import make_case

import krnumba as kr
from krnumba._blocks.shortcuts import hub_index
from krnumba._cliques import lanes
from krnumba._runtime.trial import policy


def say(title, *values):
    arrays = [np.asarray(value).astype(np.int64) for value in values]
    digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
    print(title, [array.size for array in arrays], digest[:16], flush=True)


def closure(title, graph, r):
    found = kr.closure(graph, r, threads=2)
    found.verify()
    say(f"{title}: {found}", found.blocks.offsets, found.blocks.members)
    return found


def shapes_with_hubs():
    for seed in range(14):
        n, r, edges = make_case(seed, 6000)
        graph = kr.Graph(edges, n)
        found = closure(f"case {seed}", graph, r)
        for answer in (kr.sandwich(graph, graph, r), kr.probe(graph, r)):
            answer.verify()
            say(repr(answer), [] if answer else answer.certificate())
        say("trajectory", *kr.trajectory(edges, r, n=n).values())
        if found.num_edges < 40_000 and max(found.blocks.sizes, default=0) < 16:
            second = kr.sandwich(graph, found.to_graph(), r, method="worlds").closure
            assert second == found
            say("the paper's engine", second.blocks.members)
            played = kr.bootstrap(graph, r, host=found.to_graph())
            played.verify()
            say(repr(played), played.counts)
    cells = np.arange(10_000)
    copies = np.column_stack([cells // 100, 100 + cells % 100, 200 + 2 * cells, 201 + 2 * cells])
    closure("diamonds on hubs", copies[:, [0, 1, 0, 2, 1, 2, 1, 3, 2, 3]].reshape(-1, 2), 4)


def random_graphs():
    sparse = kr.random.gnm(20_000, 300_000, seed=1)
    closure("few triangles", sparse, 4)
    print(kr.count_cliques(sparse, 3))
    for r in (3, 4, 5):
        edges = kr.random.process(700, 60_000, seed=r)
        played = kr.bootstrap(edges[: kr.hitting_time(edges, r)], r, threads=2)
        played.verify()
        say(repr(played), played.counts)
    least = kr.weak_saturation(kr.random.gnp(40, 0.5, seed=1))
    least.verify()
    say(repr(least), least.graph.edges())
    say("survey", *kr.survey([kr.random.gnp(9, 0.4, seed=seed) for seed in range(300)]).values())


def patterns():
    for name, n in [("C5", 600), ("K3,3", 300), ("Q3", 60), ("K5", 100)]:
        edges = kr.random.process(n, 15 * n, seed=1)
        played = kr.bootstrap(edges[: kr.hitting_time(edges, pattern=name)], pattern=name)
        played.verify()
        say(repr(played), played.counts, played.explain(*played.added()[-1]))
    least = kr.weak_saturation(kr.random.gnm(7, 17, seed=1), pattern="W4")
    least.verify()
    say(repr(least), least.graph.edges())
    graphs = [kr.random.gnm(9, 16, seed=seed) for seed in range(300)]
    say("survey", *kr.survey(graphs, pattern="K3,3").values())


if __name__ == "__main__":
    shapes_with_hubs()
    random_graphs()
    patterns()
    assert hub_index._fill.compiled and lanes._meet.compiled, "a fast path was not reached"
    assert ("krnumba._runtime.overrides" in sys.modules) != policy.stock
