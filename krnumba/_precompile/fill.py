"""Take every tour, on all cores, and make sure that its kernels were kept."""

import pkgutil
import re
import warnings
from collections.abc import Callable
from concurrent.futures import as_completed
from contextlib import suppress
from importlib import import_module

from tqdm import tqdm

import krnumba
from krnumba._experiments.processes import LocalProcesses
from krnumba._precompile.tours import TOURS
from krnumba._runtime.cache import source_of
from krnumba._runtime.jit import KERNELS, compiling
from krnumba._runtime.job import usable_cores
from krnumba._runtime.memory import available_memory
from krnumba._runtime.notice import notice
from krnumba._runtime.trial import policy

_COMPILER_BYTES = 700 << 20
_KERNEL = re.compile(rb"^@(lean_)?kernel", re.MULTILINE)


def precompile() -> None:
    """Compile all of krnumba's kernels now, and keep them on disk for later processes.

    Nothing needs this: a kernel is otherwise compiled when a large input first calls for it. It
    suits the build of a container image, the set-up of a cluster and the start of a benchmark. It
    takes a minute or two the first time, and afterwards only loads the kernels.

    The kernels go to the folder NUMBA_CACHE_DIR if that is set. Otherwise they go beside the
    package or, failing that, to the user's cache folder. They serve CPUs of the same model.

    Returns
    -------
    None

    Raises
    ------
    OSError
        If the kernels cannot be written to any of those places.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.precompile()
    """
    fill_cache(progress=False)


def fill_cache(progress: bool) -> bool:
    """False, with a warning, if compiling is switched off."""
    if policy.never:
        cause = "KRNUMBA_COMPILE" if policy.mode == "never" else "NUMBA_DISABLE_JIT"
        warnings.warn(f"nothing was compiled, since {cause} forbids it", stacklevel=3)
        return False
    workers = min(usable_cores(), len(TOURS), available_memory() // _COMPILER_BYTES)
    if workers > 1 and not _is_filled():
        notice.give()
        _share_out(workers, progress)
        progress = False
    for tour in tqdm(TOURS, "compiling", leave=False, disable=not progress):
        _require_kept(_take(tour))
    return True


def _is_filled() -> bool:
    """Whether every kernel has been compiled before, so that no process need be started."""
    for module in pkgutil.walk_packages(krnumba.__path__, "krnumba."):
        with suppress(OSError):  # a package, or an install without sources
            if _KERNEL.search(source_of(module.name)):
                import_module(module.name)
    return all(kernel.shelf.exists() for kernel in KERNELS)


def _share_out(workers: int, progress: bool) -> None:
    """Only for speed: whatever a worker fails to do, this process does afterwards."""
    with LocalProcesses(workers) as executor:
        pending = [executor.submit(_take_quietly, tour) for tour in TOURS]
        for done in tqdm(
            as_completed(pending), "compiling", len(TOURS), leave=False, disable=not progress
        ):
            failure = None
            with suppress(OSError):
                failure = done.result()
            _require_kept(failure)


def _take_quietly(tour: Callable[[], None]) -> OSError | None:
    notice.tell = None
    return _take(tour)


def _take(tour: Callable[[], None]) -> OSError | None:
    """Returns the reason, if a kernel could not be written."""
    with compiling("always"):
        tour()
    return next(filter(None, (kernel.shelf.failure for kernel in KERNELS)), None)


def _require_kept(failure: OSError | None) -> None:
    if failure:
        raise OSError(
            f"the compiled kernels cannot be kept ({failure}): "
            "set NUMBA_CACHE_DIR to a folder that can be written"
        ) from failure
