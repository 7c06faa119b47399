"""`krnumba verify`: check a certificate against the input files, without running an engine."""

from argparse import Namespace

import krnumba as kr
from krnumba._checkers import conclusions
from krnumba._cli import inputs, messages, outputs, paths, words
from krnumba._files.certificate import Certificate, read_certificate

# For each question: what a valid certificate shows, and the files that it is about.
_QUESTIONS = {
    "sandwich": ("the sandwich is infeasible", "LOWER and either UPPER or --forbidden FILE"),
    "probe": ("the graph is not a probe graph", "one graph"),
    "partitioned-probe": ("the graph is not probe with these nonprobes", "a graph and --nonprobes"),
    "free": ("the graph has an induced K_r - e", "one graph"),
}


def run(args: Namespace) -> int:
    paths.check([args.proof, args.graph, args.upper, args.forbidden, args.nonprobes])
    proof = read_certificate(args.proof, args.max_memory)
    conclusion, files = _QUESTIONS[proof.question]
    has_second = args.upper is not None or args.forbidden is not None
    needed = proof.question == "sandwich", proof.question == "partitioned-probe"
    if (has_second, args.nonprobes is not None) != needed:
        raise ValueError(f"{args.proof} is a {proof.question} certificate: give {files}")
    graph, upper, forbidden = inputs.read(args)
    nonprobes = inputs.read_nonprobes(args, graph)
    try:
        if args.r not in (None, proof.r):
            raise ValueError(f"the certificate is for r = {proof.r}, not {args.r}")
        with messages.clock("replaying", args.progress):
            _replay(proof, graph, upper, forbidden, nonprobes)
        if has_second:
            _warn_unless_sandwich(args, graph, upper, forbidden)
        steps = words.counted(len(proof.chain), "step")
        reason, line = None, f"valid: {conclusion} (r = {proof.r}; {steps})"
    except ValueError as error:
        reason, line = str(error), f"invalid: {error}"
    fields = {"r": proof.r, "question": proof.question, "valid": not reason, "reason": reason}
    outputs.report(args, graph, fields, [line])
    return 1 if reason else 0


def _replay(
    proof: Certificate,
    graph: kr.Graph,
    upper: kr.Graph | None,
    forbidden: kr.Graph | None,
    nonprobes: list[int | str] | None,
) -> None:
    r, (chain, conflict) = proof.r, proof.positions_in(graph)
    if proof.question == "sandwich":
        conclusions.verify_infeasible(graph, r, chain, conflict, upper=upper, forbidden=forbidden)
    elif nonprobes is not None:
        given = {graph.index(name) for name in nonprobes}
        conclusions.verify_not_partitioned_probe(graph, r, chain, conflict, given)
    elif proof.question == "probe":
        conclusions.verify_not_probe(graph, r, chain, conflict)
    else:
        conclusions.verify_not_free(graph, r, chain, conflict)


def _warn_unless_sandwich(
    args: Namespace, lower: kr.Graph, upper: kr.Graph | None, forbidden: kr.Graph | None
) -> None:
    """Such files are infeasible whatever the chain, and the second is likely the wrong file."""
    from krnumba._questions.sandwich import check_lower_is_allowed

    try:
        check_lower_is_allowed(lower, upper, forbidden)
    except ValueError as error:
        messages.show_warning(args, str(error))
