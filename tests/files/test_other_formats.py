"""A file in a format that is not read is refused, and never taken for an edge list."""

import shutil
import subprocess

import networkx as nx
import numpy as np
import pytest
from files import read, refusal, remedies

import krnumba as kr

ROWS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
LISTG = shutil.which("nauty-listg") or shutil.which("listg")


def rows(pattern):
    return "".join(pattern.format(*row) + "\n" for row in ROWS)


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
    assert kind in message and "damaged" not in message
    assert kind == "TGF" or not remedies(f": {message}")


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
            refusal(tmp_path, text)
