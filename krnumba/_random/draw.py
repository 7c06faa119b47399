"""Run a model from a seed."""

from collections.abc import Callable
from typing import SupportsIndex, TypeVar

from krnumba._graph.graph import BRIEF_ITEMS
from krnumba._random.stream import new_stream
from krnumba._runtime.arrays import Words
from krnumba._runtime.job import Job, run

_Drawn = TypeVar("_Drawn")


def draw(
    model: Callable[[Words, Job], _Drawn],
    items: float,
    seed: SupportsIndex | None,
    max_memory: int | None,
    progress: bool,
    threads: int | None = None,
) -> _Drawn:
    """`items` is about how many vertices and edges the model will make."""
    stream = new_stream(seed)
    return run(
        lambda job: model(stream, job),
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        brief=items < BRIEF_ITEMS,
    )
