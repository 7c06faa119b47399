"""`krnumba plot`: pictures of a sweep's file."""

from argparse import Namespace
from pathlib import Path

from krnumba._cli.flags import Command, at_least, flag, group, switch

COMMAND = Command(
    "plot:run",
    "draw the results of a sweep",
    "Draw the rows of a sweep, finished or not: the probability of a yes against density, with 95% "
    "confidence bands, and the threshold against n, beside the formulas. For closures, also the "
    "largest block and the share of edges added. For rounds, their number and the share of the "
    "host filled. With --x, --y or --by, and for a function of your own, draw the mean of one "
    "column against another instead. A note says how many trials are missing or NaN. Needs the "
    "plot extra.",
    [
        "krnumba plot times.csv -o times.png",
        "krnumba plot closures.csv --kind probability -r 5 -o closures.pdf",
        "krnumba plot study.csv --x d --y percolates --by n",
    ],
    [
        flag("file", "FILE", "a CSV file made by `krnumba sweep`"),
        flag("-o --output", "PICTURE", "a .png, .svg or .pdf (default: FILE as .png)"),
        flag(
            "--kind",
            None,
            "which panels to draw (default: both, with those on the growth of closures)",
            choices=("probability", "threshold", "both"),
            default="both",
        ),
        flag("-r", "R", "only the rows with this r", type=at_least(3)),
        switch("--absolute", "plot against the density itself, not its ratio"),
        group(
            "the mean of a column, with a band of confidence",
            flag("--x", "COLUMN", "against this (default: the parameter with most values)"),
            flag("--y", "COLUMN", "of this (default: the main or first result)"),
            flag(
                "--by",
                "COLUMN,...",
                "a curve for each value of these (default: the other parameters that vary)",
                type=lambda text: text.split(","),
                action="extend",
            ),
        ),
    ],
)


def run(args: Namespace) -> int:
    from krnumba._drawing.draw import require_matplotlib
    from krnumba._experiments.means import count_missing
    from krnumba._experiments.plots import sweep_figure
    from krnumba._experiments.table import load_rows
    from krnumba._runtime.atomic import atomic_output

    rows = [row for row in load_rows(args.file) if args.r in (None, row.get("r"))]
    output = args.output or Path("sweep" if args.file == "-" else args.file).with_suffix(".png")
    require_matplotlib(output)
    if not rows:
        raise ValueError(f"{args.file} has no rows with r = {args.r}")
    missing = count_missing(rows)
    columns = {"x": args.x, "y": args.y, "by": args.by}
    figure = sweep_figure(rows, args.kind, args.absolute, missing=missing, **columns)
    with atomic_output(output) as picture:
        figure.savefig(picture, format=Path(output).suffix[1:].lower())
    print(f"{output}: {len(rows):,} trials drawn" + (f", {missing:,} missing" if missing else ""))
    return 0
