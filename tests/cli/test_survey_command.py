"""`krnumba survey`."""

import io
import tracemalloc
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import krnumba as kr
from krnumba._files.formats import graph6_stream

HEADER = "graph6,n,m,is_free,is_probe,percolates,num_added,num_rounds\n"
K4, DIAMOND = "C~,4,6,1,1,1,0,0\n", "C^,4,5,0,1,1,1,1\n"


@pytest.fixture(scope="module")
def lines():
    graphs = [*nx.graph_atlas_g()[::3], nx.wheel_graph(70)]
    return [nx.to_graph6_bytes(graph, header=False).decode().strip() for graph in graphs[::-1]]


def frame_of(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False)


@pytest.mark.parametrize("r", [4, 5])
def test_a_row_for_each_line(krnumba, lines, r):
    ran = krnumba(f"survey -r {r}", "\n".join(lines))
    expected = pd.DataFrame(kr.survey(lines, r)).astype(int)
    assert frame_of(ran.out).to_dict("list") == {"graph6": lines, **expected.to_dict("list")}


@pytest.mark.parametrize("by", [["num_rounds"], ["is_probe", "n"], ["m", "percolates", "is_free"]])
def test_a_row_for_each_combination(krnumba, lines, by, monkeypatch):
    monkeypatch.setattr(graph6_stream, "_CHUNK", 500)
    each = frame_of(krnumba("survey", "\n".join(lines)).out)
    expected = each.groupby(by)["graph6"].agg(count="size", example="first").reset_index()
    assert frame_of(krnumba(f"survey --by {' '.join(by)}", "\n".join(lines)).out).equals(expected)


def test_headers_remarks_and_blank_lines_make_no_row(krnumba):
    text = ">>graph6<<C~\r\n\r\n# a remark\r\n  C^ \r\n"
    assert krnumba("survey", text) == (0, HEADER + K4 + DIAMOND, "")
    assert krnumba("survey --by n --by n", text).out == "n,count,example\n4,2,C~\n"


def test_an_example_is_graph6_unless_it_is_huge(krnumba):
    small = nx.to_sparse6_bytes(nx.complete_graph(4), header=False)
    huge = nx.to_sparse6_bytes(nx.path_graph(2000), header=False)
    expected = f"n,count,example\n4,1,C~\n2000,1,{huge.decode()}"
    assert krnumba("survey --by n", small + huge).out == expected


def test_no_input_gives_the_header(krnumba):
    assert krnumba("survey") == (0, HEADER, "")
    assert krnumba("survey --by m") == (0, "m,count,example\n", "")


def test_errors(krnumba):
    assert krnumba("survey --by girth").is_error("girth", "num_rounds")
    assert krnumba("survey missing.g6").is_error("missing.g6")
    assert krnumba("survey --by n", "C~\nD~\n").is_error("line 2", "too short")
    assert krnumba("survey -o out", "C~\nD~\n").is_error("line 2", "too short")
    assert list(Path().iterdir()) == []
    assert krnumba("survey", "C~\nD~\nC^\n")[:2] == (2, HEADER + K4)


@pytest.mark.parametrize("flags", ["", "--by n m"])
@pytest.mark.compiled
@pytest.mark.slow
def test_memory_does_not_grow_with_the_input(krnumba, flags):
    def peak(count):
        Path("g").write_text("C~\n" * count)
        tracemalloc.start()
        assert krnumba(f"survey g -o out --threads 1 {flags}").status == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    # A thread may or may not still hold its batch when the next one starts.
    assert peak(2_000_000) < peak(200_000) + 3_000_000
