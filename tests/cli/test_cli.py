"""The commands' answers, output files and errors."""

import ctypes
import json
import os
import shlex
import sys
import time
from itertools import combinations
from pathlib import Path

import families
import naive
import numpy as np
import pytest
from shell import DIAMOND, STRIP, edge_text

import krnumba as kr
from krnumba._cli.commands import COMMANDS
from krnumba._cli.flags import memory_size
from krnumba._cli.main import build_parser

K5 = edge_text(combinations("abcde", 2))
METHODS = ["auto", "blocks", "worlds"]
CLOSED = {"num_edges": 10, "num_added": 3, "is_complete": True, "num_blocks": 1, "largest_block": 5}
SIZES = {"n": 5, "m": 7, "r": 4}


def named_edges(path):
    graph = kr.read_graph(path)
    return {"".join(sorted(pair)) for pair in graph.labels[graph.edges()].tolist()}


@pytest.mark.parametrize("method", METHODS)
def test_a_feasible_sandwich(krnumba, method):
    ran = krnumba(f"sandwich lower upper --json --method {method} -o out", lower=STRIP, upper=K5)
    assert (ran.status, ran.err) == (0, "")
    assert ran.json == {**SIZES, "feasible": True, "conflict": None, "closure": CLOSED}
    assert named_edges("out") == named_edges("upper")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", ["upper", "--forbidden pairs"])
def test_an_infeasible_sandwich(krnumba, method, limit):
    files = {"lower": STRIP, "upper": K5.replace("a e\n", ""), "pairs": "e a\n"}
    ran = krnumba(f"sandwich lower {limit} --json --method {method}", **files)
    assert ran.status == 1
    assert ran.json == {**SIZES, "feasible": False, "conflict": ["a", "e"], "closure": None}


def test_a_no_is_told_in_the_users_names(krnumba):
    text = 'source,target\nAnn,Bo\nAnn,"Cy, Jr"\nBo,"Cy, Jr"\nBo,Dée\n"Cy, Jr",Dée\n'
    ran = krnumba("sandwich g g", g=text)
    assert ran.out.splitlines() == [
        "infeasible (r = 4; 4 vertices, 5 edges)",
        "conflict: (Ann, Dée) is forced, but is not in the upper graph",
        '  1. (Ann, Dée) is forced: both are adjacent to the clique {Bo, "Cy, Jr"}',
    ]


def test_a_name_cannot_steer_the_terminal(krnumba):
    ran = krnumba("check g --names text", g=DIAMOND.replace("a", "a\x1b[2J"))
    assert ran.status == 1 and "\x1b" not in ran.out + ran.err and '"a\\u001b[2J"' in ran.out


def test_a_long_chain_is_cut_short(krnumba):
    strip = edge_text(families.path_power(list(range(40)), 2))
    lines = krnumba("sandwich g --forbidden f", g=strip, f="0 39\n").out.splitlines()
    assert len(lines) == 11 and "more steps (--certificate FILE" in lines[-1]


def test_a_no_stands_when_its_steps_do_not_fit(krnumba, monkeypatch):
    def refuse(_):
        raise MemoryError("too large")

    monkeypatch.setattr(kr.SandwichResult, "certificate", refuse)
    ran = krnumba("sandwich g g", g=DIAMOND)
    assert ran.status == 1 and "conflict: (a, d)" in ran.out and "warning" in ran.err
    assert krnumba("sandwich g g --certificate why").is_error("too large")


def test_flags_may_stand_between_files(krnumba):
    assert krnumba("sandwich g -r 5 g --json", g=STRIP).json["feasible"]


def test_one_file_may_be_standard_input(krnumba):
    assert krnumba("sandwich - upper", STRIP, upper=K5).status == 0
    assert krnumba("sandwich lower -", STRIP, lower=STRIP).status == 1


