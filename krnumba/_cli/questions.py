"""The commands on one graph. Each reads, asks, writes its files and reports one dict.

--verify comes before any output, so that an answer that fails its check is never given.
"""

from argparse import Namespace
from collections.abc import Callable
from itertools import chain
from typing import Any

import krnumba as kr
from krnumba._cli import inputs, messages, outputs, words
from krnumba._cli.flags import limits, settle_pattern
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.memory import Budget

_CLOSURE_FIELDS = ("num_edges", "num_added", "is_complete", "num_blocks", "largest_block")
_BOOTSTRAP_FIELDS = ("num_rounds", "num_edges", "num_added", "is_complete", "is_stable")
_NO_CERTIFICATE = "only a no has a certificate"
_BYTES_A_CONFLICT = 300  # as a Python list, and as text


def closure(args: Namespace) -> int:
    graph, _, _ = inputs.read(args)
    result = kr.closure(graph, args.r, method=args.method, **limits(args))
    _verify(args, result)
    outputs.write_closure(args, result)
    outputs.draw_yes(args, result)
    outputs.report(args, graph, _fields(result, *_CLOSURE_FIELDS), words.closure(args, result))
    return 0


def sandwich(args: Namespace) -> int:
    lower, upper, forbidden = inputs.read(args)
    result = kr.sandwich(
        lower, upper, args.r, forbidden=forbidden, method=args.method, **limits(args)
    )
    conflicts = {"conflicts": _conflicts(args, result)} if args.conflicts else {}
    fields, steps = _answer(args, "sandwich", result)  # which verifies the conflicts too
    fields = {"feasible": result.feasible, **fields, **conflicts}
    lines = chain(words.sandwich(args, result), steps, words.extras(fields))
    outputs.report(args, result.base, fields, lines)
    return 0 if result else 1


def probe(args: Namespace) -> int:
    graph, _, _ = inputs.read(args)
    given = inputs.read_nonprobes(args, graph)
    result = kr.probe(graph, args.r, nonprobe_labels=given, method=args.method, **limits(args))
    fields, steps = _answer(args, "probe" if given is None else "partitioned-probe", result)
    least = words.names(graph, result.nonprobes)
    fields = {"is_probe": result.is_probe, "nonprobes": least, **fields}
    lines = chain(words.probe(args, result), steps, words.extras(fields))
    outputs.report(args, graph, fields, lines)
    return 0 if result else 1


def check(args: Namespace) -> int:
    graph, _, _ = inputs.read(args)
    found = kr.find_obstruction(graph, args.r, method=args.method, **limits(args))
    if args.verify:
        _verify_check(args, graph, found)
    if found is None:
        outputs.skip(args.certificate, _NO_CERTIFICATE)
        outputs.draw_yes(args, graph)
    else:
        missing, step = (int(found[0]), int(found[1])), found.reshape(1, -1)
        outputs.write_certificate(args, "free", graph, missing, step)
        outputs.draw_no(args, graph, missing, step)
    fields = {"is_free": found is None, "obstruction": words.names(graph, found)}
    outputs.report(args, graph, fields, words.check(args, graph, found))
    return 0 if found is None else 1


def bootstrap(args: Namespace) -> int:
    settle_pattern(args)
    graph, host, forbidden = inputs.read(args)
    rules = {"pattern": args.pattern, "host": host, "forbidden": forbidden}
    result = kr.bootstrap(graph, args.r, max_rounds=args.max_rounds, **rules, **limits(args))
    _verify(args, result)
    if args.write == "added":
        outputs.write_edges(args, result.added(), result.base)
    elif args.output is not None:
        outputs.write_graph(args, result.to_graph())
    outputs.draw_yes(args, result)
    fields = _fields(result, *_BOOTSTRAP_FIELDS) | {"counts": result.counts.tolist()}
    outputs.report(args, result.base, fields, words.bootstrap(args, result))
    return 0


