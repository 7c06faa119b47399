"""Are the bounds on weak saturation right? Each function raises ValueError if they are not."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from krnumba._checkers.copies import check_copies
from krnumba._checkers.faults import named
from krnumba._checkers.known import KnownAnswers
from krnumba._checkers.least import check_dimension, check_left_out, least_by_degrees, least_of_all
from krnumba._checkers.rigidity import check_independent
from krnumba._checkers.rounds import check_rounds
from krnumba._checkers.sets import are_edges
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import Graph, as_graph
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job

_FEW_EDGES = 21


class LowerProof(NamedTuple):
    """A host cut into parts, as `copies` explains, with edges for `rigidity` to check."""

    earlier: Adjacency  # for each copy of a vertex: its neighbours before it
    origin: Ints32  # for each copy: the host's vertex
    independent: BoolArray  # beside earlier.indices
    starts_block: BoolArray  # for each copy
    dimension: int = 0  # for a pattern. That of K_r is r - 2


def check_witness(
    host: Graph,
    pattern: int | Graph,
    witness: Graph,
    upper: int,
    get_log: Callable[[Job], tuple[Ints32, Ints32]],
    job: Job,
) -> None:
    """The witness is a subgraph with `upper` edges, and the log of its rounds fills the host."""
    if witness.n != host.n or not np.array_equal(witness.labels, host.labels):
        raise ValueError("the witness does not have the host's vertices")
    if witness.m != upper:
        raise ValueError(f"the witness has {witness.m:,} edges, not {upper:,}")
    edges = edge_array(witness._adjacency, job)
    with _KNOWN:
        for pair in edges[~are_edges(host._adjacency, edges)]:
            raise ValueError(f"the witness has the edge {named(host, pair)}, which the host lacks")
    last = check_rounds(witness, host, None, pattern, *get_log(job), False, job)
    if last.m != host.m:
        raise ValueError(f"the witness fills only {last.m:,} of the host's {host.m:,} edges")


def check_lower_bound(
    host: Graph, pattern: int | Graph, lower: int, proof: LowerProof, job: Job
) -> None:
    """A witness has each edge that is left out, and as many others as are independent.

    A host with few edges may claim more, which is checked by trying every subgraph.
    """
    with _KNOWN:
        _check_proof(host, pattern, lower, proof, job)


def _check_proof(
    host: Graph, pattern: int | Graph, lower: int, proof: LowerProof, job: Job
) -> None:
    _check_lengths(proof)
    earlier, origin, independent, starts_block, d = proof
    with job.memory.scope():
        if isinstance(pattern, Graph):
            check_left_out(host, pattern, earlier, origin, job)
            if d:
                check_dimension(pattern, d, job)
            by_degrees = least_by_degrees(pattern, earlier)
        else:
            check_copies(host, pattern, earlier, origin, job)
            d, by_degrees = min(pattern - 2, host.n), 0
    job.memory.claim(20 * len(independent) + 8 * len(origin), "checking the rank")
    before = np.append(0, np.cumsum(independent))
    basis = Adjacency(before[earlier.indptr], earlier.indices[independent])
    check_independent(basis, starts_block, d, job)
    left_out = host.m - len(earlier.indices)
    proved = left_out + max(len(basis.indices), by_degrees)
    if host.m <= _FEW_EDGES and proved < lower <= host.m:
        graph = pattern if isinstance(pattern, Graph) else _complete(pattern, job)
        proved = least_of_all(host, graph, job)
    if lower != proved:
        raise ValueError(f"the lower bound is {lower:,}, but its proof gives {proved:,}")


def _check_lengths(proof: LowerProof) -> None:
    """What an array left out would be counted without being checked."""
    (offsets, ends), origin, independent, starts_block, _ = proof
    covers_copies = len(offsets) - 1 == len(origin) == len(starts_block)
    if not (covers_copies and offsets[0] == 0 and offsets[-1] == len(ends) == len(independent)):
        raise ValueError("the arrays of the lower bound's proof do not fit together")


def _complete(n: int, job: Job) -> Graph:
    return as_graph(list(combinations(range(n), 2)), job)


def _judge(r: int, kept: int, counted: int, lower: int, job: Job) -> None:
    """A proof for K_5 that keeps its first few edges, and counts the first of those."""
    host, indptr = _complete(5, job), np.minimum([0, 0, 1, 3, 6, 10], kept)
    earlier = Adjacency(indptr, np.array([0, 0, 1, 0, 1, 2, 0, 1, 2, 3][:kept], np.int32))
    vertices = np.arange(5, dtype=np.int32)
    proof = LowerProof(earlier, vertices, np.arange(kept) < counted, vertices == 0)
    if are_edges(host._adjacency, np.array([(0, 1), (2, 2)], np.int32)).tolist() != [True, False]:
        raise ValueError("edges are looked up wrongly")
    _check_proof(host, r, lower, proof, job)


_KNOWN = KnownAnswers(
    _judge,
    right=[(5, 10, 9, 9), (4, 10, 0, 7)],
    wrong=[
        ((5, 10, 10, 10), "not independent"),
        ((5, 9, 9, 10), "cuts a K_5"),
        ((4, 10, 0, 8), "its proof gives 7"),
    ],
)
