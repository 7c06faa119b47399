"""`krnumba wsat`: how few edges fill a host?"""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, options, outputs, pattern, words


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "wsat",
        run,
        summary="bound the fewest edges from which the process fills a host",
        description="Bound the weak saturation number of HOST: the fewest of its edges from which "
        "bootstrap percolation, adding only edges of HOST, fills it. Both bounds are certain. "
        "The upper one comes with a witness, a subgraph that fills HOST.",
        examples=[
            "krnumba wsat host.txt -r 3 -o witness.txt",
            "krnumba wsat host.txt --pattern C4 --seed 1 --verify --json",
        ],
    )
    parser.add_argument("graph", metavar="HOST", help="the graph to fill, or - for standard input")
    pattern.add_pattern(parser)
    parser.add_argument(
        "--seed", type=options.at_least(0), default=0, help="steers the search (default: 0)"
    )
    options.add_json(parser)
    outputs.add_draw(parser)
    evidence.add_verify(parser)
    outputs.add_closure_output(parser, "the witness", parts=("edges",))
    options.add_resources(parser, method=False)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    pattern.settled(args)
    outputs.check(args)
    host = inputs.read_graph(args)
    result = kr.weak_saturation(
        host, args.r, pattern=args.pattern, seed=args.seed, **options.resources(args)
    )
    evidence.verify(args, result.verify)
    if args.output is not None:
        outputs.write_graph(args, result.graph)
    outputs.draw_yes(args, result)
    bounds = "exactly" if result.is_exact else f"from {result.lower:,} to"
    verdict = f"weak saturation number: {bounds} {result.upper:,}"
    lines = [words.headline(verdict, host, args.r or args.pattern)]
    if 0 < result.upper <= words.MOST_LISTED:
        lines.append(f"witness: {words.pairs(host, result.graph.edges())}")
    fields = {"lower": result.lower, "upper": result.upper, "is_exact": result.is_exact}
    outputs.report(args, host, pattern.fields(args) | fields, lines)
    return 0
