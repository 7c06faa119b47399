"""What the headings of a table say about its columns."""

import re
from collections.abc import Sequence
from itertools import permutations

Places = tuple[int, int]

# As pandas, R and Arrow head their row numbers, also after a second trip through any of them.
ROW_NUMBERS = re.compile(r"(?i)|#|no\.|index|unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")
_MEASURE = re.compile(
    r"(?i)(.*[\W_])?(weight|value|count|cost|dist(ance)?|length|score|rating|time(stamp)?|date|year)"
    r"s?\d?( ?[(\[].*)?"
)
_MOST_COLUMNS = 64

_DIRECTIONS = [("from", "to")] + [
    (source, target)
    for source in ("source", "src", "origin")
    for target in ("target", "tgt", "trg", "dst", "dest", "destination")
]
_COUPLES = """u-v i-j x-y a-b s-t tail-head start-end parent-child sender-receiver sender-recipient
    ego-alter user-friend employee-manager follower-followee citing-cited who-whom"""
_SECONDS = dict(couple.split("-") for couple in _COUPLES.split())
# Any other word with 1 and 2 after it may be a name, as BRCA1 and BRCA2 are.
_NUMBERED = re.compile(
    r"[nvx][01]|.*(node|vertex|id|name|col|column|var|end|gene|protein|actor|person|user|author"
    r"|character|hero|player|item|entity|word|city|country|team|drug|species)[01a]"
)
_PEOPLE = "actor author buyer customer employee member person player student user"
_THINGS = "article book business company course event film group item movie page paper product song"


def is_aside(heading: str) -> bool:
    """Whether it heads row numbers, weights, times or the like."""
    return bool(ROW_NUMBERS.fullmatch(heading) or _MEASURE.fullmatch(heading))


def named_ends(headings: Sequence[str]) -> list[Places]:
    """Each two columns headed source and target, from_city and to_city, or the like."""
    words = _words(headings)
    return [
        _in_order(words[one], words[other])
        for one, other in permutations(words, 2)
        if any(source in one and one.replace(source, end) == other for source, end in _DIRECTIONS)
    ]


def paired_ends(headings: Sequence[str]) -> list[Places]:
    """Those headed u and v, gene1 and gene2, or the like. An edge could be spelled so too."""
    words = _words(headings)
    found = []
    for first in words:
        second = _following(first) if _NUMBERED.fullmatch(first) else _SECONDS.get(first)
        if second and second in words:
            has_third = _following(second) in words and second != "v"  # w is a weight
            is_position = first == "x" and words[first] > 0  # as in "name,x,y"
            found += [] if has_third or is_position else [_in_order(words[first], words[second])]
    return found


def likeliest_ends(headings: Sequence[str]) -> list[Places]:
    """Of several pairs, source and target come first, then other bare words, and then ids."""

    def rank(places: Places) -> int:
        one, other = (_letters(headings[place]) for place in places)
        if {one, other} == {"source", "target"}:
            return 0
        if (one, other) in _DIRECTIONS or len(one) == 1:
            return 1
        return 2 if one.startswith("id") or one.endswith("id") else 3

    found = sorted({*named_ends(headings), *paired_ends(headings)})
    best = min(map(rank, found), default=0)
    return [places for places in found if rank(places) == best]


def head_two_kinds(headings: Sequence[str]) -> bool:
    """Whether two ends are headed as ids of different things, as userId and movieId are."""
    words = set(_words(headings))
    are_ids = len(words) == 2 and all(_letters(each).endswith("id") for each in headings)
    are_known = all(words.intersection(kinds.split()) for kinds in (_PEOPLE, _THINGS))
    return (are_ids or are_known) and not likeliest_ends(headings)


def _words(headings: Sequence[str]) -> dict[str, int]:
    """The place of each heading that is not set aside, by its letters less a last node or id."""
    kept = [each for each in enumerate(headings[:_MOST_COLUMNS]) if not is_aside(each[1])]
    return {re.sub(r"\B(node)?(id)?$", "", _letters(heading)): at for at, heading in kept[::-1]}


def _following(word: str) -> str:
    return word[:-1] + chr(ord(word[-1]) + 1)


def _in_order(one: int, other: int) -> Places:
    return min(one, other), max(one, other)


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())
