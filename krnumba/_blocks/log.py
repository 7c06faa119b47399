"""The log of who joined which clique and why, from which proofs are read.

A row is a vertex, the number of a clique, and r - 2 members of that clique whose neighbour the
vertex already was. Cliques count up from 0. Each starts with the r - 1 rows of its seed, which
have -1 for witnesses.

Cost: r steps for each row. A vertex is logged again only when its clique merges into another.
"""

from krnumba._blocks.core.lists import is_listed
from krnumba._blocks.core.tally import last_touch
from krnumba._blocks.state import Clique, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import helper


@helper
def write_log(store: Store, clique: Clique, log: Ints32) -> None:
    """Log the members that have joined since the last time. Their witnesses are in the tally."""
    state = clique.state
    if state.log_name < 0:
        state.log_name = state.log_names
        state.log_names += 1
    for member in clique.queue[state.logged : state.joined]:
        if not (state.target and is_listed(store.lists, member, state.target)):
            row, earlier = log[state.log_rows], last_touch(clique, member)
            state.log_rows += 1
            row[0], row[1] = member, state.log_name
            for column in range(2, len(row)):
                row[column] = clique.touches[earlier].witness if earlier >= 0 else -1
                earlier = clique.touches[earlier].previous if earlier >= 0 else -1
    state.logged = state.joined
