"""The method in plain Python against the definition, and the engine against the method."""

import evidence
import families
import naive
import numpy as np
import plain_blocks
import pytest
from plain_blocks import closure_blocks

import krnumba as kr


def instances(r, n):
    for number, family in enumerate(families.ALL_FAMILIES):
        size, edges = family(n, r, np.random.default_rng([number, r, n]))
        yield size, edges.tolist()


@pytest.mark.parametrize("r", range(3, 8))
def test_the_method_gives_the_closure_of_the_definition(r):
    for size in (12, 18, 25):
        for n, edges in instances(r, size):
            assert closure_blocks(n, edges, r) == naive.blocks(n, naive.closure(n, edges, r), r)


@pytest.mark.compiled
@pytest.mark.parametrize("r", range(3, 8))
def test_the_engine_gives_the_blocks_of_the_method(r):
    for n, edges in instances(r, 120 if r < 6 else 40):  # the method lists every clique of a block
        found = kr.closure(kr.Graph(edges, n), r, method="blocks").blocks
        assert evidence.as_lists(found) == closure_blocks(n, edges, r)


def test_a_seed_that_only_an_added_edge_completes(monkeypatch):
    """At r = 5, adding 01 completes the seeds 0156 and 0167, which force 57."""
    first = [(u, v) for u in range(5) for v in range(max(u + 1, 2), 5)]
    second = [(5, 6), (6, 7), *((u, v) for u in (0, 1) for v in (5, 6, 7))]
    edges, blocks = first + second, [[0, 1, 2, 3, 4], [0, 1, 5, 6, 7]]
    assert closure_blocks(8, edges, 5) == blocks == evidence.as_lists(kr.closure(edges, 5).blocks)
    monkeypatch.setattr(plain_blocks, "searches_at_added_edges", lambda graph, clique: [])
    assert closure_blocks(8, edges, 5) == blocks[:1]
