"""What the words at the head of the columns say about them."""

import re

from krnumba._files.text.source import Source, shown

# As pandas and R head their row numbers, also after a second trip through either.
_ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")
MEASURE = re.compile(
    r"(?i)(.*[\W_])?(weight|value|count|cost|dist(ance)?|length|score|rating|time(stamp)?|date|year"
    r"|index)s?( ?[(\[].*)?"
)

_TARGETS = dict.fromkeys(["source", "src", "origin"], "target tgt trg dst dest destination")
_TARGETS["from"] = "to"
_OTHER_COUPLES = [("u", "v"), ("i", "j"), ("x", "y"), ("a", "b"), ("s", "t"), ("tail", "head")]
_OTHER_COUPLES += [("parent", "child"), ("sender", "receiver"), ("sender", "recipient")]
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
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
    couples = [(word, word[:-1] + "2") for word in words if re.fullmatch(r"\D+1", word)]
    couples += [(word, word[:-1] + "1") for word in words if re.fullmatch(r"\D+0", word)]
    couples += [(word, word[:-1] + "b") for word in words if re.fullmatch(r"\D{3,}a", word)]
    for one, other in couples + _OTHER_COUPLES:
        third = other[:-1] + chr(ord(other[-1]) + 1)  # v3 beside v1 and v2 may be a vertex too
        if one in words and other in words and (third not in words or third == "w"):
            return _in_order(words.index(one), words.index(other))
    return None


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
