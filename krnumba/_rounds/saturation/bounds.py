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
        d, needed, problems = rule.size - 2, 0, parts
    else:
        parts, loose = patterns.split_for_pattern(host, rule, job)
        d, needed = (
            patterns.rigid_dimension(pattern, job),
            patterns.least_by_counting(parts, pattern),
        )
        # A copy of a pattern that is not connected may lie in several parts.
        problems = parts._replace(starts=np.array([0, len(parts.origin)]))
    # Counting finds the whole rank on a line, and in the plane if K_4's hold each part together.
    basis = find_basis(parts, d, d > (1 if pattern else 2), stream, job)
    chosen = fill_parts(problems, rule, basis.independent, stream, job)
    job.memory.claim(16 * (len(loose) + len(chosen)), "the witness")
    witness = np.concatenate([loose, parts.origin[chosen]])
    lower = len(loose) + max(int(np.count_nonzero(basis.independent)), needed)
    if lower < len(witness) and host.m <= exhaustive.MOST_EDGES:
        smaller = exhaustive.least_witness(host.edges(), rule, lower, len(witness), job)
        witness = witness if smaller is None else smaller
        lower = len(witness)
    return Saturation(witness, lower, parts, basis, d)
