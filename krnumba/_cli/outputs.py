"""Where an answer goes: the terminal, JSON, a graph file, a certificate or a picture."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

import krnumba as kr
from krnumba._cli import inputs, messages, options, paths
from krnumba._files.text.options import WRITE_FORMATS

if TYPE_CHECKING:
    from krnumba._drawing.draw import Drawable
    from krnumba._runtime.arrays import AnyArray
    from krnumba._runtime.atomic import FilePath

# An answer as the fields of --json, and as lines of text.
Report = tuple[dict[str, Any], list[str]]

_PARTS = {
    "edges": "all edges (the default)",
    "added": "the added edges",
    "blocks": "one block a line",
}


def add_closure_output(
    parser: options.Parser, what: str, parts: Sequence[str] = tuple(_PARTS)
) -> None:
    group = parser.add_argument_group("writing")
    group.add_argument(
        "-o", "--output", metavar="FILE", help=f"write {what} here, or with - to standard output"
    )
    group.add_argument(
        "--write",
        choices=parts,
        help=f"what -o holds: {', or '.join(_PARTS[part] for part in parts)}",
    )
    group.add_argument(
        "--output-format",
        metavar="FORMAT",
        help=f"{', '.join(WRITE_FORMATS)} (default: by the name of FILE)",
    )


def add_draw(parser: options.Parser) -> None:
    parser.add_argument("--draw", metavar="FILE", help="save a picture: .png, .svg or .pdf")


def check(args: argparse.Namespace) -> None:
    """Refuse now, and not after the work, whatever could not be written."""
    output, picture = getattr(args, "output", None), getattr(args, "draw", None)
    targets = [output, picture, getattr(args, "certificate", None), "-" if args.json else None]
    paths.check_inputs(inputs.files(args))
    paths.check_outputs(targets, inputs.files(args))
    if "write" in args:
        _check_closure_output(args)
    if picture is not None:
        from krnumba._drawing.draw import require_matplotlib

        require_matplotlib(picture)


def _check_closure_output(args: argparse.Namespace) -> None:
    from krnumba._files.write import output_format

    if args.output is None:
        if args.write or args.output_format:
            raise ValueError("--write and --output-format need -o FILE, or -o - to print")
    elif args.write != "blocks":
        try:
            output_format(args.output, args.output_format)
        except ValueError as error:
            raise ValueError(str(error).replace("format is", "--output-format is")) from None
    elif args.output_format:
        raise ValueError("--output-format is for edges: blocks are written one a line")
    else:
        check_takes_sets(args.output)


def check_takes_sets(path: str) -> None:
    """Blocks and cliques are lines of names, which a graph format's suffix would belie."""
    from krnumba._files.write import output_format

    if (kind := output_format(path)) not in ("edgelist", "csv"):
        raise ValueError(f"{path}: {kind} cannot hold sets of vertices: name a .txt or .csv file")


def write_closure(args: argparse.Namespace, closure: "kr.Closure | None") -> None:
    from krnumba._questions.verify import verify_whole_list

    if args.output is None:
        return
    if closure is None:
        skip(args.output, "the answer is no")
        return
    if args.write == "blocks":
        _write_blocks(args, closure)
        return
    only_added, progress = args.write == "added", options.shows_progress(args)
    with writing(args, args.output):
        written = _expanded(closure, args)
    if args.verify:
        with failures_as_errors():
            edges = written if only_added else written.edges()
            verify_whole_list(closure, edges, only_added, progress)
    if only_added:
        write_edges(args, written, closure.base)
    else:
        write_graph(args, written)


def write_graph(args: argparse.Namespace, graph: "kr.Graph") -> None:
    """Write a graph as -o asks. With --verify it is read back first."""
    from krnumba._cli.drafts import drafted, holds_edges

    draft = drafted(args, args.output, lambda path: holds_edges(path, graph.edges(), graph, args))
    with writing(args, args.output), draft as path:
        kr.write_graph(graph, path, args.output_format)


def write_edges(args: argparse.Namespace, edges: "AnyArray", base: "kr.Graph") -> None:
    """As `write_graph`, for rows u < v in lexicographic order, on the positions of `base`."""
    from krnumba._cli.drafts import drafted, holds_edges
    from krnumba._files import write

    draft = drafted(args, args.output, lambda path: holds_edges(path, edges, base, args))
    with writing(args, args.output), draft as path:
        write.write_edges(edges, base, path, args.output_format)


def _write_blocks(args: argparse.Namespace, closure: "kr.Closure") -> None:
    from krnumba._cli.drafts import drafted, holds_sets

    draft = drafted(args, args.output, lambda path: holds_sets(path, closure.blocks, closure.base))
    with writing(args, args.output), draft as path:
        write_sets(closure.blocks, closure.base, path)


@contextmanager
def failures_as_errors() -> Iterator[None]:
    """A failed check explains itself, so it is no "unexpected" error."""
    try:
        yield
    except RuntimeError as error:
        raise ValueError(str(error)) from None


def writing(args: argparse.Namespace, path: str) -> AbstractContextManager[None]:
    return messages.clock("writing", options.shows_progress(args) and not scrolls(path))


def scrolls(path: str) -> bool:
    """Lines that scroll by show progress already, and a bar would be mixed up with them."""
    return path == "-" and sys.stdout.isatty()


def write_sets(sets: "Iterable[AnyArray]", graph: "kr.Graph", path: "FilePath") -> None:
    from krnumba._files.write import write_blocks

    write_blocks(sets, graph.labels, path)


def _expanded(closure: "kr.Closure", args: argparse.Namespace) -> Any:
    try:
        return closure.added() if args.write == "added" else closure.to_graph()
    except MemoryError:
        raise MemoryError(
            f"the closure's {closure.num_edges:,} edges are too many to write within the memory "
            "at hand: give --write blocks, since the input and the blocks make up the closure"
        ) from None


def draw_yes(args: argparse.Namespace, result: "Drawable | kr.Graph") -> None:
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


def skip(path: str | None, reason: str) -> None:
    if path is not None:
        messages.say(f"{'the output' if path == '-' else path} is not written: {reason}")


def report(
    args: argparse.Namespace, graph: "kr.Graph", fields: dict[str, Any], lines: Iterable[str]
) -> None:
    """Print the fields as JSON or the lines as text, clear of any file sent to standard output."""
    if getattr(args, "verify", False):
        fields = {**fields, "verified": True}
        lines = [
            *lines,
            "verified: the answer has passed a check that is independent of the engines",
        ]
    if args.json:
        size = {"r": args.r} if "r" in args else {}
        print(json.dumps({"n": graph.n, "m": graph.m, **size, **fields}))
        return
    busy = "-" in (getattr(args, "output", None), getattr(args, "certificate", None))
    print(*lines, sep="\n", file=sys.stderr if busy else sys.stdout)


def closure_fields(closure: "kr.Closure") -> dict[str, Any]:
    return {
        "num_edges": closure.num_edges,
        "num_added": closure.num_added,
        "is_complete": closure.is_complete,
        "num_blocks": closure.num_blocks,
        "largest_block": closure.largest_block,
    }
