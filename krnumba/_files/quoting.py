"""Labels as fields that read back as the same names, and that no spreadsheet will run."""

import re
import unicodedata
from collections import Counter

from krnumba._files.text.spelling import MISSING, guarded, likeness
from krnumba._graph.labels import are_integers, object_array
from krnumba._runtime.arrays import AnyArray

# A name that means the same with or without quotes, and the NUL that follows it.
_PLAIN = r"(?!(?i:inf|infinity)\0)[^\W\d_][\w.@/+-]*+%s\0"
_MORE_WORDS = r"(?: [\w.@/+-]++)*+"
_UNWRITABLE = re.compile("[\0\ud800-\udfff]|\n\ufeff|\\A\\Z")


def label_fields(labels: AnyArray, delimiter: str) -> AnyArray:
    """Integers stay as they are. If any other name needs quotes, all get them.

    Under our header, that tells the reader to take every name as it is spelled.
    """
    if are_integers(labels):
        return labels
    names = list(map(str, labels.tolist()))
    if _are_plain(names, delimiter):
        return object_array(names)
    if (name := next(filter(_UNWRITABLE.search, names), None)) is not None:
        raise ValueError(f"a text file cannot hold the name {name!r}: rename that vertex")
    if len(set(names)) < len(names):
        [(name, _)] = Counter(names).most_common(1)
        both = " and ".join(repr(label) for label in labels.tolist() if str(label) == name)
        raise ValueError(f"the labels {both} would be written alike: rename one of them")
    return object_array(['"' + guarded(name).replace('"', '""') + '"' for name in names])


def _are_plain(names: list[str], delimiter: str) -> bool:
    """They are judged as one text, which is several times as fast as one by one."""
    text, plain = "\0".join([*names, ""]), _PLAIN % (_MORE_WORDS if delimiter == "," else "")
    return (
        text.count("\0") == len(names)
        and re.fullmatch(f"(?:{plain})*+", text) is not None
        and unicodedata.is_normalized("NFC", text)
        and MISSING.isdisjoint(names)
        and not {"source", "target"}.issubset(map(str.lower, names))
        and len(set(map(likeness, names))) == len(names)
    )
