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
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from krnumba._runtime.job import Job

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)

Member = tuple[str, bytes]  # what to call a file in messages, and its content

_CHUNK = 1 << 20
# Text is held beside what is parsed from it, so it may fill only a share of the budget.
_SHARE = 3
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7z": lzma.open,
}
_NOTES = re.compile(r"(readme|licen[cs]e|meta\.|ent\.|gprops\.|\.).*|.*\.(html?|md|pdf|bib)", re.I)
_VERTEX_TABLE = re.compile(r"(.*[\W_])?(nodes?|vertices)([\W_]?list)?(\.\w+)?", re.I)
_KONECT_OR_SUITESPARSE = re.compile(r"(^|/)(out\.[^/]*|([^/]+)/\3\.mtx)$")


def load(path: str, job: Job) -> Member:
    return load_members(path, job)[0]


def load_members(path: str, job: Job) -> list[Member]:
    """The file, and then any table of vertices that lies beside it in an archive."""
    job.phase("reading")
    name = display_name(path)
    with open_input(path) as file:
        if path != "-" and Path(path).is_file():
            job.memory.claim(Path(path).stat().st_size, f"reading {name}")
            data = file.read()
        else:
            data = _gather(_awaited(file, job), name, job)
    try:
        members = _from_archive(name, _decompressed(name, data, job), job)
        return [(inner, _decompressed(inner, content, job)) for inner, content in members]
    except (*DAMAGE, RuntimeError) as error:  # zipfile: a password, or an unknown method
        raise ValueError(f"{name}: the packed data is cut short or damaged ({error})") from None


def display_name(path: str) -> str:
    return "standard input" if path == "-" else path


def open_input(path: str) -> AbstractContextManager[BinaryIO]:
    if path != "-":
        return Path(path).open("rb")
    if sys.stdin is None:
        raise ValueError("standard input is closed: name a file")
    if not hasattr(sys.stdin, "buffer"):  # a notebook's
        return io.BytesIO(sys.stdin.read().encode())
    return nullcontext(sys.stdin.buffer)


def decompressor(data: bytes) -> Callable[[Any], Any] | None:
    """What opens a file that starts with `data`, if it is compressed."""
    return next((opener for magic, opener in _COMPRESSIONS.items() if re.match(magic, data)), None)


def _awaited(pipe: Any, job: Job) -> Iterator[bytes]:
    while True:
        # A thread that is blocked in a read would outlive Ctrl-C, and hold the stream's lock.
        with suppress(OSError, ValueError):  # select cannot watch this stream
            while not select.select([pipe], [], [], 0.1)[0]:
                job.check()
        if not (chunk := pipe.read1(_CHUNK)):
            return
        yield chunk


def _chunks(file: Any) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(_CHUNK), b"")


def _gather(chunks: Iterator[bytes], name: str, job: Job) -> bytes:
    whole = io.BytesIO()
    for chunk in chunks:
        job.check()
        job.advance(len(chunk))
        job.memory.require(_SHARE * (whole.tell() + len(chunk)), f"reading {name}")
        whole.write(chunk)
    job.memory.claim(whole.tell(), f"reading {name}")
    return whole.getvalue()


def _decompressed(name: str, data: bytes, job: Job) -> bytes:
    opener = decompressor(data)
    return _gather(_chunks(opener(io.BytesIO(data))), name, job) if opener else data


def _from_archive(name: str, data: bytes, job: Job) -> list[Member]:
    opener: Callable[[str], Any]
    if data.startswith(b"PK\x03\x04"):
        zipped = zipfile.ZipFile(io.BytesIO(data))
        sizes = {each.filename: each.file_size for each in zipped.infolist() if not each.is_dir()}
        opener = zipped.open
    elif data[257:263] in (b"ustar\0", b"ustar ") and 0 in data[:257]:
        tarred = tarfile.TarFile(fileobj=io.BytesIO(data))
        sizes = {each.name: each.size for each in tarred if each.isfile()}
        opener = tarred.extractfile
    else:
        return [(name, data)]
    # scipy's .npz has a reader of its own.
    members = list(sizes) if "format.npy" in sizes else _graph_members(name, list(sizes))
    job.memory.require(_SHARE * sum(sizes[member] for member in members), f"unpacking {name}")
    if "format.npy" in sizes:
        return [(name, data)]
    return [(f"{name}/{each}", _gather(_chunks(opener(each)), name, job)) for each in members]


def _graph_members(name: str, members: list[str]) -> list[str]:
    if "[Content_Types].xml" in members or "content.xml" in members:
        raise ValueError(f"{name}: it is a spreadsheet workbook: save the sheet of edges as CSV")
    data = [each for each in members if not _NOTES.fullmatch(PurePosixPath(each).name)]
    tables = [each for each in data if _VERTEX_TABLE.fullmatch(PurePosixPath(each).name)]
    others = [each for each in data if each not in tables]
    graphs = list(filter(_KONECT_OR_SUITESPARSE.search, data)) or others or data
    # Newman's downloads have their notes in a text file of the graph's own name.
    described = {
        PurePosixPath(each).with_suffix(".txt") for each in graphs if each.endswith(".gml")
    }
    graphs = [each for each in graphs if PurePosixPath(each) not in described]
    if len(graphs) != 1:
        cause = f"the archive holds {len(data)} data files, such as {data[:3]}"
        raise ValueError(f"{name}: {cause}: unpack the one to read")
    return graphs + [each for each in tables if each not in graphs]
