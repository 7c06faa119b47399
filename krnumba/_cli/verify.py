"""`krnumba verify`: check a certificate against the input files, without running an engine."""

import argparse
from typing import TYPE_CHECKING

import krnumba as kr
from krnumba._cli import inputs, messages, options, outputs, paths, words

if TYPE_CHECKING:
    from krnumba._files.certificate import Certificate

# For each question: what a valid certificate shows, and the files that it is about.
_QUESTIONS = {
    "sandwich": ("the sandwich is infeasible", "LOWER and either UPPER or --forbidden FILE"),
    "probe": ("the graph is not a probe graph", "one graph"),
    "partitioned-probe": ("the graph is not probe with these nonprobes", "a graph and --nonprobes"),
    "free": ("the graph has an induced K_r - e", "one graph"),
}


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "verify",
        run,
        summary="check the certificate of a no",
        description="Replay a certificate from the definitions, and check that it proves its "
        "conclusion about the files given. Name them as for the command that wrote it. Exits with "
        "0 if it does, 1 if it does not, and 2 if a file cannot be read.",
        examples=[
            "krnumba verify why.json lower.txt upper.txt",
            "krnumba verify why.json graph.csv --nonprobes names.txt",
        ],
    )
    parser.add_argument("proof", metavar="CERTIFICATE", help="a file written by --certificate")
    parser.add_argument("graph", metavar="FILE", help="the graph, or the lower graph of a sandwich")
    inputs.add_limit(parser)
    inputs.add_nonprobes(parser)
    parser.add_argument("-r", type=options.at_least(3), help="refuse a certificate for any other r")
    options.add_json(parser)
    options.add_resources(parser, method=False)
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from krnumba._files.certificate import read_certificate

    paths.check_inputs([args.proof, *inputs.files(args)])
    certificate = read_certificate(args.proof, args.max_memory)
    conclusion, files = _QUESTIONS[certificate.question]
    if _question_of_files(args) != {"free": "probe"}.get(
        certificate.question, certificate.question
    ):
        raise ValueError(f"{args.proof} is a {certificate.question} certificate: give {files}")
    graph, second = inputs.read_sandwich(args)
    nonprobes = inputs.read_nonprobes(args, graph)
    try:
        with messages.clock("replaying", options.shows_progress(args)):
            _verify(certificate, args, graph, second, nonprobes)
        steps = words.counted(len(certificate.chain), "step")
        reason, line = None, f"valid: {conclusion} (r = {certificate.r}; {steps})"
    except ValueError as error:
        reason, line = str(error), f"invalid: {error}"
    fields = {"r": certificate.r, "question": certificate.question, "valid": not reason}
    outputs.report(args, graph, {**fields, "reason": reason}, [line])
    return 1 if reason else 0


def _question_of_files(args: argparse.Namespace) -> str | None:
    if args.upper is None and args.forbidden is None:
        return "probe" if args.nonprobes is None else "partitioned-probe"
    return "sandwich" if args.nonprobes is None else None


def _verify(
    certificate: "Certificate",
    args: argparse.Namespace,
    graph: "kr.Graph",
    second: "kr.Graph | None",
    nonprobes: list[int | str] | None,
) -> None:
    from krnumba._checkers import conclusions

    if args.r not in (None, certificate.r):
        raise ValueError(f"the certificate is for r = {certificate.r}, not {args.r}")
    r, (chain, conflict) = certificate.r, certificate.positions_in(graph)
    if certificate.question == "sandwich":
        upper, forbidden = (second, None) if args.forbidden is None else (None, second)
        conclusions.verify_infeasible(graph, r, chain, conflict, upper=upper, forbidden=forbidden)
        _warn_unless_sandwich(graph, upper, forbidden)
    elif nonprobes is not None:
        given = {graph.index(name) for name in nonprobes}
        conclusions.verify_not_partitioned_probe(graph, r, chain, conflict, given)
    elif certificate.question == "probe":
        conclusions.verify_not_probe(graph, r, chain, conflict)
    else:
        conclusions.verify_not_free(graph, r, chain, conflict)


def _warn_unless_sandwich(
    lower: "kr.Graph", upper: "kr.Graph | None", forbidden: "kr.Graph | None"
) -> None:
    """Such files are infeasible whatever the chain, and the second is likely the wrong file."""
    from krnumba._questions.sandwich import check_lower_is_allowed

    try:
        check_lower_is_allowed(lower, upper, forbidden)
    except ValueError as error:
        messages.show_warning(str(error))
