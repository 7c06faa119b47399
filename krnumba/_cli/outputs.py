"""Where an answer goes: the terminal, JSON, a graph file, a certificate or a picture."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import krnumba as kr
from krnumba._cli import drafts, messages
from krnumba._files import certificate, write
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.atomic import FilePath

if TYPE_CHECKING:
    from krnumba._drawing.draw import Drawable

_VERIFIED = "verified: the answer has passed a check that is independent of the engines"


def report(args: Namespace, graph: kr.Graph, fields: dict[str, Any], lines: Iterable[str]) -> None:
    """Print the fields as JSON or the lines as text, clear of any file sent to standard output."""
    if args.json:
        pattern = {} if args.pattern is None else {"pattern": args.pattern}
        verified = {"verified": True} if args.verify else {}
        print(json.dumps({"n": graph.n, "m": graph.m, "r": args.r} | pattern | fields | verified))
    else:
        text = "\n".join([*lines, _VERIFIED] if args.verify else lines)
        print(text, file=sys.stderr if "-" in (args.output, args.certificate) else sys.stdout)


def skip(path: str | None, reason: str) -> None:
    if path is not None:
        messages.say(f"{'the output' if path == '-' else path} is not written: {reason}")


def write_closure(args: Namespace, closure: "kr.Closure") -> None:
    from krnumba._questions.verify import verify_whole_list

    if args.output is None:
        return
    if args.write == "blocks":
        write_sets(args, closure.blocks, closure.base)
        return
    only_added = args.write == "added"
    try:
        with messages.clock("listing the edges", args.progress):
            written: Any = closure.added() if only_added else closure.to_graph()
    except MemoryError:
        raise MemoryError(
            f"the closure's {closure.num_edges:,} edges are too many to write within the memory "
            "at hand: give --write blocks, since the input and the blocks make up the closure"
        ) from None
    if args.verify:
        edges = written if only_added else written.edges()
        verify_whole_list(closure, edges, only_added, args.progress)
    if only_added:
        write_edges(args, written, closure.base)
    else:
        write_graph(args, written)


def write_graph(args: Namespace, graph: kr.Graph) -> None:
    _write_file(
        args,
        args.output,
        lambda path: kr.write_graph(graph, path, args.output_format),
        lambda path: drafts.holds_edges(path, graph.edges(), graph, args),
    )


def write_edges(args: Namespace, edges: AnyArray, base: kr.Graph) -> None:
    """Write rows u < v in lexicographic order, on the positions of `base`."""
    _write_file(
        args,
        args.output,
        lambda path: write.write_edges(edges, base, path, args.output_format),
        lambda path: drafts.holds_edges(path, edges, base, args),
    )


def write_sets(args: Namespace, sets: Iterable[AnyArray], base: kr.Graph) -> None:
    _write_file(
        args,
        args.output,
        lambda path: write.write_blocks(sets, base.labels, path),
        lambda path: drafts.holds_sets(path, sets, base),
    )


def write_certificate(
    args: Namespace, question: str, graph: kr.Graph, conflict: tuple[int, int], chain: AnyArray
) -> None:
    _write_file(
        args,
        args.certificate,
        lambda path: certificate.write_certificate(path, question, args.r, graph, conflict, chain),
        lambda path: drafts.holds_proof(
            path, certificate.Certificate(question, args.r, conflict, chain.tolist()), graph
        ),
    )


def _write_file(
    args: Namespace,
    name: str | None,
    write_to: Callable[[FilePath], None],
    is_right: Callable[[Path], bool],
) -> None:
    if name is None:
        return
    with messages.clock("writing", args.progress and not messages.scrolls(name)):
        if args.verify:
            drafts.write_checked(name, write_to, is_right)
        else:
            write_to(name)


def draw_yes(args: Namespace, result: "Drawable | kr.Graph") -> None:
    """Whether a "yes" would come was not known, so one too large to draw is no error."""
    if args.draw is None:
        return
    from krnumba._drawing.draw import draw_scene, drawn_graph, scene_of
    from krnumba._drawing.scene import MOST_IN_A_GRAPH, closure_scene

    graph = drawn_graph(result)
    if graph.n > MOST_IN_A_GRAPH and not isinstance(result, kr.BootstrapResult):
        skip(args.draw, f"without a conflict, at most {MOST_IN_A_GRAPH} vertices are drawn")
    elif isinstance(result, kr.Graph):
        draw_scene(closure_scene(graph, [], f"A free graph, r = {args.r}"), args.draw)
    else:
        try:
            draw_scene(scene_of(result), args.draw)
        except MemoryError:
            skip(args.draw, "the added edges do not fit in memory")


def draw_no(args: Namespace, result: Any, conflict: tuple[int, int], chain: AnyArray) -> None:
    """`result` is that of a sandwich or a probe, or a graph that is not free."""
    if args.draw is None:
        return
    from krnumba._drawing.draw import draw_scene, refusal_scene
    from krnumba._drawing.scene import conflict_scene

    if isinstance(result, kr.Graph):
        draw_scene(conflict_scene("free", result, chain, conflict), args.draw)
    else:
        draw_scene(refusal_scene(result, chain), args.draw)
