"""One trial: draw a graph from a seed, ask it a question, and perhaps verify the answer."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from krnumba._experiments.grid import Cell, Cells
from krnumba._experiments.table import Row
from krnumba._graph.graph import Graph
from krnumba._questions.closure import closure
from krnumba._questions.hitting import hitting_time
from krnumba._questions.probe import probe
from krnumba._questions.sandwich import sandwich
from krnumba._random.threshold import asymptotic_threshold, relative_density
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.memory import Budget
from krnumba.random import geometric, gnm, gnp, power_law, process

_TRAJECTORY_COLUMNS = ("m", "num_edges", "num_blocks", "largest_block")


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


def measure_cells(
    measure: str, cells: Cells, seed: int, allowance: Allowance, verify: bool
) -> list[Row]:
    """The result columns for each cell."""
    if measure == "closure" and cells[0].model == "process":
        return _coupled_closures(cells, seed, allowance, verify)
    return [_MEASURES[measure](cell, seed, allowance, verify) for cell in cells]


def _hitting_time(cell: Cell, seed: int, allowance: Allowance, verify: bool) -> Row:
    pairs = math.comb(cell.n, 2)
    length = pairs * _usually_enough(cell.n, cell.r)
    while True:
        m = min(math.ceil(length), pairs)
        edges = process(cell.n, m, seed=seed, max_memory=allowance.max_memory)
        count = hitting_time(edges, cell.r, n=cell.n, **allowance.less(edges.nbytes)._asdict())
        if count is not None:
            break
        del edges
        length *= 1.25
    if verify:
        for t in (count - 1, count):
            _verify_prefix(cell, edges, t, {"percolates": int(t == count)}, allowance)
    return {
        "hitting_time": count,
        "hitting_density": count / pairs,
        "hitting_relative": relative_density(count / pairs, cell.n, cell.r),
    }


def _usually_enough(n: int, r: int) -> float:
    """A density to draw the process up to. A poor guess costs time, and changes no result."""
    factor = 1.25 + 30 / math.log(n) ** 2 if r <= 4 else 0.5 + 1.5 / math.log(n)
    return factor * asymptotic_threshold(n, r)


def _coupled_closures(cells: Cells, seed: int, allowance: Allowance, verify: bool) -> list[Row]:
    """One process, read at the density of each cell."""
    from krnumba._questions.trajectory import trajectory

    n, r = cells[0].n, cells[0].r
    times, places = np.unique([_edge_count(cell) for cell in cells], return_inverse=True)
    edges = process(n, int(times[-1]), seed=seed, max_memory=allowance.max_memory)
    curve = trajectory(edges, r, n=n, at=times, **allowance.less(edges.nbytes)._asdict())
    results = []
    for place, t in enumerate(times.tolist()):
        result = {name: int(curve[name][place]) for name in _TRAJECTORY_COLUMNS}
        result["percolates"] = int(result["num_edges"] == math.comb(n, 2))
        if verify:
            _verify_prefix(cells[0], edges, t, result, allowance)
        results.append(result)
    return [results[place] for place in places]


def _verify_prefix(cell: Cell, edges: Ints32, t: int, claimed: Row, allowance: Allowance) -> None:
    """Close the first t edges afresh, verify that closure, and compare it with what is claimed."""
    allowance = allowance.less(edges.nbytes)
    found = _close(Graph(edges[:t], cell.n, **allowance._asdict()), cell.r, allowance, verify=True)
    for name, value in claimed.items():
        if found[name] != value:
            raise RuntimeError(
                f"after {t} edges of the process, {name} is {found[name]} by a verified closure, "
                f"but {value} edge by edge: this is a bug in krnumba"
            )


def _closure(cell: Cell, seed: int, allowance: Allowance, verify: bool) -> Row:
    return _close(_draw(cell, seed, allowance), cell.r, allowance, verify)


def _close(graph: Graph, r: int, allowance: Allowance, verify: bool) -> Row:
    closed = closure(graph, r, **_beside(allowance, graph))
    if verify:
        closed.verify()
    return {
        "m": graph.m,
        "num_edges": closed.num_edges,
        "num_blocks": len(closed.blocks),
        "largest_block": int(closed.blocks.sizes.max(initial=0)),
        "percolates": int(closed.is_complete),
    }


def _probe(cell: Cell, seed: int, allowance: Allowance, verify: bool) -> Row:
    graph = _draw(cell, seed, allowance)
    result = probe(graph, cell.r, **_beside(allowance, graph))
    if verify:
        result.verify()
    nonprobes = None if result.nonprobes is None else len(result.nonprobes)
    return {"m": graph.m, "is_probe": int(result.is_probe), "num_nonprobes": nonprobes}


def _sandwich(cell: Cell, seed: int, allowance: Allowance, verify: bool) -> Row:
    """Each pair outside the lower graph is allowed independently. The rarer kind is drawn."""
    assert cell.allowed is not None
    lower = _draw(cell, seed, allowance)
    allowance = allowance.less(_size(lower))
    chance = min(cell.allowed, 1 - cell.allowed)
    drawn = gnp(cell.n, chance, seed=seed + 1, **allowance._asdict())
    Budget(allowance.max_memory).require(48 * (lower.m + drawn.m), "a random sandwich")
    if cell.allowed <= 0.5:
        side, pairs = "upper", np.concatenate([lower.edges(), drawn.edges()])
    else:
        side, pairs = "forbidden", _edges_outside(drawn, lower)
    del drawn
    other: dict[str, Any] = {side: pairs, **allowance.less(pairs.nbytes)._asdict()}
    result = sandwich(lower, r=cell.r, **other)
    if verify:
        result.verify()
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
        return gnp(n, density, **options)
    if cell.model == "gnm":
        return gnm(n, _edge_count(cell), **options)
    if cell.model == "geometric":
        return geometric(n, math.sqrt(density / math.pi), **options)
    assert cell.exponent is not None
    return power_law(n, density * (n - 1), cell.exponent, **options)


def _edge_count(cell: Cell) -> int:
    assert cell.density is not None
    return round(cell.density * math.comb(cell.n, 2))


def _size(graph: Graph) -> int:
    return graph.indptr.nbytes + graph.indices.nbytes


def _beside(allowance: Allowance, graph: Graph) -> dict[str, Any]:
    return allowance.less(_size(graph))._asdict()


_MEASURES: dict[str, Callable[[Cell, int, Allowance, bool], Row]] = {
    "hitting_time": _hitting_time,
    "closure": _closure,
    "sandwich": _sandwich,
    "probe": _probe,
}
