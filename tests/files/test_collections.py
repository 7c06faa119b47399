"""The formats of House of Graphs and plantri, which hold many graphs a file."""

import gzip
import io
import random
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import edges, pairs, read, refusal, save, vertices

import krnumba as kr
from krnumba._files.formats import graph6_stream

pytestmark = pytest.mark.filterwarnings("error")

# Among the sizes are those whose byte is a line end, a # or a >.
GRAPHS = [nx.gnp_random_graph(n, 0.4, seed=n) for n in (10, 1, 2, 3, 13, 35, 62, 70, 5, 5)]
GRAPHS += [nx.empty_graph(4), nx.cycle_graph(300), nx.diamond_graph()]


def lists(graph):
    return "".join(f"{u + 1}: {' '.join(str(v + 1) for v in graph[u])}\n" for u in graph) + "\n"


def matrix(graph, mark=" "):
    return (
        "".join(mark.join(map(str, r)) + "\n" for r in nx.to_numpy_array(graph, dtype=int)) + "\n"
    )


def code(graph, planar, order="<"):
    owners = list(graph)[: None if planar else -1]
    entries = [w for u in owners for w in [*(v + 1 for v in graph[u] if planar or v > u), 0]]
    wide = len(graph) > 255
    return b"\0" * wide + np.array([len(graph), *entries], f"{order}u{1 + wide}").tobytes()


WRITERS = {
    "lists": (b"", lambda graph: lists(graph).encode()),
    "joined lists": (b"", lambda graph: lists(graph)[:-1].replace("\n", "\r\n").encode()),
    "matrices": (b"", lambda graph: matrix(graph).encode()),
    "tight matrices": (b"", lambda graph: matrix(graph, "").encode()),
    "multicode": (b"", lambda graph: code(graph, False)),
    "headed multicode": (b">>multi_code<<", lambda graph: code(graph, False)),
    "planar_code": (b">>planar_code<<", lambda graph: code(graph, True, ">")),
    "bare planar_code": (b"", lambda graph: code(graph, True)),
    "joined planar_code": (b"", lambda graph: b">>planar_code be<<" + code(graph, True, ">")),
}


def written(kind, graphs):
    head, write = WRITERS[kind]
    return head + b"".join(map(write, graphs))


def streamed(data):
    batches = graph6_stream.read_batches(io.BufferedReader(io.BytesIO(data)), "in", None)
    return (line for batch in batches for line in batch.lines)


def graph6(graphs):
    return [nx.to_graph6_bytes(graph, header=False).strip() for graph in graphs]


@pytest.mark.parametrize("kind", WRITERS)
def test_many_graphs_from_a_file_and_as_a_stream(tmp_path, monkeypatch, kind):
    data = written(kind, GRAPHS)
    found = kr.read_graphs(save(tmp_path, data))
    assert [graph.to_graph6().encode() for graph in found] == graph6(GRAPHS)
    assert "more than one graph" in refusal(tmp_path, data)
    monkeypatch.setattr(graph6_stream, "_CHUNK", 37)
    monkeypatch.setattr(graph6_stream, "_HEAD", 400)
    assert list(streamed(gzip.compress(data))) == graph6(GRAPHS)


@pytest.mark.parametrize("kind", WRITERS)
def test_any_graph_may_come_first(tmp_path, kind):
    for graph in [graph for graph in GRAPHS if len(graph) > 2]:
        data = written(kind, [graph])
        assert (
            [read(tmp_path, data).to_graph6().encode()] == graph6([graph]) == list(streamed(data))
        )


@pytest.mark.parametrize("kind", WRITERS)
def test_filter_and_survey_take_them(krnumba, kind):
    data = written(kind, [nx.complete_graph(4), nx.diamond_graph(), nx.cycle_graph(5)])
    assert krnumba("filter --free", data) == (0, "C~\nDhc\n", "")
    assert krnumba("survey", data) == krnumba("survey", "C~\nCz\nDhc\n")
    cut = krnumba("filter --free", data.rstrip()[:-7])
    assert (cut.status, cut.out) == (2, "C~\n")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["lists", "matrices", "multicode"])
def test_a_stream_takes_constant_memory(monkeypatch, kind):
    monkeypatch.setattr(graph6_stream, "_CHUNK", 1000)
    monkeypatch.setattr(graph6_stream, "_HEAD", 1000)
    monkeypatch.setattr(graph6_stream, "_LINES_AT_ONCE", 10)

    def peak(count):
        data = written(kind, [nx.complete_graph(9)]) * count
        tracemalloc.start()
        assert sum(1 for _ in streamed(data)) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(1000) < peak(100) + 20_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1: 2 3\n2: 1 3\n", "vertex 1 lists 3, but 3 does not list 1"),
        ("1: 2\n2: 1\n2: 1\n", "line 3: expected a new vertex"),
        ("3\n0 : 1;\n1 : 0;\n", "cut short after 2 of 3 vertices"),
        ("011\n100\n100\n\n011\n100\n", "line 6: the matrix is cut short"),
        ("011\n100\n100\n\n011\n100\n000\n", "line 5: this matrix is not symmetric"),
        (b">>planar_code<<\x02\x02\0\0", "graph 1 is not sound planar_code"),
        (b">>multi_code<<\x02\x02\0\x02\x03\0", "graph 2 is not sound multicode"),
        (b"\x02\x02\0\x03\x02", "cut short in graph 2"),
    ],
)
def test_a_fault_is_located(tmp_path, content, message):
    assert message in refusal(tmp_path, content)


