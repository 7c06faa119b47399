"""`verify()`: hand each kind of answer to its checker, and report a failure as our own bug."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from krnumba._checkers.free import block_family
from krnumba._checkers.listings import Listable, check_listings, check_whole_list
from krnumba._checkers.solutions import KNOWN_SOLUTIONS, Checked, check_closure
from krnumba._closure.blocks import Blocks
from krnumba._graph.graph import Graph
from krnumba._proofs.logs import log_of_blocks
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


class HeldClosure(Listable, Protocol):
    """What a `Closure` shows of itself to be checked."""

    _base: Graph
    _r: int
    _blocks: Blocks
    _limits: Limits
    _num_edges: int | None

    def _within(self, limits: Limits) -> "HeldClosure": ...

    def _write(self, count: int, only_added: bool, span: range, job: Job) -> Ints32: ...


def verify_closure(
    closure: HeldClosure,
    limits: Limits,
    progress: bool,
    also: Callable[[Checked, Job], None] | None = None,
) -> None:
    """Check a closure, all that it gives out, and whatever its question asks of it `also`."""
    graph, r, given = closure._base, closure._r, closure._within(limits)

    def work(job: Job) -> None:
        def get_log() -> Ints32:
            return log_of_blocks(graph._adjacency, closure._blocks.members, r, job)

        with blamed_on_us(), KNOWN_SOLUTIONS:
            checked = check_closure(graph, closure._blocks, r, get_log, job)
            _check_counts(checked, given)
            if also:
                with job.memory.scope():
                    also(checked, job)
            check_listings(checked, given, given._write, job)
            closure._num_edges = checked.num_edges  # so that a later count is a checked one too

    limits.run(work, graph, progress=progress)


def verify_whole_list(
    closure: HeldClosure, listed: AnyArray, only_added: bool, progress: bool
) -> None:
    """Check all of a verified closure's `edges()` or `added()`, where `verify` took a sample."""
    graph = closure._base

    def work(job: Job) -> None:
        with blamed_on_us():
            blocks = block_family(graph, closure._blocks, closure._r, job)
            check_whole_list(graph, blocks, listed, only_added, job)

    closure._limits.run(work, graph, progress=progress)


def _check_counts(checked: Checked, given: Any) -> None:
    n, num_edges, offsets = checked.graph.n, checked.num_edges, checked.blocks.members.indptr
    if given.num_edges != num_edges:
        raise ValueError(f"the closure has {num_edges:,} edges, not {given.num_edges:,}")
    for name, right in {
        "num_added": num_edges - checked.graph.m,
        "is_complete": num_edges == n * (n - 1) // 2,
        "num_blocks": len(offsets) - 1,
        "largest_block": int(np.diff(offsets).max(initial=0)),
    }.items():
        if getattr(given, name) != right:
            raise ValueError(f"{name} is {getattr(given, name)}, and should be {right}")


@contextmanager
def blamed_on_us() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise RuntimeError(
            f"the answer failed its check: {error}. "
            "This is a bug in krnumba: please report it, with the input"
        ) from error
