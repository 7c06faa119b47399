"""Both bounds for a host."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._rounds.rule import Rule
from krnumba._rounds.saturation import exhaustive, patterns
from krnumba._rounds.saturation.parts import Parts, split_host
from krnumba._rounds.saturation.rank import Basis, find_basis
from krnumba._rounds.saturation.windows import fill_parts
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.job import Job


class Saturation(NamedTuple):
    witness: Ints32
    lower: int
    parts: Parts
    basis: Basis
    dimension: int


def find_bounds(
    host: Graph, rule: Rule, pattern: Graph | None, stream: Words, job: Job
) -> Saturation:
    if pattern is None:
        parts, loose = split_host(host._adjacency, rule.size, job)
        d, by_counting, problems = rule.size - 2, 0, parts
        needs_algebra = d > 2  # in the plane, counting is exact as K_4's hold each part together
    else:
        parts, loose = patterns.split_for_pattern(host, rule, job)
        d = patterns.rigid_dimension(pattern, job)
        by_counting = patterns.least_by_counting(parts, pattern)
        needs_algebra = d > 1  # on a line, the rank is the size of a spanning forest
        # Search the parts together: a copy of a pattern that is not connected may lie in several.
        problems = parts._replace(starts=np.array([0, len(parts.origin)]))
    basis = find_basis(parts, d, needs_algebra, stream, job)
    chosen = fill_parts(problems, rule, basis.independent, stream, job)
    job.memory.claim(16 * (len(loose) + len(chosen)), "the witness")
    witness = np.concatenate([loose, parts.origin[chosen]])
    lower = len(loose) + max(int(np.count_nonzero(basis.independent)), by_counting)
    if lower < len(witness) and host.m <= exhaustive.MOST_EDGES:
        smaller = exhaustive.least_witness(host.edges(), rule, lower, len(witness), job)
        witness = witness if smaller is None else smaller
        lower = len(witness)
    return Saturation(witness, lower, parts, basis, d)
