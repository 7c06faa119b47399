"""`krnumba cliques`: count or list the cliques of one size."""

import argparse

import krnumba as kr
from krnumba._cli import inputs, options, outputs, words


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "cliques",
        run,
        summary="count or list the cliques of k vertices",
        description="Count the cliques of K vertices, which stores none of them. With -o, write "
        "them too, one a line.",
        examples=["krnumba cliques graph.txt -k 5", "krnumba cliques graph.txt -k 3 -o -"],
    )
    inputs.add_graph(parser)
    parser.add_argument("-k", type=options.at_least(1), required=True, help="vertices in a clique")
    options.add_json(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the cliques here, or with - to standard output",
    )
    options.add_resources(parser, method=False)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    if args.output is not None:
        outputs.check_takes_sets(args.output)
    graph = inputs.read_graph(args)
    if args.output is None:
        count = kr.count_cliques(graph, args.k, **options.resources(args))
    else:
        cliques = kr.cliques(graph, args.k, **options.resources(args))
        with outputs.writing(args, args.output):
            outputs.write_sets(cliques, graph, args.output)
        count = len(cliques)
    line = f"{words.counted(count, 'clique')} (k = {args.k}; {words.sizes(graph)})"
    outputs.report(args, graph, {"r": None, "k": args.k, "count": count}, [line])
    return 0
