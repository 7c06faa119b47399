"""Parse the arguments, run one command, and turn whatever goes wrong into one line."""

import argparse
import pkgutil
import sys
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import krnumba as kr
from krnumba._cli import flags, messages, process
from krnumba._cli.commands import COMMANDS

# Shared code reads these, so they are None in a command that lacks the flag.
_OPTIONAL = (
    *("r", "pattern", "upper", "forbidden", "nonprobes"),
    *("output", "write", "output_format", "certificate", "draw"),
)

ERROR = 2
# What a shell reports for a process ended by SIGINT and by SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141

DESCRIPTION = """\
Exact answers about graphs with no induced K_r - e (for r = 4, diamond-free graphs):
sandwiches, probe graphs, and K_r bootstrap percolation: its closure, its rounds
and weak saturation."""

EPILOG = """\
Exit status: 0 for yes or done, 1 for no, 2 for an error. A file named - is standard input.
`krnumba COMMAND --help` lists the options of a command."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv` (by default the process's own) and return its exit status."""
    if argv is None:
        process.collect_less_often()
    process.prepare_streams()
    args = argparse.Namespace()
    try:
        with process.no_lost_interrupts():
            status = _run(sys.argv[1:] if argv is None else list(argv), args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.unraisablehook = lambda _: None  # half-built objects of the compiler fail as they go
        status = INTERRUPTED
    except BrokenPipeError:
        status = PIPE_CLOSED
    except Exception as error:
        # Left to Python, even a bug would exit with 1, which a script reads as "no".
        if sys.flags.dev_mode:
            raise
        with suppress(OSError):
            messages.say(f"error: {messages.describe_error(args, error)}")
        status = ERROR
    process.drop_unwritten_output()
    return status


def _run(argv: list[str], args: argparse.Namespace) -> int:
    """Parse `argv` into `args`, and run the command."""
    parser, commands = build_parser()
    try:
        if argv and argv[0] in COMMANDS:
            # Only this way of parsing lets a flag stand before an optional file name.
            commands.choices[argv[0]].parse_intermixed_args(argv[1:], args)
        else:
            parser.parse_args(argv, args)
    except SystemExit:  # --help or --version has been printed
        return 0
    with warnings.catch_warnings(), messages.compiling_notice():
        warnings.showwarning = partial(messages.show_warning, args)
        status: int = pkgutil.resolve_name(f"krnumba._cli.{COMMANDS[args.command].run}")(args)
    return status


def build_parser() -> tuple[argparse.ArgumentParser, Any]:
    """The whole parser, and its action that holds the parsers of the commands."""
    examples = "\n  ".join(["examples:", *(each.examples[0] for each in COMMANDS.values())])
    parser = _Parser(prog="krnumba", description=DESCRIPTION, epilog=f"{examples}\n\n{EPILOG}")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    absent = dict.fromkeys(_OPTIONAL)
    for name, command in COMMANDS.items():
        own = commands.add_parser(
            name,
            help=command.summary,
            description=textwrap.fill(command.description, 78),
            epilog="\n  ".join(["examples:", *command.examples]),
        )
        own.set_defaults(command=name, verify=False, progress=sys.stderr.isatty(), **absent)
        flags.add_all(own, command.flags)
    return parser, commands


class _Parser(argparse.ArgumentParser):
    """Raises ValueError on bad arguments, so that they are reported like any other error."""

    def __init__(self, **settings: Any) -> None:
        # No abbreviations: a new flag must never change what an old command means.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"krnumba {kr.__version__}")
        parser.exit()
