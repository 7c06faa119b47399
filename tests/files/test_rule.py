"""Only an edge list is read as one without a word, and a remedy leads to the right graph."""

import io
import shutil
import subprocess
import warnings

import networkx as nx
import numpy as np
import pytest
from files import edges, pairs, read, read_warned, refusal, remedies, save

import krnumba as kr

DIAMOND = pairs((0, 1), (0, 2), (1, 2), (1, 3), (2, 3))
ROWS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
TREES = [("Yew", "Elm"), ("Ash", "Fir"), ("Fir", "Oak"), ("Oak", "Ash"), ("Oak", "Elm")]
LISTG = shutil.which("nauty-listg") or shutil.which("listg")


def rows(pattern, ends=ROWS):
    return "".join(pattern.format(*row, k=k + 1) + "\n" for k, row in enumerate(ends))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("4 5\n0 1  0 2  1 2  1 3  2 3\n", "showg"),
        (";n4g1 2;2 3;3.\n", "showg"),
        ("4 bc,acd,adb,bc\n4 bcd,adc,abd,acb\n", "plantri"),
        ("4 5 0 1 0 2 1 2 1 3 2 3\n4 5 0 1 0 2 1 2 1 3 3 2\n", "directg"),
        (rows("UndirectedEdge[{}, {}]"), "Mathematica"),
        ("{0 <-> 1, 0 <-> 2}\n", "Mathematica"),
        ("A title\n   2   1   1   0\npsa   4  4  5  0\n(26I3) (26I3)\n 1 3 5 6 6\n", "Boeing"),
        ("4\n2 1 2\n3 0 2 3\n3 0 1 3\n2 1 2\n", "LAD"),
        ("3\n2 1 2\n2 0 2\n2 0 1\n", "LAD"),
        ("/* made */\ngraph {\n 0 -- 1;\n}\n", "DOT"),
        ("// made\nstrict digraph G\n{\n 0 -> 1\n}\n", "DOT"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2\n2\n|{}|\n", "LEDA"),
        ("1\n2\n3\n#\n1 2\n2 3\n", "TGF"),
        ("1 0\n2 1\n3 2\n#\n1 2\n2 3\n", "TGF"),
        ("1 May\r\n2 June\r\n#\r\n1 2 knows\r\n", "TGF"),
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1\n", "STP"),
        ("c found\ns td 1 2 2\nb 1 1 2\n", "tree decomposition"),
        ("p ocr 1 1 1 1\n1\n2\n1 2\n", "cutwidth"),
        ("NAME : G1\nTYPE : HCP\nEDGE_DATA_SECTION\n1 2\n", "HCP"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("g1 := Graph<2|[\n{2},\n{}]>;\n", "Magma"),
        ('{"elements": []}', "not node-link"),
        ('<?xml version="1.0"?>\n<gxl></gxl>', "XML"),
        (b">>edge_code<<\x03\0\xff\0", "plantri's codes"),
        (b"\xe2\x9b\xbe gt\x01\0", "graph-tool"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF5"),
        (b"11\np edge 2 1\n\0\x80", "binary DIMACS"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, text, kind):
    message = refusal(tmp_path, text).partition(": ")[2]
    assert kind in message and "damaged" not in message and not remedies(f": {message}")


@pytest.mark.parametrize(
    "text",
    [
        *map(rows, ["{} -> {}", "{} -- {};", "Edge[{}, {}]", "edge({}, {}).", "{} \\[Edge] {}"]),
        *map(rows, ['"{}" <> "{}"', "u={} v={}", "g.add({}, {})", "{}->{}, 5->6"]),
        "0 1 2\n1 0 2 3\n2 0 1 3\n3 1 2\n",
        "6 9\n 0 2 0 1 0 5 1 3 1 4\n 2 5 2 4 3 5 3 4\n",
        "0 0 1 1 2\n1 2 2 3 3\n",
        "a b c\nb c d\nc d\n",
        "a,b,c\nb,c\nc,a,b,d\n",
        "\x1b[32mAnn Lee\x1b[0m,Bob\nBob,Cy\nCy,Dan\n",
        "Id,Label\n1,Ann\n2,Bob\n3,Cy\n",
    ],
)
def test_a_table_that_no_list_knows_is_still_refused(tmp_path, text):
    assert ", line " in refusal(tmp_path, text)


@pytest.mark.skipif(not LISTG, reason="needs nauty")
@pytest.mark.parametrize("quiet", ["", "q"])
@pytest.mark.parametrize("mode", ["l78", "a", "A", "At", "t", "c", "d", "e", "E", *"HMWbGy", "o1"])
def test_no_listing_of_nauty_is_misread(tmp_path, mode, quiet):
    for graph in [nx.path_graph(3), nx.diamond_graph(), nx.gnp_random_graph(45, 0.7, seed=1)]:
        code = nx.to_graph6_bytes(graph, header=False)
        text = subprocess.check_output([LISTG, f"-{quiet}{mode}"], input=code)
        if mode in ("l78", "a", "A", "t", "d", "b", "o1"):
            assert np.array_equal(read(tmp_path, text).edges(), kr.Graph(graph).edges())
        else:
            assert not remedies(refusal(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("4 5\n" + rows("{} {}"), DIAMOND),
        ("4 5\n" + rows("{} {} 2"), DIAMOND),
        ("4\n" + rows("{} {}"), DIAMOND),
        ("t i j\n" + rows("{k}00 {} {}"), DIAMOND),
        ("id,user_id,friend_id\n" + rows("{k}0,{},{}"), DIAMOND),
        ("#Study\tEntrez A\tEntrez B\n" + rows("{k}0\t{}\t{}"), DIAMOND),
        (rows("{k},{},{}"), DIAMOND),
        (rows("edge {} {}"), DIAMOND),
        (rows("{} pp {}"), DIAMOND),
        (rows("2020-01-0{k},{},{}"), DIAMOND),
        (rows("0.{k}5,{},{}", TREES), pairs(*TREES)),
        (rows("{}\tpp\t{}", TREES), pairs(*TREES)),
        (rows("x{k},y,{},{}", TREES), pairs(*TREES)),
        ("colour,source,target\n" + rows("#ff000{k},{},{}"), DIAMOND),
        ("0 1 2\n1 0 2 3\n2 0 1 3\n3 1 2\n", DIAMOND),
        ("0: 1 2\n1: 2 3\n2: 3\n", DIAMOND),
        ("%%MatrixMarket matrix coordinate pattern general\n%4 4 5\n" + rows("{} {}"), DIAMOND),
    ],
)
def test_the_first_remedy_gives_the_right_graph(tmp_path, text, right):
    with pytest.raises((ValueError, UserWarning)) as caught:
        read(tmp_path, text)
    assert edges(read(tmp_path, text, **remedies(str(caught.value))[0])) == right


@pytest.mark.parametrize("top", ["", "#node1\tnode2\tscore\n", "node1\tnode2\tscore\n"])
@pytest.mark.parametrize("value", ["<0.01", "NA", "n.d.", "5%", "1e-3*", "unknown", "high", ""])
def test_no_row_is_dropped_in_silence(tmp_path, top, value):
    ends = [("Box", "Bay"), *TREES]
    text = top + rows("{}\t{}\t0.{k}", ends).replace("0.1", value)
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = kr.read_graph(save(tmp_path, text))
    if (top, value) == ("", "high"):  # this could be a heading
        assert "header=False" in str(caught[0].message)
        graph = read(tmp_path, text, header=False)
    assert edges(graph) == pairs(*ends)
    assert not (top and caught)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("ann bob 7\n" + rows("{} {} 0.5"), "line 1: .* may be an edge"),
        ("0 1 high\n" + rows("{} {} 0.5", ROWS[1:]), "line 1: .* may be an edge"),
        ("n1 n2 high\n" + rows("n{}3 n{}3 0.5"), "line 1: .* may be an edge"),
        ("Yew,Elm\nsource,target\nAsh,Fir\n", "line 1: .* may be an edge"),
        ('a\tb\t"5 inch\nb\tc\tx\nc\td\t6"\n', "line 1: .* may be a row"),
        ("4 5\n" + rows("{0} {1}\n{1} {0}"), "line 1: .* count the vertices"),
        (rows("{} {}") * 50 + "1 2 3\n", "line 251: .* column 3 may hold"),
        (rows("{} {}", TREES) + "Ash[ Oak\n", "line 6: 'Ash\\[' is no plain"),
        ("a,b,c\nb,c,d\nc,d,a\n", "line 1: .* column 3 may hold"),
    ],
)
def test_a_line_that_may_be_more_than_was_read_gets_a_warning(tmp_path, text, warning):
    assert read_warned(tmp_path, text, warning).m > 0


@pytest.mark.parametrize(
    "top", ["score,node2,#node1", "pubmed,gene1,gene2", "#score,source,target", "w,From,To"]
)
def test_a_header_that_names_the_ends_decides_their_columns(tmp_path, top):
    assert edges(read(tmp_path, f"{top}\n" + rows("0.{k},{},{}", TREES))) == pairs(*TREES)


@pytest.mark.parametrize("ends", [ROWS, TREES])
@pytest.mark.parametrize(
    ("top", "columns"),
    [
        *(("Tag,Wer,n,Wen\n", c) for c in [("Wer", "Wen"), "wen, wer", ("Wer", 4), (4, 2)]),
        ("Our table\nsource,Wer,target,Wen\n", "Wer,Wen"),
        ("# Tag,Wer,n,Wen\n", ["Wer", "Wen"]),
        ("", np.array([2, 4])),
        ("", "2,4"),
    ],
)
def test_columns_by_name_or_number(tmp_path, top, columns, ends):
    graph = read(tmp_path, top + rows("x{k},{},7,{}", ends), columns=columns)
    assert edges(graph) == pairs(*ends)


def test_columns_that_are_not_there(tmp_path):
    assert "'a', 'b', 'c'" in refusal(tmp_path, "a,b,c\n1,2,3\n", columns="a,z")
    assert "'4'" in refusal(tmp_path, "1,2,3\n", columns=(1, 4))


def test_columns_of_an_array_and_under_row_names(tmp_path):
    np.save(file := io.BytesIO(), [(9, u, v) for u, v in ROWS])
    assert edges(read(tmp_path, file.getvalue(), columns=(2, 3))) == DIAMOND
    text = '"w" "p" "q"\n' + rows('"{k}" 9 {} {}')
    assert edges(read(tmp_path, text, columns="p,q")) == DIAMOND


@pytest.mark.parametrize("flag", ["--columns 2,3", "--columns 2 3", "--columns i j"])
def test_columns_on_the_command_line(krnumba, flag):
    table = "t i j\n" + rows("{k}00 {} {}")
    assert krnumba("check g", g=table).is_error("--columns 2,3")
    assert krnumba(f"check {flag} g") == krnumba("check plain", plain=rows("{} {}"))
    assert krnumba(f"sandwich g upper {flag}", upper=rows("{} {}") + "0 3\n").status == 0
