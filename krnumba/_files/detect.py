"""Which format a file is in: by its content first, and by its name second."""

import re
from dataclasses import replace

from krnumba._files.formats.dimacs import is_dimacs_comment
from krnumba._files.formats.konect import KONECT_LINE
from krnumba._files.formats.matrix_market import BANNER
from krnumba._files.formats.metis import read_metis
from krnumba._files.text.fields import sample_lines
from krnumba._files.text.options import format_by_name, suffix_of
from krnumba._files.text.source import NPY_MAGIC, Cursor, Source
from krnumba._files.text.spelling import plain_count
from krnumba._files.text.unpack import line_at

_GRAPH6_HEADER = re.compile(rb"\s*(>A [^\n]*\n)?>>(di)?(graph6|sparse6)<<")
# One word on the first line, and on the next if there is one. Gephi starts GML that way too.
_GRAPH6_START = re.compile(
    rb"\s*+(?!graph\s*\[\s)(>A [^\n]*\n)?[:;&]?[?-~]++"
    rb"[ \t]*+(?:\Z|[\r\n]\s*+[^\s,;]*+[ \t]*+(?:[\r\n]|\Z))"
)
_GRAPHML = re.compile(rb"\s*<(?:[?!].{0,4096}?<)?graphml\b", re.DOTALL)
_GML = re.compile(r'\s*(Creator\s+"[^"]*"\s*)?(Version\s+\S+\s*)?graph\s*\[')
_PROBLEM_LINE = re.compile(
    r"\s*p\s+((edges?|col|tw|sp)(\s+\d.*|\s*)|[a-z]\w+(\s+\d+){2,}\s*)", re.I | re.S
)
_TAGGED_EDGE = re.compile(r"\s*[ea]\s+\d+\s+\d+\s*")
_CONVERT = "which is not read: save the graph as an edge list or as GraphML"
_OTHER_CONTENT = {
    r"<(!doctype\s+)?html": "it is a web page, as a failed download leaves",
    r"version https://git-lfs": "it is a Git LFS pointer, not the file itself: run git lfs pull",
    r"<\?xml|<gexf": f"it is XML but not GraphML, {_CONVERT}",
    r"""\{\s*["']|\[\s*[\[{]|[{\[]\s*\n|\[,1\]""": f"it is JSON or a printed array, {_CONVERT}",
    r"(strict\s+)?(di)?graph\b[^\n,;]*\s*\{(?!['}])": f"it is Graphviz DOT, {_CONVERT}",
    r"graph \d+, order \d": "it is a listing from nauty's showg: give the graph6 file itself",
    r"\*(vertices|network)\s": f"it is a Pajek file, {_CONVERT}",
    r"dl[\s,]+n\s*=|nodedef>|LEDA\.GRAPH|33D32945": f"it is DL, GDF, LEDA or STP, {_CONVERT}",
}
_NETWORKX_STAMP = re.compile(r"# GMT \w{3} \w{3} [\d :]+")
_WIDEST_ROW = 24
_NEAR_THE_TOP = 1 << 16
_OTHER_SUFFIXES = ("adjlist", "sif", "tgf", "hgr", "lgl")


def detect_format(source: Source) -> str:
    given = source.options.format
    if source.data.startswith(NPY_MAGIC):
        return "npy"
    if given and not source.options.shared:
        return given
    if _GRAPH6_HEADER.match(source.data):
        return "graph6"
    if not given and not source.options.delimiter and _GRAPH6_START.match(source.data):
        return "graph6"
    if _GRAPHML.match(source.data):
        return "graphml"
    comments, lines = sample_lines(source)
    return _declared(source, comments, lines) or given or _undeclared(source, comments, lines)


def _declared(source: Source, comments: list[str], lines: list[str]) -> str | None:
    """The format that a file states in its first lines."""
    if any(map(BANNER.match, comments + lines[:1])):
        return "mtx"
    if any(map(KONECT_LINE.fullmatch, comments)):
        return "konect"
    if _GML.match("".join(lines[:5])):
        return "gml"
    first = next((line for line in Cursor(source).lines() if not is_dimacs_comment(line)), "")
    return "dimacs" if _PROBLEM_LINE.fullmatch(first) else None


