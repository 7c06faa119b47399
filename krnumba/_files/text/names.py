"""From the fields that name vertices to labels: numbers by value, anything else as text."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import (
    SHEET_ERROR,
    is_number_like,
    is_padded,
    unguarded,
    whole_value,
)
from krnumba._runtime.arrays import AnyArray

NAMES_REMEDY = 'give names="text" to tell them apart, or names="numbers" to compare by value'
# Words that are no more than one id in so many, among numbers, are not names.
RARE_WORDS = 40

_AS_TEXT = 'mend it, or give names="text" if it is a name'
# As R, pandas, databases and people write them. Na and Nan are names.
_MISSING = {"NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "-", "?"}
# 10.0.0.1 is an address and 0,1,1 a point, but neither is a number in any country.
_SHORT_GROUP = re.compile(r"([.,_])\d\d?\1")
_COMMENTED_NUMBER = re.compile(r"(-?[0-9.]+)(?:\s+[#%]|#(?![0-9])).*", re.DOTALL)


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
    if mode is None and _are_padded_alike(texts):
        return texts
    values = [_value(text) for text in texts]
    words = [place for place, value in enumerate(values) if value is None]
    padded = mode is None and any(
        value is not None and is_padded(text.strip())
        for text, value in zip(texts, values, strict=True)
    )
    if not words and not padded:
        return values
    if words:
        share = _share(words, len(texts), ends, plain_uses)
        _check_words(source, [texts[w] for w in words], [lines[w] for w in words], share)
    names = [tidy(text) for text in texts]
    for place, value in enumerate(values):
        if value is not None and mode == "numbers":
            names[place] = str(value)
        elif value is not None and not words:
            names[place] = _without_comment(texts[place].strip())
    if not plain_uses:  # else the caller reads the file again, for the spellings it has not kept
        _check_spellings(source, names, values, lines)
    return names


def refuse_thousands(source: Source, texts: list[str], lines: Sequence[int], others: bool) -> None:
    """Spreadsheets that separate by semicolons or tabs may write a thousand as 1.000."""
    grouped = [place for place, text in enumerate(texts) if text.endswith(".000") and len(text) < 8]
    if grouped and (others or not all(text[-4:-3] == "." for text in texts)):
        text = texts[grouped[0]]
        if (value := whole_value(text)) and source.options.names is None:
            cause = f"{shown(text)} may mean {value} or {value}000"
            raise source.error(
                lines[grouped[0]], f'{cause}: mend it, or give names="numbers" for {value}'
            )


def declared_names(source: Source, texts: list[str]) -> list[Any]:
    """Labels for vertices that are declared one by one, and so are distinct however spelled."""
    mode = source.options.names
    values = [None if mode is None and is_padded(text) else whole_value(text) for text in texts]
    if mode != "text" and None not in values and len(set(values)) == len(texts):
        return values
    names = [unicodedata.normalize("NFC", text) for text in texts]
    return names if len(set(names)) == len(names) else texts


def warn_of_code_page(source: Source, names: list[Any], lines: Sequence[int]) -> None:
    if source.guessed_code_page:
        for name, line in zip(names, lines, strict=True):
            if isinstance(name, str) and not name.isascii():
                cause = f"the file is not UTF-8, so {shown(name)} was read as Windows-1252"
                source.warn(line, f'{cause}: if that is wrong, give encoding="cp1251" or the like')
                return


def _are_padded_alike(texts: list[str]) -> bool:
    """Whether all are numbers padded with zeros to one width: no value then has two spellings."""
    digits = "".join(texts)
    alike = digits.isascii() and digits.isdigit() and len(set(map(len, texts))) == 1
    return alike and is_padded(min(texts)) and whole_value(texts[0]) is not None


def _value(text: str) -> int | None:
    if text[:1].isalpha():
        return None
    value = whole_value(text)
    return whole_value(_without_comment(text.strip())) if value is None else value


def _without_comment(text: str) -> str:
    match = _COMMENTED_NUMBER.fullmatch(text)
    return match[1] if match else text


def _share(words: list[int], texts: int, ends: AnyArray, plain_uses: int) -> float:
    """How much of all the uses of ids falls to the words."""
    uses = len(ends) if len(words) == texts else np.bincount(ends, minlength=texts)[words].sum()
    return int(uses) / max(len(ends) + plain_uses, 1)


def _check_words(source: Source, words: list[str], lines: list[int], share: float) -> None:
    """A few words among numbers are more likely damage than names."""
    for text, line in zip(words, lines, strict=True):
        if text.startswith("#") and SHEET_ERROR.fullmatch(text):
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
