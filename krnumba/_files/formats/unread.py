"""Formats that are not read. Knowing them makes a refusal useful."""

import re

from krnumba._files.text.options import suffix_of
from krnumba._files.text.rows import SAMPLE_ROWS
from krnumba._files.text.source import Source

_CONVERT = "which is not read: save the graph as an edge list or as GraphML"
_BINARY = {
    "zstd, 7-Zip, RAR or LZ4: unpack it": rb"\(\xb5/\xfd|7z\xbc|Rar!\x1a|\x04\x22M\x18",
    "an Excel workbook: save the sheet of edges as CSV": rb"\xd0\xcf\x11\xe0",
    "a MATLAB file: take the Matrix Market version": rb"MATLAB \d\.\d MAT",
    "another of plantri's codes": rb">>(?!\w+6<<|planar_c|multi_c)\w+( [lb]e)?<<",
    "graph-tool's or NetworKit's binary format": rb"\xe2\x9b\xbe gt|nkbg\d{3}",
    "binary DIMACS": rb"\d+\s*\n[cp] [^\0]*\0",
    "HDF5, Arrow, SQLite or R data": rb"\x89HDF|ARROW1\0|SQLite format|X\n\0\0\0",
    "a pickle: those are never loaded": rb"\x80[\x02-\x05][\x95c(}\]]",
}
# How each starts, once its comments are gone. One without a remedy of its own is to be converted.
_TEXT = {
    "a web page: the download may have failed": r"<(!doctype\s+)?html",
    "a Git LFS pointer, not the file itself: run git lfs pull": r"version https://git-lfs",
    "XML, but neither GraphML nor GEXF": r"<\?xml|<\w+(\s+[\w:]+=|>\s*<)",
    "JSON or a printed array": r"\{\s*'|\{\d+:|\[\s*[\[{(\n]|\[,1\]|array\(",
    "Graphviz DOT": r"(/\*[^*]*\*/\s*|//.*\n)*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{(?!['}])",
    "Mathematica text": r"\{?(Graph|List|(Und|D)irectedEdge)\[|\{\{?\d+ ?(,|<?->|\\\[)",
    "UCINET's DL": r"dl[\s,]+n\w*\s*=|dl\n",
    "GUESS's GDF": r"nodedef>",
    "LEDA's format": r"LEDA\.GRAPH",
    "SteinLib's STP, as in PACE 2018": r"33D32945|SECTION\s+(Graph|Comment)\n",
    "TSPLIB or HCP": r"(NAME|TYPE)\s*:.*\n(\w+\s*:.*\n)+\w+_SECTION",
    "a tree decomposition: give the graph that it decomposes": r"(c.*\n)*s td \d",
    "Harwell-Boeing or Rutherford-Boeing": r"(.*\n)?[ \d]+\n[rcpi][suhzr][ae] +\d+ +\d+ +\d",
    "plantri's ascii code: run it without -a": r"\d+ [a-z]+(,[a-z]+){2,}\n(\Z|\d+ [a-z]+,)",
    "a listing from nauty's showg: give the graph6 lines themselves": (
        r"graph \d+, order \d|;n\d+g|n=\d+.* g\b|(\d+ \d+( 1)?\n)++(\d+ \d+  )+\d+ \d+\n"
    ),
    "Magma, Maple or GAP text": r"\w+ := (Graph<|Matrix\(|\[\s*rec\()",
}
# Vertices, of which the first are numbered 1 and 2, above a lone #.
_TGF = re.compile(rb"1\b.*\n2\b(?:.*\n)+?#[ \t]*\r?\n")


def refuse_binary(source: Source) -> None:
    for kind, magic in _BINARY.items():
        if re.match(magic, source.data[:4096]):
            raise _refusal(source, kind)


def refuse_unread(source: Source, lines: list[str]) -> None:
    """`lines` are the first that are neither blank nor comments."""
    start = "".join(line[:400].strip() + "\n" for line in lines[:20])
    for kind, pattern in _TEXT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise _refusal(source, kind)
    if kind_by_counts := _by_counts([line.split() for line in lines]):
        raise _refusal(source, kind_by_counts)
    if _TGF.match(source.data, 0, 1 << 20):
        raise _refusal(source, 'TGF, by its lone #: give format="edgelist" if all rows are edges')
    if (suffix := suffix_of(source.name)) in ("tgf", "hgr", "lgl"):
        raise _refusal(source, f"in the .{suffix} format by its name")


def _refusal(source: Source, kind: str) -> ValueError:
    return source.error(0, f"it is {kind}" if ":" in kind else f"it is {kind}, {_CONVERT}")


def _by_counts(rows: list[list[str]]) -> str | None:
    """The formats whose rows start with numbers that tell their length."""
    if not rows or not all(word.isdecimal() and len(word) < 10 for row in rows for word in row):
        return None
    has_order = len(rows[0]) == 1 and len(rows) in (int(rows[0][0]) + 1, SAMPLE_ROWS)
    if has_order and rows[1:] and all(int(row[0]) == len(row) - 1 for row in rows[1:]):
        return "LAD"
    sizes = [(len(row) - 2, int(row[0]), int(row[:2][-1])) for row in rows]
    if max(sizes)[0] > 3 and all(size in (2 * m, 3 * m, n + 2 * m) for size, n, m in sizes):
        return "the -T output of nauty's directg, multig or vcolg"
    return None
