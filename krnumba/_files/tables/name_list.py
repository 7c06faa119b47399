"""Files that list vertices."""

import re
from typing import Any

from krnumba._files.text.fields import SPACE, Splitter, comment_test
from krnumba._files.text.names import declared_names, tidy, warn_of_code_page
from krnumba._files.text.source import NPY_MAGIC, Cursor, Source, shown
from krnumba._files.text.spelling import unguarded, whole_value
from krnumba._graph.graph import Graph
from krnumba._graph.labels import are_integers

_HEADER = re.compile(
    r"(non[-_ ]?probe|node|vertex|vertice|name|id|label)s?([-_ ]?(id|name))?", re.I
)
# pandas and R save a list as two columns, the first without a heading.
_ROW_NUMBER_HEADER = re.compile(r'(?:"")?([,;])[^,;\r\n]+\s*')
_SPLITTERS = [Splitter(mark) for mark in ("\t", ",", ";", SPACE)]
_BYTES_A_CHARACTER = 40


def parse_names(source: Source, graph: Graph | None) -> list[Any]:
    if source.data.startswith(NPY_MAGIC):
        raise source.error(0, "a list of vertices must be text, with one name a line")
    source.require(_BYTES_A_CHARACTER * len(source.data))
    is_comment = comment_test(source)
    cursor = Cursor(source)
    found: list[Any] = []
    lines: list[int] = []
    may_be_header = True
    numbering = None
    for line in cursor.lines():
        if cursor.number == 1 and (numbering := _ROW_NUMBER_HEADER.fullmatch(line)):
            continue
        if numbering:
            line = _without_row_number(cursor, line, numbering[1])
        if line.count('"') % 2 and line.lstrip().startswith('"'):  # a name with a line break
            line = ",".join(_SPLITTERS[1].split(line, cursor))
        whole = _SPLITTERS[0].text(line.strip())
        if graph is not None and (label := _label(graph, whole)) is not None:
            names = [label]
        elif is_comment(line) or not whole:
            continue
        elif may_be_header and _HEADER.fullmatch(whole.rstrip(",;:")):
            names = []
        else:
            names = _split(line) if graph is None else _labels(cursor, graph, line)
        may_be_header = False
        found += names
        lines += [cursor.number] * len(names)
    if graph is None:
        distinct = list(dict.fromkeys(found))
        labels = dict(zip(distinct, declared_names(source, distinct), strict=True))
        found = [labels[text] for text in found]
        warn_of_code_page(source, found, lines)
    else:
        _warn_of_repeats(source, found, lines)
    return found


def _warn_of_repeats(source: Source, names: list[Any], lines: list[int]) -> None:
    """A mask of zeros and ones, a table and an edge list all read as names that repeat."""
    seen = set()
    for name, line in zip(names, lines, strict=True):
        if name in seen:
            cause = f"{shown(str(name))} is listed twice, so the file may be a mask or a table"
            source.warn(line, f"{cause}: it was read as a list of names")
            return
        seen.add(name)


def _without_row_number(cursor: Cursor, line: str, mark: str) -> str:
    number, _, rest = line.partition(mark)
    if line.strip() and (whole_value(number.strip('"')) is None or not rest.strip()):
        raise cursor.error(f"expected a row number and a name, but found {shown(line)}")
    return rest


def _readings(line: str) -> list[list[str]]:
    """The names on a line under each delimiter."""
    rows = [(splitter, splitter.split(line)) for splitter in _SPLITTERS]
    return [[splitter.text(field) for field in fields if field] for splitter, fields in rows]


def _split(line: str) -> list[str]:
    """Without a graph to ask, spaces separate only numbers and quoted names."""
    *marked, spaced = _readings(line)
    if all(whole_value(text) is not None for text in spaced) or line.count('"') == 2 * len(spaced):
        marked.append(spaced)
    best = max(marked, key=lambda texts: (len(texts), -sum(map(len, texts))))
    return [tidy(text) for text in best]


def _labels(cursor: Cursor, graph: Graph, line: str) -> list[Any]:
    readings = _readings(line)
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
    return next(
        (name for name in (unguarded(text), tidy(text)) if graph._find(name) is not None), None
    )
