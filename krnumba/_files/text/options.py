"""The formats, and the options that settle what a file leaves open."""

import io
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import PurePath
from typing import Any

WRITE_FORMATS = ("edgelist", "csv", "mtx", "dimacs", "graph6", "sparse6", "npy")
READ_FORMATS = (
    *(*WRITE_FORMATS, "adjacency", "adjlist", "neighbours", "multicode", "planar_code", "konect"),
    *("metis", "graphml", "gml", "gexf", "pajek", "json", "sif", "npz", "parquet"),
)
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
# Other programs would fail to open a table of ours under these names.
FOREIGN_SUFFIXES = (
    *("xlsx", "xls", "ods", "parquet", "feather", "json", "pkl", "pickle", "npz", "mat", "h5"),
    *("dot", "gv", "gexf", "net", "png", "svg", "pdf", "jpg", "zip", "tar", "tgz", "zst"),
)
DELIMITERS = {"space": " ", "tab": "\t", "comma": ",", "semicolon": ";"}

_BY_SUFFIX = {
    **dict.fromkeys(["edges", "edgelist", "el", "ncol", "tsv"], "edgelist"),
    **dict.fromkeys(["col", "clq", "dimacs", "gr"], "dimacs"),
    **{"mtx": "mtx", "mm": "mtx", "graph": "metis", "metis": "metis"},
    **{"g6": "graph6", "graph6": "graph6", "s6": "sparse6", "sparse6": "sparse6"},
    **{name: name for name in ["csv", "npy", "graphml", "gml", "adjlist", "sif"]},
}


@dataclass(frozen=True)
class Options:
    """None leaves a matter to the file. The delimiter " " is any run of spaces and tabs."""

    format: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    comments: bool | None = None
    names: str | None = None
    encoding: str | None = None
    columns: Any = None  # once checked, two headings, or two numbers that count from 1
    shared: bool = False  # by two files, so not to overrule what one of them says about itself


def checked_options(given: Options) -> Options:
    for option, value in [("header", given.header), ("comments", given.comments)]:
        if value is not None and not isinstance(value, bool):
            raise TypeError(f"{option} is {value!r}: give {option}=True or {option}=False")
    if given.names not in (None, "text", "numbers"):
        raise ValueError(f'names is {given.names!r}: give names="text" or names="numbers"')
    return replace(
        given,
        format=None if given.format is None else checked_format(given.format, READ_FORMATS),
        delimiter=None if given.delimiter is None else _checked_delimiter(given.delimiter),
        encoding=None if given.encoding is None else _checked_encoding(given.encoding),
        columns=None if given.columns is None else _checked_columns(given.columns),
    )


def checked_format(format: str, known: tuple[str, ...]) -> str:
    if format not in known:
        raise ValueError(f"format is {format!r}: give one of {', '.join(known)}")
    return format


def suffix_of(name: str) -> str:
    """The ending of a file's name, under that of any compression, in lower case."""
    path = PurePath(name.lower())
    return (path.with_suffix("") if path.suffix in COMPRESSED_SUFFIXES else path).suffix[1:]


def format_by_name(name: str) -> str | None:
    return _BY_SUFFIX.get(suffix_of(name))


def _checked_delimiter(delimiter: str) -> str:
    mark = DELIMITERS.get(str(delimiter), str(delimiter))
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in "\"'\r\n\0.+-":
        raise ValueError(f"delimiter is {delimiter!r}: give space, tab, comma, semicolon or a mark")
    return mark


def _checked_encoding(encoding: str) -> str:
    with suppress(LookupError, TypeError):
        return io.TextIOWrapper(io.BytesIO(), encoding).encoding
    raise ValueError(f"encoding is {encoding!r}: give one such as utf-8 or cp1251")


def _checked_columns(given: Any) -> tuple[Any, ...]:
    columns = tuple(given) if isinstance(given, Iterable) else ()
    if isinstance(given, str):
        columns = tuple(int(c) if c.strip().isdecimal() else c.strip() for c in given.split(","))
    sound = [
        c for c in columns if (c and type(c) is str) or (isinstance(c, Integral) and int(c) > 0)
    ]
    if len(columns) != 2 or len(set(sound)) != 2:
        wanted = 'two headings, or two numbers that count from 1, as in columns="2,3"'
        raise ValueError(f"columns is {given!r}: give {wanted}")
    return columns
