"""Edge lists as people save and type them."""

import io
import itertools

import numpy as np
import pytest
from files import edges, pairs, read, refusal, vertices

import krnumba as kr

NUMBERS = pairs((1, 2), (2, 3), (3, 10))
NAMES = pairs(("Ann Lee", "Bob"), ("Bob", "Zoë, C#"), ("Zoë, C#", "Dan"))
CSV = 'Source,Target,Weight\nAnn Lee,Bob,1.5\nBob,"Zoë, C#",2\n"Zoë, C#",Dan,3\n'


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 10\n",
        "1 2\n2 3\n3 10",
        "1\t2\r\n2\t3\r\n3\t10\r\n",
        "1,2\r2,3\r3,10\r",
        "1;2\n2;3\n3;10\n;\n;\n",
        "1, 2\n2 ,3\n 3 , 10 \n",
        "1,\t2\n2,\t3\n3,\t10\n",
        "1\t\t2\n2\t\t3\n3\t10\n",
        "1\t2\n2 3\n3\t10\n",
        "1\xa02\n2\xa03\n3\xa010\n",
        "\n\n  1   2\n   \n2 3\n\n3 10\n\n",
        "# SNAP\n# FromNodeId\tToNodeId\n1 2\n% more\n2 3 # why\n3 10\n",
        "2 1\n1 2\n2 3\n3 3\n3 10\n",
        "1.0 2.0\n2 3.00\n3. 1e1\n",
        "1.000000000000000000e+00 2.000000000000000000e+00\n2 3\n3 1.000000000000000000e+01\n",
        '"1","2"\n"2","3"\n"3","10"\n',
        '"source","target"\n"1","2"\n"2","3"\n"3","10"\n',
        "1.000;2.000\n2.000;3.000\n3.000;10.000\n",
        "1 2 0.5 99\n2 3 0 98\n3 10 -1 97\n",
        "1 2 0.5\n2 3\n3 10 0.5 new\n",
        "1 2 0,5\n2 3 1,5\n3 10 2,5\n1 2 1,0\n",
        "1;2;0,5\n2;3;1,5\n3;10;2,5\n1;2;1,0\n",
        "1 2 {'w': 1, 'c': \"a b\"}\n2 3 {}\n3 10 {'w': 2}\n",
        "2 3\n1 2\n#\n2 1\n3 10\n",
        "u v\n1 2\n2 3\n3 10\n",
        "Employee,Manager\n1,2\n2,3\n3,10\n",
        "Source Node Target Node\n1 2\n2 3\n3 10\n",
        "Friends\n\n1 2\n2 3\n3 10\n",
        "Flights from Rome to Oslo\n1 2\n2 3\n3 10\n",
        "My network,,\nExported,2024-01-02,\n,,\nFROM , To ,w\n1,2,5\n2,3,5\n3,10,5\n",
        "weight,target,source\n7,2,1\n7,3,2\n7,10,3\n",
        "Id,Source,Target\n0,1,2\n1,2,3\n2,3,10\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,10\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,10\n',
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 10\n',
        '"","V1","V2"\n"9",1,2\n"4",2,3\n"17",3,10\n',
        '"V1" "V2"\n"9" 1 2\n"4" 2 3\n"17" 3 10\n',
        "#,From,To\n1,1,2\n2,2,3\n3,3,10\n",
        "# weight source target\n.5 1 2\n.5 2 3\n.5 3 10\n",
        "# edges from to\n1 2 7\n2 3 7\n3 10 7\n2 1 7\n",
        ",,1,2\n,,2,3\n,,3,10\n",
        ",Employee,Manager\n,1,2\n,2,3\n,3,10\n",
        "0,1,weight\n1,2,5\n2,3,5\n3,10,5\n",
        "id1,name1,id2,name2\n1,a,2,b\n2,b,3,c\n3,c,10,d\n",
        "from_id,from_name,to_name,to_id\n1,a,b,2\n2,b,c,3\n3,c,d,10\n",
        "1|2|-1\n2|3|0\n3|10|0\n2|1|0\n",
        "1\t2\n2\t3\n3\t10\n" * 70 + "3 2\n",
        "t i j\n100 1 2\n120 2 3\n140 3 10\n",
        "weight,a,b\n5,1,2\n6,2,3\n6,3,10\n",
        "  from to\n0 1 2\n1 2 3\n2 3 10\n",
        "Wer Wen\n" + "1 2\n2 3\n3 10\n" * 20,
        "sep=;\nsource;target\n1;2\n2;3\n3;10\n",
        "sep=;\n1;2\n2;3\n3;10\n",
        "```\n1 2\n2 3\n3 10\n```\n",
        "source  target\n------  ------\n1  2\n2  3\n3  10\n",
        "| source | target |\n|:---|---:|\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 10 |\n",
        "source,target\n1,2\n\ufeffsource,target\n2,3\n3,10\n",
    ],
)
def test_numeric_lists_give_one_graph(tmp_path, text):
    graph = read(tmp_path, text)
    assert (vertices(graph), edges(graph)) == ([1, 2, 3, 10], NUMBERS)


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace("Zoë", "Zoe\u0308", 1),
        CSV.replace("Source,Target,Weight", "hero1,hero2,n"),
        CSV.replace("Source,Target,Weight", "Who,Whom,How often"),
        CSV.replace("Ann Lee", "Ann\xa0Lee"),
        "Ann Lee|Bob\nBob|Zoë, C#\nZoë, C#|Dan\n".replace("Zoë, C#", '"Zoë, C#"'),
        *(
            f'{header}\nAnn Lee,Bob\nBob,"Zoë, C#"\n"Zoë, C#",Dan\n'
            for header in ["0,1", "x,y", "V1,V2", "column_0,column_1", "Person A,Person B"]
        ),
        "SOURCE_SUB\tTARGET_SUB\nAnn Lee\tBob\nBob\tZoë, C#\nZoë, C#\tDan\n",
        CSV.replace("Bob,1", '" Bob ",1'),
        'The cast, 2024\nname1,name2\nAnn Lee,Bob\nBob,"Zoë, C#"\n"Zoë, C#",Dan\n',
        '"Ann Lee" Bob\nBob "Zoë, C#"\nDan "Zoë, C#"\nDan "Zoë, C#"\n',
        "The cast\n\n" + CSV.lower()[:21] + CSV[21:],
        ' Ann Lee , Bob \n Bob , "Zoë, C#" \n "Zoë, C#" , Dan\n',
        "Ann Lee\tBob\nBob\tZoë, C#\nZoë, C#\tDan\n",
        "Ann Lee;Bob;1,5\nBob;Zoë, C#;2,5\nZoë, C#;Dan;3,5\n",
        "parent;child\nAnn Lee;Bob\nBob;Zoë, C#\nZoë, C#;Dan\n",
        '"Ann Lee" Bob\nBob "Zoë, C#"\n"Zoë, C#" Dan # the last\n',
        "'Ann Lee' 'Bob'\n'Bob' 'Zoë, C#'\n'Zoë, C#' 'Dan'\n",
        'from,to,note\nAnn Lee,Bob,"two\nlines"\nBob,"Zoë, C#",\n"Zoë, C#",Dan\n',
    ],
)
def test_named_lists_give_one_graph(tmp_path, text):
    assert edges(read(tmp_path, text)) == NAMES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_is_honoured(tmp_path, encoding):
    assert edges(read(tmp_path, CSV.encode(encoding))) == NAMES


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "utf-16-le", "utf-16-be"])
def test_any_other_encoding_must_be_given(tmp_path, encoding):
    assert "encoding=" in refusal(tmp_path, CSV.encode(encoding))
    assert edges(read(tmp_path, CSV.encode(encoding), encoding=encoding)) == NAMES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\nb c\n", ["ab", "bc"]),
        ("a,b\nc,d\n", ["ab", "cd"]),
        ("c d\np q\ne f\n", ["cd", "pq", "ef"]),
        ("a b\nb c\na c\n1 2\n3 a\n", ["ab", "bc", "ac", "12", "3a"]),
        ("node1 node2\nnode2 node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("source a\na target\n", [("source", "a"), ("a", "target")]),
        ("source,target\nTarget,Aldi\n", [("Target", "Aldi")]),
        ("C# a#b\na#b #5\n", [("C#", "a#b"), ("a#b", "#5")]),
        ("ann bob\n#ann cy\nbob cy\n", [("ann", "bob"), ("bob", "cy")]),
        ("007 010\n010 12\n", [("007", "010"), ("010", "12")]),
        ("Na Nil\nNan Nil\n", [("Na", "Nil"), ("Nan", "Nil")]),
        ("10.0.0.1,192.168.100.200\n", [("10.0.0.1", "192.168.100.200")]),
        ("a b likes\nb c knows\n", ["ab", "bc"]),
        ("a x 2020-01-02\nb y 2020-01-03\n", ["ax", "by"]),
        ("from to kind\na x likes\nb y knows\n", ["ax", "by"]),
        ("(0,1) (0,2)\n(0,2) (1,2)\n", [("(0,1)", "(0,2)"), ("(0,2)", "(1,2)")]),
        ('Al,5" disk\n', [("Al", '5" disk')]),
        ('"say ""hi""",O\'Neil\n', [('say "hi"', "O'Neil")]),
        ("-1 5\n5 9007199254740993\n", [(-1, 5), (5, 2**53 + 1)]),
        ("b;a;foe\n1;2;foe\n2;x;foe\nx;a;foe\n", ["ab", "12", "2x", "xa"]),
        ("a;x b\nb c;y\nc;y a;x\n", [("a;x", "b"), ("b", "c;y"), ("c;y", "a;x")]),
        ("p|1 p|2\np|2 p|4\n", [("p|1", "p|2"), ("p|2", "p|4")]),
        ("V1 V7\nV3 V4\nV4 V5\n", [("V1", "V7"), ("V3", "V4"), ("V4", "V5")]),
        ("a,b\nc,d\nd,e\n", ["ab", "cd", "de"]),
        ("1 2 5\n2 3 1\n3 4 7\n4 1 4\n", [(1, 2), (2, 3), (3, 4), (4, 1)]),
        (f"1 {2**70}\n", [(1, 2**70)]),
    ],
)
def test_rows_that_resemble_something_else_are_edges(tmp_path, text, expected):
    assert edges(read(tmp_path, text)) == pairs(*expected)


