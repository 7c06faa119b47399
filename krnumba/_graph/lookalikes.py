"""Names that differ for Python but not for the eye, and so split one vertex in two."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from krnumba._graph.labels import Labels
from krnumba._runtime.job import Job

# What `astype(str)` and `fillna("")` make of a missing value.
_MISSING = frozenset(["", "nan", "None", "<NA>", "NaT"])
_WHOLE = re.compile(r"\+?(-?)0*(\d+)(?:\.0*)?")
_BYTES_A_NAME = 160
_IF_DISTINCT = "give a networkx graph, whose nodes are taken as they are"


def doubt_names(labels: Labels, job: Job) -> None:
    """Warn of two names that look alike, or of one that looks like a missing value."""
    if labels is None or labels.dtype != object:
        return
    for name in labels:
        if isinstance(name, str) and name in _MISSING:
            job.warn(
                f"the text {name!r} was read as a vertex, but may stand for a missing value: "
                f"drop those rows if it does, or else {_IF_DISTINCT}"
            )
            break
    kinds = set(map(type, labels))
    if len(kinds) == 1 and (kinds != {str} or all(map(_is_plain, labels))):
        return
    if twins := find_twins(labels, labels, job):
        job.warn(
            f"{twins[0]!a} and {twins[1]!a} were read as two vertices, but may be one: "
            f"give them one type and spelling if they are, or else {_IF_DISTINCT}"
        )


def find_twins(ours: Any, theirs: Any, job: Job) -> tuple[Any, Any] | None:
    """One name from each collection, such as b"a" and "a", 7 and "7.0", or "Ann" and "Ann "."""
    job.memory.require(_BYTES_A_NAME * len(ours), f"comparing {len(ours):,} names")
    seen: dict[str, Any] = {}
    for name in ours:
        for look in _looks(name):
            seen.setdefault(look, name)
    job.check()
    for name in theirs:
        for look in _looks(name):
            twin = seen.get(look, name)
            if twin != name and (type(twin) is not type(name) or _same_text(twin, name)):
                return twin, name
    return None


def _looks(name: Any) -> Iterable[str]:
    """How a name prints, and the number that it spells."""
    text = _tidy(name.decode(errors="replace") if isinstance(name, bytes) else str(name))
    whole = _WHOLE.fullmatch(text)
    return (text, whole[1] + whole[2]) if whole else (text.removesuffix(" 00:00:00"),)


def _same_text(one: Any, other: Any) -> bool:
    return isinstance(one, str) and _tidy(one) == _tidy(other)


def _is_plain(text: str) -> bool:
    return text.isascii() and text == text.strip()


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip("\ufeff\u200b")
