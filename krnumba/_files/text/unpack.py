"""The bytes of a file or of standard input, out of any compression or archive."""

import bz2
import gzip
import io
import lzma
import re
import select
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, TextIO

from krnumba._runtime.job import Job

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
CONVERT = "which is not read: save the graph as an edge list or as GraphML"

_CHUNK, _DEEPEST = 1 << 20, 4
# Text is held beside what is parsed from it, so it may fill only a share of the budget.
_SHARE = 3
# After this much output, the rate so far is a fair guide to the size of the whole.
_FORECAST_AFTER = 64 << 20

_COMPRESSIONS: list[tuple[str, bytes, Callable[[Any], Any]]] = [
    ("gzip", rb"\x1f\x8b", gzip.open),
    ("bzip2", rb"(?s)BZh[1-9](1AY|\x17rE|.{0,2}\Z)", bz2.open),
    ("xz", rb"\xfd7z", lzma.open),
]
_NOTES = re.compile(r"(readme|licen[cs]e|meta\.|ent\.|gprops\.|\.).*|.*\.(html?|md|pdf|bib)", re.I)
_VERTEX_TABLE = re.compile(r"(.*[\W_])?(nodes?|vertices)([\W_]?list)?(\.\w+)?", re.I)
_PROSE = re.compile(rb"^(?![#%]|c ).*(?: [a-z]+,?){5}", re.MULTILINE)
_AS_CSV = "save the sheet of edges as CSV"
_UNREADABLE = {
    rb"\x28\xb5\x2f\xfd": "it is compressed with zstd: unpack it, or use gzip, bzip2 or xz",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "it is packed with 7-Zip, RAR or LZ4: unpack it",
    rb"\xd0\xcf\x11\xe0": f"it is an Excel workbook: {_AS_CSV}",
    rb"MATLAB \d\.\d MAT": "it is a MATLAB file: take the Matrix Market version",
    rb">>(?!\w+6<<|planar_c|multi_c)\w+( [lb]e)?<<": f"it is another of plantri's codes, {CONVERT}",
    rb"\xe2\x9b\xbe gt|nkbg\d{3}": f"it is graph-tool's or NetworKit's binary format, {CONVERT}",
    rb"\d+\s*\n[cp] [^\0]*\0": f"it is binary DIMACS, {CONVERT}",
    rb"\x89HDF|ARROW1\0|SQLite format|X\n\0\0\0": f"it is HDF5, Arrow, SQLite or R data, {CONVERT}",
    rb"\x89PNG|%PDF-|\xff\xd8\xff": "it is a picture or a document",
    rb"\x80[\x02-\x05][\x95c(}\]]": "it is a pickle, which is never loaded",
}


def load(path: str, job: Job, beside: list[tuple[str, bytes]] | None = None) -> tuple[str, bytes]:
    """What to call the file in messages, and its content, which counts against the budget.

    `beside` gets the same for a table of vertices that lies beside the graph in an archive.
    """
    name = display_name(path)
    job.phase("reading")
    data = _read(path, job)
    for _ in range(_DEEPEST):
        if not (inner := _unwrap(name, data, job)):
            break
        job.memory.release(len(data))
        name, data = inner[0]
        if beside is not None:
            beside += inner[1:]
    refuse_binary(name, data)
    return name, data


def refuse_binary(name: str, data: bytes) -> None:
    for magic, cause in _UNREADABLE.items():
        if re.match(magic, data[:4096]):
            raise ValueError(f"{name}: {cause}")


def display_name(path: str) -> str:
    return "standard input" if path == "-" else path


def open_input(path: str) -> AbstractContextManager[BinaryIO]:
    """A file or standard input, for a reader that takes it piece by piece."""
    return nullcontext(_stdin().buffer) if path == "-" else Path(path).open("rb")


def compression_of(data: bytes) -> tuple[str, Callable[[Any], Any]] | None:
    """The name of the compression that `data` starts with, and what opens it."""
    return next(((k, opener) for k, magic, opener in _COMPRESSIONS if re.match(magic, data)), None)


def line_at(data: bytes, offset: int) -> int:
    """The number of the line that holds a byte."""
    feeds, returns, both = (data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + feeds + returns - both


def _read(path: str, job: Job) -> bytes:
    if path == "-" and not hasattr(_stdin(), "buffer"):  # a notebook's
        return _gather(iter([_stdin().read().encode()]), display_name(path), job)
    with open_input(path) as file:
        if path == "-" or not Path(path).is_file():
            return _gather(_chunks(file, job), display_name(path), job)
        job.memory.claim(Path(path).stat().st_size, f"reading {path}")
        return file.read()


def _stdin() -> TextIO:
    if sys.stdin is None:
        raise ValueError("standard input is closed: name a file")
    return sys.stdin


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


def _unwrap(name: str, data: bytes, job: Job) -> list[tuple[str, bytes]]:
    """The names and contents of the graph and its table of vertices, if they lie one layer in."""
    if compression := compression_of(data):
        return [(name, _gather(_unpacked(*compression, name, data, job), name, job))]
    try:
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as packed:
                sizes = {m.filename: m.file_size for m in packed.infolist() if not m.is_dir()}
                return _from_archive(name, sizes, packed.open, job)
        if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
                sizes = {member.name: member.size for member in archive if member.isfile()}
                return _from_archive(name, sizes, archive.extractfile, job)
    except (*DAMAGE, RuntimeError) as error:  # zipfile: a password, or an unknown method
        raise ValueError(f"{name}: the archive is cut short or damaged ({error})") from None
    return []


def _unpacked(
    kind: str, opener: Callable[[Any], Any], name: str, data: bytes, job: Job
) -> Iterator[bytes]:
    packed, size, line = io.BytesIO(data), 0, 1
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


def _from_archive(
    name: str, sizes: dict[str, int], opener: Callable[[str], Any], job: Job
) -> list[tuple[str, bytes]]:
    if {"[Content_Types].xml", "content.xml"} & set(sizes):
        raise ValueError(f"{name}: it is a spreadsheet workbook: {_AS_CSV}")
    if "format.npy" in sizes:  # scipy's .npz, which has a reader of its own
        job.memory.require(_SHARE * sum(sizes.values()), f"unpacking {name}")
        return []
    paths = {member: PurePosixPath(member) for member in sizes}
    data = [member for member in sizes if not _NOTES.fullmatch(paths[member].name)]
    tables = [member for member in data if _VERTEX_TABLE.fullmatch(paths[member].name)]
    # KONECT's out.*, or SuiteSparse's X/X.mtx, or else the one file that is not about the graph.
    main = [m for m in data if re.search(r"(^|/)(out\.[^/]*|([^/]+)/\3\.mtx)$", m)]
    if len(main := main or [member for member in data if member not in tables] or data) > 1:
        main = [m for m in main if not (m.endswith(".txt") and _PROSE.search(opener(m).read(4096)))]
    if len(main) != 1:
        listed = f" ({', '.join(data[:4])}{', ...' * (len(data) > 4)})" if data else ""
        cause = f"the archive holds {len(data)} data files{listed}"
        raise ValueError(f"{name}: {cause}: unpack the one to read")
    members = main + tables * (len(tables) == 1 and tables != main)
    job.memory.require(sum(sizes[member] for member in members), f"unpacking {name}")
    pieces = {member: iter(partial(opener(member).read, _CHUNK), b"") for member in members}
    return [(f"{name}/{member}", _gather(pieces[member], name, job)) for member in members]
