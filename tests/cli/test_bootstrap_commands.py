"""`krnumba bootstrap` and `krnumba wsat`."""

from itertools import combinations
from pathlib import Path

import pytest
from shell import STRIP, edge_text

import krnumba as kr

PATH = "a b\nb c\nc d\nd e\n"
HOST = PATH + "a c\na d\nb e\n"


def pairs_in(name):
    return {"".join(sorted(pair)) for pair in kr.read_graph(name).edges(labels=True).tolist()}


@pytest.mark.parametrize(
    ("flags", "verdict", "counts", "is_complete", "is_stable"),
    [
        ("", "percolates in 2 rounds", [3, 3], True, True),
        ("-r 4", "does not percolate: stable after 0 rounds", [], False, True),
        ("--max-rounds 1", "stopped by --max-rounds after 1 round", [3], False, False),
        ("--max-rounds 0", "stopped by --max-rounds after 0 rounds", [], False, False),
        ("--host host", "does not fill the host: stable after 2 rounds", [1, 1], False, True),
        ("--host strip", "fills the host in 1 round", [3], True, True),
        ("--forbidden never", "fills every allowed pair in 2 rounds", [2, 3], True, True),
    ],
)
def test_bootstrap_tells_how_the_process_ends(
    krnumba, flags, verdict, counts, is_complete, is_stable
):
    command = f"bootstrap path -r 3 {flags} --verify"
    ran = krnumba(command, path=PATH, host=HOST, strip=STRIP, never="d b\n")
    assert ran.status == 0 and ran.out.startswith(f"{verdict} (") and "verified" in ran.out
    fields = krnumba(f"{command} --json").json
    assert fields == {
        **{"n": 5, "m": 4, "r": fields["r"], "counts": counts, "num_rounds": len(counts)},
        **{"num_added": sum(counts), "num_edges": 4 + sum(counts), "verified": True},
        **{"is_complete": is_complete, "is_stable": is_stable},
    }


def test_a_long_run_lists_its_first_rounds(krnumba):
    slow = [(0, 1), *((v, u) for v in range(2, 20) for u in (v - 1, v % 2))]
    ran = krnumba("bootstrap -", stdin=edge_text(slow))
    assert "in 17 rounds" in ran.out and ran.out.endswith("9 10 and 7 more\n")


def test_bootstrap_writes_the_last_graph_or_what_it_added(krnumba):
    command = "bootstrap path -r 3 --host host --verify"
    assert krnumba(f"{command} -o all.txt --draw run.svg", path=PATH, host=HOST).status == 0
    assert pairs_in("all.txt") == pairs_in("host") - {"be"} and Path("run.svg").exists()
    ran = krnumba(f"{command} -o - --write added")
    assert ran.out.split()[-4:] == list("acad") and "does not fill" in ran.err


def test_wsat_writes_a_witness_that_fills_the_host(krnumba):
    ran = krnumba("wsat host -r 3 -o few.txt --verify --json --draw few.png", host=HOST)
    bounds = {"lower": 5, "upper": 5, "is_exact": True}
    assert ran.json == {"n": 5, "m": 7, "r": 3, **bounds, "verified": True}
    assert len(pairs_in("few.txt")) == 5 and Path("few.png").exists()
    assert krnumba("bootstrap few.txt -r 3 --host host --json").json["is_complete"]


def test_wsat_says_when_the_bounds_part(krnumba):
    ring = [(v, (v + step) % 12) for v in range(12) for step in (1, 2)]
    assert "from 11 to 12 (r = 3" in krnumba("wsat - -r 3", stdin=edge_text(ring)).out


def test_wsat_takes_a_seed(krnumba):
    host = edge_text(combinations(range(12), 2))
    first, again, other = (krnumba(f"wsat g -o - --seed {seed}", g=host) for seed in (1, 1, 2))
    assert first == again != other and "exactly 21" in first.err


