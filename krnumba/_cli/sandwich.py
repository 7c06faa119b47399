"""`krnumba sandwich`: is there a free graph between two graphs?"""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, messages, options, outputs, words

_BYTES_A_CONFLICT = 300  # as a Python list, and as text


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "sandwich",
        run,
        summary="find a graph with no induced K_r - e between two graphs",
        description="Find the least graph with no induced K_r - e that holds every edge of LOWER "
        "and only pairs of UPPER, or show why there is none. Vertices are matched by name. With "
        "neither UPPER nor --forbidden, every pair is allowed. Exits with 0 if feasible, 1 if not.",
        examples=[
            "krnumba sandwich lower.txt upper.txt -o solution.txt",
            "krnumba sandwich lower.txt --forbidden pairs.txt -r 5 --certificate why.json",
        ],
    )
    parser.add_argument("graph", metavar="LOWER", help="the edges that are required")
    inputs.add_limit(parser)
    options.add_r(parser)
    options.add_json(parser)
    evidence.add_flags(parser)
    evidence.add_obstruction(parser)
    parser.add_argument(
        "--conflicts",
        action="store_true",
        help="list every forced pair that is not allowed: the least set to allow, to get a yes",
    )
    outputs.add_closure_output(parser, "the least solution")
    options.add_resources(parser)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    lower, second = inputs.read_sandwich(args)
    upper, forbidden = (second, None) if args.forbidden is None else (None, second)
    result = kr.sandwich(lower, upper, args.r, forbidden=forbidden, **options.resources(args))
    conflict_fields, conflict_lines = _conflicts(args, result)  # first, so that they are verified
    evidence.verify(args, result.verify)
    more_fields, more_lines = evidence.obstruction(args, result)
    outputs.write_closure(args, result.closure)
    if result.closure is not None:
        fields, lines = _feasible(args, result, result.closure)
    else:
        fields, lines = _infeasible(args, result, result.conflict)
    fields |= more_fields | conflict_fields
    outputs.report(args, result.base, fields, lines + more_lines + conflict_lines)
    return 0 if result else 1


def _conflicts(args: argparse.Namespace, result: "kr.SandwichResult") -> outputs.Report:
    """What --conflicts adds."""
    from krnumba._runtime.memory import Budget

    if not args.conflicts:
        return {}, []
    with messages.clock("finding the conflicts", options.shows_progress(args)):
        pairs = result.conflicts(labels=True)
    what = f"printing {len(pairs):,} conflicts"
    Budget(args.max_memory).require(_BYTES_A_CONFLICT * len(pairs), what)
    if args.json:
        return {"conflicts": pairs.tolist()}, []
    listed = [f"  ({words.spelled(u)}, {words.spelled(v)})" for u, v in pairs.tolist()]
    return {}, [f"conflicts: {len(pairs):,}", *listed]


def _feasible(
    args: argparse.Namespace, result: "kr.SandwichResult", closure: "kr.Closure"
) -> outputs.Report:
    evidence.give_yes(args, result)
    counts = outputs.closure_fields(closure)
    lines = [words.headline("feasible", result.base, args.r)]
    lines += [] if args.json else words.closure_lines(closure, counts)
    return {"feasible": True, "conflict": None, "closure": counts}, lines


def _infeasible(
    args: argparse.Namespace, result: "kr.SandwichResult", conflict: tuple[int, int]
) -> outputs.Report:
    graph = result.base
    fault = "is not in the upper graph" if args.forbidden is None else "is forbidden"
    lines = [
        words.headline("infeasible", graph, args.r),
        f"conflict: {words.pair(graph, conflict)} is forced, but {fault}",
        *evidence.give_no(args, "sandwich", graph, conflict, result.certificate, result),
    ]
    fields = {"feasible": False, "conflict": words.names(graph, conflict), "closure": None}
    return fields, lines
