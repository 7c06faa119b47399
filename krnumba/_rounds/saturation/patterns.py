"""The parts of a host and the lower bound, for a pattern that is no clique.

An edge in no copy is in every witness. Of the others, a witness has the largest of three numbers:
all edges of a copy but one, half of what the vertices need to gain any, and the rigidity rank.
The rank serves in any dimension in which the pattern stays rigid when any one edge is taken out.
"""

from math import comb

import numpy as np

from krnumba._cliques.bitsets import intersect, remove
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import Graph
from krnumba._random.stream import new_stream
from krnumba._rounds.board import Board, Player, new_board, new_player, player_bytes
from krnumba._rounds.copies import close_pairs
from krnumba._rounds.process import Bounds, are_allowed, build_matrix
from krnumba._rounds.rule import NEIGHBOURS, Rule, pattern_rule
from krnumba._rounds.saturation.parts import Parts, ordered_parts
from krnumba._rounds.saturation.rank import find_basis
from krnumba._rounds.waking import wake_all
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job, advance, stopped


def split_for_pattern(host: Graph, rule: Rule, job: Job) -> tuple[Parts, Ints32]:
    """The components of the edges that lie in a copy, and the host's other edges."""
    edges = edge_array(host._adjacency, job)
    job.memory.claim(48 * host.m, "the parts")
    with job.memory.scope():
        pairs = _without_gaps(edges)
        n = int(pairs.max(initial=0)) + 1
        bits = build_matrix(pairs, n, job).bits
        job.memory.claim(bits.nbytes + 48 * n + player_bytes(n, rule), "finding copies")
        board = new_board(bits, 0, rule)
        job.phase("finding copies", n)
        _mark_edges_in_copies(board, rule, new_player(n, rule), job.control)
        job.check()
        in_copy = are_allowed(Bounds(host._adjacency, read_only(board.fresh), True), pairs)
    copy_at = np.full_like(edges, -1)
    copy_at[in_copy] = _without_gaps(edges[in_copy])
    return ordered_parts(edges.ravel(), copy_at.ravel(), job)


def _without_gaps(pairs: Ints32) -> Ints32:
    """With their vertices numbered from zero, in the same order."""
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2).astype(np.int32)


@lean_kernel
def _mark_edges_in_copies(board: Board, rule: Rule, player: Player, control: Ints64) -> None:
    """Put each such edge u < v in u's row of `fresh`."""
    wake_all(board, rule)
    edges, targets, matcher = board.edges, player.targets, player.matcher
    later = board.awake  # which starts as all the vertices
    for u in range(len(edges)):
        remove(later, u)
        intersect(later, edges[u], targets)
        in_copy = board.fresh[u]
        close_pairs(edges, board.degree_sets, rule.plans, u, targets, matcher, in_copy, control)
        advance(control, 1)
        if stopped(control):
            return


def least_by_counting(parts: Parts, pattern: Graph) -> int:
    indptr, indices = parts.earlier
    degrees = np.diff(indptr) + np.bincount(indices, minlength=len(parts.origin))
    needed = int(np.minimum(degrees, pattern_rule(pattern).least_degree).sum())
    return max((needed + 1) // 2, pattern.m - 1) if len(indices) else 0


def rigid_dimension(pattern: Graph, job: Job) -> int:
    """The largest in which each component is rigid less any one edge, or 0.

    Luck cannot raise it, as a rigid graph has the largest rank that there is.
    """
    rule, vertices = pattern_rule(pattern), range(pattern.n)
    components = pattern.n - _rank(pattern.edges(), pattern.n, 1, job)
    plans = [
        np.array([(u, v) for v in vertices for u in range(v) if rows[v] >> u & 1]).reshape(-1, 2)
        for rows in rule.plans[:, NEIGHBOURS].tolist()
    ]
    for d in range(rule.least_degree, 0, -1):
        rigid = d * pattern.n - components * comb(d + 1, 2)
        if all(_rank(edges, pattern.n, d, job) == rigid for edges in plans):
            return d
    return 0


def _rank(edges: Ints32, n: int, d: int, job: Job) -> int:
    """The rank in dimension d of the edges, each a row u < v."""
    indptr = np.append(0, np.cumsum(np.bincount(edges[:, 1], minlength=n)))
    earlier = Adjacency(indptr, edges[edges[:, 1].argsort(), 0].astype(np.int32))
    parts = Parts(earlier, np.arange(n, dtype=np.int32), np.array([0, n]))
    with job.memory.scope():
        return int(find_basis(parts, d, True, new_stream(0), job).independent.sum())
