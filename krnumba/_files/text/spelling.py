"""How numbers and names are spelled in a field."""

import re

_NUMBER = re.compile(r"([+-]?)([0-9]{1,80})(?:\.([0-9]{0,80}))?(?:[eE]([+-]?[0-9]{1,3}))?")
_PADDED = re.compile(r"\+|-?0[0-9]")
_REAL = re.compile(r"[+-]?(?:([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?|(?i:inf(?:inity)?))")
_NUMBER_LIKE = re.compile(r"[-+\u2212]?[.,]?\d[\d\s.,'_\u2019]*(?:[eE][+-]?\d+)?")
_PLACEHOLDER = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|<na>|null|none|nil|\\n|[-?.]", re.I)
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20])")
SHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
# From here up, spreadsheets show 123456789012 as 1.23457E+11, and save what they show.
ROUNDED_FROM = 10**11


def whole_value(text: str) -> int | None:
    """The whole number that is spelled as 3, 3.0, 3e0, +3 or 003, unless rounding may hide it."""
    if text.isdigit() and text.isascii() and len(text) <= 80:
        return int(text)
    if (match := _NUMBER.fullmatch(text)) is None:
        return None
    sign, digits, fraction, exponent = match.groups()
    if fraction is None and exponent is None:
        return int(text)
    shift = int(exponent or 0) - len(fraction or "")
    value, rest = divmod(int(digits + (fraction or "")) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
    if rest or value > 2**53 or (shift > 0 and value >= ROUNDED_FROM):
        return None
    return int(-value if sign == "-" else value)


def plain_count(text: str) -> int | None:
    """A whole number from zero up."""
    return None if (value := whole_value(text)) is None or value < 0 else value


def is_padded(number: str) -> bool:
    """Whether a number is spelled like a postcode or a phone number: 007, +44."""
    return _PADDED.match(number) is not None


def is_nonzero(text: str) -> bool | None:
    """Whether a real number is not zero, however small, or None if it is no number."""
    match = _REAL.fullmatch(text)
    return None if match is None else match[1] is None or bool(match[1].strip("0."))


def is_number_like(text: str) -> bool:
    """Whether this is some number in some country's spelling, or stands for a missing one."""
    return any(kind.fullmatch(text) for kind in (_NUMBER_LIKE, _PLACEHOLDER, SHEET_ERROR))


def is_word(text: str) -> bool:
    return bool(text) and not is_number_like(text)


def guarded(name: str) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe before it."""
    return f"'{name}" if _FORMULA.match(name) else name


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
