"""Answers as sentences, in the user's own vertex names."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import krnumba as kr

MOST_LISTED = 10
MOST_STEPS = 8

_PLAIN_NAME = re.compile(r'[^\s,(){}"]+')


def names(graph: "kr.Graph", positions: Iterable[int]) -> list[Any]:
    from krnumba._graph.labels import names_of

    return names_of(graph.labels, positions)


def listed(graph: "kr.Graph", positions: Iterable[int]) -> str:
    return ", ".join(map(spelled, names(graph, positions)))


def pair(graph: "kr.Graph", ends: Iterable[int]) -> str:
    return f"({listed(graph, ends)})"


def pairs(graph: "kr.Graph", rows: Iterable[Iterable[int]]) -> str:
    return ", ".join(pair(graph, ends) for ends in rows)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def and_more(count: int) -> str:
    """What follows the first few of `count` items."""
    return f" and {count - MOST_LISTED:,} more" if count > MOST_LISTED else ""


def sizes(graph: "kr.Graph") -> str:
    return f"{counted(graph.n, 'vertex', 'vertices')}, {counted(graph.m, 'edge')}"


def headline(verdict: str, graph: "kr.Graph", r: int | str) -> str:
    """`r` may be the name of a pattern."""
    return f"{verdict} ({'pattern' if isinstance(r, str) else 'r ='} {r}; {sizes(graph)})"


def closure_lines(closure: "kr.Closure", fields: dict[str, Any]) -> list[str]:
    lines = [f"closure: {counted(closure.num_edges, 'edge')}, {closure.num_added:,} added"]
    if fields["num_blocks"]:
        largest = f"the largest with {fields['largest_block']:,} vertices"
        lines.append(f"blocks: {fields['num_blocks']:,}, {largest}")
    if 0 < closure.num_added <= MOST_LISTED:
        lines.append(f"added: {pairs(closure.base, closure.added())}")
    return lines


def step_lines(graph: "kr.Graph", chain: Sequence[Sequence[int]], saved: bool) -> list[str]:
    lines = [
        f"  {number}. {pair(graph, step[:2])} is forced: both are adjacent to "
        + (
            listed(graph, step[2:])
            if len(step) == 3
            else f"the clique {{{listed(graph, step[2:])}}}"
        )
        for number, step in enumerate(chain[:MOST_STEPS], 1)
    ]
    if len(chain) > MOST_STEPS:
        hint = "" if saved else " (--certificate FILE writes them all)"
        lines.append(f"  ... and {counted(len(chain) - MOST_STEPS, 'more step')}{hint}")
    return lines


def spelled(name: object) -> str:
    """Quoted if it could be misread in a list, and escaped if it could upset a terminal."""
    text = str(name)
    if _PLAIN_NAME.fullmatch(text) and text.isprintable():
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
