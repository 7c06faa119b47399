"""The clique DAG: each clique's immediate subcliques (its faces) and the reverse incidences.

The cliques that extend one clique by a later vertex (its children) are consecutive and sorted, and
number at most the degeneracy d. So faces are found by merging runs of children, in O(d) time for
each clique below the top level. That is the cost of listing, and needs no hashing.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.degeneracy import Order
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped, take
from krnumba._worlds.ids import as_id
from krnumba._worlds.levels import Levels

_CHUNK = 1 << 12
_CLIQUES_A_THREAD = 1 << 16


class Cofaces(NamedTuple):
    """The reverse incidences of a level. Those of clique q are start[q] : start[q + 1].

    Incidence i says that q is `clique[i]`, one level up, without its vertex at `position[i]`.
    """

    start: Ints32
    clique: Ints32
    position: Bytes


class Dag(NamedTuple):
    order: Order
    faces: list[Ints32]  # faces[t][q, i]: the t-clique q without its i-th vertex
    cofaces: Cofaces  # those of all levels, one after another: see `cofaces_of`
    first_node: Ints64  # per level: where it begins in cofaces.start
    first_incidence: Ints64  # per level: where it begins in cofaces.clique and cofaces.position
    slot_tuples: Ints32  # the vertices of the (k+1)-cliques. No other level's are needed again


def cofaces_of(dag: Dag, level: int) -> Cofaces:
    nodes = slice(*dag.first_node[level : level + 2])
    incidences = slice(*dag.first_incidence[level : level + 2])
    start, clique, position = dag.cofaces
    return Cofaces(start[nodes], clique[incidences], position[incidences])


def build_dag(levels: Levels, job: Job) -> Dag:
    """`list_levels` has claimed the memory. The DAG copies what it keeps, so `levels` can go."""
    tuples = levels.tuples
    top = len(tuples) - 1
    job.phase("linking cliques", 2 * sum(map(len, tuples[2:])))
    first_node = np.cumsum([0, 0] + [len(level) + 1 for level in tuples[1:]])
    first_incidence = np.cumsum([0, 0] + [level.size for level in tuples[2:]])
    cofaces = Cofaces(
        np.zeros(first_node[top], np.int32),
        np.empty(first_incidence[top], np.int32),
        np.empty(first_incidence[top], np.uint8),
    )
    dag = Dag(
        levels.order,
        _all_faces(tuples, job),
        cofaces,
        first_node,
        first_incidence,
        tuples[-2].copy(),
    )
    for level in range(1, top):
        _reverse(dag.faces[level + 1], cofaces_of(dag, level), job.control)
        job.check()
    return dag


def _all_faces(tuples: list[Ints32], job: Job) -> list[Ints32]:
    # The one face of every vertex is the empty clique, whose children are all the vertices.
    n = len(tuples[1])
    faces = [np.empty((1, 0), np.int32), np.zeros((n, 1), np.int32), np.empty_like(tuples[2])]
    faces[2][:, 0], faces[2][:, 1] = tuples[2][:, 1], tuples[2][:, 0]
    job.advance(len(tuples[2]))
    children = _children(tuples[1], tuples[2])
    for level in range(2, len(tuples) - 1):
        below = _LinkedLevel(tuples[level], faces[level], children)
        children = _children(tuples[level], tuples[level + 1])
        above = _LinkedLevel(tuples[level + 1], np.empty_like(tuples[level + 1]), children)
        _link(below, above, job)
        faces.append(above.faces)
    return faces


class _LinkedLevel(NamedTuple):
    """One level. Its cliques runs[p] : runs[p + 1] are the children of clique p, one level down."""

    tuples: Ints32
    faces: Ints32
    runs: Ints32


def _link(below: _LinkedLevel, above: _LinkedLevel, job: Job) -> None:
    workers = job.workers(len(above.tuples), _CLIQUES_A_THREAD)
    job.parallel(lambda _: _find_faces(below, above, job.control), workers)


@kernel
def _children(parents: Ints32, children: Ints32) -> Ints32:
    """Where each parent's run of children starts, by a merge of the two sorted levels."""
    runs = np.empty(len(parents) + 1, np.int32)
    child = 0
    for parent in range(len(parents)):
        runs[parent] = child
        while child < len(children):
            differences = 0
            for position in range(parents.shape[1]):
                differences |= children[child, position] ^ parents[parent, position]
            if differences:
                break
            child += 1
    runs[len(parents)] = child
    return runs


@kernel
def _find_faces(below: _LinkedLevel, above: _LinkedLevel, control: Ints64) -> None:
    """The faces of parent + z are the parent, and F + z for each face F of the parent."""
    count, size = below.tuples.shape
    first = take(control, _CHUNK)
    while first < count and not stopped(control):
        stop = min(first + _CHUNK, count)
        for parent in range(first, stop):
            children = range(as_id(above.runs[parent]), as_id(above.runs[parent + 1]))
            if len(children) == 0:
                continue
            for position in range(size):
                # Walk through the children of F. They are in the order of z, as the parent's are.
                face = as_id(below.runs[as_id(below.faces[parent, position])])
                for child in children:
                    while below.tuples[face, size - 1] != above.tuples[child, size]:
                        face += 1
                    above.faces[child, position] = face
            for child in children:
                above.faces[child, size] = parent
        advance(control, above.runs[stop] - above.runs[first])
        first = take(control, _CHUNK)


@kernel
def _reverse(faces: Ints32, cofaces: Cofaces, control: Ints64) -> None:
    """A counting sort of the incidences by face. `cofaces.start` arrives as zeros."""
    start, clique, position = cofaces
    count, size = faces.shape
    for coface in range(count):
        if stopped(control):
            return
        for dropped in range(size):
            start[as_id(faces[coface, dropped])] += 1
    for face in range(1, len(start)):
        start[face] += start[face - 1]
    for coface in range(count - 1, -1, -1):
        if stopped(control):
            return
        for dropped in range(size):
            face = as_id(faces[coface, dropped])
            place = as_id(start[face] - 1)
            start[face] = place
            clique[place] = coface
            position[place] = dropped
    advance(control, count)


def edge_ids(dag: Dag, job: Job) -> Ints32:
    """The edges of each top clique: that between positions i < j is in column pair_column(i, j).

    The columns are in the order of a triangle's faces, which are its edges. A larger clique copies
    each edge from one of its faces that has both ends.
    """
    table = dag.faces[3]
    for size in range(4, len(dag.faces)):
        job.check()
        faces, columns = np.empty((2, size * (size - 1) // 2), np.int64)
        for j in range(size):
            for i in range(j):
                dropped = min({0, 1, 2} - {i, j})
                ends_in_face = i - (i > dropped), j - (j > dropped)
                faces[pair_column(i, j, size)] = dropped
                columns[pair_column(i, j, size)] = pair_column(*ends_in_face, size - 1)
        table = _inherit(table, dag.faces[size], faces, columns)
    return table


@inline
def pair_column(i: int, j: int, size: int) -> int:
    """Numbers the pairs i < j backward: (0, 1) is last, and before it come (0, 2) and (1, 2)."""
    return ((size * (size - 1) - j * (j - 1)) >> 1) - 1 - i


@kernel
def _inherit(below: Ints32, faces: Ints32, which_face: Ints64, which_column: Ints64) -> Ints32:
    table = np.empty((len(faces), len(which_face)), np.int32)
    for clique in range(len(faces)):
        for pair in range(len(which_face)):
            table[clique, pair] = below[faces[clique, which_face[pair]], which_column[pair]]
    return table
