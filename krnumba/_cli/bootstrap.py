"""`krnumba bootstrap`: the process round by round, among all pairs or inside a host."""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, options, outputs, pattern, words

_FIELDS = ("num_rounds", "num_edges", "num_added", "is_complete", "is_stable")


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "bootstrap",
        run,
        summary="count the rounds of bootstrap percolation, also inside a host",
        description="Play bootstrap percolation. Each round adds, all at once, every allowed "
        "pair that completes a K_r, or a copy of the pattern. A pair that is not allowed is "
        "skipped, and the process goes on. Vertices are matched by name. With neither --host nor "
        "--forbidden, every pair is allowed.",
        examples=[
            "krnumba bootstrap graph.txt --host host.txt -r 3",
            "krnumba bootstrap graph.txt --pattern K3,3",
            "krnumba bootstrap graph.txt --forbidden polluted.txt --max-rounds 5 -o after.txt",
        ],
    )
    inputs.add_graph(parser)
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--host", dest="upper", metavar="FILE", help="the pairs that are allowed")
    limit.add_argument("--forbidden", metavar="FILE", help="the pairs that are not allowed")
    parser.add_argument(
        "--max-rounds", type=options.at_least(0), metavar="K", help="play at most K rounds"
    )
    pattern.add_pattern(parser)
    options.add_json(parser)
    outputs.add_draw(parser)
    evidence.add_verify(parser)
    outputs.add_closure_output(parser, "the last graph", parts=("edges", "added"))
    options.add_resources(parser, method=False)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    pattern.settled(args)
    outputs.check(args)
    graph, second = inputs.read_sandwich(args)
    settings = {
        "host" if args.forbidden is None else "forbidden": second,
        "max_rounds": args.max_rounds,
        "pattern": args.pattern,
    }
    result = kr.bootstrap(graph, args.r, **(options.resources(args) | settings))
    evidence.verify(args, result.verify)
    if args.write == "added":
        outputs.write_edges(args, result.added(), result.base)
    elif args.output is not None:
        outputs.write_graph(args, result.to_graph())
    outputs.draw_yes(args, result)
    fields = pattern.fields(args) | {name: getattr(result, name) for name in _FIELDS}
    fields["counts"] = result.counts.tolist()
    outputs.report(args, result.base, fields, [] if args.json else _lines(args, result))
    return 0


def _lines(args: argparse.Namespace, result: "kr.BootstrapResult") -> list[str]:
    rounds = words.counted(result.num_rounds, "round")
    goal = "every allowed pair" if args.upper is None else "the host"
    limited = args.upper is not None or args.forbidden is not None
    if result.is_complete:
        verdict = f"fills {goal} in {rounds}" if limited else f"percolates in {rounds}"
    elif result.is_stable:
        verdict = f"does not {f'fill {goal}' if limited else 'percolate'}: stable after {rounds}"
    else:
        verdict = f"stopped by --max-rounds after {rounds}"
    lines = [
        words.headline(verdict, result.base, args.r or args.pattern),
        f"at the end: {words.counted(result.num_edges, 'edge')}, {result.num_added:,} added",
    ]
    if result.num_rounds:
        first = " ".join(f"{count:,}" for count in result.counts[: words.MOST_LISTED])
        lines.append(f"added in each round: {first}{words.and_more(result.num_rounds)}")
    if 0 < result.num_added <= words.MOST_LISTED:
        lines.append(f"added: {words.pairs(result.base, result.added())}")
    return lines
