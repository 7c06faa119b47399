"""Tables whose rows are a vertex and then its neighbours: networkx's adjlist, and SIF."""

import re

import numpy as np

from krnumba._files.text.ends import Fields
from krnumba._files.text.fields import SPACE, Splitter, comment_test, sample_lines
from krnumba._files.text.names import resolve
from krnumba._files.text.source import Cursor, Parsed, Source, shown

OWNER_AND_COLON = re.compile(r"\s*([^\s:,;]+)\s*:(?:\s|$)([^:(\[{]*?)[;\s]*")


def read_lists(source: Source, typed: bool = False) -> Parsed:
    """In SIF the rows are `typed`: the kind of edge stands between a vertex and its neighbours."""
    lines, is_comment = sample_lines(source)[1], comment_test(source)
    colons, sample = all(map(OWNER_AND_COLON.fullmatch, lines)), "".join(lines)
    marks = "," if colons else "\t" if typed or " " in sample.replace(", ", "") else "\t,;"
    mark = source.options.delimiter or next((mark for mark in marks if mark in sample), SPACE)
    fields = Fields(cursor := Cursor(source), Splitter(mark))
    for line in (line for line in cursor.lines() if not is_comment(line)):
        listed = OWNER_AND_COLON.fullmatch(line) if colons else None
        text = mark.join(listed.groups()) if listed else line
        row = list(filter(None, fields.splitter.split(text, cursor)))
        if typed and len(row) == 2:
            cause = f"{shown(line)} lacks the kind of its edge, or a neighbour"
            raise cursor.error(f'{cause}: give format="edgelist" if all rows are pairs')
        source.claim(24 * len(row))
        for owner in map(fields.__getitem__, row[:1]):
            fields.ends.extend(end for other in row[1 + typed :] for end in (owner, fields[other]))
    ends = np.frombuffer(fields.ends, np.int32)
    return fields.graph(resolve(source, fields.texts, fields.lines, ends))
