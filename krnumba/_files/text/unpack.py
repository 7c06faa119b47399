"""The bytes of a file or of standard input, out of any compression or archive."""

import bz2
import gzip
import io
import lzma
import re
import select
import stat
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, TextIO

from krnumba._runtime.job import Job

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)

_CHUNK = 1 << 20
_DEEPEST = 4
# Text is held beside what is parsed from it, so it may fill only a share of the budget.
_SHARE = 3
# After this much output, the rate so far is a fair guide to the size of the whole.
_FORECAST_AFTER = 64 << 20

_COMPRESSIONS: list[tuple[str, bytes, Callable[[Any], Any]]] = [
    ("gzip", rb"\x1f\x8b", gzip.open),
    ("bzip2", rb"BZh[1-9](1AY|\x17rE|.{0,2}\Z)", bz2.open),
    ("xz", rb"\xfd7z", lzma.open),
]
_SIDE_FILE = re.compile(r"(readme|licen[cs]e|meta\.|ent\.|\.).*|.*\.(html?|md|pdf|bib)", re.I)
_AS_CSV = "save the sheet of edges as CSV"
_UNREADABLE = {
    b"\x28\xb5\x2f\xfd": "it is compressed with zstd: unpack it, or use gzip, bzip2 or xz",
    b"7z\xbc\xaf": "it is a 7-Zip archive: unpack it first",
    b"\xd0\xcf\x11\xe0": f"it is an Excel workbook: {_AS_CSV}",
    b"MATLAB 5.0": "it is a MATLAB file: take the Matrix Market version",
    **{
        bytes([0x80, protocol]): "it is a pickle, which is never loaded" for protocol in range(2, 6)
    },
}


def load(path: str, job: Job) -> tuple[str, bytes]:
    """What to call the file in messages, and its content, which counts against the budget."""
    name = display_name(path)
    job.phase("reading")
    data = _gather(_standard_input(job), name, job) if path == "-" else _read(Path(path), job)
    for _ in range(_DEEPEST):
        inner = _unwrap(name, data, job)
        if inner is None:
            break
        job.memory.release(len(data))
        name, data = inner
    for magic, cause in _UNREADABLE.items():
        if data.startswith(magic):
            raise ValueError(f"{name}: {cause}")
    return name, data


def display_name(path: str) -> str:
    return "standard input" if path == "-" else path


def open_input(path: str) -> AbstractContextManager[BinaryIO]:
    """A file or standard input, for a reader that takes it piece by piece."""
    return nullcontext(_stdin().buffer) if path == "-" else Path(path).open("rb")


def compression_of(data: bytes) -> tuple[str, Callable[[Any], Any]] | None:
    """The name of the compression that `data` starts with, and what opens it."""
    for kind, magic, opener in _COMPRESSIONS:
        if re.match(magic, data, re.DOTALL):
            return kind, opener
    return None


def line_at(data: bytes, offset: int) -> int:
    """The number of the line that holds a byte."""
    feeds, returns, both = (data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + feeds + returns - both


def _read(path: Path, job: Job) -> bytes:
    with path.open("rb") as file:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            return _gather(_chunks(file, job), str(path), job)
        job.memory.claim(status.st_size, f"reading {path}")
        return file.read()


def _stdin() -> TextIO:
    if sys.stdin is None:
        raise ValueError("standard input is closed: name a file")
    return sys.stdin


def _standard_input(job: Job) -> Iterator[bytes]:
    stdin = _stdin()
    return _chunks(stdin.buffer, job) if hasattr(stdin, "buffer") else iter([stdin.read().encode()])


def _chunks(pipe: Any, job: Job) -> Iterator[bytes]:
    while True:
        # A thread that is blocked in a read would outlive Ctrl-C, and hold the stream's lock.
        with suppress(OSError, ValueError):  # select cannot watch this stream
            while not select.select([pipe], [], [], 0.1)[0]:
                job.check()
        if not (chunk := pipe.read1(_CHUNK)):
            return
        yield chunk


def _gather(chunks: Iterator[bytes], name: str, job: Job) -> bytes:
    whole = io.BytesIO()
    for chunk in chunks:
        job.check()
        job.advance(len(chunk))
        job.memory.require(_SHARE * (whole.tell() + len(chunk)), f"reading {name}")
        whole.write(chunk)
    job.memory.claim(whole.tell(), f"reading {name}")
    return whole.getvalue()


def _unwrap(name: str, data: bytes, job: Job) -> tuple[str, bytes] | None:
    """The name and content of what is one layer inside, if anything is."""
    if compression := compression_of(data):
        return name, _gather(_unpacked(*compression, name, data, job), name, job)
    try:
        if data.startswith(b"PK\x03\x04"):
            return _from_zip(name, data, job)
        if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            return _from_tar(name, data, job)
    except (*DAMAGE, RuntimeError) as error:  # zipfile: a password, or an unknown method
        raise ValueError(f"{name}: the archive is cut short or damaged ({error})") from None
    return None


def _unpacked(
    kind: str, opener: Callable[[Any], Any], name: str, data: bytes, job: Job
) -> Iterator[bytes]:
    packed = io.BytesIO(data)
    size, line = 0, 1
    try:
        with opener(packed) as stream:
            while chunk := stream.read1(_CHUNK):
                size += len(chunk)
                line += chunk.count(b"\n")
                if size > _FORECAST_AFTER:
                    forecast = size * len(data) // packed.tell()
                    job.memory.require(_SHARE * forecast, f"at this rate, unpacking {name}")
                yield chunk
    except DAMAGE as error:
        cause = "is cut short" if isinstance(error, EOFError) else f"is damaged ({error})"
        raise ValueError(f"{name}, line {line}: the {kind} data {cause}") from None


def _from_zip(name: str, data: bytes, job: Job) -> tuple[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.namelist() if not member.endswith("/")]
        if {"[Content_Types].xml", "content.xml"} & set(members):
            raise ValueError(f"{name}: it is a spreadsheet workbook: {_AS_CSV}")
        if "format.npy" in members:
            raise ValueError(f"{name}: it is a scipy matrix: load it with scipy.sparse.load_npz")
        member = _graph_member(name, members)
        job.memory.require(archive.getinfo(member).file_size, f"unpacking {name}")
        with archive.open(member) as file:
            return f"{name}/{member}", _gather(iter(lambda: file.read(_CHUNK), b""), name, job)


def _from_tar(name: str, data: bytes, job: Job) -> tuple[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        member = _graph_member(name, [member.name for member in archive if member.isfile()])
        job.memory.claim(archive.getmember(member).size, f"unpacking {name}")
        file: Any = archive.extractfile(member)
        return f"{name}/{member}", file.read()


def _graph_member(name: str, members: list[str]) -> str:
    """The graph in a download: KONECT's out.*, SuiteSparse's X/X.mtx, or the one data file."""
    paths = {member: PurePosixPath(member) for member in members}
    data = [member for member, path in paths.items() if not _SIDE_FILE.fullmatch(path.name)]
    main = [
        member
        for member in data
        if paths[member].name.startswith("out.")
        or paths[member].name == f"{paths[member].parent.name}.mtx"
    ]
    if len(main or data) != 1:
        listed = f" ({', '.join(data[:4])}{', ...' * (len(data) > 4)})" if data else ""
        raise ValueError(
            f"{name}: the archive holds {len(data)} data files{listed}: unpack the one to read"
        )
    return (main or data)[0]
