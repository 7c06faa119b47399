"""The parser class, and the flags that several commands share."""

import argparse
import re
import sys
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+)\s*(?:([KMGT])I?)?B?", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    """Raises ValueError on bad arguments, so that they are reported like any other error."""

    examples: Sequence[str] = ()

    def __init__(self, **settings: Any) -> None:
        # No abbreviations: a new flag must never change what an old command means.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int],
    *,
    summary: str,
    description: str,
    examples: Sequence[str],
) -> Parser:
    """Add a command. Its first example also appears in `krnumba --help`."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=textwrap.fill(description, 78),
        epilog="\n  ".join(["examples:", *examples]),
    )
    parser.examples = examples
    parser.set_defaults(run=run)
    return parser


def at_least(least: int) -> Callable[[str], int]:
    """An argument type: a whole number from `least` up."""

    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]+", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return parse


def memory_size(text: str) -> int:
    """An argument type: bytes, with an optional K, M, G or T for a power of 1024."""
    match = _SIZE.fullmatch(text.strip())
    size = int(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper())) if match else 0
    if size < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 1.5G")
    return size


def add_r(parser: Parser, of: str = "K_r - e") -> None:
    parser.add_argument(
        "-r", type=at_least(3), default=4, help=f"the r of {of}, from 3 up (default: 4)"
    )


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print the answer as one JSON object")


def add_resources(parser: Parser, *, method: bool = True) -> None:
    """Add --threads, --max-memory, --progress and, for a command with an engine, --method."""
    group = parser.add_argument_group("computing")
    if method:
        group.add_argument(
            "--method",
            choices=("auto", "blocks", "worlds"),
            default="auto",
            help="the engine; worlds is the paper's algorithm (default: auto, the faster)",
        )
    group.add_argument(
        "--threads", type=at_least(1), metavar="N", help="threads to use (default: all cores)"
    )
    group.add_argument(
        "--max-memory",
        type=memory_size,
        metavar="SIZE",
        help="refuse work that needs more, such as 500M or 4G (default: what is available)",
    )
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar on stderr (default: only on a terminal)",
    )


def resources(args: argparse.Namespace) -> dict[str, Any]:
    """The library's keyword options for the flags of `add_resources`."""
    method = {"method": args.method} if "method" in args else {}
    return {
        **method,
        "threads": args.threads,
        "max_memory": args.max_memory,
        "progress": shows_progress(args),
    }


def shows_progress(args: argparse.Namespace) -> bool:
    """Unless asked for, bars are for a person at a terminal, not for a pipe or a log."""
    wanted: bool | None = args.progress
    return sys.stderr.isatty() if wanted is None else wanted
