"""Compiled kernels on disk. Any doubt about a file makes it a miss.

A kernel has a folder, named after all the sources that it depends on. Each file in it is named
after a key, which holds the argument types, the CPU and the compiler. There is no index, and a name
never changes its meaning, so no failed write or race can make old code pass for new.
"""

import hashlib
import os
import pkgutil
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]
_BESIDE = _PACKAGE / "__pycache__" / "kernels"
_IMPORT = re.compile(rb"^(?:from|import) (krnumba[\w.]*)", re.MULTILINE)
# They shape every kernel, but are imported only when one is needed.
_COMPILER = ("krnumba._runtime.compiler", "krnumba._runtime.overrides")
_SEAL_BYTES = 32


class Shelf:
    """The files of one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._kernel = f"{function.__module__.removeprefix('krnumba.')}.{function.__name__}"
        self._name: str | None = None
        self.failure: OSError | None = None
        self._in_package = function.__module__.startswith("krnumba.")
        # Hashed at once: by the time of a first call, an upgrade may have replaced the sources.
        with suppress(OSError):  # installed without them
            if self._in_package and function.__closure__ is None:
                self._name = f"{self._kernel}-{source_digest(function.__module__)[:24]}"

    def exists(self) -> bool:
        return any(map(os.path.isdir, self._folders()))

    def holds(self, key: str) -> bool:
        return any(map(os.path.isfile, self._paths(key)))

    def read(self, key: str) -> bytes | None:
        for path in self._paths(key):
            with suppress(OSError):
                content = path.read_bytes()
                if content[:_SEAL_BYTES] == self._seal(key, content[_SEAL_BYTES:]):
                    return content[_SEAL_BYTES:]
        return None

    def write(self, key: str, data: bytes) -> None:
        """Into the first folder that takes it. A failure costs only the next start."""
        from krnumba._runtime.atomic import atomic_output  # slow to import

        if self._name is None and self._in_package:
            self.failure = OSError("krnumba is installed without its sources, which name them")
        for path in self._paths(key):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_output(path) as file:
                    file.write(self._seal(key, data) + data)
            except OSError as error:
                self.failure = error.with_traceback(None)
            else:
                self.failure = None
                self._drop_older()
                return

    def _drop_older(self) -> None:
        """Only beside the package. Other versions may be using the other places."""
        import shutil

        with suppress(OSError):
            for folder in _BESIDE.glob(f"{self._kernel}-*"):
                if folder.name != self._name:
                    shutil.rmtree(folder, ignore_errors=True)

    def _folders(self) -> list[Path]:
        return [place / self._name for place in places()] if self._name else []

    def _paths(self, key: str) -> list[Path]:
        name = hashlib.sha256(key.encode()).hexdigest()[:24]
        return [folder / f"{name}.nbc" for folder in self._folders()]

    def _seal(self, key: str, data: bytes) -> bytes:
        return hashlib.sha256(f"{self._name} {key} ".encode() + data).digest()


def places() -> list[Path]:
    """Where kernels are looked for, in order. One that cannot be written is still read."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "krnumba")]
    own = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    try:
        return [_BESIDE, Path(own or Path.home() / ".cache", "krnumba")]
    except RuntimeError:  # a user with no home
        return [_BESIDE]


def file_on_disk(source: str) -> str:
    """The file itself, or the archive that holds it."""
    return next((str(path) for path in Path(source).parents if path.is_file()), source)


@cache
def source_digest(module: str) -> str:
    """A hash of a module and of all the package's modules that it imports, at any remove."""
    reached = {module, *_COMPILER}
    waiting = list(reached)
    while waiting:
        new = _scan(waiting.pop())[1] - reached
        reached |= new
        waiting += new
    return hashlib.sha256(b"".join(sorted(_scan(name)[0] for name in reached))).hexdigest()


@cache
def _scan(module: str) -> tuple[bytes, set[str]]:
    """A module's hash, and the modules that it imports. A package stands for all of its own."""
    try:
        source = source_of(module)
    except OSError:
        found = pkgutil.iter_modules([str(_PACKAGE.parent.joinpath(*module.split(".")))])
        if members := {f"{module}.{each.name}" for each in found if not each.ispkg}:
            return b"", members
        raise
    imported = {name.decode() for name in _IMPORT.findall(source)}
    return hashlib.sha256(module.encode() + source).digest(), imported


def source_of(module: str) -> bytes:
    """From a folder or from a zip archive."""
    path = "/".join(module.split(".")[1:])
    source = pkgutil.get_data("krnumba", f"{path}.py")
    if source is None:
        raise OSError(f"the loader of {module} gives no source")
    return source
