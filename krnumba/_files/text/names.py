"""From the fields that name vertices to labels: all whole numbers, or all plain names."""

import re
import unicodedata
from functools import cached_property
from typing import Any

import numpy as np

from krnumba._files.text.source import Parsed, Source, shown
from krnumba._files.text.spelling import is_missing, is_number, likeness, tidy, whole_value
from krnumba._graph.labels import Labels, are_integers, encode, names_of, object_array
from krnumba._runtime.arrays import AnyArray

NAMES_REMEDY = 'give names="text" to tell them apart, or names="numbers" to compare by value'

_AS_TEXT = 'mend it, or give names="text" if it is a name'
_PADDED = re.compile(r"\+|-?0[0-9]")  # like a postcode or a phone number
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")
# An arrow, a lone mark, u=1, a last comma, a printer's quote, or a bracket that is not paired.
_NOTATION = re.compile(
    r"->|<-|^[!-/:-@\[-`{-~]+$|^\w+=|[,;:]$|^\u201c|[(\[{][^)\]}]*$|^[^(\[{]*[)\]}]"
)


class Vertices:
    """Tells whether a field names a vertex of a graph."""

    def __init__(self, labels: Labels, n: int) -> None:
        self._has_ids = labels is None or are_integers(labels[:1])
        self._names: Any = range(n) if labels is None else labels

    @cached_property
    def _known(self) -> set[Any]:
        return set(self._names)

    def __contains__(self, text: Any) -> bool:
        return (whole_value(text) if self._has_ids else tidy(text)) in self._known


def named_graph(source: Source, names: list[Any], pairs: AnyArray) -> Parsed:
    """The graph of `pairs`, which are places in `names`. Equal names are one vertex."""
    if names and type(names[0]) is str and len(set(names)) == len(names):  # none is renumbered
        return Parsed(pairs, len(names), object_array(names))
    positions, labels, n = encode(names, source.job)
    source.require(4 * pairs.size)
    return Parsed(positions[pairs], n, labels)


def with_vertices(source: Source, graph: Parsed, names: list[Any]) -> Parsed:
    """The graph with those of these vertices added that it lacks."""
    ours = names_of(graph.labels, range(graph.n))
    if not all(type(name) is int for name in ours + names):
        ours, names = list(map(str, ours)), list(map(str, names))
    return named_graph(source, ours + names, graph.pairs)


def resolve(source: Source, fields: list[str], pairs: AnyArray, vouched: bool = False) -> list[Any]:
    """The label for each of the distinct `fields`, whose uses are in `pairs`.

    They are `vouched` for if the file's format or header says that they are names.
    """
    texts, mode = list(map(tidy, fields)), source.options.names
    if "" in texts:
        raise source.error(0, "an edge needs two ends, but one is only white space")
    if mode == "text":
        return texts
    values = [None if text[:1].isalpha() else whole_value(text) for text in texts]
    words = [text for text, value in zip(texts, values, strict=True) if value is None]
    if not words and (mode == "numbers" or not any(map(_PADDED.match, texts))):
        _check_thousands(source, texts)
        return values
    is_id = np.array([value is not None for value in values])
    mostly_ids = is_id.any() and 2 * np.count_nonzero(is_id[pairs].all(axis=1)) > len(pairs)
    _check_words(source, words, bool(mostly_ids), vouched)
    if mode == "numbers":
        texts = [text if v is None else str(v) for text, v in zip(texts, values, strict=True)]
    _check_twins(source, texts, values)
    return texts


def declared_labels(source: Source, texts: list[str]) -> list[Any]:
    """The labels of vertices that are declared one by one, and so are distinct."""
    if len(set(texts)) < len(texts):
        raise source.error(0, "two of the vertices that are declared have the same name")
    mode = source.options.names
    values = [None if not mode and _PADDED.match(text) else whole_value(text) for text in texts]
    if mode != "text" and None not in values and len(set(values)) == len(texts):
        return values
    names = [unicodedata.normalize("NFC", text) for text in texts]
    return names if len(set(names)) == len(texts) else texts


def declared_graph(source: Source, nodes: dict[Any, str | None], ends: list[Any]) -> Parsed:
    """The vertices take the nodes' names if these tell them apart, and else their ids."""
    texts = [name for name in nodes.values() if name]
    if len(set(texts)) < len(nodes):
        texts = list(map(str, nodes))
    place = {node: place for place, node in enumerate(nodes)}
    try:
        pairs = np.fromiter(map(place.__getitem__, ends), np.int32, len(ends))
    except KeyError as error:
        cause = f"an edge ends at {shown(str(error.args[0]))}, which is not the id of a node"
        raise source.error(0, cause) from None
    return named_graph(source, declared_labels(source, texts), pairs.reshape(-1, 2))


def _check_thousands(source: Source, texts: list[str]) -> None:
    grouped = next(filter(_THOUSANDS.fullmatch, texts), None)
    if grouped and not source.options.names and not all(t.endswith(".000") for t in texts):
        cause = f"{shown(grouped)} may mean {grouped[:-4]} or {grouped[:-4]}000"
        remedy = f'mend it, or give names="numbers" for {grouped[:-4]}'
        raise source.error(source.line_with(grouped), f"{cause}: {remedy}")


def _check_words(source: Source, words: list[str], mostly_ids: bool, vouched: bool) -> None:
    def refusal(word: str, cause: str) -> ValueError:
        return source.error(source.line_with(word), f"{shown(word)} {cause}: {_AS_TEXT}")

    if (word := next(filter(is_missing, words), None)) is not None:
        raise refusal(word, "may stand for a missing value")
    if words and (mostly_ids or all(map(is_number, words))):
        raise refusal(words[0], "stands among ids, but is not an exact whole number")
    marked = [word for word in words if not word.isalnum()]
    for word in marked:
        if "\x1b" in word or " # " in word or (not vouched and _NOTATION.search(word)):
            raise refusal(word, "is no plain name, and may be a piece of another notation")
    pieces = re.compile(r"[^\s,;|][^,;|]*" if vouched else r"[^\s,;|]+")
    known = set(words) if marked else set()
    lists = [w for w in marked if (found := pieces.findall(w))[1:] and known.issuperset(found)]
    if 20 * len(lists) > len(words):
        raise refusal(lists[0], "may be a list of vertices")


def _check_twins(source: Source, texts: list[str], values: list[int | None]) -> None:
    """Two spellings of one number, or of one name, may be one vertex or two."""
    is_written = source.data.startswith((b"# source target", b"# source\ttarget"))
    key_of = str if is_written else likeness  # `write_graph` means each name as it is spelled
    keys = [key_of(text) if v is None else v for text, v in zip(texts, values, strict=True)]
    if len(set(keys)) == len(keys):
        return
    seen: dict[int | str, str] = {}
    for text, key in zip(texts, keys, strict=True):
        if (twin := seen.setdefault(key, text)) != text:
            remedy = 'spell them alike, or give names="text"' if type(key) is str else NAMES_REMEDY
            cause = f"{shown(twin)} and {shown(text)} may be one vertex or two"
            raise source.error(source.line_with(text), f"{cause}: {remedy}")
