"""Minimal obstructions: delete vertices from a "no" for as long as it stays one.

A "yes" stays a "yes" when a vertex is deleted. So a vertex that is needed once is needed in every
smaller "no", and one pass is enough.
"""

from typing import Protocol, TypeVar

import numpy as np

from krnumba._graph.graph import Graph, wrap
from krnumba._proofs.logs import induced_rows
from krnumba._questions.options import Limits
from krnumba._questions.verify import blamed_on_us
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

Same = TypeVar("Same", bound="Restrictable")


class Restrictable(Protocol):
    """An answer, true or false, that can be found again among fewer vertices."""

    _base: Graph
    _limits: Limits

    @property
    def conflict(self) -> tuple[int, int] | None: ...

    def verify(self) -> None: ...

    def _among(self: Same, vertices: Ints32, job: Job) -> Same: ...


def minimal_no(answer: Same, chain: Ints32) -> tuple[Ints32, Same]:
    """An obstruction among the vertices of a certificate, and the answer for it alone."""
    vertices = np.union1d(chain.ravel(), answer.conflict or ()).astype(np.int32)

    def work(job: Job) -> tuple[Ints32, Same]:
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

    return answer._limits.run(work, answer._base)


def verify_obstruction(answer: Restrictable, vertices: Ints32) -> None:
    """The vertices must have a verified "no", and a verified "yes" without any one of them."""

    def among(whole: Restrictable, kept: Ints32, expected: bool) -> Restrictable:
        part = whole._limits.run(lambda job: whole._among(kept, job), whole._base)
        part.verify()
        with blamed_on_us():
            if bool(part) != expected:
                raise ValueError(f"the obstruction is {'not minimal' if expected else 'a yes'}")
        return part

    part, everyone = among(answer, vertices, False), np.arange(len(vertices), dtype=np.int32)
    for left_out in everyone:
        among(part, np.delete(everyone, left_out), True)


def induced(graph: Graph, vertices: Ints32, job: Job) -> Graph:
    """The subgraph on some sorted positions, labelled with their names."""
    labels = vertices.astype(np.int64) if graph._labels is None else graph._labels[vertices]
    return wrap(induced_rows(graph._adjacency, vertices, job), labels)
