"""Names that differ for Python but not for the eye, and so would split one vertex in two."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from krnumba._graph.labels import Labels
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

# What `astype(str)` and `fillna("")` make of a missing value.
_MISSING = frozenset(["", "nan", "None", "<NA>", "NaT"])
_WHOLE = re.compile(r"\+?(-?)0*(\d+)(?:\.0*)?")
_BYTES_A_NAME = 160
_AS_THEY_ARE = "give Graph.from_labels(pairs, exact=True), which takes names as they are"


def check_spellings(labels: Labels, job: Job) -> None:
    """Refuse a missing value that became text, and one name in two types or spellings."""
    if labels is None or labels.dtype != object:
        return
    for name in labels:
        if isinstance(name, str) and name.strip() in _MISSING:
            raise ValueError(
                f"the text {name!r} may stand for a missing value: drop those rows if it does, "
                f"or else {_AS_THEY_ARE}"
            )
    # Names of one type differ in print too, unless they are text with unseen characters.
    is_plain = len(set(map(type, labels))) == 1 and all(
        not isinstance(name, str) or (name.isascii() and name == name.strip()) for name in labels
    )
    if not is_plain and (twins := _find_twins(labels, labels, str, job)):
        raise ValueError(
            f"{twins[1]!a} and {twins[0]!a} may be one vertex or two: give them one type and "
            f"spelling if they are one, or else {_AS_THEY_ARE}"
        )


def check_near_misses(unmatched: AnyArray, theirs: AnyArray, job: Job) -> None:
    """Refuse a name that only one of two graphs has, if it is a slip for one of the other's."""
    if not (len(unmatched) and len(theirs)) or object not in (unmatched.dtype, theirs.dtype):
        return
    if twins := _find_twins(unmatched, theirs, lambda text: "".join(text.casefold().split()), job):
        raise ValueError(
            f"only one graph has the name {twins[0]!a}, and the other has {twins[1]!a}: give them "
            "one type and spelling if they are one vertex, or else add both to both graphs (a "
            "pair of a name with itself adds a vertex)"
        )


def _find_twins(
    ours: AnyArray, theirs: AnyArray, blur: Callable[[str], str], job: Job
) -> tuple[Any, Any] | None:
    """Two different names, one from each array, that are the same once printed and blurred."""
    job.memory.require(_BYTES_A_NAME * (len(ours) + len(theirs)), f"comparing {len(ours):,} names")
    are_mixed = {*map(type, ours), *map(type, theirs)} != {str}
    seen = {blur(_printed(name, are_mixed)): name for name in ours.tolist()}
    job.check()
    for name in theirs.tolist():
        if (twin := seen.get(blur(_printed(name, are_mixed)), name)) != name:
            return twin, name
    return None


def _printed(name: Any, are_mixed: bool) -> str:
    """The same for b"Ann" and "Ann ", a date and its midnight, and in mixed types 7 and "007"."""
    text = name.decode(errors="replace") if isinstance(name, bytes) else str(name)
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    text = text.strip().strip("\ufeff\u200b").removesuffix(" 00:00:00")
    return whole[1] + whole[2] if are_mixed and (whole := _WHOLE.fullmatch(text)) else text
