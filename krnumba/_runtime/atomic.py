"""Output that is written whole or not at all."""

import bz2
import errno
import gzip
import io
import lzma
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

# /dev/stdout and its kin may lead to a file that the shell holds open.
_DESCRIPTOR_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))


def checked_path(path: FilePath) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f'a {type(path).__name__} is no path: give the name of a file, or "-"')
    return os.fsdecode(path)


@contextmanager
def atomic_output(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an exception.

    A name that ends in .gz, .bz2 or .xz is compressed. "-" is standard output. That, a pipe and a
    device cannot be replaced, so they are written to directly.
    """
    name = checked_path(path)
    if name == "-":
        with _standard_output() as file:
            yield file
        return
    try:
        with _replacement(Path(name)) as file, _compressed(file, name) as packed:
            yield packed
    except OSError as error:
        if error.errno is None or (error.filename and ".part" not in str(error.filename)):
            raise
        raise OSError(error.errno, error.strerror, name) from None  # not the temporary name


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        yield sys.stdout.buffer
    else:  # a notebook
        yield (held := io.BytesIO())
        sys.stdout.write(held.getvalue().decode())
    sys.stdout.flush()


@contextmanager
def _replacement(path: Path) -> Iterator[BinaryIO]:
    mode = path.stat().st_mode if path.exists() else None
    if mode is not None and (not stat.S_ISREG(mode) or path.parent in _DESCRIPTOR_FOLDERS):
        with path.open("ab") as file:
            yield file
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    target = Path(os.path.realpath(path))  # a link stays a link
    partial = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            if mode is not None:
                with suppress(OSError):  # some file systems have no modes
                    partial.chmod(stat.S_IMODE(mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def _compressed(file: BinaryIO, name: str) -> AbstractContextManager[Any]:
    suffix = Path(name).suffix.lower()
    if suffix == ".gz":  # with no name or time inside, equal graphs give equal files
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if suffix == ".bz2":
        return bz2.BZ2File(file, "wb")
    return lzma.LZMAFile(file, "wb") if suffix == ".xz" else nullcontext(file)
