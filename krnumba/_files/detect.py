"""Which format a file is in: by its content first, and by its name second."""

import re
from dataclasses import replace

from krnumba._files.formats import codes, dimacs, konect, listing, matrix_market, metis, unread
from krnumba._files.formats.lists import OWNER_AND_COLON
from krnumba._files.tables.edge_list import AS_WRITTEN
from krnumba._files.text.options import format_by_name, suffix_of
from krnumba._files.text.rows import sample_lines
from krnumba._files.text.source import Cursor, Source, decode
from krnumba._files.text.spelling import plain_count

_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"PAR1\x15": "parquet"}
_BINARY = (*_MAGIC.values(), "multicode", "planar_code")
_CODE_SUFFIXES = {"mc": "multicode", "multicode": "multicode", "pc": "planar_code"}
_GRAPH6_HEADER = re.compile(rb"\s*(>A [^\n]*\n)?>>(di)?(graph6|sparse6)<<")
# One word on the first line, and on the next if there is one. Gephi starts GML that way too.
_GRAPH6_START = re.compile(
    rb"\s*+(?!graph\s*[\[{]\s|[\[{]\s+\")(>A [^\n]*\n)?[:;&]?[?-~]++"
    rb"[ \t]*+(?:\Z|[\r\n]\s*+;?[^\s,;]*+[ \t]*+(?:[\r\n]|\Z))"
)
_XML = re.compile(rb"\s*<(?:[?!].{0,4096}?<)?(?:\w+:)?(graphml|gexf)\b", re.DOTALL)
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_OPENINGS = {
    "gml": r'\s*((Creator|Version|comment)\s+("[^"]*"|\S+)\s*)*+graph\s*\[(?![{\d])',
    "pajek": r"(?i)\s*\*(vertices\s+\d|network\b)",
    "json": r'\s*\{\s*"',
}
_PROBLEM = re.compile(r"(?is)\s*p\s+((edges?|col|tw|sp)(\s+\d.*|\s*)|[a-z]\w+(\s+\d+){2,}\s*)")
_DIMACS_BODY = re.compile(r"(?:c.*\n)*+.*\n(?:e \d+ \d+\s*+){2,}+")
_NETWORKX_STAMP = re.compile(r"# GMT \w{3} \w{3} [\d :]+")


def detect_format(source: Source, if_empty: str = "edgelist") -> str:
    """The content of a file that is text is turned into UTF-8 on the way."""
    given, options = source.options.format, source.options
    if binary := _binary_format(source):
        return binary
    if not source.data:
        return given or format_by_name(source.name) or if_empty
    declared = _XML_ENCODING.match(source.data)
    decode(source, declared[1].decode() if declared else "utf-8")
    comments, lines = sample_lines(source) if not _XML.match(source.data) else ([], [])
    if given == "adjacency" and options.header is None and listing.is_listing(lines):
        return "neighbours"  # which may be many matrices
    if given and not options.shared:
        return given
    if AS_WRITTEN.match(source.data):
        return "edgelist"
    start = None if given or options.delimiter else _GRAPH6_START.match(source.data)
    if start or _GRAPH6_HEADER.match(source.data):
        return "graph6"
    return _declared(source, comments, lines) or given or _undeclared(source, comments, lines)


def _binary_format(source: Source) -> str | None:
    if magic := next(filter(source.data.startswith, _MAGIC), None):
        return _MAGIC[magic]
    unread.refuse_binary(source)
    if source.options.format in _BINARY and not source.options.shared:
        return source.options.format
    if source.options.encoding and not source.options.shared:
        return None
    named = _CODE_SUFFIXES.get(suffix_of(source.name)) if 0 in source.data[:512] else None
    return codes.code_of(source.data) or named


def _declared(source: Source, comments: list[str], lines: list[str]) -> str | None:
    """The format that a file states in its first lines."""
    if _XML.match(source.data):
        return "graphml"
    if any(map(matrix_market.BANNER.match, comments + lines[:1])):
        return "mtx"
    if any(map(konect.KONECT_LINE.fullmatch, comments)):
        return "konect"
    for kind, opening in _OPENINGS.items():
        if re.match(opening, "".join(line[:400] for line in lines[:8])):
            return kind
    first = next((line for line in Cursor(source).lines() if not dimacs.is_comment(line)), "")
    return "dimacs" if _PROBLEM.fullmatch(first) else None


def _undeclared(source: Source, comments: list[str], lines: list[str]) -> str:
    named, options = format_by_name(source.name), source.options
    as_table = options.delimiter or options.columns or options.header is not None
    if not as_table and listing.is_listing(lines):
        return "neighbours"
    unread.refuse_unread(source, lines)
    stamped = any(map(_NETWORKX_STAMP.fullmatch, comments[1:2]))
    if stamped and any("{" in line for line in lines):
        raise source.error(0, "it is networkx's multiline adjacency list: use write_adjlist")
    if stamped or named in ("adjlist", "sif"):
        return "sif" if named == "sif" else "adjlist"
    if as_table or not lines:
        return "edgelist"
    if len({row[1] for row in map(OWNER_AND_COLON.fullmatch, lines) if row}) == len(lines) > 1:
        return "adjlist"
    if _DIMACS_BODY.fullmatch("".join(lines)) or (
        named == "dimacs" and lines[0][:2] in ("c ", "p ")
    ):
        return "dimacs"  # without a sound "p" line, for which the reader will ask
    if named in ("graph6", "sparse6") and not re.search(r"\S[\s,;]+\S", lines[0]):
        return named
    rows = [[plain_count(field) for field in line.split()] for line in lines]
    if named == "mtx" and len(rows[0]) == 3 and rows[0][0] == rows[0][1] is not None:
        return named
    return "metis" if _is_metis(source, rows, named) else "edgelist"


def _is_metis(source: Source, rows: list[list[int | None]], named: str | None) -> bool:
    """A file is METIS if it reads as such. Nearly every edge list fails at its first lines."""
    n, m = [*rows[0], None][:2]
    if n is None or m is None or len(rows[0]) > 4:
        return False
    is_even = len(set(map(len, rows))) == 1
    if named == "metis":
        return not is_even or all(id and id <= n for row in rows[1:] for id in row[:2])
    has_loop = any(vertex in row for vertex, row in enumerate(rows[1:], 1))
    if not len(rows) - 1 <= n <= len(source.data) or not m or (is_even and (has_loop or n < m)):
        return False
    try:
        with source.job.memory.scope():
            metis.read_metis(replace(source))
    except ValueError:
        return False
    if is_even and named is None:
        cause = "this is a sound METIS file and a sound edge list"
        raise source.error(0, f'{cause}: give format="metis" or format="edgelist"')
    return not is_even
