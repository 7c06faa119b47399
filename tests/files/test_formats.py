"""The formats that declare their vertices, compression, archives and standard input."""

import bz2
import gzip
import io
import lzma
import pickle
import subprocess
import sys
import tarfile
import zipfile

import numpy as np
import pytest
from files import edges, pairs, read, refusal, save, vertices

import krnumba as kr

MTX = "%%MatrixMarket matrix coordinate pattern symmetric\n% note\n5 5 3\n2 1\n3 2\n4 2\n"
DIMACS = "c note\np edge 5 3\ne 1 2\ne 2 3\ne 2 4\n"
METIS = "% note\n5 3\n2\n1 3 4\n2\n2\n\n"
KONECT = "% sym unweighted\n% 3 5 5\n1 2\n2 3\n2 4\n"
GML = 'Creator "x"\ngraph [\n{}\n edge [ source 1 target 2 ] edge [ source 2 target 1 ]\n]\n'
STAR = pairs((1, 2), (2, 3), (2, 4))
STARS = [
    MTX,
    MTX.replace("%%MatrixMarket", "%matrixmarket"),
    "%%MatrixMarket matrix coordinate real general\n5 5 4\n1 2 1e-400\n3 2 -.5D+1\n4 2 7\n5 5 1\n",
    "%%MatrixMarket matrix coordinate complex hermitian\n5 5 3\n2 1 0 1\n3.0 2 1 0\n4 2 1 1\n",
    "%%MatrixMarket matrix array real skew-symmetric\n5 5\n1\n0\n0\n0\n1\n1\n0\n0\n0\n0\n",
    DIMACS,
    "p col 5 6\nn 1 7\ne 1 2\ne 2 1\ne 2 3\ne 3 2\nc note\ne 2 4\ne 4 2\n",
    "p edge 5 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 2 4\ne 4 2\n",
    "p sp 5 3\na 1 2 9\na 2 3 0\na 2 4 9\n",
    "p tw 5 3\n1 2\n2 3\n2 4\n",
    "p ocr 2 3 3\n1 2\n2 3\n2 4\n",
    METIS,
    "5 3 1\n2 9\n1 9 3 8 4 7\n2 8\n2 7\n\n",
    "5 3 111 2\n1 5 5 2 9\n1 5 5 1 9 3 8 4 7\n1 5 5 2 8\n1 5 5 2 7\n1 5 5\n",
    KONECT,
    "% asym positive\n% 3 5 5\n1 2\t1 99\n3 2\t1 99\n2 4\t1 99\n",
]
SAVED = {
    "clean": str.encode,
    "CRLF and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR in UTF-16": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "no last line end": lambda text: text[:-1].encode(),
    "padded": lambda text: ("\n" + text.replace("\n", " \n") + "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("saved", SAVED)
def test_content_tells_the_format_whatever_the_name(tmp_path, saved):
    for text in STARS:
        for name in ["graph", "graph.csv", "graph.g6.gz"]:
            graph = read(tmp_path, SAVED[saved](text), name)
            assert (vertices(graph), edges(graph)) == ([1, 2, 3, 4, 5], STAR), text


@pytest.mark.parametrize("name", ["a.mtx", "a.col", "a.graph", "a.g6", "a.npy", "a.gml", "out.a"])
def test_an_edge_list_under_another_name(tmp_path, name):
    assert edges(read(tmp_path, "1 2\n2 3\n2 4\n", name)) == STAR


def test_the_name_settles_what_content_leaves_open(tmp_path):
    assert read(tmp_path, "4 4\n2 4\n1 3\n2 4\n1 3\n", "cycle.graph").m == 4
    assert read(tmp_path, "5 3\n2\n1 3 4\n2\n2", "trimmed.graph").n == 5
    assert read(tmp_path, "% no banner\n5 5 3\n2 1\n3 2\n4 2\n", "a.mtx").n == 5


def test_stored_zeros_are_no_edges(tmp_path):
    text = "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 0\n2 3 -0.0e5\n1 3 .1\n"
    assert edges(read(tmp_path, text)) == pairs((1, 3))


def test_each_side_of_a_bipartite_file_has_its_own_ids(tmp_path):
    rows = "1 1\n1 2\n3 2\n"
    expected = pairs(("L1", "R1"), ("L1", "R2"), ("L3", "R2"))
    counted = read(tmp_path, "% bip unweighted\n% 3 3 2\n" + rows)
    assert (vertices(counted), edges(counted)) == (["L1", "L2", "L3", "R1", "R2"], expected)
    bare = read(tmp_path, "% bip unweighted\n" + rows)
    assert (bare.n, edges(bare)) == (4, expected)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", MTX[:-4], "line 5: the file is cut short: line 3 declares 3 entries"),
        ("a", MTX + "5 1\n", "line 7: the file has too many"),
        ("a", MTX[:-3], "line 6: expected two ids"),
        ("a", MTX[:58], "line 2: the file ends before the size"),
        ("a", MTX.replace("4 2", "6 2"), "line 6: the id 6 is outside 1..5"),
        ("a", MTX.replace("4 2", "0 2"), "line 6: the id 0 is outside"),
        ("a", MTX.replace("5 5", "5 6"), "line 3: the matrix is 5 by 6"),
        ("a", MTX.replace("pattern", "real"), "line 4: expected two ids and a value"),
        ("a", MTX.replace("pattern", "patter"), "line 1: the banner has 'patter'"),
        ("a", STARS[2].replace(" 7", " nan"), "line 5: the value 'nan' is not a number"),
        ("a", STARS[2].replace(" 7", " inf"), "line 5: the value 'inf' is not a number"),
        ("a", MTX.replace("5 5 3", f"5 5 {10**15}"), "cut short"),
        ("a", MTX.replace("5 5", f"{10**12} {10**12}"), "line 3: 1000000000000 vertices"),
        ("a", DIMACS[:-6], "line 4: the file is cut short"),
        ("a", DIMACS + "p edge 5 3\n", "line 6: there is a second problem line"),
        ("a", DIMACS.replace("2 3", "2 x"), "line 4: the id 'x' is not a whole number"),
        ("a", DIMACS.replace("p edge 5 3\n", ""), 'line 2: expected a line such as "p edge'),
        ("a", DIMACS.replace("5 3", "5"), "line 2: expected the counts"),
        ("a", "p cnf 2 1\n1 2 0\n", 'line 1: a "p cnf" file does not hold a graph'),
        ("a.col", "c only a\nc comment\n", 'line 2: the file ends before its "p" line'),
        ("a.gr", "p tw 5 4\n1 2\n2 3\n", "line 3: the file is cut short"),
        ("a.graph", METIS[:-5], "line 4: the file is cut short"),
        ("a.graph", METIS + "1\n", "line 8: there are more lines"),
        ("a.graph", METIS.replace("3 4", "3 5"), "line 6: vertex 4 lists 2, but 2 does not"),
        ("a.graph", METIS.replace("5 3", "5 4"), "line 2: 4 edges are declared, but 3"),
        ("a.graph", "2 1 1\n2 5\n1\n", "line 3: '1' lacks a weight"),
        ("a", "5 8\n2 3 4 5\n1 3 4 5\n1 2 4\n", "may hold vertices too"),
        ("a", KONECT[:-4], "line 4: the file is cut short"),
        ("a", KONECT.replace("2 4", "2 6"), "line 2: there are ids above the counts"),
        ("a", KONECT + "1 5\n", "line 6: the file has too many"),
        ("a", ">>graph6<<D?", "line 1: the line is too short"),
        ("a", "D???\n", "line 1: the line is too long"),
        ("a.g6", "D?!\n", "line 1: there is a character"),
        ("a", ":~~~~~~~~\n", "line 1: the line declares more than"),
        (
            "a.csv",
            "Bo\nAnn\n",
            "line 2: one column is no edge list, which has two, nor is it graph6",
        ),
        ("a", "&DI?AO?\n", "digraph6"),
        ("a", "D??\nD??\n", "more than one graph: use read_graphs"),
        ("a.g6", "", "holds no graph"),
        ("a", gzip.compress(b"1 2\n" * 9)[:-6], "cut short or damaged"),
        ("a", bz2.compress(b"1 2\n")[:-9], "cut short or damaged"),
        ("a", lzma.compress(b"1 2\n")[:30] + bytes(40), "cut short or damaged"),
        ("a", "1 2\n".encode("utf-16")[:-1], "line 1: the text is not utf-16-le, or is cut"),
        ("a", npy(np.ones((4, 2)))[:-8], "cut short"),
        ("a", npy(np.ones((4, 2)))[:20], "cut short"),
        ("a", npy(np.ones((4, 2))) * 2, "goes on past its array"),
        ("a", npy([(100 + 20 * k, k, k + 1) for k in range(5)]), 'columns="2,3"'),
        ("a", npy(np.array([[1, 2.5]])), "row 0 holds 2.5"),
        ("a", npy(np.eye(3)), 'format="adjacency"'),
        ("a", npy(np.ones((2, 5))), "transpose"),
        ("a", npy(np.ones(5)), "shape (5,)"),
        ("a", npy(np.array([[1, None]])), "pickled"),
        ("a.npy", pickle.dumps([(1, 2)]), "never loaded"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_a_damaged_file_gets_its_line_and_cause(tmp_path, name, content, message):
    assert message in refusal(tmp_path, content, name)


@pytest.mark.parametrize(
    "content",
    [
        "p edge 2000000000 1\ne 1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n",
        "% bip unweighted\n% 1 1000000000 1000000000\n1 1\n",
        ":~~@~~~~~\n",
        gzip.compress(b"1 2\n" * 2_000_000),
        lzma.compress(bytes(8_000_000), preset=0),
        npy(np.ones((4, 2))).replace(b"(4, 2), }" + b" " * 15, b"(4000000000000000, 2), }"),
    ],
    ids=["dimacs", "mtx", "konect", "sparse6", "gzip", "xz", "npy"],
)
def test_sizes_past_the_budget_are_refused(tmp_path, content):
    with pytest.raises(MemoryError, match=r"graph\.txt.*(max_memory|allocate)"):
        read(tmp_path, content, max_memory=4 << 20)


def test_dimacs_with_half_of_its_edges_may_be_cut_short(tmp_path):
    text = DIMACS.replace("5 3", "5 6")
    assert 'format="dimacs"' in refusal(tmp_path, text)
    assert edges(read(tmp_path, text, format="dimacs")) == STAR


def test_konect_may_count_the_ids_of_each_column_or_the_distinct_edges(tmp_path):
    graph = read(tmp_path, "% asym positive\n% 3 2 3\n7 2 1\n7 4 1\n9 7 1\n")
    assert (vertices(graph), edges(graph)) == ([2, 4, 7, 9], pairs((2, 7), (4, 7), (7, 9)))
    assert edges(read(tmp_path, KONECT + "2 1\n")) == STAR


@pytest.mark.parametrize("dtype", ["<i4", ">i8", "u1", "f4"])
def test_npy_edges(tmp_path, dtype):
    ends = np.array([[1, 2, 9], [3, 2, 9], [2, 4, 9], [2, 1, 9], [4, 2, 9]], dtype)
    for array in [ends[:, :2], ends, np.asfortranarray(ends)]:
        assert edges(read(tmp_path, gzip.compress(npy(array)))) == STAR


def test_npy_names_and_matrices(tmp_path):
    assert edges(read(tmp_path, npy([["a", "b"]]))) == pairs("ab")
    assert read(tmp_path, npy(np.eye(3, k=1, dtype=bool)), format="adjacency").m == 2


def test_adjacency_tables_keep_names_and_isolated_vertices(tmp_path):
    graph = read(tmp_path, "Who\n;a;b;c\na;;0,5;\nb;0;0;0\nc;0;0;0\n", format="adjacency")
    assert (vertices(graph), edges(graph)) == (list("abc"), pairs("ab"))
    assert read(tmp_path, "0 1\n0 0\n", format="adjacency").m == 1
    assert "line 2" in refusal(tmp_path, "0 1 1\n1 0\n1 0 0\n", format="adjacency")
    assert "same names" in refusal(tmp_path, ",a,b\nb,0,1\na,1,0\n", format="adjacency")


def test_many_graphs_in_a_file(tmp_path):
    path = save(tmp_path, ">>graph6<<C~\r\n\r\n:Fa@x^\n>>graph6<<A_\n?\nC\n")
    graphs = kr.read_graphs(path)
    sizes = [(graph.n, graph.m) for graph in (next(graphs) for _ in range(4))]
    assert sizes == [(4, 6), (7, 4), (2, 1), (0, 0)]
    with pytest.raises(ValueError, match="line 6"):
        next(graphs)
    assert [edges(graph) for graph in kr.read_graphs(save(tmp_path, MTX))] == [STAR]
    assert list(kr.read_graphs(save(tmp_path, ""))) == []


def test_downloads_are_read_inside_their_archives(tmp_path):
    for members in [
        {"star/README.star": "text", "star/meta.star": "text", "star/out.star": KONECT},
        {"star/star_b.mtx": "other", "star/star.mtx": MTX},
    ]:
        with tarfile.open(tmp_path / "star.tar.bz2", "w:bz2") as archive:
            for name, text in members.items():
                archive.add(save(tmp_path, text), name)
        assert edges(kr.read_graph(tmp_path / "star.tar.bz2")) == STAR
    with zipfile.ZipFile(tmp_path / "star.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.html", "text")
        archive.writestr("star.mtx", MTX)
    assert edges(kr.read_graph(tmp_path / "star.zip")) == STAR
    for member, message in [("other.txt", "2 data files"), ("[Content_Types].xml", "as CSV")]:
        with zipfile.ZipFile(tmp_path / "star.zip", "a") as archive:
            archive.writestr(member, "1 2\n")
        assert message in refusal(tmp_path, (tmp_path / "star.zip").read_bytes())


def test_standard_input(monkeypatch):
    for stream in [io.TextIOWrapper(io.BytesIO(gzip.compress(MTX.encode()))), io.StringIO(METIS)]:
        monkeypatch.setattr(sys, "stdin", stream)
        assert edges(kr.read_graph("-")) == STAR
    monkeypatch.setattr(sys, "stdin", io.StringIO("1 2\n3\n"))
    with pytest.raises(ValueError, match="standard input, line 2"):
        kr.read_graph("-")


def test_a_real_pipe_imports_no_optional_library():
    script = (
        "import sys, krnumba as kr; kr.write_graph(kr.read_graph('-'), '-');"
        "print({'networkx', 'igraph', 'pandas', 'polars', 'scipy.sparse'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=lzma.compress(b"2,1\n"), capture_output=True
    )
    assert done.stdout.split() == [b"1", b"2", b"set()"]


def test_gml_takes_labels_where_they_tell_the_vertices_apart(tmp_path):
    nodes = 'node [ id 1 label "a" ] node [ id 2 label "{}" ]'
    assert edges(read(tmp_path, GML.format(nodes.format("b")))) == pairs("ab")
    assert edges(read(tmp_path, GML.format(nodes.format("a")))) == pairs((1, 2))
    assert "line 4: the GML is cut short" in refusal(tmp_path, GML.format(nodes)[:-2])


def test_graphml_in_the_encoding_that_it_declares(tmp_path):
    text = (
        '<?xml version="1.0" encoding="cp1251"?><graphml><graph><node id="Юг"/></graph></graphml>'
    )
    assert vertices(read(tmp_path, text.encode("cp1251"))) == ["Юг"]


def test_damaged_graphml(tmp_path):
    assert "line 2" in refusal(tmp_path, '<graphml><graph>\n<node id="a"')
    assert "lacks" in refusal(tmp_path, '<graphml><graph><edge source="a"/></graph></graphml>')
    assert "entities" in refusal(tmp_path, '<!DOCTYPE g [<!ENTITY a "b">]><graphml></graphml>')


def test_what_gephi_exports(tmp_path):
    nodes = "".join(f'node\n[\nid {k}\nlabel "{name}"\n]\n' for k, name in enumerate(["Zoë", "Al"]))
    gml = f'graph\n[\nCreator "Gephi"\n{nodes}edge\n[\nsource 0\ntarget 1\nvalue 1.0E-4\n]\n]\n'
    assert edges(read(tmp_path, gml)) == pairs(("Zoë", "Al"))
    mixed = '<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>'
    graphml = f'<graphml><graph edgedefault="undirected">{mixed}</graph></graphml>'
    assert edges(read(tmp_path, graphml)) == pairs("ab", "bc")
