"""The little that sweeps know about particular executors, mostly about dask's."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from krnumba._experiments.journal import RESUMES

# dask pauses a worker at 80% of its limit, and the interpreter takes a part.
_SHARE_FOR_TRIALS = 0.7
_UNKNOWN_WORKERS = 256


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise ImportError(
            "a scheduler needs dask.distributed: pip install 'dask[distributed]'"
        ) from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no dask scheduler answers at {address}: {error}") from None
    with _no_logs(), client:
        try:
            yield client.get_executor()
        except BrokenExecutor as error:
            if client.status == "running":
                raise ConnectionError(f"{address}: {error}") from None
            raise ConnectionError(f"the scheduler at {address} was lost; {RESUMES}") from None


@contextmanager
def _no_logs() -> Iterator[None]:
    """dask logs pages of tracebacks for a lost connection, which we report in one line."""
    logging.disable(logging.NOTSET if sys.flags.dev_mode else logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def count_workers(executor: Any) -> int:
    """How many tasks it runs at once. There is no public way to ask, so guess high if need be."""
    with suppress(Exception):
        return int(executor._max_workers)
    with suppress(Exception):
        return int(sum(executor._client.nthreads().values()))
    return _UNKNOWN_WORKERS


def count_restarts(executor: Any) -> int:
    """A restart of a dask cluster cancels some of its futures, and leaves others unsettled."""
    return getattr(getattr(executor, "_client", None), "generation", 0)


def memory_of_one_task() -> int | None:
    """On a dask worker, a share of the limit at which it would be killed. Elsewhere None."""
    if "distributed" not in sys.modules:
        return None
    try:
        worker = sys.modules["distributed"].get_worker()
    except ValueError:
        return None
    limit = worker.memory_manager.memory_limit
    return int(limit * _SHARE_FOR_TRIALS / worker.state.nthreads) if limit else None
