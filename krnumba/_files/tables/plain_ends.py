"""An end is a plain id or name: no piece of another notation, of a longer name, or of a note."""

import re

from krnumba._files.tables import headings
from krnumba._files.tables.layout import Layout
from krnumba._files.text.ends import Fields
from krnumba._files.text.fields import SPACE
from krnumba._files.text.options import DELIMITER_WORDS
from krnumba._files.text.source import Cursor, Source, shown
from krnumba._files.text.spelling import is_number_like, is_word

_ONE_A_ROW = "write one edge a row"
# Arrows, escapes, key=value, half a tag, a mark left at the end, or nothing but marks.
_SYNTAX = re.compile(
    r"(?s).*(->|<-|=>|[\x1b\u2192\u2194\uf3d4\uf3d5]).*|\w+ ?-- ?\w+|\\\[.*|[a-z]+=.*|<[^>]*"
    r"|.*[,;:]|[!-/:-@\[-`{-~\u2013\u2014]+"
)
_MARKS = re.compile(r"[<>()\[\]{}\x1b\u2192\u201c\u201d\u201e]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def _is_syntax(field: str) -> bool:
    """Whether a field is a piece of some other notation, and not a plain id or name."""
    if field.isalnum() or field[:1] in "\"'":
        return False
    unpaired = sum(map(field.count, "([{")) != sum(map(field.count, ")]}"))
    curly = sum(map(field.count, "\u201c\u201d\u201e"))
    return unpaired or curly == 1 or _SYNTAX.fullmatch(field) is not None


def check_ends(source: Source, layout: Layout) -> None:
    """Refuse a table in which most rows have an end that is not plain."""
    rows = [(line, layout.ends(fields)) for line, fields in layout.body]
    odd = {n: end for n, ends in rows for end in ends[::-1] if ends[1:] and _is_syntax(end)}
    if 2 * len(odd) > len(rows) and not source.options.format and source.options.names != "text":
        cause = f"{shown(odd[min(odd)])} stands where an end should, but is no plain id or name"
        raise source.error(min(odd), f'{cause}: {_ONE_A_ROW}, as two names, in "" if they are odd')
    line, top = (layout.header or layout.body[0]).line if rows else 0, layout.headings
    if layout.header and rows and not layout.named and not source.options.header:
        even = all(len(row) == len(top) for row in layout.cells)
        for word in filter(headings.ATTRIBUTE.fullmatch, layout.ends(top) * even):
            cause = f"the column {shown(word)} does not seem to hold vertices"
            raise source.error(line, f"{cause}: {headings.NAME_THE_ENDS}")
        if len(top) == 2 and not top[0]:
            cause = "column 1 has no heading, so it may number the rows"
            source.warn(line, f'{cause}: give columns="1,2" if it holds ends')


def check_names(source: Source, fields: Fields) -> None:
    """Question the odd end that is not plain, anywhere in the file."""
    doubt = source.options.names != "text" and _MARKS.search("".join(fields.spellings))
    for field, line in zip(fields.spellings, fields.lines, strict=True) if doubt else ():
        if _MARKS.search(field) and (" " not in field or "\x1b" in field) and _is_syntax(field):
            cause = f'{shown(field)} is no plain id or name: mend it, or give names="text" if it is'
            if _COLOUR_CODE.search(field):  # it would make a vertex of its own
                raise source.error(line, cause)
            return None if source.options.format else source.warn(line, cause)


def check_width(cursor: Cursor, layout: Layout, row: list[str]) -> None:
    """Refuse a row of names that differs from the usual one by more than numbers."""
    mark, top = layout.splitter.delimiter, layout.headings * bool(layout.header)
    if cursor.source.options.delimiter or all(map(is_number_like, row[:2])) or row[1] == "#":
        return
    usual = max(layout.body[0].fields if layout.body else row, top * (mark != SPACE), key=len)
    shorter, longer = sorted([usual, row], key=len)
    words = [sum(map(is_word, r[2:])) for r in (shorter, longer)]
    covered = len(row) == len(usual) or (top and mark != SPACE and len(row) < len(usual))
    if words[0] < words[1] and not covered and not all(map(layout.splitter.is_quoted, longer[:2])):
        word = DELIMITER_WORDS.get(mark, mark)
        cause = f"this row has {len(row)} fields and the first has {len(usual)}, so a name may hold"
        raise cursor.error(f'{cause} a {word}: quote it, or give delimiter="{word}" if none does')
