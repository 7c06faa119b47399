"""Files that list vertices."""

import re
from typing import Any

from krnumba._files.tables.separator import choose_dialect
from krnumba._files.text.names import with_vertices
from krnumba._files.text.rows import SPACE, Dialect, is_comment, table_rows
from krnumba._files.text.source import Cursor, Parsed, Source, decode, shown
from krnumba._files.text.spelling import tidy, unguarded, whole_value
from krnumba._graph.graph import Graph
from krnumba._graph.labels import are_integers, names_of

_HEADER = re.compile(r"(?i)(non.?probe|node|vertex|vertice|name|id|label|index)s?(.?(id|name))?")
# pandas and R save a list as two columns, the first without a heading.
_ROW_NUMBER_HEADER = re.compile(r'(?:"")?([,;])[^,;\r\n]+\s*')
_BYTES_A_CHARACTER = 40


def parse_names(source: Source, graph: Graph) -> list[Any]:
    source.require(_BYTES_A_CHARACTER * len(source.data))
    cursor, numbering = Cursor(source), None
    found: dict[Any, None] = {}
    for line in cursor.lines():
        if cursor.number == 1 and (numbering := _ROW_NUMBER_HEADER.fullmatch(line)):
            continue
        if numbering:
            number, _, rest = line.partition(numbering[1])
            if line.strip() and (whole_value(number.strip('"')) is None or not rest.strip()):
                raise cursor.error(f"expected a row number and a name, but found {shown(line)}")
            line = rest
        for label in _labels(cursor, graph, line, may_be_header=not found):
            if label in found:  # as in a mask of zeros and ones, or in an edge list
                cause = f"{shown(str(label))} is listed twice, so the file may be a mask or a table"
                raise cursor.error(f"{cause}: list each name once")
            found[label] = None
    return list(found)


def with_isolated(table: Source, graph: Parsed) -> Parsed:
    """Add the vertices of a table beside the edges, from its first column that has all the ends."""
    table.require(_BYTES_A_CHARACTER * len(table.data))
    decode(table)
    dialect = choose_dialect(table)
    ours = set(names_of(graph.labels, range(graph.n)))
    has_ids = graph.labels is None or are_integers(graph.labels)
    for column in zip(*(row.cells for row in table_rows(Cursor(table), dialect)), strict=False):
        texts = column[1:] if _HEADER.fullmatch(column[0]) and column[0] not in ours else column
        listed: list[Any] = [whole_value(text) if has_ids else tidy(text) for text in texts]
        if None not in listed and ours.issubset(listed):
            return with_vertices(table, graph, listed)
    cause = "no column of this table of vertices lists every end, under a heading such as id"
    raise table.error(0, f"{cause}: mend it, or unpack the edges to read them alone")


def _labels(cursor: Cursor, graph: Graph, line: str, may_be_header: bool) -> list[Any]:
    """The vertices on a line, under the first delimiter that leaves only names of the graph."""
    if (label := _label(graph, line.strip())) is not None:
        return [label]
    is_header = may_be_header and _HEADER.fullmatch(line.strip('\r\n ",;:'))
    if is_comment(cursor.source, line) or (is_header and _label(graph, is_header[0]) is None):
        return []
    if line.count('"') % 2:  # a name with a line break
        readings = [Dialect(",", literal=True).split(line, cursor)]
    else:
        readings = [Dialect(mark).split(line) for mark in ("\t", ",", ";", SPACE)]
    unknown: list[list[str]] = []
    for fields in readings:
        texts = [field for field in fields if field.strip() or _label(graph, field)]
        unknown.append([text for text in texts if _label(graph, text) is None])
        if not unknown[-1]:
            return [_label(graph, text) for text in texts]
    missing = min(unknown, key=lambda texts: (len(texts), len(texts[0])))[0]
    raise cursor.error(f"the graph has no vertex named {shown(missing)}")


def _label(graph: Graph, text: str) -> Any:
    """The label that a text stands for, or None."""
    has_ids = graph.labels is None or are_integers(graph.labels[:1])
    spellings = [whole_value(text.strip())] if has_ids else [unguarded(text), tidy(text)]
    return next((s for s in spellings if s is not None and graph._find(s) is not None), None)
