"""Compiling with numba as it comes: nothing of it is subclassed or replaced.

numba's own cache misses an edit to a function in another file, and can run old code after a failed
write. So it only ever sees a temporary folder, with the files of one kernel for one signature.
Between runs those files lie on the kernel's shelf.

Two private names are used for speed, `_nrt` and `compute_fingerprint`, and neither is needed.
"""

import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
from llvmlite import binding

import krnumba._runtime.footprint as footprint
from krnumba._runtime.cache import file_on_disk
from krnumba._runtime.keys import shelf_key
from krnumba._runtime.notice import notice

# What tells calls apart. It only picks one of numba's dispatchers, which checks the types again.
try:
    from numba._dispatcher import compute_fingerprint as _kind_of
except ImportError:
    _kind_of = numba.typeof  # slow enough to be felt in small calls


def dispatcher(routine: Any, function: Any) -> Any:
    options = {"nogil": True, "error_model": "numpy"}
    if not routine.options.get("allocates") and _can_skip_reference_counts():
        options["_nrt"] = False
    if "forceinline" in routine.options:
        return numba.njit(forceinline=routine.options["forceinline"], **options)(function)
    return _StockDispatcher(function, routine, options)


@cache
def _can_skip_reference_counts() -> bool:
    """Whether numba still has the option `_nrt`. Without it, kernels take four times as long."""
    try:
        return hasattr(numba.njit(lambda: None).targetdescr.options, "_nrt")
    except AttributeError:
        return False


class _StockDispatcher:
    """Asks its kernel before a call of a new kind, which numba would compile on the spot."""

    def __init__(self, function: Any, kernel: Any, options: dict[str, Any]) -> None:
        # numba caches nothing for a function whose file it cannot find, as in a zip archive.
        source = file_on_disk(function.__code__.co_filename)
        function.__code__ = function.__code__.replace(co_filename=source)
        self._function, self._kernel, self._options = function, kernel, options
        self._entries: dict[object, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        entry = self._entries.get(_kind_of(arguments)) or self._kernel.entry_for(*arguments)
        return entry(*arguments)

    def load(self, *arguments: Any) -> Any:
        """The code for these arguments, or None if it is not on the shelf."""
        data = self._kernel.shelf.read(_key(arguments))
        if data is None:
            return None
        footprint.require_registries()
        with suppress(Exception):
            return self._compile(arguments, pickle.loads(data))
        return None

    def build(self, *arguments: Any) -> Any:
        if entry := self._entries.get(_kind_of(arguments)):  # another thread was first
            return entry
        footprint.require_compiler()
        notice.give()
        return self._compile(arguments, {})

    def _compile(self, arguments: tuple[Any, ...], files: dict[str, bytes]) -> Any:
        signature, shelf = tuple(map(numba.typeof, arguments)), self._kernel.shelf
        with ExitStack() as stack:
            try:
                temporary = TemporaryDirectory(prefix="krnumba-", ignore_cleanup_errors=True)
                entry = _cached_in(stack.enter_context(temporary), self._function, self._options)
                folder = Path(entry.stats.cache_path)
                for name, content in files.items():
                    (folder / name).write_bytes(content)
                entry.compile(signature)
                if not entry.stats.cache_hits:
                    files = {path.name: path.read_bytes() for path in folder.iterdir()}
                    shelf.write(_key(arguments), pickle.dumps(files))
            except OSError as error:  # a full disk costs only time
                shelf.failure = error.with_traceback(None)
                entry = numba.njit(**self._options)(self._function)
                entry.compile(signature)
        self._entries[_kind_of(arguments)] = entry
        return entry


def _cached_in(folder: str, function: Any, options: dict[str, Any]) -> Any:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        entry = numba.njit(cache=True, **options)(function)
    except RuntimeError as error:  # numba found no place for a cache
        raise OSError(error) from None
    finally:
        config.CACHE_DIR = usual
    if not Path(entry.stats.cache_path).is_relative_to(folder):
        raise OSError(f"numba {numba.__version__} would keep them where they can go stale")
    return entry


def _key(arguments: tuple[Any, ...]) -> str:
    config: Any = numba.config
    cpu = binding.get_process_triple(), config.CPU_NAME or binding.get_host_cpu_name()
    return shelf_key(tuple(map(numba.typeof, arguments)), ("stock", *cpu, config.CPU_FEATURES))
