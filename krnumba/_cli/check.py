"""`krnumba check`: is the graph free?"""

import argparse
from typing import Any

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
    evidence.verify(args, lambda **_: _verify(args, graph, found))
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


def _verify(args: argparse.Namespace, graph: "kr.Graph", found: Any) -> None:
    """A graph is free if and only if it is its own closure."""
    from krnumba._checkers.conclusions import verify_not_free
    from krnumba._questions.verify import blamed_on_us

    if found is not None:
        with blamed_on_us():
            verify_not_free(graph, args.r, [found], (found[0], found[1]))
        return
    closure = kr.closure(graph, args.r, **options.resources(args))
    closure.verify(progress=options.shows_progress(args))
    with blamed_on_us():
        if closure.num_added:
            raise ValueError(f"the graph lacks {words.counted(closure.num_added, 'forced edge')}")
