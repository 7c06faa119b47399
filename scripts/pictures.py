"""Draw the pictures of the README and of docs/certificates.md: python scripts/pictures.py"""

from pathlib import Path

from _timing import ROOT
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import krnumba as kr

POINTS = {"a": (0, 1), "b": (1, 2), "c": (1, 0), "d": (2, 1), "e": (3.2, 2), "f": (3.2, 0)}
DIAMOND = ["ab", "ac", "bc", "bd", "cd"]
LOWER = [*DIAMOND, "de", "df"]
ALLOWED = ["ad", "be", "cf", "ef"]

REQUIRED = {"color": "#333333", "linewidth": 2.2}
OPTIONAL = {"color": "#8c8c8c", "linewidth": 1.8, "linestyle": (0, (1, 2))}
ADDED = {"color": "#0072b2", "linewidth": 3.6}
SHADE = "#ffe699"


def labelled(pairs):
    return kr.Graph.from_labels(map(tuple, pairs))


def panel(ax, title, caption, layers, shaded=""):
    if shaded:
        ax.fill(*zip(*map(POINTS.get, shaded), strict=True), color=SHADE, linewidth=0)
    for pairs, style in layers:
        for pair in pairs:
            ax.plot(*zip(*map(POINTS.get, pair), strict=True), **style)
    for name, point in POINTS.items():
        ax.plot(*point, "o", markersize=21, color="white", markeredgecolor=REQUIRED["color"])
        ax.text(*point, name, ha="center", va="center_baseline", fontsize=12)
    ax.set_title(title, fontsize=13, fontweight="bold")
    ax.text(1.6, -0.45, caption, ha="center", va="top", fontsize=11)
    ax.set(xlim=(-0.4, 3.6), ylim=(-1.15, 2.3), aspect="equal")
    ax.set_axis_off()


def sandwich():
    result = kr.sandwich(labelled(LOWER), labelled(LOWER + ALLOWED))
    added = result.base.labels[result.closure.added()].tolist()
    figure = Figure(figsize=(10.5, 3.6), layout="constrained")
    lower, upper, solution = figure.subplots(1, 3)
    caption = "a, b, c, d induce a diamond:\nonly the pair ad is missing."
    panel(lower, "Lower graph", caption, [(LOWER, REQUIRED)], shaded="abdc")
    caption = "Dotted pairs may be added.\nAll others must stay apart."
    panel(upper, "Upper graph", caption, [(LOWER, REQUIRED), (ALLOWED, OPTIONAL)])
    caption = "Adding ad leaves no induced diamond.\nEvery solution has that edge."
    panel(solution, "Least solution", caption, [(LOWER, REQUIRED), (added, ADDED)])
    marks = {"required edge": REQUIRED, "allowed pair": OPTIONAL, "forced edge": ADDED}
    handles = [Line2D([], [], label=label, **style) for label, style in marks.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=11)
    return figure


def main(folder: Path):
    sandwich().savefig(folder / "sandwich.png", dpi=120, bbox_inches="tight")
    strip = labelled(["ab", "ac", "bc", "bd", "cd", "ce", "de", "df", "ef", "fg"])
    kr.draw(kr.sandwich(strip, forbidden=labelled(["af"])), folder / "certificate.png")
    strip = labelled(["ab", "ac", "bc", "bd", "cd", "ce", "de", "df", "ef", "eg", "fg", "gh"])
    kr.draw(kr.closure(strip), folder / "rounds.png", rounds=True)


if __name__ == "__main__":
    main(ROOT / "docs" / "images")
