"""From the fields that name vertices to labels: numbers by value, anything else as text."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from krnumba._files.text.source import Parsed, Source, shown
from krnumba._files.text.spelling import is_number_like, is_padded, unguarded, whole_value
from krnumba._graph.labels import Labels, encode
from krnumba._runtime.arrays import AnyArray, Ints32

NAMES_REMEDY = 'give names="text" to tell them apart, or names="numbers" to compare by value'
# Words that are no more than one id in so many, among numbers, are not names.
RARE_WORDS = 40

_AS_TEXT = 'mend it, or give names="text" if it is a name'
# As R, pandas, databases and people write them. Na and Nan are names.
_MISSING = {"NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "-", "?"}
# 10.0.0.1 is an address and 0,1,1 a point, but neither is a number in any country.
_SHORT_GROUP = re.compile(r"([.,_])\d\d?\1")
_COMMENT = re.compile(r"(?<=[0-9.])(\s+[#%]|#(?![0-9])).*", re.DOTALL)  # after a number


def tidy(text: str) -> str:
    """One spelling for names that differ only in how their accents and spaces are stored."""
    text = unguarded(text)
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def likeness(name: str) -> str:
    """What is left of a name without the slips of typing: case, spacing and a last mark."""
    if name.isascii() and name.isalnum():
        return name.lower() if len(name) > 2 else name
    plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
    words = " ".join(plain.partition(" # ")[0].split()).rstrip(",;:")
    return words.casefold().removesuffix(".") if len(words) > 2 else words  # a and A may differ


def resolve(
    source: Source, texts: list[str], lines: Sequence[int], ends: AnyArray, plain_uses: int = 0
) -> list[Any]:
    """The label for each text: all integers, or all strings.

    texts[i] is first seen on lines[i], and `ends` holds i for each use of it. `plain_uses` counts
    the other uses of ids in the file, all of them plain numbers.
    """
    mode = source.options.names
    if mode == "text":
        return [tidy(text) for text in texts]
    digits = "".join(texts)
    alike = digits.isascii() and digits.isdigit() and len(set(map(len, texts))) == 1
    if mode is None and alike and is_padded(min(texts)):
        return texts  # padded with zeros to one width, so no value has two spellings
    values = [None if text[:1].isalpha() else whole_value(_bare(text)) for text in texts]
    words = [place for place, value in enumerate(values) if value is None]
    numbers = (text.strip() for text, value in zip(texts, values, strict=True) if value is not None)
    padded = mode is None and any(map(is_padded, numbers))
    if not words and not padded:
        return values
    if words:
        uses = len(ends) if len(words) == len(texts) else np.isin(ends, words).sum()
        share = int(uses) / max(len(ends) + plain_uses, 1)
        _check_words(source, [texts[w] for w in words], [lines[w] for w in words], share)
    names = [tidy(text) for text in texts]
    for place, value in enumerate(values):
        if value is not None and mode == "numbers":
            names[place] = str(value)
        elif value is not None and not words:
            names[place] = _bare(texts[place])
    if not plain_uses:  # else the caller reads the file again, for the spellings it has not kept
        _check_spellings(source, names, values, lines)
    return names


def refuse_thousands(source: Source, texts: list[str], lines: Sequence[int], others: bool) -> None:
    """Spreadsheets that separate by semicolons or tabs may write a thousand as 1.000."""
    grouped = [place for place, text in enumerate(texts) if text.endswith(".000") and len(text) < 8]
    if grouped and (others or not all(text[-4:-3] == "." for text in texts)):
        text, line = texts[grouped[0]], lines[grouped[0]]
        if (value := whole_value(text)) and source.options.names is None:
            cause = f"{shown(text)} may mean {value} or {value}000"
            raise source.error(line, f'{cause}: mend it, or give names="numbers" for {value}')


def declared_vertices(source: Source, texts: list[str]) -> tuple[Ints32, Labels]:
    """The positions and labels of vertices that are declared one by one, and so are distinct."""
    mode = source.options.names
    names: list[Any] = [None if not mode and is_padded(t) else whole_value(t) for t in texts]
    if mode == "text" or None in names or len(set(names)) < len(texts):
        names = [unicodedata.normalize("NFC", text) for text in texts]
        names = names if len(set(names)) == len(names) else texts
    warn_of_code_page(source, names, [0] * len(names))
    positions, labels, n = encode(names, source.job)
    if n < len(names):
        raise source.error(0, "two of the vertices that are declared have the same name")
    return positions, labels


def declared_graph(source: Source, nodes: dict[Any, str | None], ends: list[Any]) -> Parsed:
    """The vertices take the nodes' names if these tell them apart, and else their ids."""
    texts = [name for name in nodes.values() if name]
    if len(set(texts)) < len(nodes):
        if texts:
            source.warn(0, "some names are missing or repeated, so the vertices go by their ids")
        texts = list(map(str, nodes))
    positions, labels = declared_vertices(source, texts)
    place = dict(zip(nodes, positions.tolist(), strict=True))
    try:
        pairs = np.fromiter(map(place.__getitem__, ends), np.int32, len(ends))
    except KeyError as error:
        cause = f"an edge ends at {shown(str(error.args[0]))}, which is not the id of a node"
        raise source.error(0, cause) from None
    return Parsed(pairs.reshape(-1, 2), len(nodes), labels)


