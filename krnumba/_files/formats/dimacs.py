"""DIMACS and PACE files: a line "p WORD n m", then the edges."""

from krnumba._files.formats import counted
from krnumba._files.text.source import Cursor, Parsed, Source, shown

_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")
_OTHER_TAGS = ("n", "v", "d", "x")  # vertex weights, coordinates, parameters and the like


def is_comment(line: str) -> bool:
    return line.lstrip()[:1] in ("", "c", "C", "%", "#")


def read_dimacs(source: Source) -> Parsed:
    cursor = Cursor(source)
    n, m, problem = _read_problem_line(cursor)
    line = cursor.number
    source.check_order(line, n)

    def fields_of(text: str) -> list[str]:
        if is_comment(text):
            return []
        fields = text.split()
        tag = fields[0].lower()
        if tag == "p":
            raise cursor.error(f"there is a second problem line, after the one on line {line}")
        return [] if tag in _OTHER_TAGS else (fields[1:] or fields) if tag in ("e", "a") else fields

    tag = {"edge": "e", "edges": "e", "col": "e", "sp": "a", "max": "a"}.get(problem, "")
    pairs, rows = counted.read_entries(cursor, n, fields_of, tag)
    # Published files disagree on whether to list and count an edge once or twice.
    if 2 * rows == m != rows and tag == "e" and counted.count_edges(source, pairs) == rows:
        if source.options.format != "dimacs":
            cause = f"{m} edges are declared and {rows} are listed, so the file may be cut short"
            raise source.error(line, f'{cause}: give format="dimacs" if it counts each edge twice')
    elif rows != m and (rows != 2 * m or counted.count_edges(source, pairs) != m):
        raise counted.wrong_count(source, line, m, rows, "edges")
    return counted.from_one(source, pairs, n)


def _read_problem_line(cursor: Cursor) -> tuple[int, int, str]:
    line = next((line for line in cursor.lines() if not is_comment(line)), None)
    if line is None:
        raise cursor.source.error(max(cursor.number, 1), 'the file ends before its "p" line')
    tag, problem, *rest = [*line.lower().split(), ""]
    if tag != "p":
        raise cursor.error(f'expected a line such as "p edge 5 7", but found {shown(line)}')
    if problem in _NOT_GRAPHS:
        raise cursor.error(f'a "p {problem}" file does not hold a graph')
    what = f'the counts of vertices and edges after "p {problem}"'
    if problem == "ocr" and len(rest) == 5:
        raise cursor.error("PACE 2024's cutwidth variant, which orders the vertices, is not read")
    if problem == "ocr":  # the two sides are counted apart
        left, right, m = counted.counts_in(cursor, rest[:-1], range(3, 4), what)
        return left + right, m, problem
    n, m = counted.counts_in(cursor, rest[:-1], range(2, 3), what)
    return n, m, problem
