"""Pajek: "*Vertices n" and their labels, then sections of edges, of lists, or of a matrix."""

import numpy as np

from krnumba._files.formats.counted import any_nonzero, counts_in, from_one, vertex_id
from krnumba._files.text.names import declared_graph
from krnumba._files.text.rows import SPACE, Dialect
from krnumba._files.text.source import Cursor, Parsed, Source, shown

_OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OF_NO_GRAPH = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(source: Source) -> Parsed:
    cursor, sections = Cursor(source), ["*network"]
    labels: dict[int, str] = {}
    ends: list[int] = []
    n = left = entries = 0  # of two kinds of vertex, the first has a matrix's rows and ends at left
    for line in (line for line in cursor.lines() if line.lstrip()[:1] not in "%#"):
        section, word, fields = sections[-1], line.split()[0].lower(), line.split()
        source.claim(100 * len(fields))
        if word == "*vertices" and section not in _OF_NO_GRAPH:
            if word in sections:
                raise cursor.error("a second network starts here: save each in a file of its own")
            n, *kinds = counts_in(cursor, fields[1:], range(1, 3), "the number of vertices")
            source.check_order(cursor.number, n)
            sections, left = [*sections, word], sum(kinds) * (sum(kinds) < n)
        elif word in ("*network", *_OF_EDGES, *_OF_NO_GRAPH):
            sections.append(word)
        elif section == "*vertices":
            labels[vertex_id(cursor, word, n)] = "".join(Dialect(SPACE).cells(line)[1:2])
        elif section == "*matrix" and n:
            for field in fields:
                (u, v), entries = divmod(entries, n - left), entries + 1
                ends += (u % (left or n) + 1, left + v + 1) * any_nonzero(cursor, [field])
        elif section in _OF_EDGES and (fields[1:] or "list" in section):
            u, *row = (vertex_id(cursor, f, n) for f in fields[: None if "list" in section else 2])
            ends += (end for v in row for end in (u, v))
        elif section not in _OF_NO_GRAPH:
            raise cursor.error(f"expected a vertex, an edge or a section, but found {shown(line)}")
    whole = entries == sections.count("*matrix") * (left or n) * (n - left)
    if not whole or set(sections).isdisjoint(_OF_EDGES):
        raise source.error(source.last_line(), "the Pajek file lacks its *Edges or a whole matrix")
    if all(label in ("", str(vertex)) for vertex, label in labels.items()):
        return from_one(source, np.array(ends, np.int32).reshape(-1, 2) - 1, n)
    source.require(300 * n)
    return declared_graph(source, {v: labels.get(v) for v in range(1, n + 1)}, ends)
