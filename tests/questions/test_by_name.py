"""Every vertex can go in and come out by name, and a number that could be either is refused."""

import pickle
from functools import partial
from itertools import combinations, product

import families
import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import krnumba as kr

pytestmark = pytest.mark.filterwarnings("error")

# A strip that closes to K_5, and a pendant vertex.
EDGES = [*families.path_power(range(5), 2), (4, 5)]
ADDED = [(0, 3), (0, 4), (1, 4)]
NAMINGS = {
    "positions": list(range(6)),
    "shuffled positions": [3, 0, 5, 1, 4, 2],
    "from one": list(range(1, 7)),
    "huge": [10**30 + v for v in (5, 1, 3, 2, 4, 0)],
    "text": ["one", "two", "three", "four", "five", "six"],
    "tuples": [(v // 2, v % 2) for v in range(6)],
    "mixed": ["x", 0, (1, 2), 2.5, frozenset("ab"), 1],
}


@pytest.fixture(params=NAMINGS)
def names(request):
    return NAMINGS[request.param]


def renamed(pairs, names):
    return [(names[u], names[v]) for u, v in pairs]


def unordered(pairs):
    return set(map(frozenset, pairs.tolist() if isinstance(pairs, np.ndarray) else pairs))


def test_a_closure(names):
    graph = nx.Graph(renamed(EDGES, names))
    closure, whole = kr.closure(graph), unordered(renamed(EDGES + ADDED, names))
    assert unordered(closure.edges(labels=True)) == whole
    assert unordered(closure.added(labels=True)) == unordered(renamed(ADDED, names))
    assert (closure.n, closure.num_blocks, closure.largest_block) == (6, 1, 5)
    for u, v in combinations(names, 2):
        assert closure.has_edge(u, v, labels=True) is (frozenset((u, v)) in whole)
    assert closure.has_edge(names[5], names, labels=True).tolist() == [0, 0, 0, 0, 1, 0]
    with pytest.raises(ValueError, match="no vertex named 'nobody'"):
        closure.has_edge(names[0], "nobody", labels=True)
    assert closure.verify() is None


def test_to_networkx_marks_the_added_edges(names):
    graph = nx.Graph(renamed(EDGES, names))
    graph.add_node("alone")
    closed = kr.closure(graph).to_networkx()
    assert set(closed) == set(graph)
    marks = {frozenset((u, v)): added for u, v, added in closed.edges(data="added")}
    assert marks == {frozenset(renamed([pair], names)[0]): pair in ADDED for pair in EDGES + ADDED}


def test_chains_and_blocks_go_round_by_name(names):
    graph = nx.Graph(renamed(EDGES, names))
    closure = kr.closure(graph)
    chain = closure.explain(names[4], names[0], labels=True)
    assert chain.shape == (2, 4) and chain[-1, :2].tolist() == [names[4], names[0]]
    assert closure.explain(names[0], names[1], labels=True).shape == (0, 4)
    kr.verify_chain(graph, chain, 4, labels=True)
    kr.verify_blocks(graph, [names[:5]], labels=True)
    with pytest.raises(ValueError, match="step 1 needs"):
        kr.verify_chain(graph, chain[1:], 4, labels=True)
    with pytest.raises(ValueError, match="'nobody', which is not the name"):
        kr.verify_chain(graph, [[*names[:3], "nobody"]], labels=True)
    with pytest.raises(ValueError, match="missing from the block"):
        kr.verify_blocks(graph, [names[:4]], labels=True)
    with pytest.raises(ValueError, match="not an edge of the closure"):
        closure.explain(names[0], names[5], labels=True)
    with pytest.raises(TypeError, match="hold positions"):
        kr.verify_blocks(graph, closure.blocks, labels=True)


def test_a_no(names):
    graph = nx.Graph(renamed(EDGES, names))
    result = kr.sandwich(graph, forbidden=renamed([(0, 4), (0, 5)], names))
    assert unordered(result.conflicts(labels=True)) == {frozenset((names[0], names[4]))}
    assert set(result.obstruction(labels=True).tolist()) == set(names[:5])
    kr.verify_chain(graph, result.certificate(labels=True), 4, labels=True)
    assert result.verify() is None
    assert not kr.sandwich(graph, forbidden=kr.closure(graph).added(labels=True).tolist())
    assert set(kr.probe(graph).obstruction(labels=True).tolist()) == set(names[:5])


def test_questions_that_return_bare_vertices(names):
    graph = nx.Graph(renamed(EDGES[:-1], names))
    assert unordered(kr.cliques(graph, 3, labels=True)) == unordered(nx.find_cliques(graph))
    u, v, *rest = kr.find_obstruction(graph, labels=True).tolist()
    assert not graph.has_edge(u, v) and graph.subgraph([u, v, *rest]).size() == 5
    assert kr.find_obstruction(graph, 5, labels=True) is None


@pytest.mark.parametrize("naming", ["from one", "huge", "mixed"])
def test_a_call_must_say_whether_numbers_are_integer_names_or_positions(naming):
    graph = kr.Graph.from_labels(renamed(EDGES, NAMINGS[naming]))
    closure, played = kr.closure(graph), kr.bootstrap(graph)
    u, v = closure.added()[0]
    calls = [
        partial(graph.has_edge, u, v),
        partial(graph.has_edge, [u], [v]),
        partial(closure.has_edge, u, v),
        partial(played.has_edge, u, v),
        partial(closure.explain, u, v),
        partial(kr.verify_chain, graph, closure.explain(u, v, labels=False)),
        partial(kr.verify_blocks, graph, list(closure.blocks)),
    ]
    for call in calls:
        with pytest.raises(ValueError, match=r"labels=True for names.*labels=False for positions"):
            call()
        call(labels=False)
    kr.verify_blocks(graph, closure.blocks)
    played.verify()


def test_integer_names_and_positions_each_get_their_own_answer():
    closure = kr.closure(nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (5, 6)]))
    assert closure.has_edge(1, 4, labels=True) and not closure.has_edge(1, 4, labels=False)


