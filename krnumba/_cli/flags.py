"""How a command is described, and the flags that several commands share."""

import re
from argparse import ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from krnumba._files.text.options import READ_FORMATS, WRITE_FORMATS

if TYPE_CHECKING:
    from krnumba._questions.pattern import Pattern

# Adds one argument, or several, to a parser or to a group of one.
Flag = Callable[[Any], object]

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+)\s*(?:([KMGT])I?)?B?", re.IGNORECASE)
_PARTS = {
    "edges": "all edges (the default)",
    "added": "the added edges",
    "blocks": "one block a line",
}


class Command(NamedTuple):
    run: str  # "module:function" in this package, from the arguments to the exit status
    summary: str
    description: str
    examples: Sequence[str]  # the first also appears in `krnumba --help`
    flags: Sequence[Flag] = ()


def flag(names: str, metavar: str | None, help: str, **settings: Any) -> Flag:
    return lambda parser: parser.add_argument(
        *names.split(), metavar=metavar, help=help, **settings
    )


def switch(name: str, help: str, action: Any = "store_true", **settings: Any) -> Flag:
    """A flag that takes no value."""
    return lambda parser: parser.add_argument(name, help=help, action=action, **settings)


def group(title: str, *flags: Flag) -> Flag:
    return lambda parser: add_all(parser.add_argument_group(title), flags)


def either(*flags: Flag, required: bool = False) -> Flag:
    return lambda parser: add_all(parser.add_mutually_exclusive_group(required=required), flags)


def add_all(parser: Any, flags: Sequence[Flag]) -> None:
    for add in flags:
        add(parser)


def at_least(least: int) -> Callable[[str], int]:
    """An argument type: a whole number from `least` up."""

    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]+", text) or int(text) < least:
            raise ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return parse


def memory_size(text: str) -> int:
    """An argument type: bytes, with an optional K, M, G or T for a power of 1024."""
    match = _SIZE.fullmatch(text.strip())
    size = int(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper())) if match else 0
    if size < 1:
        raise ArgumentTypeError(f"{text!r} is not a size such as 500M or 1.5G")
    return size


def output(what: str) -> Flag:
    return flag("-o --output", "FILE", f"write {what} here, or with - to standard output")


def writing(what: str, parts: Sequence[str] = tuple(_PARTS)) -> Flag:
    holds = ", or ".join(_PARTS[part] for part in parts)
    formats = f"{', '.join(WRITE_FORMATS)} (default: by the name of FILE)"
    return group(
        "writing",
        output(what),
        flag("--write", None, f"what -o holds: {holds}", choices=parts),
        flag("--output-format", "FORMAT", formats, choices=WRITE_FORMATS),
    )


def limits(args: Namespace) -> dict[str, Any]:
    """The library's keyword options for the flags of COMPUTING."""
    return {"threads": args.threads, "max_memory": args.max_memory, "progress": args.progress}


def settle_pattern(args: Namespace) -> "Pattern":
    """Check R_OR_PATTERN. Afterwards just one of `args.r` and `args.pattern` is None."""
    from krnumba._questions.pattern import pattern_of

    pattern = pattern_of(args.r, args.pattern)
    if pattern.graph is None:
        args.r, args.pattern = pattern.size, None
    return pattern


GRAPH = flag("graph", "FILE", "the graph, or - for standard input")
UPPER = flag("upper", "UPPER", "the pairs that are allowed", nargs="?")
FORBIDDEN = flag("--forbidden", "FILE", "the pairs that are not allowed")
NONPROBES = flag("--nonprobes", "FILE", "the nonprobes' names, one a line")
MANY_GRAPHS = flag(
    "files",
    "FILE",
    "graph6 or sparse6 lines (default: stdin). Also House of Graphs lists, 0/1 matrices, showg "
    "listings, multicode and planar_code, whose graphs are written in graph6. Several files are "
    "read in turn",
    nargs="*",
    default=[],
)
LINES_OUT = flag("-o --output", "FILE", "default: stdout", default="-")

R = flag("-r", "R", "the r of K_r - e, from 3 up (default: 4)", type=at_least(3), default=4)
R_OR_PATTERN = either(
    flag("-r", "R", "the r of K_r, from 3 up (default: 4)", type=at_least(3)),
    flag(
        "--pattern",
        "H",
        "complete copies of H in place of K_r: a graph6 line, or a name such as K5-e, K3,3, C5, "
        "P4, W5, Q3 or petersen",
    ),
)

JSON = switch("--json", "print the answer as one JSON object")
CERTIFICATE = flag("--certificate", "FILE", "save the proof of a no, for `krnumba verify`")
DRAW = flag("--draw", "FILE", "save a picture: .png, .svg or .pdf")
VERIFY = switch("--verify", "check the answer with code that no engine uses")
OBSTRUCTION = switch(
    "--obstruction", "after a no, name a minimal set of vertices on which it is still no"
)

METHOD = flag(
    "--method",
    None,
    "the engine; worlds is the paper's algorithm (default: auto, the faster)",
    choices=("auto", "blocks", "worlds"),
    default="auto",
)
PROGRESS = switch("--progress", "a bar on stderr (default: on a terminal)", BooleanOptionalAction)
COMPUTING = group(
    "computing",
    flag("--threads", "N", "threads to use (default: all cores)", type=at_least(1)),
    flag(
        "--max-memory",
        "SIZE",
        "refuse work that needs more, such as 500M or 4G (default: what is available)",
        type=memory_size,
    ),
    PROGRESS,
)

READER_OPTIONS = ("format", "header", "columns", "delimiter", "comments", "names", "encoding")
READING = group(
    "reading (needed only where a file can be read in two ways)",
    flag("--format", "FORMAT", ", ".join(READ_FORMATS)),
    switch("--header", "whether the first row is a header", BooleanOptionalAction),
    flag("--columns", "A,B", "the two columns of the ends: headings, or numbers from 1"),
    flag("--delimiter", "D", "space, tab, comma, semicolon or a mark"),
    switch(
        "--comments", "whether lines that start with # or %% are comments", BooleanOptionalAction
    ),
    flag("--names", None, "whether 007 and 7 are two vertices or one", choices=("text", "numbers")),
    flag("--encoding", "NAME", "if it is not UTF-8, such as cp1252"),
)
