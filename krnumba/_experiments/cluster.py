"""The little that sweeps know about particular executors, mostly about dask's."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from krnumba._experiments.grid import RESUMES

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
        client = distributed.Client(address)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no dask scheduler answers at {address}: {error}") from None
    # dask logs pages of tracebacks for a lost connection, which we report in one line.
    logging.disable(logging.NOTSET if sys.flags.dev_mode else logging.ERROR)
    try:
        yield client.get_executor()
    except BrokenExecutor as error:
        if client.status == "running":
            raise ConnectionError(f"{address}: {error}") from None
        raise ConnectionError(f"the scheduler at {address} was lost; {RESUMES}") from None
    finally:
        client.close()
        logging.disable(logging.NOTSET)


def _is_dask(executor: Executor) -> bool:
    return type(executor).__module__.startswith("distributed.")


def count_workers(executor: Executor) -> int:
    """How many tasks it runs at once. No executor says so in public, so guess high if need be."""
    if _is_dask(executor):
        with suppress(Exception):  # there is no default client, or it has lost its scheduler
            return int(sum(sys.modules["distributed"].Client.current().nthreads().values()))
    return getattr(executor, "_max_workers", _UNKNOWN_WORKERS)


def restart_probe(executor: Executor) -> Future[Any] | None:
    """On dask, a task that no worker may run. A restart cancels it, but may not end the others."""
    restricted: Any = {"workers": "krnumba-nobody", "allow_other_workers": False, "pure": False}
    return executor.submit(int, **restricted) if _is_dask(executor) else None


def memory_of_one_task() -> int | None:
    """On a dask worker, a share of the limit at which it would be killed. Elsewhere None."""
    if (worker := _dask_worker()) and (limit := worker.memory_manager.memory_limit):
        return int(limit * _SHARE_FOR_TRIALS / worker.state.nthreads)
    return None


@contextmanager
def only_attempt(task: str) -> Iterator[None]:
    """Raises if this task was begun before. dask would let it kill four workers in a row."""
    if not _dask_worker():
        yield
        return
    begun = sys.modules["distributed"].Event(f"krnumba-{task}")
    try:
        if begun.is_set():
            raise ChildProcessError("its worker died")
        begun.set()
        yield
    finally:
        begun.clear()


def _dask_worker() -> Any:
    with suppress(KeyError, ValueError):
        return sys.modules["distributed"].get_worker()
    return None