def test_names_given_as_positions_get_the_remedy():
    graph = nx.Graph(["ab", "ac", "bc", "bd", "cd"])
    closure = kr.closure(graph)
    for call in [closure.has_edge, closure.explain, closure.base.has_edge]:
        with pytest.raises(TypeError, match="labels=True"):
            call("a", "d")
    with pytest.raises(TypeError, match="labels=True"):
        kr.verify_blocks(graph, [list("abcd")])
    assert closure.has_edge(0, 3)


@pytest.mark.parametrize("kind", [int, np.int32, np.int64, np.uint8, float])
def test_one_pair_gets_the_answer_that_an_array_does(kind):
    closure = kr.closure(EDGES)
    for asked, right in [(closure, EDGES + ADDED), (closure.base, EDGES)]:
        for u, v in product(range(6), repeat=2):
            assert asked.has_edge(kind(u), kind(v)) is ((min(u, v), max(u, v)) in right)
        for stray in (kind(6), -1, 2**70, True, None):
            with pytest.raises((ValueError, TypeError), match="the ends hold"):
                asked.has_edge(0, stray)


def test_the_index_of_a_mask_counts():
    diamond = nx.Graph(["ab", "ac", "bc", "bd", "cd"])
    for order in ("abcd", "badc", "dbca"):
        mask = pd.Series([name in "ad" for name in order], list(order))
        assert kr.probe(diamond, nonprobes=mask)
    assert kr.probe(diamond, nonprobes=pd.Series([True, False, False, True]))
    numbered = nx.relabel_nodes(diamond, dict(zip("abcd", [1, 2, 3, 4], strict=True)))
    mask = pd.Series([True, True, False, False], [1, 4, 2, 3])
    for graph in (numbered, diamond):
        with pytest.raises(ValueError, match=r"nonprobe_labels=.*to_numpy\(\)"):
            kr.probe(graph, nonprobes=mask)
    assert kr.probe(numbered, nonprobe_labels=mask.index[mask])
    assert kr.probe(numbered, nonprobe_labels=numbered.subgraph([1, 4]).nodes)


@pytest.mark.parametrize("keyword", ["nonprobes", "nonprobe_labels"])
def test_what_only_resembles_a_list_of_nonprobes_is_refused(keyword):
    with pytest.raises(ValueError, match="may be a mask"):
        kr.probe(EDGES, **{keyword: [1, 0, 0, 1, 0, 0]})
    with pytest.raises(TypeError, match="DataFrame"):
        kr.probe(EDGES, **{keyword: pd.DataFrame([0, 3])})


def test_closures_compare_by_value():
    closure = kr.closure(EDGES)
    same = [kr.closure(EDGES[::-1], method="worlds", threads=1), kr.sandwich(EDGES).closure]
    same.append(pickle.loads(pickle.dumps(closure)))
    assert all(each == closure for each in same) and len({closure, *same}) == 1
    others = [kr.closure(EDGES + ADDED), kr.closure(kr.Graph(EDGES, 7)), closure.to_graph(), None]
    others.append(kr.closure(nx.Graph(renamed(EDGES, NAMINGS["text"]))))
    others.append(kr.Closure(closure.base, 4, kr.Blocks([0, 4], [0, 1, 2, 3]), closure._limits))
    assert all(each != closure for each in others)
    assert kr.closure(EDGES, 6) != kr.closure(EDGES, 7)
    assert (kr.closure(EDGES, 6).num_blocks, kr.closure(EDGES, 6).largest_block) == (0, 0)


@pytest.mark.parametrize("r", [3, 4, 5])
@pytest.mark.parametrize("family", families.FAMILIES, ids=lambda family: family.__name__)
def test_the_conflicts_are_the_least_pairs_to_allow(family, r):
    rng = np.random.default_rng(r)
    n, edges = family(14, r, rng)
    graph, pairs = kr.Graph(edges, n), set(combinations(range(n), 2))
    barred = {pair for pair in sorted(pairs - naive.edge_set(edges)) if rng.random() < 0.3}
    right = sorted(naive.closure(n, edges, r) & barred)
    for bound in ({"upper": kr.Graph(pairs - barred, n)}, {"forbidden": kr.Graph(barred, n)}):
        result = kr.sandwich(graph, r=r, **bound)
        conflicts = result.conflicts()
        assert conflicts.shape == (len(right), 2) and conflicts.dtype == np.int32
        assert list(map(tuple, conflicts.tolist())) == right
        assert result.feasible or result.conflict in right
        assert pickle.loads(pickle.dumps(result)).verify() is None
    assert kr.sandwich(graph, r=r, forbidden=barred - set(right))


@pytest.mark.compiled
def test_forbidden_conflicts_do_not_write_the_closure_out():
    strip = kr.Graph(families.path_power(range(50_000), 2), 50_001)
    result = kr.sandwich(strip, forbidden=[(0, 49_999), (0, 50_000), (7, 70)], max_memory=64 << 20)
    assert result.conflicts().tolist() == [[0, 49_999], [7, 70]]
    assert result.verify() is None
    with pytest.raises(MemoryError, match="looking for conflicts"):
        kr.sandwich(strip, strip, max_memory=64 << 20).conflicts()
