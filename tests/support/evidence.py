"""Checks of a result against the definitions, for tests that need no known answer."""

from itertools import combinations

import naive

import krnumba as kr


def as_lists(blocks):
    return [block.tolist() for block in blocks]


def check_closure(closure, n, edges, r, closed=None):
    given = naive.edge_set(edges)
    closed = naive.closure(n, edges, r) if closed is None else closed
    assert list(map(tuple, closure.edges().tolist())) == sorted(closed)
    assert list(map(tuple, closure.added().tolist())) == sorted(closed - given)
    assert (closure.num_edges, closure.num_added) == (len(closed), len(closed - given))
    assert closure.is_complete == (len(closed) == n * (n - 1) // 2)
    assert as_lists(closure.blocks) == naive.blocks(n, closed, r)


def check_chain(graph, chain, r, goals):
    """The chain replays, forces only new pairs, each once, and the goals rest on every step."""
    kr.verify_chain(graph, chain, chain.shape[1], labels=False)
    assert chain.shape[1] == r
    forced = [tuple(sorted(row[:2])) for row in chain.tolist()]
    assert len(set(forced)) == len(forced)
    assert not set(forced) & naive.edge_set(graph.edges())
    needed = naive.edge_set(goals)
    assert needed <= set(forced)
    for pair, row in zip(forced[::-1], chain.tolist()[::-1], strict=True):
        assert pair in needed
        needed |= naive.edge_set(combinations(row, 2))


def check_sandwich_refusal(result, allowed, r):
    assert not result and result.closure is None
    assert result.conflict not in allowed
    chain = result.certificate()
    assert tuple(chain[-1, :2].tolist()) == result.conflict
    check_chain(result.base, chain, r, [result.conflict])


def check_probe_refusal(result, r, given=None):
    assert not result and result.closure is None and result.nonprobes is None
    chain, edges = result.certificate(), naive.edge_set(result.base.edges())
    if given is None:
        assert result.conflict in edges
        at_ends = [[row[:2] for row in chain.tolist() if end in row[:2]] for end in result.conflict]
        assert all(at_ends)
        # A step that no other rests on must be the only one at its end.
        check_chain(result.base, chain, r, [pairs[0] for pairs in at_ends if len(pairs) == 1])
    elif result.conflict in edges:
        assert set(result.conflict) <= set(given)
        assert chain.shape == (0, r)
    else:
        assert not set(result.conflict) <= set(given)
        check_chain(result.base, chain, r, [result.conflict])


def check_every_question(n, edges, r, rng, method):
    graph, given, closed = kr.Graph(edges, n), naive.edge_set(edges), naive.closure(n, edges, r)
    others = sorted(set(combinations(range(n), 2)) - given)
    barred = {pair for pair in others if rng.random() < 2 / len(others)}
    allowed = set(combinations(range(n), 2)) - barred
    least = sorted({v for pair in closed - given for v in pair})
    chosen = sorted({*least[int(rng.random() < 0.3) :], int(rng.integers(n))})
    check_closure(kr.closure(graph, r, method=method), n, edges, r, closed)
    for limits in [{"upper": allowed}, {"forbidden": barred}]:
        result = kr.sandwich(graph, r=r, method=method, **limits)
        if closed & barred:
            check_sandwich_refusal(result, allowed, r)
        else:
            assert result.feasible and result.certificate() is None
            assert naive.edge_set(result.closure.edges()) == closed
    for nonprobes in [None, chosen]:
        result = kr.probe(graph, r, nonprobes=nonprobes, method=method)
        if naive.is_probe(n, edges, r, nonprobes):
            assert result.is_probe and result.nonprobes.tolist() == least
            assert naive.edge_set(result.closure.edges()) == closed
        else:
            check_probe_refusal(result, r, nonprobes)
    found = kr.find_obstruction(graph, r, method=method)
    assert kr.is_free(graph, r, method=method) == (closed == given) == (found is None)
    assert found is None or naive.is_obstruction(edges, found.tolist(), r)
