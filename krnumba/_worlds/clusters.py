"""r = 3, which the paper leaves out: the closure makes each component a clique."""

import numpy as np

from krnumba._graph.components import Components, connected_components
from krnumba._graph.csr import Adjacency
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job
from krnumba._worlds.upper import restrict

_SCRATCH_BYTES_A_VERTEX = 32


def solve_sandwich(
    lower: Adjacency, upper: Adjacency | None, forbidden: Adjacency | None, job: Job
) -> Outcome:
    components = _components(lower, job)
    if upper is not None:
        upper = restrict(upper, components, job)
        if (vertex := _first(_has_non_neighbour(upper, components))) is not None:
            return without_blocks((vertex, _non_neighbour(upper, components, vertex)))
    if forbidden is not None:
        forbidden = restrict(forbidden, components, job)
        if (vertex := _first(np.diff(forbidden.indptr) > 0)) is not None:
            return without_blocks((vertex, int(_row(forbidden, vertex)[0])))
    return _blocks(components)


def solve_probe(graph: Adjacency, nonprobes: BoolArray | None, job: Job) -> Outcome:
    components = _components(graph, job)
    needed = _has_non_neighbour(graph, components)
    if nonprobes is not None:
        if (vertex := _first(needed & ~nonprobes)) is not None:
            return without_blocks((vertex, _non_neighbour(graph, components, vertex)))
        return _blocks(components)
    job.memory.claim(2 * len(graph.indices), "testing the nonprobes")
    inside = np.repeat(needed, np.diff(graph.indptr))
    inside &= needed[graph.indices]
    if (place := _first(inside)) is not None:
        vertex = int(np.searchsorted(graph.indptr, place, side="right")) - 1
        return without_blocks((vertex, int(graph.indices[place])))
    return _blocks(components)


def find_obstruction(graph: Adjacency, job: Job) -> Ints32 | None:
    """An induced path on three vertices, its ends first."""
    end = _first(_has_non_neighbour(graph, _components(graph, job)))
    if end is None:
        return None
    far = np.ones(len(graph.indptr) - 1, np.bool_)
    far[end] = far[_row(graph, end)] = False
    middle = next(int(v) for v in _row(graph, end) if far[_row(graph, v)].any())
    onward = _row(graph, middle)
    return np.array([end, onward[far[onward]][0], middle], np.int32)


def _components(graph: Adjacency, job: Job) -> Components:
    job.memory.claim(_SCRATCH_BYTES_A_VERTEX * len(graph.indptr), "completing the components")
    return connected_components(graph, job)


def _row(graph: Adjacency, vertex: int) -> Ints32:
    return graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]


def _first(mask: BoolArray) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def _has_non_neighbour(graph: Adjacency, components: Components) -> BoolArray:
    """Which vertices have a non-neighbour in their component. No edge may leave a component."""
    return np.diff(graph.indptr) + 1 < np.diff(components.offsets)[components.label]


def _non_neighbour(graph: Adjacency, components: Components, vertex: int) -> int:
    missing = components.label == components.label[vertex]
    missing[vertex] = missing[_row(graph, vertex)] = False
    return int(missing.argmax())


def _blocks(components: Components) -> Outcome:
    sizes = np.diff(components.offsets)
    large = sizes >= 3
    offsets = np.concatenate([[0], np.cumsum(sizes[large])])
    return Outcome(None, offsets, components.members[np.repeat(large, sizes)])
