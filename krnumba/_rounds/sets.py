"""Bit sets that know which of their words are in use, so that a sparse one is quick however wide.

A set is cut into chunks of 64 words, and one more word for each chunk marks those that are not
zero. A chunk with many marks is worked on whole, in a vector loop. One with few is worked on word
by word, and its unmarked words may hold anything. That is safe because a set is only ever made
from a larger one, so a chunk with many marks was written whole.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.neighbourhood import words_for
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, unsigned, wide
from krnumba._runtime.jit import inline

_FEW_MARKS = 12


class Sets(NamedTuple):
    """Numbered sets: each has a row of `words` and of `marks`."""

    words: Words
    marks: Words
    sizes: Ints64


def new_sets(count: int, words: int) -> Sets:
    return Sets(
        private_zeros((count, words), np.uint64),
        private_zeros((count, words_for(words)), np.uint64),
        private_zeros((count,), np.int64),
    )


@inline
def load(sets: Sets, row: Words, other: Words, into: int) -> None:
    """Make a set the intersection of two plain rows of bits."""
    size = 0
    for chunk in range(words_for(len(row))):
        size += _write_chunk(sets, row, other, np.uint64(0), into, chunk)
    sets.sizes[unsigned(into)] = size


@inline
def meet(sets: Sets, source: int, row: Words, into: int) -> int:
    """Write to another set the members of `source` that are in `row`, and return how many."""
    return _filter(sets, source, row, np.uint64(0), into)


@inline
def avoid(sets: Sets, source: int, row: Words, into: int) -> int:
    """As `meet`, for the members that are not in `row`."""
    return _filter(sets, source, row, ~np.uint64(0), into)


@inline
def _filter(sets: Sets, source: int, row: Words, flip: np.uint64, into: int) -> int:
    """`flip` is all ones to keep the members outside `row`, and else zero."""
    words, out, size = sets.words[unsigned(source)], sets.words[unsigned(into)], 0
    for chunk in range(words_for(len(row))):
        marks, kept = sets.marks[unsigned(source), chunk], np.uint64(0)
        if popcount(marks) > _FEW_MARKS:
            size += _write_chunk(sets, words, row, flip, into, chunk)
            continue
        while marks:
            mark = lowest_bit(marks)
            marks &= marks - np.uint64(1)
            at = unsigned(64 * chunk + mark)
            word = words[at] & (row[at] ^ flip)
            out[at] = word
            size += popcount(word)
            kept |= np.uint64(word != 0) << np.uint64(mark)
        sets.marks[unsigned(into), chunk] = kept
    sets.sizes[unsigned(into)] = size
    return size


@inline
def _write_chunk(
    sets: Sets, words: Words, row: Words, flip: np.uint64, into: int, chunk: int
) -> int:
    out, size, kept = sets.words[unsigned(into)], 0, np.uint64(0)
    first = np.uint64(64 * chunk)
    for mark in range(min(64, len(row) - 64 * chunk)):
        at = first + np.uint64(mark)
        word = words[at] & (row[at] ^ flip)
        out[at] = word
        size += popcount(word)
        kept |= np.uint64(word != 0) << np.uint64(mark)
    sets.marks[unsigned(into), chunk] = kept
    return size


@inline
def least(sets: Sets, source: int) -> int:
    """The least member of a set that has one."""
    marks, chunk = sets.marks[unsigned(source)], 0
    while not marks[unsigned(chunk)]:
        chunk += 1
    at = 64 * chunk + lowest_bit(marks[unsigned(chunk)])
    return int(64 * at + lowest_bit(sets.words[unsigned(source), unsigned(at)]))


@inline
def least_in(sets: Sets, source: int, row: Words) -> int:
    """The least member that is in `row`, or -1."""
    for chunk in range(words_for(len(row))):
        marks = sets.marks[unsigned(source), chunk]
        while marks:
            at = unsigned(64 * chunk + lowest_bit(marks))
            word = sets.words[unsigned(source), at] & row[at]
            if word:
                return int(64 * wide(at) + lowest_bit(word))
            marks &= marks - np.uint64(1)
    return -1


@inline
def drop(sets: Sets, source: int, member: int) -> None:
    """Remove a vertex, which must be in the set."""
    drop_word(sets, source, member >> 6, bit(member))


@inline
def drop_word(sets: Sets, source: int, at: int, members: np.uint64) -> None:
    """Remove the bits `members` of word `at`, which must all be in the set."""
    word = sets.words[unsigned(source), unsigned(at)] ^ members
    sets.words[unsigned(source), unsigned(at)] = word
    sets.marks[unsigned(source), unsigned(at >> 6)] ^= np.uint64(word == 0) * bit(at)
    sets.sizes[unsigned(source)] -= popcount(members)


@inline
def pop(sets: Sets, source: int) -> int:
    member = least(sets, source)
    drop(sets, source, member)
    return member