def test_the_vertices_are_the_ids_seen(tmp_path):
    assert vertices(read(tmp_path, "30 10\n20 20\n")) == [10, 20, 30]
    assert read(tmp_path, "2 0\n1 1\n").labels is None


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("0 1 2\n1 0 0\n1 0 0\n", {"format": ("adjacency", 2, "edgelist", 1)}),
        ("a b c\n0 1 1\n0 0 0\n0 0 0\n", {"format": ("adjacency", 2, "edgelist", 1)}),
        (",a,b,c\na,0,.5,2\nb,.5,0,0\nc,2,0,0\n", {"format": ("adjacency", 2) * 2}),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", {"format": ("metis", 4) * 2}),
        ("1 2 3 4\n2 3\n3 4 1\n4 2\n", {"format": ("edgelist", 4, "edgelist", 4)}),
        ("007 1\n7 1\n", {"names": ("text", 2, "numbers", 1)}),
        ("1;2\n2;1.000\n", {"names": ("text", 2, "numbers", 1)}),
        ("a 3.0\na 3\n", {"names": ("text", 2, "numbers", 1)}),
        ("1.5 2.5\n1.50 2.5\n", {"names": ("text", 2, "text", 2)}),
        ("a,b;c\na,b;d\n", {"delimiter": ("comma", 2, "semicolon", 2)}),
        ("1 2\n2 3\n3 x\n", {"names": ("text", 3) * 2}),
        ("a b\nb, c\nc a\n", {"names": ("text", 3) * 2}),
        ("ann,bob\nBob.,cy\ncy,bob\n", {"names": ("text", 3) * 2}),
        ('"from","to"\n"p","q"\n"r",NA\n"s",NA\n', {"names": ("text", 3) * 2}),
        ('source,target\nAsh,"Box,Elm"\nBox,Elm\n', {"names": ("text", 2) * 2}),
        ("Ash\tBox Elm\nBox\tAsh Elm\nElm\tAsh\n", {"names": ("text", 3) * 2}),
        ("ann,#py\n#py,bob\n", {"comments": (True, 1, False, 2)}),
        ("colour,from,to\nred,1,2\n#ff0000,2,3\n", {"comments": (True, 1, False, 2)}),
        ("\x1b[1;32ma\x1b[0m b\nb c\n", {"names": ("text", 2) * 2}),
        ("from,to\nann,bob\n#py,bob\n", {"comments": (True, 1, False, 2)}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, text, settings):
    [(option, (one, its_edges, other, other_edges))] = settings.items()
    assert f"{option}=" in refusal(tmp_path, text)
    assert read(tmp_path, text, **{option: one}).m == its_edges
    assert read(tmp_path, text, **{option: other}).m == other_edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n4\n", "line 3: an edge needs two ends"),
        ("1 2\r\r2 3\r4", "line 4: an edge needs two ends"),
        ("7\n1 2\n2 3\n", "line 1: '7' is no title"),
        ("1 2\n2 # lost\n", "line 2: "),
        ("Ann Lee,Bob\nCy Fox\nBob,Dan\n", "line 2: an edge needs two ends"),
        ("1,2\n3,\n", "line 2: an edge needs two ends"),
        ("1\t2\t.9\n3\t\t.5\n", "line 2: an edge needs two ends"),
        ("from,to,w\na,b,1\nTotal,,1\n", "line 3: an edge needs two ends"),
        ("who,whom,n\n,a,1\n,b,2\n", "line 2: "),
        ("1 2\n2 3.5\n", "line 2: '3.5' stands among ids"),
        ("NaN 2\n2 3\n", "line 1: 'NaN' may stand for a missing value"),
        ('from,to\n1,2\n2,"1,000"\n', "line 3: '1,000' stands among ids"),
        ("1,2\n2,1.23457E+11\n", "line 2: '1.23457E+11' stands among ids"),
        ("1,2\n#N/A,3\n", "line 2: '#N/A' may stand for a missing value"),
        ("1 2\n" * 30 + "2 3x\n", "line 31: '3x' stands among ids"),
        ('a,b\n"c,d\ne,f\n', "line 2: a quote in"),
        ('a,b\n"c,d\n"e",f\n', "line 2: a quote in"),
        ('a\tb\t"5 inch\nb\tc\tx\nc\td\t6"\n', "line 1: a quote in"),
        ("from,to\nAnn,Bob\nLee, Cy,Bob\n", "line 3: 'Lee, Cy,Bob' has more fields"),
        ("1 2\n2 3\n" * 150 + "1 2 3\n", "line 301: '1 2 3' has more fields"),
        ("1 2 .5\n2 3 .5\n3 4", "line 3: the last row is short"),
        ("1 2\n2 3\n\0\0\0", "line 3: there is a NUL byte"),
        ('"","x"\n"1",5\n"2",7\n"3",9\n', "do not seem to hold two ends"),
        ("1-2\n2-3\n", "an edge needs two ends"),
        ("a b\n# isolated vertex: c\n", "line 2: '# isolated vertex: c' names no vertex"),
        ("     [,1] [,2]\n[1,]    1    2\n", "printed array"),
        ("\nGraph 1, order 3.\n3 2\n0 1  1 2\n", "showg"),
        ("(1, 2)\n(2, 3)\n", "line 1: '(1' is no plain name"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        ("#save.py\n# GMT Mon Jan  5 12:54:19 2026\n# \na 1\nb {}\n", "adjacency list"),
        ("\u201cAnn\u201d \u201cBob\u201d\n", "no plain name"),
        ("*Vertices 3\n1 a\n", "Pajek"),
        ("<!DOCTYPE html>\n<html lang=en>\n", "web page"),
    ],
)
def test_a_malformed_list_gets_its_line_and_cause(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


def test_a_colour_code_inside_quotes_is_part_of_the_name(tmp_path):
    names = [("two\n\x1b[1mlines", "b"), ("b", "c")]
    kr.write_graph(kr.Graph.from_labels(names), tmp_path / "bold.txt")
    assert edges(kr.read_graph(tmp_path / "bold.txt")) == pairs(*names)


def test_what_numpy_and_pandas_save(tmp_path):
    pandas = pytest.importorskip("pandas")
    ends = np.array([[1, 2], [2, 3], [3, 10]])
    np.savetxt(tmp_path / "floats", ends, header="u v")
    frame = pandas.DataFrame(ends, columns=["a", "b"])
    for text in [(tmp_path / "floats").read_text(), frame.to_csv(), frame.to_csv(index=False)]:
        assert edges(read(tmp_path, text)) == NUMBERS


@pytest.mark.parametrize("columns", [["source", "target"], ["u", "v"], None])
@pytest.mark.parametrize("name", [int, "name{}".format])
def test_the_row_numbers_of_pandas_are_never_vertices(tmp_path, columns, name):
    pandas = pytest.importorskip("pandas")
    ends = [(name(u), name(v)) for u, v in itertools.combinations(range(5, 10), 2)]
    frame = pandas.DataFrame(ends, columns=columns)
    again = pandas.read_csv(io.StringIO(frame.to_csv()))
    for text in [
        frame.sample(frac=1, random_state=1).to_csv(),
        pandas.concat([frame, frame]).to_csv(sep="\t"),
        frame.to_csv(sep=" " if columns else ";"),
        frame.reset_index().to_csv(index=False),
        again.to_csv(),
        again.to_csv(index=False),
    ]:
        assert edges(read(tmp_path, text)) == pairs(*ends), text


@pytest.mark.parametrize(
    "option",
    [
        *({"format": "g6"}, {"header": "yes"}, {"delimiter": "ab"}, {"names": 1}),
        *({"columns": given} for given in [(0, 1), "a", (1, 1), (1, 2, 3), 2, (1.0, 2), "a,"]),
        {"encoding": "zip"},
    ],
)
def test_a_bad_option_is_named(tmp_path, option):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(option))} is"):
        read(tmp_path, "1 2\n", **option)
