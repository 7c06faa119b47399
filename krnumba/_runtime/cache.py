"""Compiled kernels on disk. Any doubt about a file makes it a miss.

A kernel has a folder, named after all the sources that it depends on. Each file in it is named
after a key, which holds the argument types, the CPU and the compiler. There is no index, and a name
never changes its meaning, so no failed write or race can make old code pass for new.
"""

import hashlib
import os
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
        # Hashed at once: by the time of a first call, an upgrade may have replaced the sources.
        with suppress(OSError):  # installed without them
            if function.__module__.startswith("krnumba.") and function.__closure__ is None:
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
        for path in self._paths(key):
            draft = path.with_suffix(f".{os.urandom(8).hex()}.tmp")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(key, data) + data)
                draft.replace(path)
            except OSError as error:
                self.failure = error.with_traceback(None)
                with suppress(OSError):
                    draft.unlink()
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


@cache
def source_digest(module: str) -> str:
    """A hash of a module and of all the package's files that it imports, at any remove."""
    reached = {path for name in (module, *_COMPILER) for path in _files_of(name)}
    waiting = list(reached)
    while waiting:
        new = _scan(waiting.pop())[1] - reached
        reached |= new
        waiting += new
    return hashlib.sha256(b"".join(sorted(_scan(path)[0] for path in reached))).hexdigest()


@cache
def _files_of(module: str) -> list[Path]:
    path = _PACKAGE.parent.joinpath(*module.split("."))
    return list(path.glob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


@cache
def _scan(path: Path) -> tuple[bytes, set[Path]]:
    """A file's hash, and the files that it imports."""
    source = path.read_bytes()
    imported = {file for name in _IMPORT.findall(source) for file in _files_of(name.decode())}
    return hashlib.sha256(path.name.encode() + source).digest(), imported
