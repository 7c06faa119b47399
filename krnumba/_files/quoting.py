"""Labels as fields that read back as the same names, and that no spreadsheet will run."""

import re

from krnumba._files.tables.headings import named_ends
from krnumba._files.text.spelling import guarded, is_word, likeness, tidy
from krnumba._graph.labels import are_integers, object_array
from krnumba._runtime.arrays import AnyArray

# Names that mean the same with or without quotes, whatever the delimiter.
_PLAIN = re.compile(r"[^\W\d_][\w.@/+-]*")
_PLAIN_IN_CSV = re.compile(r"[^\W\d_][\w.@/+-]*( [\w.@/+-]+)*")


def label_fields(labels: AnyArray, delimiter: str) -> AnyArray:
    """Integers stay as they are. If any other name needs quotes, all get them.

    Under our header, that tells the reader to take every name as it is spelled.
    """
    if are_integers(labels):
        return labels
    names = [str(label) for label in labels.tolist()]
    _check_names(labels, names)
    plain = _PLAIN_IN_CSV if delimiter == "," else _PLAIN
    are_plain = all(
        plain.fullmatch(name) and is_word(name) and tidy(name) == name for name in names
    )
    if are_plain and len(set(map(likeness, names))) == len(names) and not named_ends(names):
        return object_array(names)
    return object_array(['"' + guarded(name).replace('"', '""') + '"' for name in names])


def _check_names(labels: AnyArray, names: list[str]) -> None:
    seen: dict[str, int] = {}
    for place, name in enumerate(names):
        if not name or re.search("[\0\ud800-\udfff]|\n\ufeff", name):
            raise ValueError(f"a text file cannot hold the name {name!r}: rename that vertex")
        if seen.setdefault(name, place) != place:
            both = f"the labels {labels[seen[name]]!r} and {labels[place]!r}"
            raise ValueError(f"{both} would be written alike: rename one of them")
