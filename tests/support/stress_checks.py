"""Ask every question about one graph, and compare the answers.

The judges are `verify()`, which shares no code with the engines, and the paper's engine. Each check
takes a case and a random generator, and raises an exception if an answer is wrong.
"""

from math import comb

import numpy as np

import krnumba as kr
from krnumba._questions.pattern import clique
from krnumba._questions.rounds import logged
from krnumba._rounds.process import Process
from krnumba._runtime.job import Job

# The paper's engine lists the cliques of the upper graph, so it is asked only when they are few.
MOST_CLIQUES = 200_000
MOST_EDGES = 200_000


def closed(case, edges=None, **options):
    closure = kr.closure(
        kr.Graph(case.edges if edges is None else edges, case.n), case.r, **options
    )
    assert closure.num_added >= 0  # counted now, so that verify() compares the count
    closure.verify()
    return closure


def same_blocks(one, other):
    return np.array_equal(one.blocks.offsets, other.blocks.offsets) and np.array_equal(
        one.blocks.members, other.blocks.members
    )


def check_closure(case, rng):
    closure = closed(case, threads=int(rng.integers(1, 4)))
    assert kr.is_free(closure.base, case.r) == (closure.num_added == 0)
    if closure.num_edges > MOST_EDGES:
        return
    whole = closure.to_graph()
    assert kr.is_free(whole, case.r)
    assert same_blocks(kr.sandwich(closure.base, whole, case.r).closure, closure)
    cliques = sum(comb(size, min(case.r, size // 2)) for size in closure.blocks.sizes.tolist())
    if cliques <= MOST_CLIQUES:
        second = kr.sandwich(closure.base, whole, case.r, method="worlds")
        assert second and same_blocks(second.closure, closure)


def check_sandwich_and_probe(case, rng):
    graph = kr.Graph(case.edges, case.n)
    closure = kr.closure(graph, case.r)
    pairs = _near_pairs(graph, min(graph.m, 200), rng)
    absent = pairs[~closure.has_edge(*pairs.T)]
    yes = kr.sandwich(graph, r=case.r, forbidden=absent)
    assert yes and same_blocks(yes.closure, closure)
    results = [yes, kr.probe(graph, case.r)]
    if (pair := _added_pair(closure, rng)) is not None:
        no = kr.sandwich(graph, r=case.r, forbidden=[*absent, pair])
        assert no.conflict == pair
        results += [no, kr.probe(graph, case.r, nonprobes=pair)]
    for result in results:
        result.verify()


def check_hosts(case, rng):
    """With all pairs allowed the rounds end at the closure. Inside a host, `verify()` judges."""
    graph, threads = kr.Graph(case.edges, case.n), int(rng.integers(1, 4))
    closure = kr.closure(graph, case.r)
    assert kr.bootstrap(graph, case.r, threads=threads).num_edges == closure.num_edges
    is_small = closure.num_edges <= MOST_EDGES
    pairs = closure.added() if is_small else _near_pairs(graph, min(4 * graph.m, MOST_EDGES), rng)
    pairs = pairs[~graph.has_edge(*pairs.T)]
    is_allowed = rng.random(len(pairs)) < rng.choice([0.3, 0.7, 0.97])
    host = np.concatenate([case.edges, pairs[is_allowed]])
    most = rng.choice([None, None, 1, 3])
    result = kr.bootstrap(graph, case.r, host=host, max_rounds=most, threads=threads)
    result.verify()
    if is_small:
        polluted = kr.bootstrap(graph, case.r, forbidden=pairs[~is_allowed], max_rounds=most)
        assert np.array_equal(polluted.counts, result.counts)
        assert np.array_equal(polluted.added(), result.added())


def check_patterns(case, rng):
    """A random pattern on a piece of the graph, and the general search on the case's clique."""
    size, k = int(rng.integers(8, 160)), int(rng.integers(3, 8))
    ends = rng.permutation(case.edges)[: size // 8]
    near = case.edges[np.isin(case.edges, ends).any(axis=1)]
    members = np.sort(rng.permutation(np.unique(near))[:size])
    edges = members.searchsorted(case.edges[np.isin(case.edges, members).all(axis=1)])
    graph, pairs = kr.Graph(edges, len(members)), np.column_stack(np.triu_indices(len(members), 1))
    host = np.concatenate([edges, pairs[rng.random(len(pairs)) < rng.choice([0.3, 0.9, 1])]])
    shape = kr.random.gnm(k, int(rng.integers(2, comb(k, 2) + 1)), seed=int(rng.integers(1 << 30)))
    pattern = kr.Graph.from_labels(shape.edges()).edges()
    result = kr.bootstrap(graph, pattern=pattern, host=kr.Graph(host, graph.n))
    result.verify()
    if result.num_added:
        witness = result.witness(*(pair := rng.choice(result.added())))
        assert kr.bootstrap(witness, pattern=pattern, host=host).has_edge(*pair)
    if (time := kr.hitting_time(host, pattern=pattern, n=graph.n)) is not None and time:
        prefixes = (kr.Graph(host[:t], graph.n) for t in (time - 1, time))
        assert [kr.bootstrap(g, pattern=pattern).is_complete for g in prefixes] == [False, True]
    general = logged(Process(graph, case.r, pattern=clique(case.r)), Job())
    assert all(map(np.array_equal, general, kr.rounds(graph, case.r)))


def check_hitting_time(case, rng):
    """On the largest block, and on the whole graph with a fuse that one of its blocks lights."""
    blocks = kr.closure(kr.Graph(case.edges, case.n), case.r).blocks
    if not blocks:
        return
    largest = blocks[blocks.sizes.argmax()]
    inside = case.edges[np.isin(case.edges, largest).all(axis=1)]
    _check_hitting(case._replace(n=len(largest), edges=largest.searchsorted(inside)))

    spark = rng.permutation(blocks[rng.integers(len(blocks))])[: 2 * case.r]
    order = np.concatenate([spark, rng.permutation(np.setdiff1d(range(case.n), spark))])
    # Each later vertex has r - 2 earlier neighbours: one from each of r - 2 equal stretches.
    places = np.arange(len(spark), case.n).repeat(case.r - 2)
    stretch = places // (case.r - 2)
    earlier = np.arange(len(places)) % (case.r - 2) * stretch + rng.integers(stretch)
    fuse = order[np.column_stack([places, earlier])]
    edges = np.concatenate([fuse, case.edges])
    assert _check_hitting(case._replace(edges=edges)) is not None


def check_edge_by_edge(case, rng):
    """A few prefixes, each reached by a batch and then by single edges, against fresh closures."""
    stops = np.unique([*rng.integers(len(case.edges) + 1, size=3), len(case.edges)])
    curve = kr.trajectory(case.edges, case.r, n=case.n, at=stops)
    live, done, snapshots = kr.IncrementalClosure(case.n, case.r), 0, []
    for index, stop in enumerate(stops.tolist()):
        singly = max(stop - int(rng.choice([0, 10, 1000])), done)
        live.add_edges(case.edges[done:singly])
        for u, v in case.edges[singly:stop].tolist():
            live.add_edge(u, v)
        done, fresh = stop, closed(case, case.edges[:stop])
        counts = [len(fresh.blocks), fresh.blocks.sizes.max(initial=0)]
        assert [live.num_blocks, live.largest_block] == counts
        assert live.is_complete == fresh.is_complete
        row = [curve[name][index] for name in ("m", "num_edges", "num_blocks", "largest_block")]
        assert row == [fresh.base.m, fresh.num_edges, *counts]
        if (pair := _added_pair(fresh, rng)) is not None:
            assert live.has_edge(*pair)
        snapshots.append((live.closure(), fresh))
    for snapshot, fresh in snapshots:  # only now, as later edges must not have changed them
        assert snapshot.base == fresh.base and same_blocks(snapshot, fresh)


def _check_hitting(case):
    t = kr.hitting_time(case.edges, case.r, n=case.n)
    assert closed(case, case.edges[:t]).is_complete == (t is not None)
    assert t is None or not closed(case, case.edges[: t - 1]).is_complete
    return t


def _near_pairs(graph, count, rng):
    """Pairs with a common neighbour: the likeliest to be added, rightly or by mistake."""
    centres = rng.choice(graph.indices, count)
    degrees = np.diff(graph.indptr)[centres, None]
    pairs = graph.indices[graph.indptr[centres, None] + rng.integers(degrees, size=(count, 2))]
    return pairs[pairs[:, 0] != pairs[:, 1]]


def _added_pair(closure, rng):
    graph = closure.base
    for index in rng.permutation(len(closure.blocks))[:50]:
        block = closure.blocks[index]
        for u in rng.permutation(block)[:10].tolist():
            known = [u, *graph.indices[graph.indptr[u] : graph.indptr[u + 1]]]
            if len(others := np.setdiff1d(block, known)):
                return tuple(sorted((u, int(rng.choice(others)))))
    return None


CHECKS = [
    check_closure,
    check_sandwich_and_probe,
    check_hosts,
    check_patterns,
    check_hitting_time,
    check_edge_by_edge,
]


def shrunk(case, fails):
    """A smaller case that still fails: runs of vertices, and then of edges, are dropped."""

    def without_vertices(case, start, stop):
        edges = case.edges[((case.edges < start) | (case.edges >= stop)).all(axis=1)]
        gone = min(stop, case.n) - start
        return case._replace(n=case.n - gone, edges=edges - gone * (edges >= stop))

    def without_edges(case, start, stop):
        return case._replace(edges=np.delete(case.edges, slice(start, stop), axis=0))

    while True:
        before = case
        for count, without in [(_vertex_count, without_vertices), (_edge_count, without_edges)]:
            run = count(case)
            while run := run // 2:
                for start in reversed(range(0, count(case), run)):
                    if fails(smaller := without(case, start, start + run)):
                        case = smaller
        if case is before:
            return case


def _vertex_count(case):
    return case.n


def _edge_count(case):
    return len(case.edges)
