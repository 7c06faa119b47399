"""The questions, as the block engine answers them.

Cost: that of one run, which stops at the first conflict.
"""

import numpy as np

from krnumba._blocks import conflicts, tuning
from krnumba._blocks.run import ClosureRun
from krnumba._blocks.run import OutOfSteps as OutOfSteps
from krnumba._graph.graph import Graph
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job


def solve_sandwich(
    lower: Graph,
    upper: Graph | None,
    forbidden: Graph | None,
    r: int,
    job: Job,
    steps: int | None = None,
) -> Outcome:
    """Under an upper graph, it raises OutOfSteps once it has taken more than `steps` steps."""
    if upper is not None:
        return _close_under(conflicts.UPPER, lower, upper, None, r, job, steps)
    if forbidden is not None:
        return _close_under(conflicts.FORBIDDEN, lower, forbidden, None, r, job)
    run = ClosureRun(lower._adjacency, r, job)
    run.finish()
    return run.outcome()


def solve_probe(graph: Graph, nonprobes: BoolArray | None, r: int, job: Job) -> Outcome:
    kind = conflicts.FIND_NONPROBES if nonprobes is None else conflicts.GIVEN_NONPROBES
    return _close_under(kind, graph, graph, nonprobes, r, job)


def find_obstruction(graph: Graph, r: int, job: Job) -> Ints32 | None:
    # Only a block that is known to add an edge shows an obstruction.
    tuned = tuning.TUNING._replace(off=tuning.TUNING.off - {"input_blocks"})
    run = ClosureRun(graph._adjacency, r, job, tuned)
    for _ in run.steps():
        store = run.engine.store
        last = int(store.state["next_id"]) - 1
        if last and not store.blocks["is_input"][last]:
            found = np.empty(r, np.int32)
            members = run.named(store.members[store.blocks["start"][last] :][: store.sizes[last]])
            conflicts.first_obstruction(graph._adjacency, members, found)
            return found
    return None


def _close_under(
    kind: int,
    graph: Graph,
    against: Graph,
    nonprobes: BoolArray | None,
    r: int,
    job: Job,
    steps: int | None = None,
) -> Outcome:
    run = ClosureRun(graph._adjacency, r, job)
    run.most_steps = steps
    conflict = conflicts.grow_until_conflict(run, kind, against._adjacency, nonprobes, job)
    return run.outcome() if conflict is None else without_blocks(conflict)
