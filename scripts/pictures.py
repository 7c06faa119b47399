"""Draw the pictures of the README and of the docs: python scripts/pictures.py

With --experiments it draws those of docs/bootstrap.md instead, in a minute or two and 3 GiB.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
from _timing import ROOT
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import krnumba as kr

POINTS = {"a": (0, 1), "b": (1, 2), "c": (1, 0), "d": (2, 1), "e": (3.2, 2), "f": (3.2, 0)}
DIAMOND = ["ab", "ac", "bc", "bd", "cd"]
LOWER = [*DIAMOND, "de", "df"]
ALLOWED = ["ad", "be", "cf", "ef"]
# What `nauty-geng N | krnumba filter --probe --minimal` prints, for N up to 9.
NON_PROBE = (
    "DU{ DV{ D]w D]{ FCdfg FQjRo GCpdrg GCpfKw GCpvPw GCrJ`s GCZTfO GCXmd_ GCdefG GCdebW GCdbM_ "
    "GEhf`w HCOethk"
)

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


def counts_at_hitting_time(n, seed):
    """The hitting time of a random graph process at r = 4, and what each round then adds."""
    edges = kr.random.process(n, int(n**1.5 / np.sqrt(np.log(n))), seed=seed)
    time = kr.hitting_time(edges, 4, n=n)
    return time, kr.bootstrap(kr.Graph(edges[:time], n), 4).counts


def running_time(n, time, counts):
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    ax = figure.subplots()
    ax.plot(range(1, len(counts) + 1), counts, "o-", color=ADDED["color"], markersize=5)
    ax.set_title(f"From {time:,} random edges to all {n * (n - 1) // 2:,}\n(n = {n:,}, r = 4)")
    ax.set(xlabel="round", ylabel="edges added in the round", yscale="log", xlim=0)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.grid(color="#e3e3e3")
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def polluted(n, steps, trials):
    densities, pollutions = np.geomspace(0.01, 0.5, steps), np.linspace(0, 0.9, steps)
    filled = np.zeros((steps, steps))
    for seed, (row, q) in product(range(trials), enumerate(pollutions)):
        host = kr.random.gnp(n, 1 - q, seed=seed).edges()
        chance = np.random.default_rng([seed, row]).random(len(host))
        for column, p in enumerate(densities):
            result = kr.bootstrap(host[chance < p], 4, host=host)
            filled[row, column] += result.num_edges / len(host) / trials
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    ax = figure.subplots()
    mesh = ax.pcolormesh(densities, pollutions, filled, cmap="Blues", vmin=0, vmax=1)
    figure.colorbar(mesh, label="share of the allowed pairs that are edges at the end")
    ax.set_title(f"Polluted K_4 bootstrap percolation (n = {n:,}, mean of {trials} trials)")
    ax.set(xscale="log", xlabel="p: share of the allowed pairs that are edges at the start")
    ax.set(ylabel="q: share of the pairs that are polluted")
    ax.set_xticks(ticks := [0.01, 0.02, 0.05, 0.1, 0.2, 0.5], map(str, ticks))
    ax.minorticks_off()
    return figure


def experiments(folder: Path, n=100_000, polluted_n=500, steps=30, trials=5):
    figure = running_time(n, *counts_at_hitting_time(n, seed=1))
    figure.savefig(folder / "running-time.png", dpi=120)
    polluted(polluted_n, steps, trials).savefig(folder / "polluted.png", dpi=120)


def main(folder: Path):
    sandwich().savefig(folder / "sandwich.png", dpi=120, bbox_inches="tight")
    strip = labelled(["ab", "ac", "bc", "bd", "cd", "ce", "de", "df", "ef", "fg"])
    kr.draw(kr.sandwich(strip, forbidden=labelled(["af"])), folder / "certificate.png")
    strip = labelled(["ab", "ac", "bc", "bd", "cd", "ce", "de", "df", "ef", "eg", "fg", "gh"])
    kr.draw(kr.closure(strip), folder / "rounds.png", rounds=True)
    kr.draw(NON_PROBE.split(), folder / "non-probe.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", action="store_true")
    (experiments if parser.parse_args().experiments else main)(ROOT / "docs" / "images")
