"""A steady kernel is called without a look at types, so they must never vary."""

import importlib
import pickle

import numpy as np
import pytest

import krnumba as kr
from krnumba._blocks import loop
from krnumba._precompile import tours
from krnumba._runtime.jit import KERNELS, compiling
from krnumba._runtime.steady import SteadyKernel

pytestmark = pytest.mark.compiled

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def layout(value):
    if isinstance(value, tuple):
        return type(value), *map(layout, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.carray
    return (
        bool if isinstance(value, bool) else int if isinstance(value, np.integer) else type(value)
    )


def odd_inputs():
    graph = kr.random.geometric(300, 0.1, seed=1)
    buffers = []
    data = pickle.dumps(graph, 5, buffer_callback=buffers.append)
    edges = graph.edges()
    for source in [
        pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers]),
        np.asfortranarray(edges, np.uint16),
        edges[::2, ::-1],
        graph.to_scipy(),
        kr.Graph.from_labels(edges * 7),
        kr.random.gnp(30, 0.3, seed=1),
        kr.random.power_law(300, 6, seed=1),
        kr.random.planted_probe(30, seed=1)[0],
    ]:
        mask = np.broadcast_to(False, kr.Graph(source).n)
        kr.is_free(source), kr.closure(source), kr.count_cliques(source, 4)
        kr.probe(source, nonprobes=mask).obstruction()
    kr.sandwich(*kr.random.planted_sandwich(30, seed=1))
    for edges in (DIAMOND, np.add(DIAMOND, 1)):
        kr.sandwich(edges, [*edges, (7, 8)]).certificate()


def test_each_gets_arguments_of_one_type(monkeypatch):
    importlib.import_module("krnumba._blocks.engine")
    seen = {each: set() for each in KERNELS if isinstance(each, SteadyKernel)}

    def watched(each):
        def call(*arguments):
            seen[each].add(layout(arguments))
            try:
                return each.choose(*arguments)
            finally:
                each.__call__ = call

        return call

    for each in seen:
        monkeypatch.setattr(each, "__call__", watched(each))
    for tour in (tours.block_engine, tours.edge_by_edge, odd_inputs):
        tour()
    assert {each: len(layouts) for each, layouts in seen.items()} == dict.fromkeys(seen, 1)


def test_calls_go_straight_to_the_code_unless_compiling_is_off():
    with compiling("always"):
        assert kr.closure(DIAMOND).num_added == 1
        (signature,) = loop.close.compiled.signatures
        assert loop.close.__call__ is loop.close.compiled.get_overload(signature)
    with compiling("never"):
        assert kr.closure(DIAMOND).num_added == 1
        assert loop.close.__call__ == loop.close.choose