@pytest.mark.parametrize("r", [3, 4, 5])
@pytest.mark.parametrize("seed", range(4))
def test_answers_match_the_definitions(krnumba, r, seed):
    n, edges = families.overlapping(24, r, np.random.default_rng(seed))
    Path("g").write_text(edge_text(edges + 100))
    closed = naive.closure(n, edges, r)
    counts = krnumba(f"closure g -r {r} --json -o added --write added").json
    blocks = naive.blocks(n, closed, r)
    assert (counts["num_edges"], counts["num_blocks"]) == (len(closed), len(blocks))
    assert counts["largest_block"] == max(map(len, blocks), default=0)
    added = [line.split() for line in Path("added").read_text().splitlines() if "#" not in line]
    assert naive.edge_set(np.array(added, int) - 100) == closed - naive.edge_set(edges)
    assert krnumba(f"check g -r {r}").status == 1 - naive.is_free(n, edges, r)
    assert krnumba(f"probe g -r {r}").status == 1 - naive.is_probe(n, edges, r)
    assert krnumba(f"cliques g -k {r} --json").json["count"] == len(naive.cliques(n, edges, r))


def test_a_closure_is_done_whether_or_not_it_percolates(krnumba):
    assert krnumba("closure g --json", g=STRIP).json == {**SIZES, **CLOSED}
    ran = krnumba("closure g -r 5")
    assert ran.status == 0 and ran.out.startswith("does not percolate")


def test_a_closure_writes_edges_added_edges_or_blocks(krnumba):
    krnumba("closure g -o all.csv.gz", g=DIAMOND + "d z\n")
    assert named_edges("all.csv.gz") == {"ab", "ac", "ad", "bc", "bd", "cd", "dz"}
    krnumba("closure g -o added --write added")
    assert named_edges("added") == {"ad"}
    ran = krnumba("closure g -o - --write blocks")
    assert ran.out == "a b c d\n" and ran.err.startswith("does not percolate")


def test_the_output_format_can_be_named_and_a_warning_is_one_line(krnumba):
    ran = krnumba("closure g -o - --output-format graph6", g=DIAMOND)
    assert ran.out == "C~\n"
    assert ran.err.startswith("krnumba: warning: ") and "lost" in ran.err.splitlines()[0]


def test_too_many_edges_point_to_the_blocks(krnumba):
    strip = edge_text(families.path_power(list(range(5000)), 2))
    ran = krnumba("closure g -o out --max-memory 20M", g=strip, out="precious")
    assert ran.is_error("12,497,500 edges", "--write blocks")
    assert Path("out").read_text() == "precious"
    assert krnumba("closure g -o out --max-memory 20M --write blocks").status == 0
    assert Path("out").read_text().split() == [str(v) for v in range(5000)]


def test_files_that_do_not_apply_are_not_written_and_that_is_said(krnumba):
    ran = krnumba("sandwich g g -o out", g=DIAMOND)
    assert ran.status == 1 and "out is not written" in ran.err
    ran = krnumba("sandwich g --certificate why")
    assert ran.status == 0 and "why is not written" in ran.err
    assert [path.name for path in Path().iterdir()] == ["g"]


def test_probe(krnumba):
    ran = krnumba("probe g --json -o out", g=DIAMOND)
    assert ran.status == 0 and ran.json["is_probe"] and ran.json["nonprobes"] == ["a", "d"]
    assert len(named_edges("out")) == 6
    assert "nonprobes needed: a, d\n" in krnumba("probe g").out
    ran = krnumba("probe g --json", g=STRIP)
    assert ran.status == 1 and (ran.json["nonprobes"], ran.json["closure"]) == (None, None)


@pytest.mark.parametrize(
    ("names", "status", "said"),
    [
        ("10\n40\n50\n", 1, "(40, 50) is an edge, but both ends are nonprobes"),
        ("10\n", 1, "(10, 40) is forced, but has an end that is not a nonprobe"),
        ("", 1, "(10, 40) is forced"),
        ("40\n10\n", 0, "nonprobes needed: 10, 40"),
    ],
)
def test_nonprobes_are_names(krnumba, names, status, said):
    ran = krnumba("probe g --nonprobes n", g="10 20\n10 30\n20 30\n20 40\n30 40\n40 50\n", n=names)
    assert ran.status == status and said in ran.out


