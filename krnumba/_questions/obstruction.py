"""Minimal obstructions: delete vertices from a "no" for as long as it stays one.

A "yes" stays a "yes" when a vertex is deleted. So a vertex that is needed once is needed in every
smaller "no", and one pass is enough.
"""

from typing import TYPE_CHECKING

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph, wrap
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

if TYPE_CHECKING:
    from krnumba._questions.answer import Answer


def minimal_no(answer: "Answer", chain: Ints32) -> tuple[Ints32, "Answer"]:
    """An obstruction among the vertices of a certificate, and the answer for it alone."""
    vertices = np.union1d(chain.ravel(), answer.conflict or ()).astype(np.int32)

    def work(job: Job) -> tuple[Ints32, "Answer"]:
        kept, current = vertices, answer._among(vertices, job)
        # The first `needed` must stay. The run that is tried next doubles for as long as it can go.
        needed, run = 0, 1
        while needed < len(kept):
            rest = np.delete(np.arange(len(kept), dtype=np.int32), slice(needed, needed + run))
            with job.memory.scope():
                smaller = current._among(rest, job)
            if not smaller:
                kept, current, run = kept[rest], smaller, 2 * run
            elif run == 1:
                needed += 1
            else:
                run //= 2
            job.check()
        return kept, current

    return answer._limits.run(work, answer.base)


def induced(graph: Graph, vertices: Ints32, job: Job) -> Graph:
    """The subgraph on some sorted positions, labelled with their names."""
    starts, stops = graph.indptr[vertices], graph.indptr[vertices + 1]
    offsets = np.concatenate([[0], np.cumsum(stops - starts)])
    job.memory.require(4 * graph.n + 24 * int(offsets[-1]), "an induced subgraph")
    number = np.full(graph.n, -1, np.int32)
    number[vertices] = np.arange(len(vertices))
    places = np.repeat(starts - offsets[:-1], stops - starts) + np.arange(offsets[-1])
    ends = number[graph.indices[places]]
    inside = np.flatnonzero(ends >= 0)
    labels = vertices.astype(np.int64) if graph._labels is None else graph._labels[vertices]
    return wrap(Adjacency(inside.searchsorted(offsets).astype(np.int64), ends[inside]), labels)
