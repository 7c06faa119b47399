"""What the words at the head of the columns say about them."""

import re

from krnumba._files.text.source import Source, shown

# As pandas and R head their row numbers, also after a second trip through either.
_ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")
MEASURE = re.compile(
    r"(?i)(.*[\W_])?(weight|value|count|cost|dist(ance)?|length|score|rating|time(stamp)?|date|year"
    r"|index)s?\d?( ?[(\[].*)?"
)

_TARGETS = dict.fromkeys(["source", "src", "origin"], "target tgt trg dst dest destination")
_TARGETS["from"] = "to"
_COUPLE_WORDS = """u-v i-j x-y a-b s-t tail-head parent-child sender-receiver sender-recipient
    ego-alter user-friend employee-manager follower-followee citing-cited who-whom"""
_COUPLES = [couple.split("-") for couple in _COUPLE_WORDS.split()]
_LAST_OF_PARTNER = {"0": "1", "1": "20", "2": "1", "a": "b", "b": "a"}
_PEOPLE = "actor author buyer customer employee member person player student user"
_THINGS = "article book business company course event film group item movie page paper product song"
_FILLER = re.compile(r"[\W_]|node|vertex|id|name")


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns that are headed source and target, from_city and to_city, or the like."""
    spaced = [re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", cell).lower().strip() for cell in cells]
    for words in (spaced, list(map(_core, cells))):
        places = {word: place for place, word in reversed(list(enumerate(words)))}
        for place, word in enumerate(words):
            first, space, rest = word.partition(" ")
            for target in _TARGETS.get(first, "").split():
                if target + space + rest in places:
                    return _in_order(place, places[target + space + rest])
    return None


def paired_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns headed u and v, gene1 and gene2, or the like. An edge could be spelled so too."""
    words = [re.sub(r"[\W_]|id$", "", cell.lower()) for cell in cells]
    asides = aside_columns(cells)
    for place in [place for place in range(len(words)) if place not in asides][:2]:
        for partner in _partners(words[place]):
            last = max(partner, words[place])
            third = last[:-1] + chr(ord(last[-1]) + 1)  # v3 beside v1 and v2 may be a vertex
            is_position = last == "y" and place > 0  # as in "name,x,y"
            if partner in words and (third not in words or third == "w") and not is_position:
                return _in_order(place, words.index(partner))
    return None


def _partners(word: str) -> list[str]:
    """The headings that would make a pair with this one, whichever comes first."""
    if re.fullmatch(r"\D+[012]|\D{3,}[ab]", word):
        return [word[:-1] + last for last in _LAST_OF_PARTNER[word[-1]]]
    return [b if a == word else a for a, b in _COUPLES if word in (a, b)]


def aside_columns(cells: list[str]) -> set[int]:
    """The columns that are headed as row numbers, weights or the like."""
    return {
        p for p, cell in enumerate(cells) if _ROW_NUMBERS.fullmatch(cell) or MEASURE.fullmatch(cell)
    }


def head_two_kinds(cells: list[str]) -> bool:
    """Whether one heading is that of people and the other that of things, as userId and movieId."""
    return all(set(map(_core, cells)) & set(kinds.split()) for kinds in (_PEOPLE, _THINGS))


def chosen_columns(source: Source, headings: list[str]) -> tuple[int, int]:
    """The places of the columns that the option gives, by heading or by number."""
    places: list[int] = []
    for wanted in source.options.columns:
        found = places_of(wanted, headings) if isinstance(wanted, str) else [int(wanted) - 1]
        if len(found) != 1 or found[0] >= len(headings) or found[0] in places:
            known = ", ".join(map(shown, headings[:8])) + ", ..." * (len(headings) > 8)
            cause = f"columns= asks for {shown(str(wanted))}, which does not pick one column"
            raise source.error(0, f"{cause} among these {len(headings)}: {known}")
        places += found
    return _in_order(*places)


def places_of(name: str, headings: list[str]) -> list[int]:
    loose = [p for p, cell in enumerate(headings) if cell.lstrip("#% ").lower() == name.lower()]
    return [place for place, cell in enumerate(headings) if cell == name] or loose


def _in_order(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)


def _core(cell: str) -> str:
    return _FILLER.sub("", cell.lower())
