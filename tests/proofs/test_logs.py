"""A log made on the blocks' members alone shows all that one of the whole graph does."""

import numpy as np
import pytest
from families import FAMILIES

import krnumba as kr
from krnumba._proofs import logs


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_every_closure_passes_with_a_log_of_its_members(r, monkeypatch):
    monkeypatch.setattr(logs, "_LARGEST_PART", 1)
    partial = 0
    for family in FAMILIES:
        rng = np.random.default_rng(r)
        n, edges = family(50, r, rng)
        closure = kr.closure(kr.Graph(rng.permutation(2 * n)[np.array(edges, int)], 2 * n), r)
        closure.verify()
        partial += closure.num_added > 0
    assert partial > 2
