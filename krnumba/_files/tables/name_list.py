"""Files that list vertices."""

import re
from typing import Any

from krnumba._files.tables.delimiter import choose_splitter
from krnumba._files.text.fields import SPACE, Splitter, comment_test, sample_lines, table_rows
from krnumba._files.text.names import tidy
from krnumba._files.text.options import Options
from krnumba._files.text.source import Cursor, Parsed, Source, decode, shown
from krnumba._files.text.spelling import unguarded, whole_value
from krnumba._graph.graph import Graph
from krnumba._graph.labels import are_integers, encode, names_of

_HEADER = re.compile(r"(?i)(non.?probe|node|vertex|vertice|name|id|label|index)s?(.?(id|name))?")
# pandas and R save a list as two columns, the first without a heading.
_ROW_NUMBER_HEADER = re.compile(r'(?:"")?([,;])[^,;\r\n]+\s*')
_SPLITTERS = [Splitter(mark) for mark in ("\t", ",", ";", SPACE)]
_BYTES_A_CHARACTER = 40


def parse_names(source: Source, graph: Graph) -> list[Any]:
    source.require(_BYTES_A_CHARACTER * len(source.data))
    is_comment, cursor, may_be_header, numbering = comment_test(source), Cursor(source), True, None
    found: list[Any] = []
    lines: list[int] = []
    firsts: dict[Any, int] = {}
    for line in cursor.lines():
        if cursor.number == 1 and (numbering := _ROW_NUMBER_HEADER.fullmatch(line)):
            continue
        if numbering:
            number, _, rest = line.partition(numbering[1])
            if line.strip() and (whole_value(number.strip('"')) is None or not rest.strip()):
                raise cursor.error(f"expected a row number and a name, but found {shown(line)}")
            line = rest
        if line.count('"') % 2 and line.lstrip().startswith('"'):  # a name with a line break
            line = ",".join(_SPLITTERS[1].split(line, cursor))
        whole = _SPLITTERS[0].text(line.strip())
        if (label := _label(graph, whole)) is not None:
            names = [label]
        elif is_comment(line) or not whole:
            continue
        elif may_be_header and _HEADER.fullmatch(whole.rstrip(",;:")):
            names = []
        else:
            names = _labels(cursor, graph, line)
        may_be_header = False
        found += names
        lines += [cursor.number] * len(names)
    # A mask of zeros and ones, a table and an edge list all read as names that repeat.
    if again := next((p for p, name in enumerate(found) if firsts.setdefault(name, p) < p), 0):
        cause = f"{shown(str(found[again]))} is listed twice, so the file may be a mask or a table"
        source.warn(lines[again], f"{cause}: it was read as a list of names")
    return found


def with_isolated(source: Source, graph: Parsed) -> Parsed:
    """Add the isolated vertices, if a table beside the edges has all their ends in column 1."""
    for name, data in source.beside:
        source.require(_BYTES_A_CHARACTER * len(data))
        decode(table := Source(name, data, Options(), source.job))
        splitter = choose_splitter(table, sample_lines(table)[1])
        texts = [tidy(splitter.text(row.fields[0])) for row in table_rows(table, splitter)]
        del texts[: bool(texts and _HEADER.fullmatch(texts[0]))]
        ours = names_of(graph.labels, range(graph.n))
        listed: list[Any] = texts if graph.largest_id() is None else list(map(whole_value, texts))
        if None in listed or not set(listed).issuperset(ours):
            source.warn(0, f"column 1 of {name} lacks some ends, so it adds no isolated vertices")
        else:
            positions, labels, n = encode(ours + listed, source.job)
            graph = Parsed(positions[graph.pairs], n, labels)
    return graph


def _labels(cursor: Cursor, graph: Graph, line: str) -> list[Any]:
    """The vertices on a line, under the first delimiter that leaves only names of the graph."""
    readings = [[s.text(field) for field in s.split(line) if field] for s in _SPLITTERS]
    for texts in readings:
        labels = [_label(graph, text) for text in texts]
        if None not in labels:
            return labels
    best = max(readings, key=lambda texts: sum(_label(graph, t) is not None for t in texts))
    missing = next(text for text in best if _label(graph, text) is None)
    raise cursor.error(f"the graph has no vertex named {shown(missing)}")


def _label(graph: Graph, text: str) -> Any:
    """The label that a text stands for, or None."""
    labels = graph.labels
    value = whole_value(text)
    if labels is None or are_integers(labels[:1]):
        return value if value is not None and graph._find(value) is not None else None
    return next((n for n in (unguarded(text), tidy(text)) if graph._find(n) is not None), None)
