"""The log of who joined which clique and why, from which proofs are read.

A row is a vertex, the number of a clique, and r - 2 members of that clique whose neighbour the
vertex already was. Cliques count up from 0. Each starts with the r - 1 rows of its seed, which
have -1 for witnesses.

Cost: r steps for each row. A vertex is logged again only when its clique merges into another.
"""

from krnumba._blocks.growth.tally import (
    HOST,
    JOINED,
    LOG_NAME,
    LOG_NAMES,
    LOG_ROWS,
    LOGGED,
    PREVIOUS,
    WITNESS,
    Clique,
    last_touch,
)
from krnumba._blocks.store.graph import Store
from krnumba._blocks.store.lists import is_listed
from krnumba._runtime.jit import helper, inline


@inline
def is_new(store: Store, clique: Clique, member: int) -> bool:
    """Whether a member is outside the host."""
    return clique.state[HOST] == 0 or not is_listed(store.lists, member, clique.state[HOST])


@helper
def write_log(store: Store, clique: Clique) -> None:
    """Log the members that have joined since the last time. Their witnesses are in the tally."""
    state = clique.state
    if state[LOG_NAME] < 0:
        state[LOG_NAME] = state[LOG_NAMES]
        state[LOG_NAMES] += 1
    for member in clique.queue[state[LOGGED] : state[JOINED]]:
        if is_new(store, clique, int(member)):
            row = clique.log[state[LOG_ROWS]]
            state[LOG_ROWS] += 1
            row[0], row[1] = member, state[LOG_NAME]
            at = last_touch(clique, int(member))
            for column in range(2, len(row)):
                row[column] = clique.touches[at + WITNESS] if at >= 0 else -1
                at = clique.touches[at + PREVIOUS] if at >= 0 else -1
    state[LOGGED] = state[JOINED]
