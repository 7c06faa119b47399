"""Tables whose rows are a vertex and then its neighbours: networkx's adjlist, and SIF."""

import re

from krnumba._files.text.ends import Ends
from krnumba._files.text.names import named_graph, resolve
from krnumba._files.text.rows import NO_BREAK_SPACE, SPACE, Dialect, is_comment, sample_lines
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, shown

OWNER_AND_COLON = re.compile(r"\s*([^\s:,;]+)\s*:(?:\s|$)([^:(\[{]*?)[;\s]*")


def read_lists(source: Source, typed: bool = False) -> Parsed:
    """In SIF the rows are `typed`: the kind of edge stands between a vertex and its neighbours."""
    source.data = source.data.replace(NO_BREAK_SPACE, b" ")
    if not (lines := sample_lines(source)[1]) and not source.options.format:
        raise source.error(0, "the file holds no vertices")
    colons, sample = all(map(OWNER_AND_COLON.fullmatch, lines)), "".join(lines)
    marks = "," if colons else "\t" if typed or " " in sample.replace(", ", "") else "\t,;"
    mark = source.options.delimiter or next((mark for mark in marks if mark in sample), SPACE)
    cursor, ends = Cursor(source), Ends(source, Shape(names=True))
    for line in (line for line in cursor.lines() if not is_comment(source, line)):
        listed = OWNER_AND_COLON.fullmatch(line) if colons else None
        text = mark.join(listed.groups()) if listed else line
        row = list(filter(None, Dialect(mark).cells(text, cursor)))
        if typed and len(row) == 2:
            cause = f"{shown(line)} lacks the kind of its edge, or a neighbour"
            raise cursor.error(f'{cause}: give format="edgelist" if all rows are pairs')
        for neighbour in row[1 + typed :] or row[:1]:  # a loop keeps a vertex that has none
            ends.add(row[0], neighbour)
    pairs = ends.pairs()
    return named_graph(source, resolve(source, ends.names(), pairs), pairs)
