"""What other graph programs save: markup, Pajek, JSON, lists, arrays, tables and archives."""

import io
import json
import sys
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import edges, pairs, read, refusal, save, vertices
from scipy import sparse

import krnumba as kr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = pairs("ab", "bc")


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


@pytest.mark.parametrize(
    "write", [nx.write_gexf, nx.write_pajek, nx.write_adjlist, nx.write_graphml, write_json]
)
def test_what_networkx_writes_keeps_every_vertex(tmp_path, write):
    for graph in [nx.gnp_random_graph(30, 0.05, seed=1), nx.florentine_families_graph()]:
        write(graph, tmp_path / "theirs")
        found = kr.read_graph(tmp_path / "theirs")
        assert (set(vertices(found)), edges(found)) == (set(graph), pairs(*graph.edges))


def test_what_igraph_writes_as_pajek(tmp_path):
    igraph.Graph(4, [(0, 1), (1, 2)]).write_pajek(str(tmp_path / "g"))
    graph = kr.read_graph(tmp_path / "g")
    assert (vertices(graph), edges(graph)) == ([1, 2, 3, 4], pairs((1, 2), (2, 3)))


VERTICES = '% note\n*Network x\n*Vertices 3\n1 "a" 0.1 0.2\n2 b\n3 "c"\n'
GRAPHML = '<graphml><key id="k" attr.type="odd"/><graph>{}</graph></graphml>'
EDGE = '<edge source="{}" target="{}"/>'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g", VERTICES + '*Arcs :1 "likes"\n1 2 0.5 c Red\n*Edges\n3 2\n'),
        ("g", VERTICES + "*Edgeslist\n2 1 3\n1\n*Partition p\n*Vertices 3\n1\n1\n2\n"),
        ("g", VERTICES + "*Matrix\n0 1 0\n0 0 2.5\n0 0 0\n"),
        ("g", "*Vertices 3 1\n1 b\n2 a\n3 c\n*Matrix\n1 1\n"),
        ("g.sif", "a pp b\nb pd c a\n"),
        ("g.sif", "b\tbinds to\ta\tc\nc\n"),
        ("g.adjlist", "b,a,c\n"),
        ("g", '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": ['
         '{"source": 0, "target": 1}, {"source": "b", "target": "c"}]}'),
        ("g", '{\n "edges": [{"source": "a", "target": "b"}, {"source": 1, "target": 2}],\n'
         ' "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]}'),
        ("g", GRAPHML.format(
            '<node id="a"><data key="z"><node id="x"/></data><graph><node id="b"/><node id="c"/>'
            f"{EDGE.format('b', 'c')}</graph></node>{EDGE.format('a', 'b')}")),
        ("g", '<gexf><graph><nodes><node id="0" label="a"><nodes><node id="1" label="b"/></nodes>'
         f'</node><node id="2" label="c"/></nodes><edges>{EDGE.format(0, 1)}{EDGE.format(1, 2)}'
         "</edges></graph></gexf>"),
        ("g", 'graph [ node [ id 1 label "a" w -Inf graph [ node [ id 2 label "&#98;" ] ] ]\n'
         '# a ] remark\nnode [ id 3 label "c" x [ node [ id 9 ] ] s "]" ]\n'
         "edge [ source 1 target 2 w NaN ] edge [ source 2 target 3 key 0 ] ]"),
    ],
)  # fmt: skip
def test_nodes_and_edges_are_taken_and_the_rest_is_ignored(tmp_path, name, text):
    graph = read(tmp_path, text, name)
    assert (graph.n, edges(graph)) == (3, PATH)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g", VERTICES, "lacks its *Edges"),
        ("g", VERTICES + "*Edges\n1 4\n", "line 8: the id 4 is outside"),
        ("g", VERTICES + "*Matrix\n0 1 0\n", "whole matrix"),
        ("g", (VERTICES + "*Edges\n") * 2, "second network"),
        ("g.sif", "a pp b\nb c\n", "line 2"),
        ("g", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "not the id"),
        ("g", '{"nodes": [1, 1], "links": []}', "same id"),
        ("g", '{"nodes": [],\n"links": [', "line 2: the JSON is cut short"),
        ("g", '{"nodes":' + "[" * 50_000, "nested"),
        ("g", GRAPHML.format("<a>" * 50_000), "nested"),
        ("g", "graph [ " * 50_000, "nested"),
        ("g", GRAPHML.format("<hyperedge/>"), "hyperedge"),
        ("g", "graph [ node [ id 1 ] node [ id 1 ] ]", "no id of its own"),
        ("g", b"PAR1\x15\x04 and no more", "Parquet file is cut short"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_fault_is_named(tmp_path, name, text, message):
    assert message in refusal(tmp_path, text, name)


@pytest.mark.parametrize("start", ['{"nodes": [', "<graphml>", "<gexf>", "graph [ "])
def test_markup_past_the_budget_is_refused_before_it_is_parsed(tmp_path, start):
    with pytest.raises(MemoryError, match="max_memory"):
        read(tmp_path, start + "?" * 10**6, max_memory=10**7)


def test_networkx_lists_over_many_lines_are_named(tmp_path):
    nx.write_multiline_adjlist(nx.path_graph(3), tmp_path / "g")
    assert "multiline" in refusal(tmp_path, (tmp_path / "g").read_bytes())


@pytest.mark.parametrize(
    ("kind", "events", "left"),
    [
        ("sym", "1 2 +1 1\n2 3 +1 2\n2 1 -1 3\n", [(2, 3)]),
        ("sym", "1 2 +1 9\n1 2 -1 5\n1 2 +1 1\n2 3 -1 1\n", [(1, 2)]),
        ("sym", "1 2 1\n1 2 -1\n2 3 1\n", [(2, 3)]),
        ("asym", "1 2 1 1\n2 1 1 2\n2 1 -1 3\n2 3 1 4\n2 3 -1 4\n", [(1, 2)]),
        ("bip", "1 2 1 1\n2 1 1 2\n2 1 -1 3\n", [("L1", "R2")]),
    ],
)
def test_a_dynamic_network_is_read_as_it_ends(tmp_path, kind, events, left):
    assert edges(read(tmp_path, f"% {kind} dynamic\n{events}")) == pairs(*left)
    assert read(tmp_path, f"% {kind} signed\n{events}").m == 2


def test_the_directed_lists_of_pace_2022(tmp_path):
    assert edges(read(tmp_path, "4 3 0\n2 3\n\n4\n\n")) == pairs((1, 2), (1, 3), (3, 4))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_a_sparse_matrix_from_scipy(tmp_path, layout):
    graph = kr.Graph([(0, 1), (1, 3)], 5)
    sparse.save_npz(tmp_path / "g.npz", graph.to_scipy().asformat(layout))
    assert kr.read_graph(tmp_path / "g.npz") == graph


@pytest.mark.parametrize("indices", [[7], [-1], np.array([0], object)])
def test_a_sparse_matrix_is_checked_and_never_unpickled(tmp_path, indices):
    np.savez(
        file := io.BytesIO(), format="csr", shape=(1, 1), data=[1], indices=indices, indptr=[0, 1]
    )
    assert "cannot be loaded" in refusal(tmp_path, file.getvalue())


def test_parquet(tmp_path, monkeypatch):
    frame = pd.DataFrame({"w": [1, 2], "p": ["a", "b"], "q": ["b", "c"]}, index=[7, 3])
    for table in [frame[["p", "q"]], frame.set_axis(["w", "src", "dst"], axis=1)]:
        assert edges(read(tmp_path, table.to_parquet(row_group_size=1))) == PATH
    assert "columns=" in refusal(tmp_path, frame.to_parquet())
    assert edges(read(tmp_path, frame.to_parquet(), columns="p,q")) == PATH
    assert read(tmp_path, frame[:0].to_parquet(), columns=(2, 3)).n == 0
    assert "row 1" in refusal(tmp_path, pd.DataFrame({"a": [1, None], "b": [2, 3]}).to_parquet())
    path = save(tmp_path, frame.to_parquet())
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        kr.read_graph(path)


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


def test_a_graph_beside_its_notes_or_its_table_of_nodes(tmp_path):
    gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
    notes = "The file club.gml contains the network of friendships in a club.\n"
    assert read(tmp_path, zipped({"club.gml": gml, "club.txt": notes})).m == 1
    members = {"edges.csv": "# source, target\n0,2\n", "gprops.csv": "# prop_name, value\nname,x\n"}
    for nodes in ['# index, _pos\n0,"[1, 2]"\n1,x\n2,y\n', "Id;Label\n0;a\n1;b\n2;c\n"]:
        assert read(tmp_path, zipped({**members, "nodes.csv": nodes})) == kr.Graph([(0, 2)])
    by_id = zipped({**members, "nodes.csv": "name,id\na,0\nb,2\nc,1\n"})
    assert read(tmp_path, by_id) == kr.Graph([(0, 2)])
    other = zipped({**members, "nodes.csv": "id\n0\n1\n"})
    assert "lists every end" in refusal(tmp_path, other)
