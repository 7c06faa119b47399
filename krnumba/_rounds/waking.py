"""Who is *awake* for a round: a copy that adds a pair now has an edge that is new.

For a pattern, both ends of each pair that can be gained are awake. For K_r, the K_r has one of the
*movers* at the end that plays the pair, or among the pair's common neighbours:

- After a round, the movers and their neighbours are awake. Usually the movers are both ends of
  every new edge. If a few vertices hold an end of each, those alone are the movers, which keeps
  thousands of small rounds cheap. They must then play first, so that their pairs belong to them.
- After `add_edge`, each pair that can be gained has a mover for an end, and no others are awake.
"""

from krnumba._cliques.bitsets import clear, copy, fill, insert, list_members, size_of, unite
from krnumba._rounds.board import Board, Player, join
from krnumba._rounds.copies import find_ends
from krnumba._rounds.rule import Rule, is_clique
from krnumba._rounds.search import has_common_clique
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import inline, lean_kernel

# Searching one plan from a vertex costs about as much as this many searches from an edge.
_ARCS_A_ROW = 2
# Once one vertex in so many is awake, waking the rest is cheaper than searching from more edges.
_MOST_TRACED = 6


@lean_kernel
def wake_all(board: Board, rule: Rule) -> None:
    """Get ready for a round that takes nothing for granted but `edges`."""
    for row in board.degree_sets:
        clear(row)
    for u in range(len(board.edges)):
        board.degrees[u] = size_of(board.edges[u])
        for row in board.degree_sets[: board.degrees[u] + 1]:
            insert(row, u)
    clear(board.awake)
    fill(board.awake, len(board.edges))
    clear(board.movers)
    if is_clique(rule):
        copy(board.awake, board.movers)


@lean_kernel
def wake_near_movers(board: Board, rule: Rule) -> None:
    """Get ready for the round after one whose edges were added all at once."""
    if not is_clique(rule):
        wake_all(board, rule)
        return
    copy(board.movers, board.awake)
    are_most_movers = 2 * size_of(board.movers) > len(board.edges)
    if are_most_movers:
        fill(board.awake, len(board.edges))
    else:
        for u in board.listed[: list_members(board.movers, board.listed)]:
            unite(board.awake, board.edges[u])


@inline
def is_worth_tracing(board: Board, rule: Rule, count: int) -> bool:
    """Whether it is cheaper to *trace* so many new edges, by `add_edge`, than to wake all."""
    searches_for_all = _ARCS_A_ROW * len(board.edges) * len(rule.plans)
    return rule.is_local and count * rule.num_arcs <= searches_for_all


@inline
def add_edge(board: Board, u: int, v: int, rule: Rule, player: Player, control: Ints64) -> None:
    """Add a missing pair, and wake those who may gain by it."""
    join(board.edges, u, v)
    for end in (u, v):
        board.degrees[unsigned(end)] += 1
        if board.degrees[unsigned(end)] < len(board.degree_sets):
            insert(board.degree_sets[board.degrees[unsigned(end)]], end)
    edges, awake = board.edges, board.awake
    if not is_clique(rule):
        insert(awake, u)
        insert(awake, v)
        if _MOST_TRACED * size_of(awake) > len(edges):
            fill(awake, len(edges))
        else:
            find_ends(edges, board.degree_sets, rule.plans, u, v, player.matcher, awake, control)
    # Each edge of a K_r - e lies in a K_(r-1), so an edge in none can help no pair.
    elif has_common_clique(edges, u, v, rule.size - 3, player.search, control):
        insert(awake, u)
        insert(awake, v)
        for word in range(len(awake)):
            awake[word] |= edges[unsigned(u), word] & edges[unsigned(v), word]
            board.movers[word] = awake[word]