def wsat(args: Namespace) -> int:
    settle_pattern(args)
    host, _, _ = inputs.read(args)
    result = kr.weak_saturation(host, args.r, pattern=args.pattern, seed=args.seed, **limits(args))
    _verify(args, result)
    if args.output is not None:
        outputs.write_graph(args, result.graph)
    outputs.draw_yes(args, result)
    fields = _fields(result, "lower", "upper", "is_exact")
    outputs.report(args, host, fields, words.wsat(args, host, result))
    return 0


def cliques(args: Namespace) -> int:
    graph, _, _ = inputs.read(args)
    if args.output is None:
        count = kr.count_cliques(graph, args.k, **limits(args))
    else:
        count = len(found := kr.cliques(graph, args.k, **limits(args)))
        outputs.write_sets(args, found, graph)
    line = f"{words.counted(count, 'clique')} (k = {args.k}; {words.sizes(graph)})"
    outputs.report(args, graph, {"k": args.k, "count": count}, [line])
    return 0


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _verify(args: Namespace, result: Any) -> None:
    if args.verify:
        result.verify(progress=args.progress)


def _answer(
    args: Namespace, question: str, result: "kr.SandwichResult | kr.ProbeResult"
) -> tuple[dict[str, Any], list[str]]:
    """Check and write a sandwich or a probe result. Returns its fields, and its steps in words."""
    from krnumba._questions.obstruction import verify_obstruction

    _verify(args, result)
    graph, closure = result.base, result.closure
    counts = None if closure is None else _fields(closure, *_CLOSURE_FIELDS)
    fields = {"conflict": words.names(graph, result.conflict), "closure": counts}
    if args.obstruction:
        with messages.clock("finding an obstruction", args.progress):
            vertices = result.obstruction()
        if args.verify and vertices is not None:
            verify_obstruction(result, vertices)
        fields["obstruction"] = words.names(graph, vertices)
    if closure is not None:
        outputs.write_closure(args, closure)
        outputs.skip(args.certificate, _NO_CERTIFICATE)
        outputs.draw_yes(args, result)
        return fields, []
    outputs.skip(args.output, "the answer is no")
    steps = _steps(args, result.certificate)
    if steps is None:
        return fields, []
    if args.verify:
        result._verify_chain(steps)
    outputs.write_certificate(args, question, graph, result.conflict, steps)
    outputs.draw_no(args, result, result.conflict, steps)
    return fields, words.steps(args, graph, steps)


def _steps(args: Namespace, certificate: Callable[[], AnyArray]) -> AnyArray | None:
    """None if nothing would show them, or if they do not fit and no file was asked for."""
    for_a_file = args.certificate is not None or args.draw is not None
    if args.json and not for_a_file:
        return None
    try:
        with messages.clock("finding the steps", args.progress):
            return certificate()
    except MemoryError as error:
        if for_a_file:
            raise
        messages.show_warning(args, f"the steps are left out: {error}")
        return None


def _conflicts(args: Namespace, result: "kr.SandwichResult") -> Any:
    with messages.clock("finding the conflicts", args.progress):
        pairs = result.conflicts(labels=True)
    what = f"printing {len(pairs):,} conflicts"
    Budget(args.max_memory).require(_BYTES_A_CONFLICT * len(pairs), what)
    return pairs.tolist()


def _verify_check(args: Namespace, graph: kr.Graph, found: Any) -> None:
    """A graph is free if and only if it is its own closure."""
    from krnumba._checkers.conclusions import verify_not_free
    from krnumba._questions.verify import blamed_on_us

    if found is not None:
        with blamed_on_us():
            verify_not_free(graph, args.r, [found], (found[0], found[1]))
        return
    closure = kr.closure(graph, args.r, method=args.method, **limits(args))
    _verify(args, closure)
    with blamed_on_us():
        if closure.num_added:
            raise ValueError(f"the graph lacks {words.counted(closure.num_added, 'forced edge')}")