def warn_of_code_page(source: Source, names: list[Any], lines: Sequence[int]) -> None:
    for name, line in zip(names, lines, strict=True) if source.guessed_code_page else ():
        if isinstance(name, str) and not name.isascii():
            cause = f"the file is not UTF-8, so {shown(name)} was read as Windows-1252"
            return source.warn(line, f'{cause}: if it is not, give encoding="cp1251" or the like')


def _bare(number: str) -> str:
    return number if number.isdigit() else _COMMENT.sub("", number.strip())


def _check_words(source: Source, words: list[str], lines: list[int], share: float) -> None:
    """A few words among numbers are more likely damage than names."""
    for text, line in zip(words, lines, strict=True):
        if text.startswith("#") and is_number_like(text):
            raise source.error(line, f"{shown(text)} is a spreadsheet's error value: {_AS_TEXT}")
    text, line = words[0], lines[0]
    if all(is_number_like(word) and not _SHORT_GROUP.search(word) for word in words):
        cause = f"the id {shown(text)} is not a whole number, or not an exact one"
        raise source.error(line, f"{cause}: {_AS_TEXT}")
    if share <= 1 / RARE_WORDS:
        raise source.error(line, f"{shown(text)} is not a number, as most ids are: {_AS_TEXT}")
    for word, place in zip(words, lines, strict=True):
        if word in _MISSING:
            cause = f"{shown(word)} was read as a vertex, but may stand for a missing value"
            source.warn(place, f"{cause}: {_AS_TEXT}")
    if share <= 1 / 4:
        cause = f"{shown(text)} is not a number, so all ids were read as names"
        source.warn(line, f'{cause}: give names="text" if that is right')


def _check_spellings(
    source: Source, names: list[str], values: list[int | None], lines: Sequence[int]
) -> None:
    """Two spellings of one number, or of one name, may be one vertex or two."""
    spelled: dict[int, str] = {}
    for name, value, line in zip(names, values, lines, strict=True):
        if value is not None and spelled.setdefault(value, name) != name:
            cause = f"{shown(spelled[value])} and {shown(name)} may be one vertex or two"
            raise source.error(line, f"{cause}: {NAMES_REMEDY}")
    alike: dict[str, str] = {}
    for name, line in zip(names, lines, strict=True):
        if (twin := alike.setdefault(likeness(name), name)) != name:
            cause = f"{shown(twin)} and {shown(name)} were read as two vertices"
            source.warn(line, f'{cause}: spell them alike, or give names="text" if that is right')
            return