def _undeclared(source: Source, comments: list[str], lines: list[str]) -> str:
    _refuse_other_formats(source, comments, "".join(lines[:5]).lstrip())
    named = format_by_name(source.name)
    if source.options.delimiter or source.options.header is not None:
        return "edgelist"
    if len(lines) == 1 and len(re.split(r"[\s,;]+", lines[0], maxsplit=_WIDEST_ROW)) > _WIDEST_ROW:
        cause = "the file is one long row, so its line ends may be lost"
        raise source.error(1, f'{cause}: give format="edgelist" to read it as one edge')
    rows = [[plain_count(field) for field in line.split()] for line in lines]
    if not rows:
        return named or "edgelist"
    if _is_damaged_dimacs(lines, named):
        return "dimacs"
    if named in ("graph6", "sparse6") and not re.search(r"\S[\s,;]+\S", lines[0]):
        return named
    if named in ("gml", "graphml") and lines[0].lstrip().startswith(("<", "graph", "Creator")):
        return named
    if named == "mtx" and (_is_size_line(rows) or any(c.startswith("%%") for c in comments)):
        return named
    return "metis" if _is_metis(source, rows, named) else "edgelist"


def _refuse_other_formats(source: Source, comments: list[str], start: str) -> None:
    for pattern, cause in _OTHER_CONTENT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise source.error(0, cause)
    if any(map(_NETWORKX_STAMP.fullmatch, comments[1:2])):
        raise source.error(0, f"it is an adjacency list from networkx, {_CONVERT}")
    if (suffix := suffix_of(source.name)) in _OTHER_SUFFIXES:
        cause = f"the rows of a .{suffix} file are not edges"
        raise source.error(0, f'{cause}: convert it, or give format="edgelist" if these are')


def _is_damaged_dimacs(lines: list[str], named: str | None) -> bool:
    """Whether this is DIMACS without a sound "p" line, and not edges at a vertex named e."""
    if named == "dimacs" and re.match(r"\s*([cp]\s|[cp]$|[a-z]\s+\S+\s+\S)", lines[0], re.I):
        return True
    others = [line for line in lines if not is_dimacs_comment(line)]
    tags = {line.split()[0] for line in others[1:]}
    return len(others) > 2 and len(tags) == 1 and all(map(_TAGGED_EDGE.fullmatch, others[1:]))


def _is_size_line(rows: list[list[int | None]]) -> bool:
    first = rows[0]
    if len(first) != 3 or None in first:
        return False
    return first[0] == first[1] or all(len(row) == 2 for row in rows[1:])


def _is_metis(source: Source, rows: list[list[int | None]], named: str | None) -> bool:
    n, m = [*rows[0], None][:2]
    even = len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
    if n is None or m is None:
        return named == "metis" and n is not None
    if named == "metis":
        in_range = all(value and value <= n for row in rows[1:] for value in row[:2])
        return not even or in_range or line_at(source.data, len(source.data)) - n in (1, 2)
    if not _may_be_metis(source, rows, n, m) or not _parses(source):
        return False
    if even and named is None:
        cause = "this is a sound METIS file and a sound edge list"
        raise source.error(0, f'{cause}: give format="metis" or format="edgelist"')
    return not even


def _may_be_metis(source: Source, rows: list[list[int | None]], n: int, m: int) -> bool:
    """Quick tests that spare nearly all edge lists a trial as METIS."""
    head, lists = rows[0], rows[1:]
    if len(head) > 4 or len(lists) > n or not 0 < 4 * m <= len(source.data):
        return False
    if len(head) > 2 and head[2] != 0:  # weights are mixed in with the neighbours
        fitting = head[2] in (1, 10, 11, 100, 101, 110, 111)
    elif all(len(row) == 2 for row in lists):  # cycles, without loops or repeats
        fitting = n == m and all(len({vertex, *row}) == 3 for vertex, row in enumerate(lists, 1))
        fitting |= n > m >= len(lists) > 2 and _has_blank_line(source)
    else:
        fitting = all(other is not None and 1 <= other <= n for row in lists for other in row)
    return fitting and n <= 2 * line_at(source.data, len(source.data))


def _has_blank_line(source: Source) -> bool:
    return re.search(rb"\n[ \t\r]*\n|\r[ \t]*\r", source.data[:_NEAR_THE_TOP]) is not None


def _parses(source: Source) -> bool:
    try:
        with source.job.memory.scope():
            read_metis(replace(source))
    except ValueError:
        return False
    return True
