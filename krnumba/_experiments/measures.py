"""One trial: draw a graph from a seed, and ask it a question. This is what workers run."""

import math
import time
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import krnumba as kr
from krnumba._experiments.grid import Cell, Settings, trial_seed
from krnumba._experiments.table import Row, make_row
from krnumba._experiments.threshold import asymptotic_threshold, relative_density
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.memory import Budget, readable

# Vertices and densities that give, for each r, closures with no block, with some, and complete.
_SMALL_WARM_UPS = [(4, 0.8), *((30, p) for p in (0.04, 0.08, 0.16, 0.24, 0.32, 0.4, 0.8))]
# Some kernels are only for graphs with thousands of edges, which close quickly at r = 4.
_LARGE_WARM_UP = (1000, 0.012)


class Allowance(NamedTuple):
    """What one trial may use."""

    threads: int
    max_memory: int | None

    def less(self, held: int) -> "Allowance":
        """What is left while `held` bytes are in use."""
        if self.max_memory is None:
            return self
        Budget(self.max_memory).require(held + 1, "the trial's graph")
        return self._replace(max_memory=self.max_memory - held)


def run_trial(settings: Settings, cell: Cell, trial: int, allowance: Allowance) -> Row:
    warm_up(settings.measure, cell.model, cell.r)
    started = time.perf_counter()
    seed = trial_seed(settings.base_seed, cell, trial)
    try:
        results = _MEASURES[settings.measure](cell, seed, allowance)
    except MemoryError as error:
        if allowance.max_memory is None or "max_memory" not in str(error):
            raise
        # The step that failed knows only of what was left for it.
        limit = readable(allowance.max_memory)
        raise MemoryError(f"the trial needs more than {limit}: raise max_memory") from error
    results["seconds"] = round(time.perf_counter() - started, 6)
    return make_row(settings, cell, trial, results)


@cache
def warm_up(measure: str, model: str, r: int) -> None:
    """Compile or load the kernels on quick trials, to keep that out of the rows' times."""
    small = product({min(r, 4), min(r, 6)}, _SMALL_WARM_UPS)
    for order, (n, density) in [*small, (min(r, 4), _LARGE_WARM_UP)]:
        cell = Cell(model, order, n, density, exponent=2.5, allowed=1.0)
        _MEASURES[measure](cell, 0, Allowance(1, None))


def _hitting_time(cell: Cell, seed: int, allowance: Allowance) -> Row:
    pairs = math.comb(cell.n, 2)
    length = pairs * _usually_enough(cell.n, cell.r)
    while True:
        m = min(math.ceil(length), pairs)
        edges = kr.random.process(cell.n, m, seed=seed, max_memory=allowance.max_memory)
        count = kr.hitting_time(edges, cell.r, n=cell.n, **allowance.less(edges.nbytes)._asdict())
        if count is not None:
            break
        del edges
        length *= 1.25
    return {
        "hitting_time": count,
        "hitting_density": count / pairs,
        "hitting_relative": relative_density(count / pairs, cell.n, cell.r),
    }


def _usually_enough(n: int, r: int) -> float:
    """A density to draw the process up to. A poor guess costs time, and changes no result."""
    factor = 1.25 + 30 / math.log(n) ** 2 if r <= 4 else 0.5 + 1.5 / math.log(n)
    return factor * asymptotic_threshold(n, r)


def _closure(cell: Cell, seed: int, allowance: Allowance) -> Row:
    graph = _draw(cell, seed, allowance)
    closure = kr.closure(graph, cell.r, **_beside(allowance, graph))
    return {
        "m": graph.m,
        "num_edges": closure.num_edges,
        "num_blocks": len(closure.blocks),
        "largest_block": int(closure.blocks.sizes.max(initial=0)),
        "percolates": int(closure.is_complete),
    }


def _probe(cell: Cell, seed: int, allowance: Allowance) -> Row:
    graph = _draw(cell, seed, allowance)
    result = kr.probe(graph, cell.r, **_beside(allowance, graph))
    nonprobes = None if result.nonprobes is None else len(result.nonprobes)
    return {"m": graph.m, "is_probe": int(result.is_probe), "num_nonprobes": nonprobes}


def _sandwich(cell: Cell, seed: int, allowance: Allowance) -> Row:
    """Each pair outside the lower graph is allowed independently. The rarer kind is drawn."""
    assert cell.allowed is not None
    lower = _draw(cell, seed, allowance)
    allowance = allowance.less(_size(lower))
    chance = min(cell.allowed, 1 - cell.allowed)
    drawn = kr.random.gnp(cell.n, chance, seed=seed + 1, **allowance._asdict())
    Budget(allowance.max_memory).require(48 * (lower.m + drawn.m), "a random sandwich")
    if cell.allowed <= 0.5:
        side, pairs = "upper", np.concatenate([lower.edges(), drawn.edges()])
    else:
        side, pairs = "forbidden", _edges_outside(drawn, lower)
    del drawn
    other: dict[str, Any] = {side: pairs, **allowance.less(pairs.nbytes)._asdict()}
    result = kr.sandwich(lower, r=cell.r, **other)
    added = None if result.closure is None else result.closure.num_added
    return {"m": lower.m, "feasible": int(result.feasible), "num_added": added}


def _edges_outside(graph: Graph, other: Graph) -> Ints32:
    edges = graph.edges()
    weights = np.array([graph.n, 1])
    # Edges come sorted, and a last key above all others gives every search a place to land.
    keys, known = edges @ weights, np.append(other.edges() @ weights, graph.n**2)
    return np.compress(known[np.searchsorted(known, keys)] != keys, edges, axis=0)


def _draw(cell: Cell, seed: int, allowance: Allowance) -> Graph:
    assert cell.density is not None
    n, density = cell.n, cell.density
    options: dict[str, Any] = {"seed": seed, **allowance._asdict()}
    if cell.model == "gnp":
        return kr.random.gnp(n, density, **options)
    if cell.model == "gnm":
        return kr.random.gnm(n, round(density * math.comb(n, 2)), **options)
    if cell.model == "geometric":
        return kr.random.geometric(n, math.sqrt(density / math.pi), **options)
    assert cell.exponent is not None
    return kr.random.power_law(n, density * (n - 1), cell.exponent, **options)


def _size(graph: Graph) -> int:
    return graph.indptr.nbytes + graph.indices.nbytes


def _beside(allowance: Allowance, graph: Graph) -> dict[str, Any]:
    return allowance.less(_size(graph))._asdict()


_MEASURES: dict[str, Callable[[Cell, int, Allowance], Row]] = {
    "hitting_time": _hitting_time,
    "closure": _closure,
    "sandwich": _sandwich,
    "probe": _probe,
}
