"""How numbers and names are spelled in a field."""

import re
import unicodedata

SHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
# As R, pandas, databases and people write a missing value. Na and Nan are names.
MISSING = {"", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "-", "?"}

_WHOLE = re.compile(r"([+-]?)([0-9]{1,80})(?:\.([0-9]{0,80}))?(?:[eE]([+-]?[0-9]{1,3}))?")
# In any country's spelling. 10.0.0.1 is an address and 0,1,1 a point.
_NUMBER = re.compile(
    r"(?!.*([.,_])\d\d?\1)[-+\u2212]?([.,]?\d[\d\s.,'_\u2019]*(e[+-]?\d+)?|inf|infinity)", re.I
)
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20])")
# From here up, spreadsheets show 123456789012 as 1.23457E+11, and save what they show.
_ROUNDED_FROM = 10**11


def whole_value(text: str) -> int | None:
    """The whole number that is spelled as 3, 3.0, 3e0, +3 or 003, unless rounding may hide it."""
    if text.isdigit() and text.isascii() and len(text) <= 80:
        return int(text)
    if (match := _WHOLE.fullmatch(text)) is None:
        return None
    sign, digits, fraction, exponent = match.groups()
    if fraction is None and exponent is None:
        return int(text)
    shift = int(exponent or 0) - len(fraction or "")
    value, rest = divmod(int(digits + (fraction or "")) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
    if rest or value > 2**53 or (shift > 0 and value >= _ROUNDED_FROM):
        return None
    return int(-value if sign == "-" else value)


def plain_count(text: str) -> int | None:
    """A whole number from zero up."""
    return None if (value := whole_value(text)) is None or value < 0 else value


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_missing(text: str) -> bool:
    return text in MISSING or (text[0] == "#" and SHEET_ERROR.fullmatch(text) is not None)


def is_word(text: str) -> bool:
    return not is_missing(text) and not is_number(text)


def likeness(name: str) -> str:
    """What is left of a name without the slips of typing: case, spacing and a last mark."""
    if not (name.isascii() and name.isalnum()):
        name = " ".join(unicodedata.normalize("NFKC", name).split()).rstrip(",;:.")
    return name.casefold() if len(name) > 2 else name  # a and A, or Co and CO, do differ


def guarded(name: str) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe before it."""
    return f"'{name}" if _FORMULA.match(name) else name


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def tidy(text: str) -> str:
    """One spelling for names that differ only in how their accents and spaces are stored."""
    if text.isascii() and text.isalnum():
        return text
    text = unguarded(text.strip())
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")