def test_check(krnumba):
    ran = krnumba("check g --json", g=DIAMOND)
    assert ran.status == 1
    assert ran.json == {"n": 4, "m": 5, "r": 4, "is_free": False, "obstruction": list("adbc")}
    assert krnumba("check g", g=K5) == (0, "free (r = 4; 5 vertices, 10 edges)\n", "")


def test_cliques(krnumba):
    counted = krnumba("cliques g -k 3 --json", g=STRIP).json
    assert counted == {"n": 5, "m": 7, "r": None, "k": 3, "count": 3}
    assert krnumba("cliques g -k 3 -o -").out == "a b c\nb c d\nc d e\n"
    assert krnumba("cliques g -k 99").out.startswith("0 cliques")


@pytest.mark.parametrize("command", ["sandwich g g", "closure g", "probe g", "check g"])
def test_an_empty_graph_and_a_huge_r_just_work(krnumba, command):
    assert krnumba(command, g="p edge 0 0\n").status == 0
    assert krnumba(f"{command} -r {10**30}", g=STRIP).status == 0


@pytest.mark.parametrize(
    ("flags", "text", "sizes"),
    [
        ("--header", "x y\ny z\n", (2, 1)),
        ("--no-header", "from to\nto z\n", (3, 2)),
        ("--format adjacency", "0 1 1\n1 0 0\n1 0 0\n", (3, 2)),
        ("--delimiter |", "a b|c d\nc d|e\n", (3, 2)),
        ("--names text", "007 1\n7 1\n", (3, 2)),
        ("--names numbers", "007 1\n7 1\n", (2, 1)),
        ("--no-comments", "#a b\nb c\n", (3, 2)),
    ],
)
def test_reading_flags(krnumba, flags, text, sizes):
    answer = krnumba(f"check g --json {flags}", g=text).json
    assert (answer["n"], answer["m"]) == sizes


def test_the_encoding_can_be_named(krnumba):
    ran = krnumba("check - --encoding cp1251 --json", DIAMOND.replace("a", "я").encode("cp1251"))
    assert ran.json["obstruction"][0] == "я"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", ["COMMAND"]),
        ("solve g", ["solve", "sandwich"]),
        ("check", ["FILE", "krnumba check --help"]),
        ("check g --fast", ["--fast"]),
        ("check missing", ["missing", "No such file"]),
        ("check .", ["directory"]),
        ("check g -r 2", ["'2'", "from 3 up"]),
        ("check g -r 4.5", ["'4.5'"]),
        ("check g --threads 0", ["--threads"]),
        ("check g --method fast", ["fast", "worlds"]),
        ("check g --max-memory lots", ["lots", "500M"]),
        ("check g --max-memory 10", ["needs", "--max-memory"]),
        ("check g --format excel", ["excel", "edgelist"]),
        ("check matrix", ["--format adjacency", "--format edgelist"]),
        ("cliques g", ["-k"]),
        ("cliques g -k 3 -o out.mtx", ["sets of vertices"]),
        ("sandwich - -", ["standard input"]),
        ("sandwich g g --forbidden g", ["not both"]),
        ("sandwich big g", ["('c', 'e')", "missing from the upper graph"]),
        ("sandwich g --forbidden g", ["forbidden"]),
        ("probe g --nonprobes names", ["names, line 2", "zed"]),
        ("closure g -o g", ["overwritten"]),
        ("probe g -o out --certificate ./out", ["overwritten"]),
        ("closure missing -o nowhere/out", ["no folder nowhere"]),
        ("closure g -o .", ["folder"]),
        ("closure missing -o out.xlsx", ["xlsx"]),
        ("closure missing -o out.png", ["png files are not written"]),
        ("closure g -o out --output-format pdf", ["--output-format", "pdf"]),
        ("closure g -o out.g6 --write blocks", ["sets of vertices"]),
        ("closure g --write blocks", ["-o FILE"]),
        ("closure g -o - --json", ["standard output"]),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(krnumba, command, words):
    files = {"g": DIAMOND, "big": STRIP, "names": "a\nzed\n", "matrix": "0 1 1\n0 0 1\n1 0 0\n"}
    assert krnumba(command, **files).is_error(*words)
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_the_librarys_message_stands_whole_and_the_flags_follow(krnumba):
    ran = krnumba("check g", g="0 1 1\n0 0 1\n1 0 0\n")
    with pytest.raises(ValueError, match="adjacency") as refusal:
        kr.read_graph("g")
    assert ran.is_error(f"{refusal.value} (as flags: --format adjacency, --format edgelist)")
    assert krnumba("check g", g="x y\na b\n").is_error("(as flags: --header, --no-header)")


