"""`--verify` checks what is printed and written, and a file that fails is never put in place."""

from pathlib import Path

import numpy as np
import pytest
from shell import DIAMOND, STRIP, edge_text

import krnumba as kr
from krnumba._checkers import listings
from krnumba._files import certificate, write
from krnumba._questions import closure_result

EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]
AWKWARD = ["source", "007", "-x", '"=a, b"', '"é ""x"""']
GRAPHS = {
    "positions": edge_text(EDGES),
    "from one": edge_text(np.add(EDGES, 1)),
    "sparse ids": edge_text(np.multiply(EDGES, 10**12) + 5),
    "names": STRIP,
    "awkward names": "source,target\n" + "".join(f"{AWKWARD[u]},{AWKWARD[v]}\n" for u, v in EDGES),
    "nothing added, an isolated vertex": "p edge 4 2\ne 1 2\ne 2 4\n",
}
SUFFIXES = ["txt", "tsv", "csv", "csv.gz", "mtx", "col", "gr", "g6", "s6", "npy"]


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("part", ["edges", "added", "blocks"])
def test_the_flag_changes_no_file_and_no_warning(krnumba, graph, part):
    for suffix in SUFFIXES[: 4 if part == "blocks" else None]:
        command, path = f"closure g --write {part} -o out.{suffix}", Path(f"out.{suffix}")
        plain = krnumba(command, g=GRAPHS[graph])
        if "isolated" in graph and part == "edges" and suffix in ("csv", "csv.gz", "npy"):
            assert plain.is_error("cannot hold isolated vertices") and not path.exists()
            continue
        written = path.read_bytes()
        path.unlink()
        checked = krnumba(f"{command} --verify")
        assert (checked.status, checked.err) == (0, plain.err)
        assert path.read_bytes() == written


def test_a_file_that_would_lose_vertices_is_refused_before_the_work(krnumba, monkeypatch):
    monkeypatch.setattr(kr, "sandwich", None)
    ran = krnumba("sandwich g upper -o out.csv", g="a b\n", upper="a b\nb c\n")
    assert ran.is_error("cannot hold isolated vertices, and the graph has 1")


@pytest.mark.parametrize(
    "command",
    ["closure g -o -", "closure g -o - --output-format graph6", "check g --certificate -"],
)
def test_standard_output_is_the_same_too(krnumba, command):
    assert krnumba(f"{command} --verify", g=DIAMOND).out == krnumba(command).out != ""


def fails(krnumba, command, *words):
    ran = krnumba(f"{command} --verify", g=STRIP, out="as before")
    assert Path("out").read_text() == "as before"
    return ran.is_error("a bug in krnumba", *words)


@pytest.mark.parametrize("flags", ["", "--write added", "--output-format csv"])
@pytest.mark.parametrize("fault", [lambda rows: rows[:-1], lambda rows: np.minimum(rows, 3)])
def test_a_writer_that_loses_or_changes_a_row(krnumba, monkeypatch, flags, fault):
    sound = write._rows
    monkeypatch.setattr(write, "_rows", lambda form, rows, names: sound(form, fault(rows), names))
    assert fails(krnumba, f"closure g -o out {flags}", "out failed its check")


@pytest.mark.parametrize("flags", ["", "--write added", "--write blocks"])
def test_a_writer_that_misspells_a_name(krnumba, monkeypatch, flags):
    monkeypatch.setattr(write, "label_fields", lambda labels, _: np.array([*labels[:-1], "z"], "O"))
    assert fails(krnumba, f"sandwich g -o out {flags}", "out failed its check")


def test_a_graph_built_wrongly_from_the_right_edges(krnumba, monkeypatch):
    sound = closure_result.build_graph
    monkeypatch.setattr(closure_result, "build_graph", lambda rows, *rest: sound(rows[1:], *rest))
    assert fails(krnumba, "closure g -o out", "edges()")


@pytest.mark.parametrize("flags", ["", "--write added"])
def test_all_that_is_written_is_checked_though_verify_took_a_sample(krnumba, monkeypatch, flags):
    monkeypatch.setattr(listings, "MOST_ENTRIES", 0)
    monkeypatch.setattr(listings, "_ENTRIES_AN_EDGE", 0)
    monkeypatch.setattr(listings, "SPAN_ENTRIES", 1)
    sound = closure_result.write_edges

    def faulty(cover, count, only_added, span, job):
        return sound(cover, count, only_added, span, job)[len(span) > 1 :]

    monkeypatch.setattr(closure_result, "write_edges", faulty)
    assert fails(krnumba, f"closure g -o out {flags}", "()")


@pytest.mark.parametrize("command", ["sandwich g g", "probe g", "check g"])
def test_a_certificate_written_wrongly(krnumba, monkeypatch, command):
    sound = certificate.names_of
    monkeypatch.setattr(certificate, "names_of", lambda labels, step: sound(labels[::-1], step))
    assert fails(krnumba, f"{command} --certificate out", "out failed its check")


def test_the_steps_that_are_shown_are_the_ones_checked(krnumba, monkeypatch):
    monkeypatch.setattr(kr.ProbeResult, "certificate", lambda _: np.array([[0, 4, 1, 2]]))
    assert fails(krnumba, "probe g --certificate out", "step 1 needs")


@pytest.mark.parametrize(("size", "fault"), [(3, "a yes"), (5, "not minimal")])
def test_a_wrong_obstruction(krnumba, monkeypatch, size, fault):
    command = "sandwich g g --obstruction"
    assert krnumba(f"{command} --verify", g=STRIP).status == 1
    monkeypatch.setattr(kr.SandwichResult, "obstruction", lambda _: np.arange(size, dtype=np.int32))
    assert fails(krnumba, f"{command} --certificate out", fault)


def test_a_conflict_left_out(krnumba, monkeypatch):
    sound = kr.SandwichResult._conflicts
    monkeypatch.setattr(kr.SandwichResult, "_conflicts", lambda result: sound(result)[1:])
    assert fails(krnumba, "sandwich g g --conflicts --certificate out", "conflicts()")
