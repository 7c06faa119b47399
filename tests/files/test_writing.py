"""The writers, round trips, and networkx and scipy as the other side."""

import csv
import os

import networkx as nx
import numpy as np
import pytest
import scipy.io
from files import edges, pairs, save, vertices
from hypothesis import given, settings
from hypothesis import strategies as st

import krnumba as kr
from krnumba._files.write import write_blocks
from krnumba._runtime.atomic import atomic_output

pytestmark = pytest.mark.filterwarnings("error")

AWKWARD = """007 7 3.0 3 1e3 -1 1.5 NaN #N/A #x %y =1+1 '=1 @a +1 ' " "" , ; source target from to
    Ann ann ann.
    a b c e p u v node1 node2 weight graph [ { ( -- // sep=; D?? Zoë Zoe\u0308 <graphml BZh91AY"""
NAMES = st.sampled_from([*AWKWARD.split(), " a", "a ", "a b", "a\nb", "\r", "\t"]) | st.text(
    st.characters(exclude_characters="\0\ufeff", exclude_categories=["Cs"]), min_size=1, max_size=4
)


def random_graphs():
    """Sizes on both sides of those at which graph6 and sparse6 change their layout."""
    for seed, n in enumerate([0, 1, 2, 2, 3, 4, 4, 4, 5, 8, 8, 15, 16, 16, 17, 62, 63, 64, 200]):
        for p in (0.05, 0.5, 1):
            graph = nx.gnp_random_graph(n, p, seed=seed)
            if seed % 2:
                graph.remove_edges_from(list(graph.edges(n - 1)))
            yield graph


@pytest.mark.parametrize("name", ["g.mtx", "g.col", "g.gr.xz", "g.g6", "g.s6.gz", "G.MTX.BZ2"])
def test_formats_that_declare_vertices_keep_them_all(tmp_path, name):
    for graph in map(kr.Graph, random_graphs()):
        kr.write_graph(graph, tmp_path / name)
        back = kr.read_graph(tmp_path / name)
        assert (back.n, back.edges().tolist()) == (graph.n, graph.edges().tolist())


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.tsv.gz", "g.npy", "g.npy.xz"])
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.lists(st.tuples(*[st.integers(-2, 6) | st.integers(-(2**63), 2**63 - 1)] * 2)))
def test_integer_labels_survive(tmp_path_factory, name, ends):
    graph = kr.Graph.from_labels([(u, v) for u, v in ends if u != v])
    path = tmp_path_factory.getbasetemp() / name
    kr.write_graph(graph, path)
    assert kr.read_graph(path, None if graph.n else "edgelist") == graph


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.tsv"])
@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=6))
def test_names_survive(tmp_path_factory, name, ends):
    named = nx.Graph(ends)  # which doubts no name. A loop leaves a vertex that may be isolated
    named.add_edges_from([("hub", u) for u, v in ends if u == v and name == "g.csv"])
    graph, path = kr.Graph(named), tmp_path_factory.getbasetemp() / name
    kr.write_graph(graph, path)
    back = kr.read_graph(path)
    assert (set(vertices(back)), edges(back)) == (set(named), edges(graph))


@pytest.mark.parametrize("name", ["g.txt", "g.csv"])
@pytest.mark.parametrize(
    "ends", [("source", "a"), ("Source", "Target"), ("from", "to"), ("u", "v")]
)
def test_names_that_are_spelled_as_headings_survive(tmp_path, name, ends):
    kr.write_graph(kr.Graph.from_labels([ends, ("p", "q")]), tmp_path / name)
    assert edges(kr.read_graph(tmp_path / name)) == pairs(ends, "pq")


def test_no_cell_runs_as_a_formula(tmp_path):
    names = ["=1+1", "+1", "-x", "@a", "\t=b", " =c", "ann"]
    kr.write_graph(kr.Graph.from_labels([("hub", name) for name in names]), tmp_path / "g.csv")
    with (tmp_path / "g.csv").open(newline="") as file:
        cells = [row["target"] for row in csv.DictReader(file)]
    assert cells == [f"'{name}" for name in names[:-1]] + ["ann"]


def test_graph6_and_sparse6_agree_with_networkx(tmp_path):
    for graph in random_graphs():
        for format, encoded in [("graph6", nx.to_graph6_bytes), ("sparse6", nx.to_sparse6_bytes)]:
            assert kr.read_graph(save(tmp_path, encoded(graph))) == kr.Graph(graph)
            kr.write_graph(graph, tmp_path / "ours", format)
            theirs = getattr(nx, f"read_{format}")(tmp_path / "ours")
            assert nx.utils.graphs_equal(theirs, graph)


def test_a_long_sparse6_order(tmp_path):
    graph = kr.Graph([(0, 299_999), (7, 8)])
    kr.write_graph(graph, tmp_path / "g.s6")
    assert (tmp_path / "g.s6").read_bytes().startswith(b":~~")
    assert kr.read_graph(tmp_path / "g.s6") == graph


