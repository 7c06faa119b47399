"""`krnumba plot`: pictures of a sweep's file."""

import argparse
import io
from pathlib import Path

from krnumba._cli import options

_DESCRIPTION = """\
Draw the rows of a sweep, finished or not: the probability of a yes against density, with 95%
confidence bands, and the threshold against n, beside the formulas. For closures, also the largest
block and the share of edges added. Needs matplotlib."""


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "plot",
        run,
        summary="draw the results of a sweep",
        description=_DESCRIPTION,
        examples=[
            "krnumba plot times.csv -o times.png",
            "krnumba plot closures.csv --kind probability -r 5 -o closures.pdf",
        ],
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a CSV file made by `krnumba sweep`")
    add("-o", "--output", metavar="PICTURE", help="a .png, .svg or .pdf (default: FILE as .png)")
    add(
        "--kind",
        choices=("probability", "threshold", "both"),
        default="both",
        help="which panels to draw (default: both, with those on the growth of closures)",
    )
    add("-r", type=options.at_least(3), help="only the rows with this r")
    add("--absolute", action="store_true", help="plot against the density itself, not its ratio")


def run(args: argparse.Namespace) -> int:
    from krnumba._drawing.draw import require_matplotlib
    from krnumba._experiments.plots import sweep_figure
    from krnumba._experiments.table import read_table
    from krnumba._files.text.unpack import load
    from krnumba._runtime.atomic import atomic_output
    from krnumba._runtime.job import run

    name, data = run(lambda job: load(args.file, job))
    table = read_table(io.BytesIO(data), name)
    output = args.output or Path("sweep" if args.file == "-" else args.file).with_suffix(".png")
    require_matplotlib(output)
    rows = [row for row in table.rows.values() if args.r in (None, row["r"])]
    if not rows:
        raise ValueError(f"{name} has no rows{f' with r = {args.r}' if args.r else ''}")
    figure = sweep_figure(rows, args.kind, args.absolute)
    with atomic_output(output) as picture:
        figure.savefig(picture, format=Path(output).suffix[1:].lower())
    print(f"{output}: {len(rows):,} trials drawn")
    return 0