def test_no_flag_is_named_that_the_command_lacks(krnumba):
    assert krnumba("check g", g="0: 1 2\n1: 0\n2:\n").is_error("--format adjlist")
    ran = krnumba("filter --free g")
    assert ran.is_error("2 does not list 0") and "--format" not in ran.err


def test_ctrl_c_inside_a_callback_is_not_lost(krnumba, monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    def work(*_, **__):
        ctypes.CFUNCTYPE(None)(interrupted)()
        for _ in range(1000):
            time.sleep(0.01)
        print("carried on")

    monkeypatch.setattr(kr, "find_obstruction", work)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)  # to be put back afterwards
    assert krnumba("check g", g=DIAMOND) == (130, "", "")


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_stream_leaves_the_exit_status(krnumba, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert krnumba("check g -r 5", g=DIAMOND).status == 0
        assert krnumba("check missing")[:2] == (2, "")
        getattr(sys, stream).close()


def test_slow_writing_shows_progress_only_if_wanted(krnumba, monkeypatch):
    monkeypatch.setattr(kr, "write_graph", lambda *_: time.sleep(1))
    assert "writing [00:0" in krnumba("closure g -o out --progress", g=DIAMOND).err
    assert krnumba("closure g -o out").err == ""


def test_a_bug_is_not_mistaken_for_a_no(krnumba, monkeypatch):
    monkeypatch.setattr(kr, "find_obstruction", lambda *_, **__: 1 // 0)
    ran = krnumba("check g", g=DIAMOND)
    assert ran.status == 2 and "ZeroDivisionError" in ran.err and ran.err.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "size"),
    [("900", 900), ("2k", 2048), ("500M", 500 << 20), ("1.5G", 3 << 29), ("4 GiB", 4 << 30)],
)
def test_memory_sizes(text, size):
    assert memory_size(text) == size


def test_help_has_examples_that_parse(krnumba):
    overview = krnumba("--help")
    assert overview.status == 0
    for name, parser in build_parser()[1].choices.items():
        assert COMMANDS[name].examples[0] in overview.out
        for example in COMMANDS[name].examples:
            assert example in krnumba(f"{name} --help").out
            words = shlex.split(example.split("krnumba ")[1], comments=True)
            assert words[0] == name and parser.parse_intermixed_args(words[1:]).command == name


def test_version(krnumba):
    assert krnumba("--version") == (0, f"krnumba {kr.__version__}\n", "")


@pytest.mark.skipif("KRNUMBA_GRAPHS" not in os.environ, reason="needs the real graph files")
def test_a_real_network(krnumba):
    text = Path(os.environ["KRNUMBA_GRAPHS"], "CA-GrQc.txt").read_text()
    ran = krnumba("sandwich g g --json --certificate why", g=text)
    assert (ran.status, ran.json["n"], ran.json["m"]) == (1, 5242, 14484)
    assert json.loads(Path("why").read_text())["conflict"] == ran.json["conflict"]
    assert krnumba("verify why g g").status == 0


def test_conflicts_lists_every_pair_to_allow(krnumba):
    files = {"g": STRIP + "e f\n", "never": "e b\na d\na f\n", "harmless": "a f\n"}
    ran = krnumba("sandwich g --forbidden never --conflicts", **files)
    assert ran.status == 1 and ran.out.endswith("conflicts: 2\n  (a, d)\n  (b, e)\n")
    ran = krnumba("sandwich g g --conflicts --json --verify")
    assert ran.json["conflicts"] == [["a", "d"], ["a", "e"], ["b", "e"]]
    ran = krnumba("sandwich g --forbidden harmless --conflicts --json")
    assert (ran.status, ran.json["conflicts"]) == (0, [])
    assert "conflicts" not in krnumba("sandwich g g --json").json