@pytest.mark.parametrize(
    "write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_gml, nx.write_graphml]
)
def test_what_networkx_writes(tmp_path, write):
    for graph in [nx.karate_club_graph(), nx.les_miserables_graph()]:
        write(graph, tmp_path / "theirs.gz")
        assert edges(kr.read_graph(tmp_path / "theirs.gz")) == pairs(*graph.edges)


def test_networkx_reads_our_edge_list(tmp_path):
    graph = nx.les_miserables_graph()
    kr.write_graph(graph, tmp_path / "ours")
    assert pairs(*nx.read_edgelist(tmp_path / "ours").edges) == pairs(*graph.edges)


@pytest.mark.parametrize("factor", [1, 0.25, 1j])
def test_matrix_market_agrees_with_scipy(tmp_path, factor):
    graph = kr.Graph(nx.gnp_random_graph(30, 0.1, seed=1))
    matrix = graph.to_scipy() * factor
    upper = scipy.sparse.triu(matrix)
    for form in [matrix, upper, upper - upper.T, matrix.toarray(), upper.toarray()]:
        scipy.io.mmwrite(tmp_path / "theirs.mtx", form)
        assert kr.read_graph(tmp_path / "theirs.mtx").edges().tolist() == graph.edges().tolist()
    kr.write_graph(graph, tmp_path / "ours.mtx")
    assert np.array_equal(
        scipy.io.mmread(tmp_path / "ours.mtx").toarray() * factor, matrix.toarray()
    )


@pytest.mark.parametrize("format", ["mtx", "dimacs", "graph6", "sparse6", "npy"])
def test_lost_names_are_a_warning(tmp_path, format):
    with pytest.warns(UserWarning, match="names"):
        kr.write_graph(kr.Graph.from_labels([("a", "b")]), tmp_path / "g", format)
    assert kr.read_graph(tmp_path / "g").m == 1


@pytest.mark.parametrize("name", ["g.txt", "g.tsv.gz"])
@pytest.mark.parametrize("label", [int, "v{}".format, lambda v: 5 * v - 7])
def test_an_edge_list_keeps_isolated_vertices_in_comments(tmp_path, name, label):
    for graph in random_graphs():
        graph = nx.relabel_nodes(graph, label)
        kr.write_graph(graph, tmp_path / name)
        back = kr.read_graph(tmp_path / name)
        assert (set(vertices(back)), edges(back)) == (set(graph), pairs(*graph.edges))
        theirs = nx.read_edgelist(tmp_path / name)
        assert pairs(*theirs.edges) == pairs(*(map(str, edge) for edge in graph.edges))


@pytest.mark.parametrize("name", ["g.csv", "g.npy"])
def test_a_format_without_room_for_isolated_vertices_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match="cannot hold isolated vertices, and the graph has 2"):
        kr.write_graph(kr.Graph([(0, 2)], 4), tmp_path / name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["g.tex", "g.tikz", "g.html", "g.xlsx", "g.yaml.gz", "g.graph"])
def test_an_ending_of_another_format_needs_the_format(tmp_path, name):
    with pytest.raises(ValueError, match="not written"):
        kr.write_graph([(0, 1)], tmp_path / name)
    kr.write_graph([(0, 1)], tmp_path / name, "edgelist")
    assert kr.read_graph(tmp_path / name, "edgelist").m == 1


def test_blocks_are_lines_of_names(tmp_path):
    blocks = [np.array([0, 1, 2]), np.array([2, 3])]
    write_blocks(blocks, None, tmp_path / "b.txt")
    assert (tmp_path / "b.txt").read_text() == "0 1 2\n2 3\n"
    write_blocks(blocks, np.array(["a", "b,c", "=d", "e"], object), tmp_path / "b.csv")
    assert (tmp_path / "b.csv").read_text() == '"a","b,c","\'=d"\n"\'=d","e"\n'


@pytest.mark.parametrize(
    ("ends", "name", "message"),
    [
        ([(1, "1")], "g.csv", "alike"),
        ([("", "a")], "g.csv", "cannot hold"),
        ([], "g.gml", "not written"),
    ],
)
def test_a_refused_write_leaves_the_old_file(tmp_path, ends, name, message):
    path = save(tmp_path, "old", name)
    with pytest.raises(ValueError, match=message):
        kr.write_graph(nx.Graph(ends), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_output(tmp_path / "g.gz") as file:
        file.write(b"1 2\n")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_is_reported_under_the_name_given(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        kr.write_graph([(0, 1)], tmp_path / "nowhere" / "g.txt")
    assert caught.value.filename == str(tmp_path / "nowhere" / "g.txt")


@pytest.mark.skipif(os.name != "posix", reason="links, modes and named pipes")
def test_links_modes_and_pipes_stay_what_they_are(tmp_path):
    target = save(tmp_path, "old")
    target.chmod(0o600)
    (tmp_path / "link").symlink_to(target)
    kr.write_graph([(0, 1)], tmp_path / "link")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("0 1\n", 0o600)
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    kr.write_graph([(0, 1)], tmp_path / "pipe")
    assert os.read(reader, 99) == b"0 1\n"
    os.close(reader)
