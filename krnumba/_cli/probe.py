"""`krnumba probe`: can edges inside one independent set make the graph free?"""

import argparse

import krnumba as kr
from krnumba._cli import evidence, inputs, options, outputs, words


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "probe",
        run,
        summary="recognise a probe graph, with or without its nonprobes",
        description="Decide whether adding edges inside one independent set, the nonprobes, can "
        "leave no induced K_r - e. Gives the least such set, or shows why there is none. Exits "
        "with 0 for a probe graph, 1 for any other.",
        examples=[
            "krnumba probe graph.txt --draw why.png",
            "krnumba probe graph.csv --nonprobes names.txt -o completed.csv",
        ],
    )
    inputs.add_graph(parser)
    inputs.add_nonprobes(parser)
    options.add_r(parser)
    options.add_json(parser)
    evidence.add_flags(parser)
    evidence.add_obstruction(parser)
    outputs.add_closure_output(parser, "the least completion")
    options.add_resources(parser)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    graph = inputs.read_graph(args)
    given = inputs.read_nonprobes(args, graph)
    result = kr.probe(graph, args.r, nonprobe_labels=given, **options.resources(args))
    evidence.verify(args, result.verify)
    more_fields, more_lines = evidence.obstruction(args, result)
    outputs.write_closure(args, result.closure)
    if result.closure is not None:
        fields, lines = _probe(args, result, result.closure)
    else:
        fields, lines = _not_probe(args, result, result.conflict)
    outputs.report(args, result.base, fields | more_fields, lines + more_lines)
    return 0 if result else 1


def _probe(
    args: argparse.Namespace, result: "kr.ProbeResult", closure: "kr.Closure"
) -> outputs.Report:
    graph, least = result.base, result.nonprobes
    evidence.give_yes(args, result)
    counts = outputs.closure_fields(closure)
    first_few = words.listed(graph, least[: words.MOST_LISTED]) or "none"
    lines = [
        words.headline("probe", graph, args.r),
        f"nonprobes needed: {first_few}{words.and_more(len(least))}",
        *([] if args.json else words.closure_lines(closure, counts)),
    ]
    names = words.names(graph, least)
    fields = {"is_probe": True, "nonprobes": names, "conflict": None, "closure": counts}
    return fields, lines


def _not_probe(
    args: argparse.Namespace, result: "kr.ProbeResult", conflict: tuple[int, int]
) -> outputs.Report:
    from krnumba._checkers.chain import is_edge

    graph = result.base
    if args.nonprobes is None:
        fault = "is an edge, but both ends gain a forced edge and so must be nonprobes"
    elif is_edge(graph, *conflict):
        fault = "is an edge, but both ends are nonprobes"
    else:
        fault = "is forced, but has an end that is not a nonprobe"
    question = "probe" if args.nonprobes is None else "partitioned-probe"
    lines = [
        words.headline("not probe", graph, args.r),
        f"conflict: {words.pair(graph, conflict)} {fault}",
        *evidence.give_no(args, question, graph, conflict, result.certificate, result),
    ]
    names = words.names(graph, conflict)
    fields = {"is_probe": False, "nonprobes": None, "conflict": names, "closure": None}
    return fields, lines
