"""Chains while they are being built: a dict from each forced pair to its r - 2 witnesses."""

from collections.abc import Callable, Iterator
from itertools import combinations

from krnumba._graph.csr import Adjacency
from krnumba._runtime.job import Job

Pair = tuple[int, int]
Witnesses = tuple[int, ...]
Steps = dict[Pair, Witnesses]

_STEPS_A_CLAIM = 4096


def pair_of(u: int, v: int) -> Pair:
    return (u, v) if u < v else (v, u)


def premises(pair: Pair, witnesses: Witnesses) -> Iterator[Pair]:
    """The other pairs of a step, all of which must exist before it."""
    for end in pair:
        for witness in witnesses:
            yield pair_of(end, witness)
    for first, second in combinations(witnesses, 2):
        yield pair_of(first, second)


def is_input_edge(graph: Adjacency, pair: Pair) -> bool:
    row = graph.indices[graph.indptr[pair[0]] : graph.indptr[pair[0] + 1]]
    # A Python int would make numpy convert the whole row first.
    place = row.searchsorted(row.dtype.type(pair[1]))
    return bool(place < len(row) and row[place] == pair[1])


def collect(
    goals: list[Pair],
    witnesses_of: Callable[[Pair], Witnesses | None],
    job: Job,
    limit: int | None = None,
) -> Steps:
    """The steps that the goals rest on, each once and after its premises.

    `witnesses_of` gives None for an input edge. The result is empty if it would pass `limit`.
    """
    steps: Steps = {}
    given: set[Pair] = set()
    stack: list[tuple[Pair, Witnesses | None]] = [(goal, None) for goal in reversed(goals)]
    opened = 0
    while stack:
        pair, witnesses = stack.pop()
        if witnesses is not None:
            steps[pair] = witnesses
        elif pair not in steps and pair not in given:
            witnesses = witnesses_of(pair)
            if witnesses is None:
                given.add(pair)
                continue
            stack.append((pair, witnesses))
            stack += ((premise, None) for premise in premises(pair, witnesses))
            opened += 1
            if limit is not None and opened > limit:
                return {}
            if opened % _STEPS_A_CLAIM == 0:
                size = _STEPS_A_CLAIM * 256 * (len(witnesses) + 2)
                job.memory.claim(size, f"a chain of more than {opened:,} steps")
            job.check()
    return steps
