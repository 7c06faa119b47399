"""The built-in measures. Each draws a graph from a seed, asks it a question, and may verify that.

To add one, write its function and give it an entry in `MEASURES`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from krnumba._blocks.likely import median_hitting_time
from krnumba._experiments.builtin import BuiltIn, Event
from krnumba._experiments.grid import Row
from krnumba._experiments.models import GRAPH_MODELS, draw, draw_host, edge_count, holding
from krnumba._graph.graph import Graph
from krnumba._questions.bootstrap import bootstrap
from krnumba._questions.closure import closure
from krnumba._questions.hitting import hitting_time
from krnumba._questions.pattern import as_pattern
from krnumba._questions.probe import probe
from krnumba._questions.sandwich import sandwich
from krnumba._questions.trajectory import trajectory
from krnumba._random.threshold import relative_density
from krnumba._runtime.arrays import Ints32
from krnumba.random import process

_TRAJECTORY_COLUMNS = ("m", "num_edges", "num_blocks", "largest_block")


def _ask(question: Callable[..., Any], graph: Graph, verify: bool, **options: Any) -> Any:
    with holding(graph):
        result = question(graph, **options)
        if verify:
            result.verify()
    return result


def _hitting_time(seed: int, verify: bool, model: str, n: int, **rule: Any) -> Row:
    """`rule` is r or the pattern, by keyword."""
    count = len(_edges_until_percolation(seed, verify, n, rule))
    density = count / math.comb(n, 2)
    relative = relative_density(density, n, rule["r"]) if "r" in rule else None
    return {"hitting_time": count, "hitting_density": density, "hitting_relative": relative}


def _edges_until_percolation(seed: int, verify: bool, n: int, rule: Row) -> Ints32:
    """The edges of the process up to its hitting time."""
    pairs = math.comb(n, 2)
    length = pairs * _usually_enough(n, **rule)
    while True:
        edges = process(n, min(math.ceil(length), pairs), seed=seed)
        with holding(edges):
            count = hitting_time(edges, n=n, **rule)
        if count is not None:
            break
        del edges
        length *= 1.25
    if verify:
        for t in range(max(count - 1, 0), count + 1):
            _verify_prefix(edges, t, n, rule, {"percolates": int(t == count)})
    return edges[:count]


def _usually_enough(n: int, r: int = 4, pattern: str | None = None) -> float:
    """A density to draw the process up to. A poor guess costs time, and changes no result."""
    if pattern:  # no vertex of low degree is left, and a pair completes about one copy
        shape = as_pattern(pattern)
        return 2 * math.log(n) / n + math.pow(n, (2 - shape.n) / max(shape.m - 1, 1))
    return (1 + 1.5 / math.log(n)) * (median_hitting_time(n, r) + n) / math.comb(n, 2)


def _verify_prefix(edges: Ints32, t: int, n: int, rule: Row, claimed: Row) -> None:
    """Close the first t edges afresh, verify that closure, and compare it with what is claimed."""
    with holding(edges):
        graph = Graph(edges[:t], n)
        found = _close(graph, rule["r"], True) if "r" in rule else _run_rounds(graph, rule, True)
    for name, value in claimed.items():
        if found[name] != value:
            raise RuntimeError(
                f"after {t} edges of the process, {name} is {found[name]} by a verified closure, "
                f"but {value} edge by edge: this is a bug in krnumba"
            )


def _closure(seed: int, verify: bool, r: int, **model: Any) -> Row:
    return _close(draw(seed, **model), r, verify)


def _close(graph: Graph, r: int, verify: bool) -> Row:
    closed = _ask(closure, graph, verify, r=r)
    return {
        "m": graph.m,
        "num_edges": closed.num_edges,
        "num_blocks": len(closed.blocks),
        "largest_block": int(closed.blocks.sizes.max(initial=0)),
        "percolates": int(closed.is_complete),
    }


def _coupled_closures(seed: int, verify: bool, r: int, n: int, densities: list[float]) -> list[Row]:
    """One process, read at each density."""
    times, places = np.unique([edge_count(n, p) for p in densities], return_inverse=True)
    edges = process(n, int(times[-1]), seed=seed)
    with holding(edges):
        curve = trajectory(edges, r, n=n, at=times)
    results = []
    for place, t in enumerate(times.tolist()):
        result = {name: int(curve[name][place]) for name in _TRAJECTORY_COLUMNS}
        result["percolates"] = int(result["num_edges"] == math.comb(n, 2))
        if verify:
            _verify_prefix(edges, t, n, {"r": r}, result)
        results.append(result)
    return [results[place] for place in places]


def _probe(seed: int, verify: bool, r: int, **model: Any) -> Row:
    graph = draw(seed, **model)
    result = _ask(probe, graph, verify, r=r)
    nonprobes = None if result.nonprobes is None else len(result.nonprobes)
    return {"m": graph.m, "is_probe": int(result.is_probe), "num_nonprobes": nonprobes}


def _sandwich(seed: int, verify: bool, r: int, allowed: float, **model: Any) -> Row:
    lower = draw(seed, **model)
    pairs, are_forbidden = draw_host(seed, lower, allowed)
    with holding(pairs):
        bound = {"forbidden" if are_forbidden else "upper": pairs}
        result = _ask(sandwich, lower, verify, r=r, **bound)
    added = None if result.closure is None else result.closure.num_added
    return {"m": lower.m, "feasible": int(result.feasible), "num_added": added}


def _rounds(seed: int, verify: bool, allowed: float = 1, **model: Any) -> Row:
    rule: Row = {name: model.pop(name) for name in ("r", "pattern") if name in model}
    if "density" in model:
        graph = draw(seed, **model)
    else:
        graph = Graph(_edges_until_percolation(seed, verify, model["n"], rule), model["n"])
    pairs, are_forbidden = draw_host(seed, graph, allowed)
    bound = {} if allowed == 1 else {"forbidden" if are_forbidden else "host": pairs}
    with holding(pairs):
        found = _run_rounds(graph, rule | bound, verify)
    host_edges = math.comb(graph.n, 2) - len(pairs) if are_forbidden else len(pairs)
    return found | {"filled": found["num_edges"] / host_edges if host_edges else 1.0}


def _run_rounds(graph: Graph, options: Row, verify: bool) -> Row:
    result = _ask(bootstrap, graph, verify, **options)
    return {
        "m": graph.m,
        "num_rounds": result.num_rounds,
        "num_edges": result.num_edges,
        "percolates": int(result.is_complete),
    }


_PERCOLATES = Event("percolates", "of percolation")

MEASURES = {
    measure.name: measure
    for measure in [
        BuiltIn(
            "hitting_time",
            _hitting_time,
            {"hitting_time": int, "hitting_density": float, "hitting_relative": float | None},
            Event("hitting_relative", "of percolation"),
            density="never",
            takes_patterns=True,
        ),
        BuiltIn(
            "closure",
            _closure,
            dict.fromkeys([*_TRAJECTORY_COLUMNS, "percolates"], int),
            _PERCOLATES,
            models=(*GRAPH_MODELS, "process"),
            coupled=_coupled_closures,
        ),
        BuiltIn(
            "sandwich",
            _sandwich,
            {"m": int, "feasible": int, "num_added": int | None},
            Event("feasible", "of being feasible", rises=False),
            allowed="always",
        ),
        BuiltIn(
            "probe",
            _probe,
            {"m": int, "is_probe": int, "num_nonprobes": int | None},
            Event("is_probe", "of being probe", rises=False),
        ),
        BuiltIn(
            "rounds",
            _rounds,
            {"m": int, "num_rounds": int, "num_edges": int, "percolates": int, "filled": float},
            _PERCOLATES,
            models=(*GRAPH_MODELS, "process"),
            density="maybe",
            allowed="maybe",
            takes_patterns=True,
            means=(("n", "num_rounds"), ("relative", "num_rounds"), ("relative", "filled")),
        ),
    ]
}
