"""What the words at the head of a column say about it."""

import re

from krnumba._files.text.fields import Table

# Row numbers, as pandas and R head them, also after a second trip through either.
ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+")
# These may number the rows, or hold vertices.
COUNTER = re.compile(r"(id|no|nr|row|#)\.?", re.IGNORECASE)
ATTRIBUTE = re.compile(
    r"weight|value|count|time(stamp)?|date|year|type|label|index|edge[\W_]*(id)?", re.IGNORECASE
)

_END_WORDS = [
    ({"source", "src"}, {"target", "tgt", "trg", "dst", "dest", "destination"}),
    ({"from"}, {"to"}),
    ({"origin"}, {"dest", "destination"}),
]
_FILLER = re.compile(r"[\W_]|node|vertex|id|name")
_KINDS = """
    account actor address airport alter article author buyer callee caller character child cited
    citing city col column company country customer de ego employee end endpoint entity film first
    followee follower friend gene group head hero host item left manager member movie nach neighbor
    neighbour page paper para parent partner person player product protein quelle receiver
    recipient regulator right second seller sender sink site start station student tail team user
    var von word ziel source target from to origin destination src dst u v
"""
_KIND_WORDS = {"", *_KINDS.split()}
_PEOPLE = re.compile(r"actor|author|buyer|customer|employee|member|person|player|student|user")
_THINGS = re.compile(
    r"article|book|business|company|course|event|film|group|item|movie|page|paper|product|song|team"
)
_ORDINAL = re.compile(r"(?:[\W_]*[012]|[\W_]+[abijuvAB]|(?<=[a-z])[AB])$", re.ASCII)
_END_PREFIX = re.compile(r"(?:source|src|from|target|dst|to)[\W_]+([a-z]{2,})", re.IGNORECASE)
_LETTER_PAIRS = ("ab", "ij", "st", "uv", "xy")
_R_DEFAULTS = (["V1", "V2"], ["X1", "X2"])
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")


def named_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns headed source and target, from and to, or the like."""
    words = [_FILLER.sub("", cell.lower()) for cell in cells]
    for sources, targets in _END_WORDS:
        firsts = [place for place, word in enumerate(words) if word in sources]
        seconds = [place for place, word in enumerate(words) if word in targets]
        if firsts and seconds:
            # Of from_name, from_id, to_id and to_name, take two that hold the same thing.
            alike = [p for p in seconds if _stem(cells[p]) == _stem(cells[firsts[0]])]
            first, second = sorted([firsts[0], (alike or seconds)[0]])
            return first, second
    return None


def paired_columns(cells: list[str], body: Table) -> tuple[int, int] | None:
    """Columns headed like gene1 and gene2, or from_city and to_city, if no row goes on that way."""
    first = next((place for place, cell in enumerate(cells) if not is_aside(cell)), None)
    if first is None or (stem := _stem(cells[first])) is None:
        return None
    twins = (p for p in range(first + 1, len(cells)) if _are_twins(cells[first], cells[p]))
    if (second := next(twins, None)) is None:
        return None
    below = [row[place] for row in body for place in (first, second) if place < len(row)]
    if _END_PREFIX.fullmatch(cells[first]):
        return None if any(map(_END_PREFIX.fullmatch, below)) else (first, second)
    if [cells[first], cells[second]] in _R_DEFAULTS:
        stem = "[a-z]"
    elif len(stem) < 2 or not _is_kind(stem):
        return None
    else:
        stem = re.escape(stem)
    series = re.compile(rf"{stem}[\W_]*(\d+|[a-z])", re.IGNORECASE)
    return None if any(map(series.fullmatch, below)) else (first, second)


def names_kinds(cells: list[str], body: Table) -> bool:
    """Whether a row reads like "parent,child" or "x,y", and the rows below do not."""
    below = [cell for row in body for cell in row[:2]]
    if min(map(len, cells[:2])) == 1 and any(len(cell) <= 2 for cell in below):
        return False
    kinds = list(map(_is_kind, cells[:2] + below))
    return is_letter_pair(cells) or (all(kinds[:2]) and 2 * sum(kinds[2:]) < len(below))


def has_known_word(cells: list[str]) -> bool:
    """Whether a row that stands above numbers has any of the marks of a header."""
    words = [word.lower() for cell in cells for word in _WORD.findall(cell)]
    known = (_FILLER.sub("", word).removesuffix("s") in _KIND_WORDS for word in words)
    return any(known) or _are_twins(*cells[:2]) or is_letter_pair(cells)


def are_end_headings(cells: list[str]) -> bool:
    """Whether two headings, such as user and friend or i and j, would fit the two ends."""
    if len(cells) != 2 or any(map(is_aside, cells)):
        return False
    return all(map(_is_kind, cells)) or _are_twins(*cells) or is_letter_pair(cells)


def head_two_kinds(cells: list[str]) -> bool:
    """Whether one heading is that of people and the other that of things, as userId and movieId."""
    words = [_FILLER.sub("", cell.lower()) for cell in cells]
    return all(any(map(kind.fullmatch, words)) for kind in (_PEOPLE, _THINGS))


def is_letter_pair(cells: list[str]) -> bool:
    return "".join(cells[:2]).lower() in _LETTER_PAIRS


def is_aside(cell: str) -> bool:
    """Whether a heading is that of something other than an end."""
    return any(kind.fullmatch(cell) for kind in (ROW_NUMBERS, COUNTER, ATTRIBUTE))


def _is_kind(cell: str) -> bool:
    return _FILLER.sub("", cell.lower()) in _KIND_WORDS


def _stem(cell: str) -> str | None:
    """What is left of gene1 or from_gene without the part that tells the two ends apart."""
    if match := _END_PREFIX.fullmatch(cell):
        return match[1].lower()
    stem, ordinals = _ORDINAL.subn("", cell)
    return stem.lower() if ordinals else None


def _are_twins(one: str, other: str) -> bool:
    return one != other and _stem(one) is not None and _stem(one) == _stem(other)
