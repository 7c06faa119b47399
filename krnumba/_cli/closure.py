"""`krnumba closure`: the least free supergraph."""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, options, outputs, words


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "closure",
        run,
        summary="add every edge that completes a K_r, until none does",
        description="Find the least supergraph with no induced K_r - e, which is the final state "
        "of K_r bootstrap percolation. It is the input plus its blocks: its maximal cliques of r "
        "or more vertices. The graph percolates if the closure is complete.",
        examples=[
            "krnumba closure graph.txt -r 5",
            "krnumba closure graph.txt.gz -o blocks.txt --write blocks",
        ],
    )
    inputs.add_graph(parser)
    options.add_r(parser)
    options.add_json(parser)
    outputs.add_draw(parser)
    evidence.add_verify(parser)
    outputs.add_closure_output(parser, "the closure")
    options.add_resources(parser)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    graph = inputs.read_graph(args)
    closure = kr.closure(graph, args.r, **options.resources(args))
    evidence.verify(args, closure.verify)
    outputs.write_closure(args, closure)
    outputs.draw_yes(args, closure)
    counts = outputs.closure_fields(closure)
    verdict = "percolates" if closure.is_complete else "does not percolate"
    lines = [words.headline(verdict, graph, args.r)]
    lines += [] if args.json else words.closure_lines(closure, counts)
    outputs.report(args, graph, counts, lines)
    return 0