def test_a_picture_that_is_too_large_is_skipped(krnumba):
    path = edge_text((v, v + 1) for v in range(3000))
    for command in ("wsat g", "bootstrap g -r 3 --max-memory 20M"):
        ran = krnumba(f"{command} --draw g.png", g=path)
        assert ran.status == 0 and "g.png is not written" in ran.err
    assert krnumba("bootstrap g --draw g.png").status == 0  # as a matrix
    assert Path("g.png").exists()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("bootstrap path --host host --forbidden host", ["--forbidden", "--host"]),
        ("bootstrap host --host path", ["'a', 'c'"]),
        ("bootstrap path --forbidden host", ["forbidden"]),
        ("bootstrap path --max-rounds -1", ["--max-rounds"]),
        ("bootstrap path --host host -o host", ["overwritten"]),
        ("bootstrap path --write added", ["need -o"]),
        ("bootstrap path -o out.txt --write blocks", ["--write"]),
        ("bootstrap path --host nowhere", ["nowhere"]),
        ("wsat host -r 2", ["-r"]),
        ("wsat host --seed x", ["--seed"]),
        ("wsat host -o host", ["overwritten"]),
        ("wsat host -r 3 --max-memory 200", ["--max-memory"]),
    ],
)
def test_a_mistake_is_one_line(krnumba, command, words):
    assert krnumba(command, path=PATH, host=HOST).is_error(*words)


@pytest.mark.parametrize(
    ("command", "kind", "member"),
    [("bootstrap", "BootstrapResult", "num_rounds"), ("wsat", "WeakSaturation", "lower")],
)
def test_an_answer_that_fails_its_check_is_not_given(krnumba, monkeypatch, command, kind, member):
    monkeypatch.setattr(getattr(kr, kind), member, 99)
    assert krnumba(f"{command} g -o out.txt --verify", g=STRIP).is_error("failed its check")
    assert not Path("out.txt").exists()


def test_a_graph_that_loses_an_edge_on_its_way_out_is_not_written(krnumba, monkeypatch):
    whole = kr.BootstrapResult.to_graph

    def lossy(result):
        return kr.Graph.from_labels(whole(result).edges(labels=True)[:-1])

    monkeypatch.setattr(kr.BootstrapResult, "to_graph", lossy)
    assert krnumba("bootstrap path -r 3 -o all.txt --verify", path=PATH).is_error("to_graph")
    assert not Path("all.txt").exists()


def test_a_pattern_takes_the_place_of_r(krnumba):
    ran = krnumba("bootstrap path --pattern C4 --verify --draw run.svg", path=PATH)
    assert ran.out.startswith("does not percolate: stable after 1 round (pattern C4; 5 vertices")
    assert "added: (a, d), (b, e)\n" in ran.out and Path("run.svg").exists()
    fields = krnumba("wsat host --pattern C4 --verify --json --draw few.svg", host=HOST).json
    assert [fields[name] for name in ("r", "pattern", "lower", "upper")] == [None, "C4", 5, 5]
    assert krnumba("bootstrap path --pattern K3 --json") == krnumba("bootstrap path -r 3 --json")


def test_a_census_takes_a_pattern(krnumba):
    lines = "Ch\nC^\n" + kr.Graph([(0, 1), (1, 2), (2, 3)], 600).to_graph6() + "\n"
    ran = krnumba("survey --pattern C4", stdin=lines)
    rows = [row.partition(",")[2] for row in ran.out.splitlines()]
    assert rows == ["n,m,percolates,num_added,num_rounds", "4,3,0,1,1", "4,5,1,1,1", "600,3,0,1,1"]
    assert krnumba("filter --percolates --pattern C4", stdin=lines).out == "C^\n"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("bootstrap path -r 4 --pattern C4", "not allowed with"),
        ("wsat path --pattern square", "nor a name"),
        ("survey --pattern C4 --by is_free", "is for cliques"),
        ("filter --probe --pattern C4", "is for cliques"),
        ("filter --percolates --pattern C4 --method blocks", "--method"),
    ],
)
def test_a_pattern_in_the_wrong_place_is_refused(krnumba, command, cause):
    assert krnumba(command, path=PATH).is_error(cause)
