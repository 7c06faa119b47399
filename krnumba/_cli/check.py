"""`krnumba check`: is the graph free?"""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, options, outputs, words


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "check",
        run,
        summary="look for an induced K_r - e",
        description="Decide whether a graph has no induced K_r - e (for r = 4, no diamond), and "
        "name one if it has. Exits with 0 if the graph is free, 1 if not.",
        examples=["krnumba check graph.mtx", "zcat graph.txt.gz | krnumba check - -r 5 --json"],
    )
    inputs.add_graph(parser)
    options.add_r(parser)
    options.add_json(parser)
    evidence.add_flags(parser)
    options.add_resources(parser)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    graph = inputs.read_graph(args)
    found = kr.find_obstruction(graph, args.r, **options.resources(args))
    if found is None:
        evidence.give_yes(args, graph)
        lines = [words.headline("free", graph, args.r)]
        outputs.report(args, graph, {"is_free": True, "obstruction": None}, lines)
        return 0
    missing = int(found[0]), int(found[1])
    evidence.give_no(args, "free", graph, missing, lambda: found.reshape(1, -1))
    lines = [
        words.headline("not free", graph, args.r),
        f"obstruction: {{{words.listed(graph, found)}}} lacks only {words.pair(graph, missing)}",
    ]
    outputs.report(args, graph, {"is_free": False, "obstruction": words.names(graph, found)}, lines)
    return 1
