"""The two files of a sandwich, and lists of its vertices."""

import pytest
from files import edges, pairs, read, save

from krnumba._files.read import read_names, read_pair

pytestmark = pytest.mark.filterwarnings("error")

PATH = "p edge 3 2\ne 1 2\ne 2 3\n"


def both(folder, lower, upper, **options):
    return read_pair(save(folder, lower, "lower"), save(folder, upper, "upper"), **options)


@pytest.mark.parametrize(
    ("lower", "upper", "options"),
    [
        ("1 2\n", "1 2\n2 x\nx y\n", {}),
        ("0 1\n", "0 1\n1 x\nx y\n", {}),
        ("1.0,2.0\n", "from;to\n2;1\n2;3\n", {}),
        ("10 12\n", "007 10\n10 12\n", {}),
        ("1 2\n", PATH, {}),
        ("0 1\n", "Bw\n", {}),
        ("007 8\n", "7 8\n8 9\n", {"names": "numbers"}),
        ("3.0 4\n", "3.0 4\n4 x\n", {"names": "text"}),
        ("1 2 5\n2 3 5\n2 1 5\n", PATH, {"format": "edgelist"}),
        ("3 2\n1 2\n2 3\n", "3 3\n1 2\n2 3\n1 3\n", {"header": True}),
        ("Wer,Wen\na,b\n", "Wer,Wen,n\na,b,1\nb,c,1\n", {"header": True}),
        ("Zoe\u0308 Al\n", "Zoë Al\n".encode("utf-16"), {}),
        ("Юг Рим\n", "Юг Рим\n".encode("cp1251"), {"encoding": "cp1251"}),
        ("% bip unweighted\n1 1\n", "% bip unweighted\n% 2 5 2\n1 1\n5 2\n", {}),
        ("% bip unweighted\n1 1\n", "L1 R1\nL1 L2\n", {}),
    ],
)
def test_the_same_vertex_gets_the_same_label(tmp_path, lower, upper, options):
    first, second = both(tmp_path, lower, upper, **options)
    assert first.m and edges(first) <= edges(second)


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        ("007 8\n", "7 8\n", "names="),
        ("3.0 x\n", "3 4\n", "names="),
        ("0 1\n1 2\n", PATH, "counts its vertices from 1"),
        ("Bw\n", PATH, "counts its vertices from"),
        ("Bw\n", "1 2\n2 3\n", "counts its vertices from 0"),
    ],
)
def test_a_doubtful_match_is_refused(tmp_path, one, other, message):
    for lower, upper in [(one, other), (other, one)]:
        with pytest.raises(ValueError, match=message) as caught:
            both(tmp_path, lower, upper)
        assert "lower" in str(caught.value) and "upper" in str(caught.value)


@pytest.mark.parametrize(
    ("files", "lower", "second", "message"),
    [
        ("a b", "Ann Bob\n", "Ann Bob\nann Cy\n", "'ann'"),
        ("a b", "ann Bob\n", "Ann Bob\n", "only one graph has the name 'Ann'"),
        ("a --forbidden b", "Ann Bob\nBob Cy\n", "ann Cy\n", "only one graph has the name"),
        ("a --forbidden b", "0 1\n", "p q\n", "which the graph lacks"),
        ("a --forbidden b", "% bip unweighted\n1 2\n", "1 2\n", "which the graph lacks"),
        ("a b", "0 1\n", "p q\n", "missing from the upper graph"),
    ],
)
def test_the_command_checks_names_as_python_does(krnumba, files, lower, second, message):
    assert krnumba(f"sandwich {files}", a=lower, b=second).is_error(message)


def test_names_as_text_tells_apart_what_differs_in_case(krnumba):
    files = {"a": "Ann Bob\n", "b": "Ann Bob\nann Bob\n", "c": "ann Bob\n"}
    assert "3 vertices" in krnumba("sandwich a b --names text", **files).out
    assert krnumba("sandwich a --forbidden c --names text").is_error("'ann', which the graph lacks")


@pytest.mark.parametrize("kind", ["graphml", "gml"])
def test_igraph_files_are_matched_by_name_and_not_by_position(tmp_path, kind):
    igraph = pytest.importorskip("igraph")
    igraph.Graph.TupleList(["cd"]).write(str(tmp_path / "lower"), kind)
    igraph.Graph.TupleList(["ab", "cd"]).write(str(tmp_path / "upper"), kind)
    lower, upper = read_pair(tmp_path / "lower", tmp_path / "upper")
    assert (edges(lower), edges(upper)) == (pairs("cd"), pairs("ab", "cd"))


def test_one_standard_input_cannot_hold_two_graphs():
    with pytest.raises(ValueError, match="standard input"):
        read_pair("-", "-")


@pytest.mark.parametrize(
    ("graph", "text", "expected"),
    [
        ("1 2\n2 30\n", "# note\n1\n\n30.0\n", [1, 30]),
        ("0 1\n1 2\n", "nonprobes\n0, 2\n", [0, 2]),
        ("0 1\n1 2\n", "0 2".encode("utf-16"), [0, 2]),
        ("a b\nb c\n", "a c\n", ["a", "c"]),
        ("007 x\nx 12\n", "007\r12", ["007", "12"]),
        (
            'Ann Lee,"Fox, C"\nid,#py\nid,Ann Lee\n',
            "id\nAnn Lee\nFox, C\n#py\n",
            ["id", "Ann Lee", "Fox, C", "#py"],
        ),
        ('Ann Lee,"Fox, C"\n', 'Ann Lee, "Fox, C"\n', ["Ann Lee", "Fox, C"]),
        ("a b\n", "", []),
        ("a b\n", "Nonprobes:\na\n", ["a"]),
        ("0 1\n1 2\n2 3\n", ",0\n0,2\n1,3\n", [2, 3]),
        ("0 1\n1 2\n2 3\n", '"","x"\n"1",3\n', [3]),
    ],
)
def test_names_are_read_as_the_graph_spells_them(tmp_path, graph, text, expected):
    assert read_names(save(tmp_path, text, "names"), read(tmp_path, graph)) == expected


def test_a_mask_is_not_silently_a_list_of_names(tmp_path):
    with pytest.raises(ValueError, match="line 3: '0' is listed twice"):
        read_names(save(tmp_path, "1\n0\n0\n", "names"), read(tmp_path, "0 1\n1 2\n"))


def test_an_unknown_name_gets_its_line(tmp_path):
    graph = read(tmp_path, "a b\n")
    assert edges(graph) == pairs("ab")
    with pytest.raises(ValueError, match="names, line 2: the graph has no vertex named 'z'"):
        read_names(save(tmp_path, "a\nb z\n", "names"), graph)
