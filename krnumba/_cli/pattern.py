"""`-r` or `--pattern`, for the commands that play a process."""

import argparse
from typing import TYPE_CHECKING, Any

from krnumba._cli import options

if TYPE_CHECKING:
    from krnumba._questions.pattern import Pattern


def add_pattern(parser: options.Parser, of: str = "K_r") -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "-r", type=options.at_least(3), help=f"the r of {of}, from 3 up (default: 4)"
    )
    either.add_argument(
        "--pattern",
        metavar="H",
        help="complete copies of H in place of K_r: a graph6 line, or a name such as K5-e, K3,3, "
        "C5, P4, W5, Q3 or petersen",
    )


def settled(args: argparse.Namespace) -> "Pattern":
    """Check the pattern. Afterwards just one of `args.r` and `args.pattern` is None."""
    from krnumba._questions.pattern import pattern_of

    pattern = pattern_of(args.r, args.pattern)
    if pattern.graph is None:
        args.r, args.pattern = pattern.size, None
    return pattern


def fields(args: argparse.Namespace) -> dict[str, Any]:
    return {} if args.pattern is None else {"pattern": args.pattern}
