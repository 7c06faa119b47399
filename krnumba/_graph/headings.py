"""What the headings of a table or a frame say about its columns."""

import re
from collections.abc import Sequence
from itertools import product

Ends = tuple[int, int]

# As pandas, R and Arrow head their row numbers, also after a second trip through any of them.
_ROW_NUMBERS = r"|#|no\.|unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__|(.*[\W_])?index"
_MEASURES = "weight|value|count|cost|dist|distance|length|score|rating|time|timestamp|date|year"
_ASIDE = re.compile(rf"{_ROW_NUMBERS}|(.*[\W_])?({_MEASURES})s?\d?( ?[(\[].*)?", re.IGNORECASE)

_USUAL = ("source", "target")
_TARGETS = ["target", "tgt", "trg", "dst", "dest", "destination"]
_OPPOSITES = {"source": _TARGETS, "from": ["to"], "src": _TARGETS, "origin": _TARGETS}
_COUPLES = """u-v i-j x-y a-b s-t tail-head start-end first-second left-right parent-child ego-alter
    sender-receiver user-friend employee-manager follower-followee citing-cited who-whom"""
_SECONDS = dict(couple.split("-") for couple in _COUPLES.split())
_PEOPLE = "actor author buyer customer employee member person player student user"
_THINGS = "article book business company course event film group item movie page paper product song"


def is_aside(heading: str) -> bool:
    """Whether it heads row numbers, weights, times or the like."""
    return _ASIDE.fullmatch(heading) is not None


def named_ends(headings: Sequence[str]) -> Ends | None:
    """The columns headed source and target, from_city and to_city, or the like."""
    words = list(map(_letters, headings))
    for source, targets in _OPPOSITES.items():
        ours = sorted((word for word in words if source in word), key=len)
        for word, target in product(ours, targets):
            if (partner := word.replace(source, target)) in words:
                return _places(words, word, partner)
    ours, theirs = ([word for word in words if word.startswith(end)] for end in _USUAL)
    return _places(words, ours[0], theirs[0]) if len(ours) == len(theirs) == 1 else None


def paired_ends(headings: Sequence[str]) -> Ends | None:
    """The columns headed u and v, gene1 and gene2, or the like. An edge could be spelled so too."""
    words = [_letters(heading).removesuffix("id") for heading in headings]
    leading = [word for word, heading in zip(words, headings, strict=True) if not is_aside(heading)]
    for first in leading[:3]:
        is_numbered = re.fullmatch(r"\D+[01]|\D{3,}a", first)
        second = _following(first) if is_numbered else _SECONDS.get(first, "")
        has_third = second and second != "v" and _following(second) in words  # w is a weight
        is_position = first == "x" != leading[0]  # as in "name,x,y"
        is_leading = first in leading[:2] or second in leading[:2]
        if second and second in words and is_leading and not has_third and not is_position:
            return _places(words, first, second)
    return None


def head_two_kinds(headings: Sequence[str]) -> bool:
    """Whether one heading is that of people and another that of things, as userId and movieId."""
    words = {_letters(heading).removesuffix("id") for heading in headings}
    return all(words.intersection(kinds.split()) for kinds in (_PEOPLE, _THINGS))


def _following(word: str) -> str:
    return word[:-1] + chr(ord(word[-1]) + 1)


def _places(words: list[str], one: str, other: str) -> Ends:
    first, second = sorted([words.index(one), words.index(other)])
    return first, second


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())
