"""What comes with an answer: its check, its steps, an obstruction, a certificate and a picture."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import krnumba as kr
from krnumba._cli import messages, options, outputs, words

if TYPE_CHECKING:
    from krnumba._drawing.draw import Drawable


def add_flags(parser: options.Parser) -> None:
    parser.add_argument(
        "--certificate", metavar="FILE", help="save the proof of a no, for `krnumba verify`"
    )
    outputs.add_draw(parser)
    add_verify(parser)


def add_verify(parser: options.Parser) -> None:
    parser.add_argument(
        "--verify", action="store_true", help="check the answer with code that no engine uses"
    )


def add_obstruction(parser: options.Parser) -> None:
    parser.add_argument(
        "--obstruction",
        action="store_true",
        help="after a no, name a minimal set of vertices on which it is still no",
    )


def verify(args: argparse.Namespace, check: Callable[..., None]) -> None:
    """This comes before any output, so that an answer that fails is never given."""
    if args.verify:
        with outputs.failures_as_errors():
            check(progress=options.shows_progress(args))


def obstruction(
    args: argparse.Namespace, result: "kr.SandwichResult | kr.ProbeResult"
) -> outputs.Report:
    """What --obstruction adds. As `verify` does, this comes before any output."""
    from krnumba._questions.obstruction import verify_obstruction

    if not args.obstruction:
        return {}, []
    with messages.clock("finding an obstruction", options.shows_progress(args)):
        vertices = result.obstruction()
    if vertices is None:
        return {"obstruction": None}, []
    verify(args, lambda **_: verify_obstruction(result, vertices))
    line = f"obstruction: {{{words.listed(result.base, vertices)}}}"
    return {"obstruction": words.names(result.base, vertices)}, [line]


def give_yes(args: argparse.Namespace, result: "Drawable | kr.Graph") -> None:
    outputs.skip(args.certificate, "only a no has a certificate")
    outputs.draw_yes(args, result)


def give_no(
    args: argparse.Namespace,
    question: str,
    graph: "kr.Graph",
    conflict: tuple[int, int],
    build_chain: Callable[[], Any],
    result: "kr.SandwichResult | kr.ProbeResult | None" = None,
) -> list[str]:
    """Write the files asked for, and return the first steps in words."""
    from krnumba._cli.drafts import drafted, holds_proof
    from krnumba._files.certificate import Certificate, write_certificate

    asked = args.certificate is not None or args.draw is not None
    if args.json and not asked:
        return []
    try:
        with messages.clock("finding the steps", options.shows_progress(args)):
            chain = build_chain()
    except MemoryError as error:
        if asked:
            raise
        messages.show_warning(f"the steps are left out: {error}")  # the answer still stands
        return []
    if result is not None:
        verify(args, lambda **_: result._verify_chain(chain))
    if args.certificate is not None:

        def is_right(path: Path) -> bool:
            return holds_proof(path, Certificate(question, args.r, conflict, chain.tolist()), graph)

        draft = drafted(args, args.certificate, is_right)
        with outputs.writing(args, args.certificate), draft as path:
            write_certificate(path, question, args.r, graph, conflict, chain)
    if args.draw is not None:
        from krnumba._drawing.draw import draw_scene, refusal_scene
        from krnumba._drawing.scene import conflict_scene

        if result is None:
            draw_scene(conflict_scene(question, graph, chain, conflict), args.draw)
        else:
            draw_scene(refusal_scene(result, chain), args.draw)
    return words.step_lines(graph, chain, saved=args.certificate is not None)
