"""`verify()`: hand each kind of answer to its checker, and report a failure as our own bug."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from krnumba._blocks.trace import joinings
from krnumba._checkers.solutions import Checked, check_closure
from krnumba._questions.options import Limits
from krnumba._runtime.job import Job

if TYPE_CHECKING:
    from krnumba._questions.closure import Closure


def overridden(limits: Limits, threads: int | None, max_memory: int | None) -> Limits:
    return Limits(
        limits.threads if threads is None else threads,
        limits.max_memory if max_memory is None else max_memory,
    )


def verify_closure(
    closure: "Closure",
    limits: Limits,
    progress: bool,
    also: Callable[[Checked, Job], None] | None = None,
) -> None:
    """Check a closure, and then whatever its question asks of it `also`."""
    graph, r = closure.base, closure.r

    def work(job: Job) -> None:
        with blamed_on_us():
            checked = check_closure(
                graph, closure.blocks, r, lambda: joinings(graph._adjacency, r, job), job
            )
            if closure._num_edges not in (None, checked.num_edges):
                raise ValueError(
                    f"the closure has {checked.num_edges:,} edges, not {closure._num_edges:,}"
                )
            closure._num_edges = checked.num_edges  # so that a later count is a checked one too
            if also:
                also(checked, job)

    limits.run(work, graph, progress=progress)


@contextmanager
def blamed_on_us() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise RuntimeError(
            f"the answer failed its check: {error}. "
            "This is a bug in krnumba: please report it, with the input"
        ) from error
