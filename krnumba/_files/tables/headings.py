"""What the words at the head of a column say about it."""

import re
from collections.abc import Sequence

from krnumba._files.text.fields import Table, column
from krnumba._files.text.source import Source, shown

NAME_THE_ENDS = "name the two columns that hold the ends with columns="
# Row numbers, as pandas and R head them, also after a second trip through either.
ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")
# These may number the rows, or hold vertices.
COUNTER = re.compile(r"(?i)(id|no|nr|row|edge|#)\.?")
ATTRIBUTE = re.compile(r"(?i)weight|value|count|time(stamp)?|date|year|type|label|index|edge.?id")
MEASURE = re.compile(r"(?i).*(weight|time|value|cost|dist|count|score|length|rating).*|[wn]")

_SOURCES = {"source": "target tgt trg dst dest destination", "from": "to"}
_SOURCES |= {"src": _SOURCES["source"], "origin": "dest destination"}
_FILLER = re.compile(r"[\W_]|node|vertex|id|name")
_PEOPLE = "actor author buyer customer employee member person player student user"
_THINGS = "article book business company course event film group item movie page paper product song"
_KINDS = f"""{_PEOPLE} account address airport alter article callee caller character child cited
    citing city col column company country de ego end endpoint entity film first followee follower
    friend gene group head hero host item left manager movie nach neighbor neighbour page paper
    para parent partner product protein quelle receiver recipient regulator right second seller
    sender sink site start station tail team var von who whom word ziel source target from to
    origin destination src dst u v"""
_KIND_WORDS = {"", *_KINDS.split()}
_END_PREFIX = re.compile(r"(?:source|src|from|target|dst|to)[\W_]+([a-z]{2,})", re.IGNORECASE)
_NUMBERING = re.compile(r"^#|[\W_]*(\d+|(?<![A-Za-z])[A-Za-z]|(?<=[a-z])[A-Z])$")
_ORDINAL = re.compile(r"(?:[\W_]*[012]|[\W_]+[abijuvAB]|(?<=[a-z])[AB])$", re.ASCII)


def chosen_columns(source: Source, headings: Sequence[str]) -> tuple[int, int]:
    """The places of the columns that the option gives, by heading or by number."""
    places: list[int] = []
    for wanted in source.options.columns:
        found = [wanted - 1] if not isinstance(wanted, str) else places_of(wanted, headings)
        if len(found) != 1 or found[0] >= len(headings) or found[0] in places:
            known = ", ".join(map(shown, headings[:8])) + ", ..." * (len(headings) > 8)
            cause = f"columns= asks for {shown(str(wanted))}, which does not pick one column"
            raise source.error(0, f"{cause} among these {len(headings)}: {known}")
        places += found
    return int(min(places)), int(max(places))


def places_of(name: str, headings: Sequence[str]) -> list[int]:
    loose = [p for p, cell in enumerate(headings) if cell.lstrip("#% ").lower() == name.lower()]
    return [place for place, cell in enumerate(headings) if cell == name] or loose


def named_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns headed source and target, from and to, or the like."""
    words = [_core(cell) for cell in cells]
    for word in filter(words.__contains__, ("source", "src", "from", "origin")):
        first = words.index(word)
        if seconds := [p for p, other in enumerate(words) if other in _SOURCES[word].split()]:
            # Of from_name, from_id, to_id and to_name, take two that hold the same thing.
            second = max(seconds, key=lambda p: _stem(cells[p]) == _stem(cells[first]))
            return min(first, second), max(first, second)
    return None


def paired_columns(cells: list[str], body: Table) -> tuple[int, int] | None:
    """Columns headed like gene1 and gene2, or from_city and to_city, if no row goes on that way."""
    first = next((place for place, cell in enumerate(cells) if not is_aside(cell)), len(cells))
    if first + 2 < len(cells) and _stem(cells[first]) is None and cells[first][0].isalpha():
        first += not is_kind(cells[first]) and not _END_PREFIX.fullmatch(cells[first + 1])
    twins = (p for p in range(first + 1, len(cells)) if _are_twins(cells[first], cells[p]))
    if (second := next(twins, None)) is None:
        return None
    stem, defaults = _stem(cells[first]) or "", cells[first] + cells[second] in ("V1V2", "X1X2")
    series = re.compile(rf"(?i){'[a-z]' if defaults else re.escape(stem)}[\W_]*(\d+|[a-z])")
    if _END_PREFIX.fullmatch(cells[first]):
        series = _END_PREFIX
    elif not defaults and (len(stem) < 2 or not is_kind(stem)):
        return None
    below = column(body, first) + column(body, second)
    return None if any(map(series.fullmatch, below)) else (first, second)


def are_end_headings(cells: list[str]) -> bool:
    """Whether two headings, such as user and friend or i and j, would fit the two ends."""
    if len(cells) != 2 or any(map(is_aside, cells)):
        return False
    return all(map(is_kind, cells)) or _are_twins(*cells) or is_letter_pair(cells)


def not_vertices(cells: list[str], ends: tuple[int, int], named: bool) -> set[int]:
    """The columns that their headings set apart from the ends. v3 beside v1 and v2 is none."""
    words = [cell for place, cell in enumerate(cells) if place in ends]
    series = {_NUMBERING.sub("", word) for word in words}
    fitting = are_end_headings(words) and len(cells) < 5  # "name, group" may lead a matrix
    plain = not any(map(MEASURE.fullmatch, words))
    return {
        place
        for place, cell in enumerate(cells)
        if (plain and (MEASURE.fullmatch(cell) or (is_aside(cell) and (cell or place < ends[0]))))
        or ((named or (fitting and not is_kind(cell))) and _NUMBERING.sub("", cell) not in series)
    }


def has_known_word(cells: list[str]) -> bool:
    """Whether a row has any of the marks of a header."""
    words = [word for cell in cells[:2] for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", cell)]
    known = any(_core(word).removesuffix("s") in _KIND_WORDS for word in words)
    return known or _are_twins(*cells[:2]) or is_letter_pair(cells)


def head_two_kinds(cells: list[str]) -> bool:
    """Whether one heading is that of people and the other that of things, as userId and movieId."""
    return all(set(map(_core, cells)) & set(kinds.split()) for kinds in (_PEOPLE, _THINGS))


def is_letter_pair(cells: list[str]) -> bool:
    return "".join(cells[:2]).lower() in ("ab", "ij", "st", "uv", "xy")


def is_aside(cell: str) -> bool:
    """Whether a heading is that of something other than an end."""
    return any(kind.fullmatch(cell) for kind in (ROW_NUMBERS, COUNTER, ATTRIBUTE))


def is_kind(cell: str) -> bool:
    return _core(cell) in _KIND_WORDS


def _core(cell: str) -> str:
    return _FILLER.sub("", cell.lower())


def _stem(cell: str) -> str | None:
    """What is left of gene1 or from_gene without the part that tells the two ends apart."""
    if match := _END_PREFIX.fullmatch(cell):
        return match[1].lower()
    stem, ordinals = _ORDINAL.subn("", cell.lstrip("#"))
    return stem.lower() if ordinals else None


def _are_twins(one: str, other: str) -> bool:
    return one != other and _stem(one) is not None and _stem(one) == _stem(other)
