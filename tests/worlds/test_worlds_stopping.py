"""Wherever Ctrl-C finds the paper's engine, it gives no answer."""

from itertools import combinations

import naive
import pytest
from edge_sets import graph, path_power
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._worlds import engine

pytestmark = pytest.mark.branches


def test_ctrl_c_at_any_point_of_a_closure():
    lower = kr.Graph(path_power(5, 3))
    outcome = stop_at_every_poll(lambda job: engine.solve_sandwich(lower, None, None, 5, job))
    assert sorted(outcome.members.tolist()) == list(range(5))


def test_ctrl_c_at_any_point_of_the_static_recognizer():
    edges = set(combinations(range(4), 2)) - {(1, 3)}
    found = stop_at_every_poll(lambda job: engine.find_obstruction(graph(4, edges), 4, job))
    assert naive.is_obstruction(edges, found.tolist(), 4)
