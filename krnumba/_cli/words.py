"""Answers as sentences, in the user's own vertex names. A generator's lines cost --json nothing."""

import json
import re
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import Any

import krnumba as kr
from krnumba._graph.labels import names_of
from krnumba._runtime.arrays import AnyArray

_MOST_LISTED = 10
_MOST_STEPS = 8
_PLAIN_NAME = re.compile(r'[^\s,(){}"]+')


def closure(args: Namespace, result: "kr.Closure") -> Iterator[str]:
    yield _headline("percolates" if result.is_complete else "does not percolate", args, result.base)
    yield from _closure_lines(result)


def sandwich(args: Namespace, result: "kr.SandwichResult") -> Iterator[str]:
    yield _headline("feasible" if result else "infeasible", args, result.base)
    if result.closure is not None:
        yield from _closure_lines(result.closure)
    else:
        fault = "is not in the upper graph" if args.forbidden is None else "is forbidden"
        yield f"conflict: ({_listed(result.base, result.conflict)}) is forced, but {fault}"


def probe(args: Namespace, result: "kr.ProbeResult") -> Iterator[str]:
    graph, least = result.base, result.nonprobes
    yield _headline("probe" if result else "not probe", args, graph)
    if result.closure is not None:
        first_few = _listed(graph, least[:_MOST_LISTED]) or "none"
        yield f"nonprobes needed: {first_few}{_and_more(len(least))}"
        yield from _closure_lines(result.closure)
        return
    if args.nonprobes is None:
        fault = "is an edge, but both ends gain a forced edge and so must be nonprobes"
    elif graph.has_edge(*result.conflict, labels=False):
        fault = "is an edge, but both ends are nonprobes"
    else:
        fault = "is forced, but has an end that is not a nonprobe"
    yield f"conflict: ({_listed(graph, result.conflict)}) {fault}"


def check(args: Namespace, graph: kr.Graph, found: AnyArray | None) -> Iterator[str]:
    yield _headline("free" if found is None else "not free", args, graph)
    if found is not None:
        yield f"obstruction: {{{_listed(graph, found)}}} lacks only ({_listed(graph, found[:2])})"


def bootstrap(args: Namespace, result: "kr.BootstrapResult") -> Iterator[str]:
    rounds = counted(result.num_rounds, "round")
    goal = "every allowed pair" if args.upper is None else "the host"
    limited = args.upper is not None or args.forbidden is not None
    if result.is_complete:
        verdict = f"fills {goal} in {rounds}" if limited else f"percolates in {rounds}"
    elif result.is_stable:
        verdict = f"does not {f'fill {goal}' if limited else 'percolate'}: stable after {rounds}"
    else:
        verdict = f"stopped by --max-rounds after {rounds}"
    yield _headline(verdict, args, result.base)
    yield f"at the end: {counted(result.num_edges, 'edge')}, {result.num_added:,} added"
    if result.num_rounds:
        first_few = " ".join(f"{count:,}" for count in result.counts[:_MOST_LISTED])
        yield f"added in each round: {first_few}{_and_more(result.num_rounds)}"
    if 0 < result.num_added <= _MOST_LISTED:
        yield f"added: {_pairs(result.base, result.added())}"


def wsat(args: Namespace, host: kr.Graph, result: "kr.WeakSaturation") -> Iterator[str]:
    bounds = "exactly" if result.is_exact else f"from {result.lower:,} to"
    yield _headline(f"weak saturation number: {bounds} {result.upper:,}", args, host)
    if 0 < result.upper <= _MOST_LISTED:
        yield f"witness: {_pairs(host, result.graph.edges())}"


def steps(args: Namespace, graph: kr.Graph, chain: AnyArray) -> list[str]:
    lines = []
    for number, step in enumerate(chain[:_MOST_STEPS], 1):
        pair, others = _listed(graph, step[:2]), _listed(graph, step[2:])
        common = others if len(step) == 3 else f"the clique {{{others}}}"
        lines.append(f"  {number}. ({pair}) is forced: both are adjacent to {common}")
    if len(chain) > _MOST_STEPS:
        hint = " (--certificate FILE writes them all)" if args.certificate is None else ""
        lines.append(f"  ... and {counted(len(chain) - _MOST_STEPS, 'more step')}{hint}")
    return lines


def extras(fields: dict[str, Any]) -> Iterator[str]:
    """What --obstruction and --conflicts add."""
    if fields.get("obstruction"):
        yield f"obstruction: {{{', '.join(map(_spelled, fields['obstruction']))}}}"
    if "conflicts" in fields:
        yield f"conflicts: {len(fields['conflicts']):,}"
        yield from (f"  ({_spelled(u)}, {_spelled(v)})" for u, v in fields["conflicts"])


def names(graph: kr.Graph, positions: Iterable[int] | None) -> Any:
    return None if positions is None else names_of(graph.labels, positions)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def sizes(graph: kr.Graph) -> str:
    return f"{counted(graph.n, 'vertex', 'vertices')}, {counted(graph.m, 'edge')}"


def _headline(verdict: str, args: Namespace, graph: kr.Graph) -> str:
    rule = f"r = {args.r}" if args.pattern is None else f"pattern {args.pattern}"
    return f"{verdict} ({rule}; {sizes(graph)})"


def _closure_lines(result: "kr.Closure") -> Iterator[str]:
    yield f"closure: {counted(result.num_edges, 'edge')}, {result.num_added:,} added"
    if result.num_blocks:
        yield f"blocks: {result.num_blocks:,}, the largest with {result.largest_block:,} vertices"
    if 0 < result.num_added <= _MOST_LISTED:
        yield f"added: {_pairs(result.base, result.added())}"


def _and_more(count: int) -> str:
    return f" and {count - _MOST_LISTED:,} more" if count > _MOST_LISTED else ""


def _pairs(graph: kr.Graph, rows: AnyArray) -> str:
    return ", ".join(f"({_listed(graph, ends)})" for ends in rows)


def _listed(graph: kr.Graph, positions: Iterable[int]) -> str:
    return ", ".join(map(_spelled, names(graph, positions)))


def _spelled(name: object) -> str:
    """Quoted if it could be misread in a list, and escaped if it could upset a terminal."""
    text = str(name)
    if _PLAIN_NAME.fullmatch(text) and text.isprintable():
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
