"""Shortening a chain: each step takes the witnesses that rest on the fewest earlier steps."""

from itertools import combinations

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._proofs.history import steps_behind
from krnumba._proofs.steps import Pair, pair_of
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

Witnesses = tuple[int, ...]

# Nobody reads a longer chain, and each step keeps a bit for every step before it.
_LONGEST = 4000
_TRIES = 400  # vertices tried as witnesses of one step
_LONGEST_ROW = 20_000  # neighbours read of one vertex


def shortened(graph: Adjacency, chain: Ints32, goals: list[Pair], job: Job) -> Ints32:
    if not 1 < len(chain) <= _LONGEST:
        return chain
    known, better = _Supports(graph), []
    for u, v, *usual in chain.tolist():
        witnesses = known.cheapest_witnesses((u, v), tuple(usual))
        known.add((u, v), witnesses)
        better.append((u, v, *witnesses))
        job.check()
    return steps_behind(graph, np.array(better, np.int32), goals, job)


class _Supports:
    """The input and the steps so far. A pair's support has a bit for each step that it rests on."""

    def __init__(self, graph: Adjacency) -> None:
        self._graph = graph
        self._rows: dict[int, set[int]] = {}
        self._of_pair: dict[Pair, int] = {}

    def add(self, pair: Pair, witnesses: Witnesses) -> None:
        self._of_pair[pair] = self._support(pair, witnesses) | 1 << len(self._of_pair)
        self._neighbours(pair[0]).add(pair[1])
        self._neighbours(pair[1]).add(pair[0])

    def cheapest_witnesses(self, pair: Pair, best: Witnesses) -> Witnesses:
        """A bounded search of the cliques among the common neighbours, cheapest first."""
        least = self._support(pair, best).bit_count()
        if least == 0:
            return best
        common = self._neighbours(pair[0]) & self._neighbours(pair[1])
        # The cheapest come last, and so are popped first.
        ranked = sorted(common, key=lambda vertex: -self._support(pair, (vertex,)).bit_count())
        stack: list[tuple[Witnesses, int, list[int]]] = [((), 0, ranked)]
        tries = _TRIES
        while stack and tries and least:
            chosen, support, candidates = stack[-1]
            if len(chosen) + len(candidates) < len(best):
                stack.pop()
                continue
            tries -= 1
            vertex = candidates.pop()
            for other in (*pair, *chosen):
                support |= self._of_pair.get(pair_of(vertex, other), 0)
            if support.bit_count() >= least:
                continue
            if len(chosen) + 1 == len(best):
                best, least = (*chosen, vertex), support.bit_count()
            else:
                row = self._neighbours(vertex)
                stack.append(((*chosen, vertex), support, [v for v in candidates if v in row]))
        return best

    def _support(self, pair: Pair, witnesses: Witnesses) -> int:
        support = 0
        for each in combinations(sorted((*pair, *witnesses)), 2):
            support |= self._of_pair.get(each, 0)
        return support

    def _neighbours(self, vertex: int) -> set[int]:
        """Only part of a hub's row is read. At worst that leaves the chain longer."""
        if vertex not in self._rows:
            start, stop = self._graph.indptr[vertex : vertex + 2]
            self._rows[vertex] = set(self._graph.indices[start:stop][:_LONGEST_ROW].tolist())
        return self._rows[vertex]