@pytest.mark.parametrize("kind", ["multicode", "planar_code"])
def test_any_damage_to_a_code_is_read_or_refused(tmp_path, kind):
    rng, outcomes = random.Random(kind), set()
    for _ in range(150):
        data = bytearray(written(kind, GRAPHS[:5]))
        data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 9, 62, 255])
        try:
            outcomes.add(type(list(kr.read_graphs(save(tmp_path, bytes(data)), kind))))
        except ValueError as error:
            outcomes.add("graph.txt: " in str(error))
    assert outcomes == {list, True}


def test_a_stream_in_another_format_is_named(krnumba):
    assert krnumba("filter --free", "4 bc,acd,adb,bc\n").is_error("plantri")


def test_lists_keep_their_own_numbers(tmp_path):
    assert vertices(read(tmp_path, "1: 2\n2: 1\n3:\n")) == [1, 2, 3]
    assert edges(read(tmp_path, "5: 0, 7\n0: 5\n7: 5\n")) == pairs((0, 5), (5, 7))
    assert edges(read(tmp_path, "a: b, c\nb: c\nd:\n")) == pairs("ab", "ac", "bc")
    assert read(tmp_path, "1: 2\n1: 3\n2: 3\n", delimiter=":").m == 3


def test_a_simple_matrix_is_read_however_it_was_saved(tmp_path):
    graph = nx.relabel_nodes(nx.gnp_random_graph(6, 0.5, seed=3), "v{}".format)
    frame, text, array = nx.to_pandas_adjacency(graph, dtype=int), io.StringIO(), io.BytesIO()
    for table in [frame, frame.astype(float), frame.astype(bool)]:
        for saved in [table.to_csv(), table.to_csv(index=False), table.to_string()]:
            assert edges(read(tmp_path, saved)) == pairs(*graph.edges), saved
    np.savetxt(text, frame)
    np.save(array, frame)
    for saved in [text.getvalue(), array.getvalue(), pd.DataFrame(frame.to_numpy()).to_csv()]:
        assert read(tmp_path, saved) == kr.Graph.from_adjacency(frame.to_numpy())


def test_edges_both_ways_are_no_matrices(tmp_path):
    assert read(tmp_path, "0 1\n1 0\n0 1\n1 0\n").m == 1
    assert read(tmp_path, "0 1\n1 0\n0 2\n2 0\n").m == 2


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("planar", [True, False])
@pytest.mark.parametrize("n", [256, 257, 511, 512, 514, 767, 1023, 1280, 4095, 65_280, 65_535])
def test_codes_of_any_size_in_either_byte_order(tmp_path, n, planar, order):
    graph = nx.path_graph(n)
    graph.remove_edges_from([(0, 1)] * (n % 512 == 256))
    body, expected = code(graph, planar, order), np.array(graph.edges)
    kind, given = b">>planar_code" if planar else b">>multi_code", b"le" if order == "<" else b"be"
    for head in [b"", kind + b"<<", kind + b" " + given + b"<<"][: 1 if n > 5000 else 3]:
        found = list(kr.read_graphs(save(tmp_path, head + body * 2)))
        assert [g.n for g in found] == [n, n] and np.array_equal(found[1].edges(), expected)
    assert "cut short" in refusal(tmp_path, kind + b"<<" + body[:-9])


@pytest.mark.parametrize("order", "<>")
def test_a_small_graph_in_two_bytes_an_entry(tmp_path, order):
    body = b"\0" + np.array([3, 2, 0, 1, 3, 0, 2, 0], f"{order}u2").tobytes()
    for head in [b"", b">>planar_code<<"]:
        assert edges(read(tmp_path, head + body)) == pairs((1, 2), (2, 3))


@pytest.mark.parametrize("text", ["&DI?AO?\n", ">>digraph6<<&DI?AO?\n", ">>digraph6<<\n&DI?AO?\n"])
def test_digraph6_is_refused_with_the_tool_that_converts_it(tmp_path, krnumba, text):
    assert "underlyingg" in refusal(tmp_path, text)
    assert krnumba("filter --free", text).is_error("underlyingg")
    assert "copyg -s" in refusal(tmp_path, ":Fa@x^\n;Ax\n")
