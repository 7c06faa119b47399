"""Headers, titles and counts: no row is dropped that is an edge, or kept that is none."""

import pytest
from files import edges, pairs, read, refusal, save, table, vertices

from krnumba._files.read import read_pair

ROWS = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
TREES = [("Yew", "Elm"), ("Ash", "Fir"), ("Fir", "Oak"), ("Oak", "Ash"), ("Oak", "Elm")]


@pytest.mark.parametrize("top", ["", "#node1\tnode2\tscore\n", "node1\tnode2\tscore\n"])
@pytest.mark.parametrize("value", ["0.1", "<0.01", "NA", "n.d.", "5%", "unknown", "high", ""])
def test_an_odd_weight_makes_no_header_of_the_first_edge(tmp_path, top, value):
    text = top + table([("Box", "Bay", value), *((u, v, 0.5) for u, v in TREES)], "\t")
    options = {}
    if not top and value != "0.1":
        assert "header=False" in refusal(tmp_path, text)
        options = {"header": False}
    assert edges(read(tmp_path, text, **options)) == pairs(("Box", "Bay"), *TREES)


@pytest.mark.parametrize(
    "top", ["score,node2,#node1", "pubmed,gene1,gene2", "#score,source,target", "w,From,To"]
)
def test_a_header_that_names_the_ends_decides_their_columns(tmp_path, top):
    text = f"{top}\n" + table([(0.5, *row) for row in TREES], ",")
    assert edges(read(tmp_path, text)) == pairs(*TREES)


@pytest.mark.parametrize(
    ("top", "rows", "mark"),
    [
        ("Wer,Wen", TREES, ","),
        ("Wer Wen", TREES, " "),
        ("Table 1", TREES, " "),
        ("The cast,2024", TREES, ","),
        ("0 1", TREES, " "),
        ("Table 1", ["ab", "bc"], " "),
        ("u,v", ["ab", "bc"], ","),
        ("node1,node2", [("node7", "node8"), ("node8", "node9")], ","),
        ("0,1", [(5, 6), (6, 7), (7, 5)], ","),
        ("0\t1", [(5, 6), (6, 7), (7, 5)], "\t"),
        ("4 5", ROWS, " "),
        ("6,5", ROWS, ","),
        ("4 5", ROWS + [row[::-1] for row in ROWS], " "),
        ("5 4", ROWS, " "),
        ("5 5", TREES, " "),
        ("4 5", [(100 * u, 100 * v) for u, v in ROWS], " "),
        ("source target", [("source", "a"), ("a", "target")], " "),
    ],
)
def test_a_first_row_in_doubt_is_refused_and_the_option_settles_it(tmp_path, top, rows, mark):
    text = f"{top}\n" + table(rows, mark)
    assert "line 1: " in (message := refusal(tmp_path, text)) and "header=True" in message
    assert edges(read(tmp_path, text, header=True)) == pairs(*rows)
    whole = {frozenset(map(str, row)) for row in [top.split(mark), *rows] if len(set(row)) > 1}
    assert edges(read(tmp_path, text, header=False, names="text")) == whole


@pytest.mark.parametrize("top", ["u,v,t0,t1", "p,q,x,y", "p,q,score1,score2", "p,q,from,to"])
def test_later_headings_that_look_like_ends_never_win_in_silence(tmp_path, top):
    text = f"{top}\n" + table([(u, v, 1990 + u, 2000 + v) for u, v in ROWS], ",")
    options = {"columns": "1,2"} if "from" in top else {}
    assert edges(read(tmp_path, text, **options)) == pairs(*ROWS)
    if options:
        assert 'columns="1,2"' in refusal(tmp_path, text)


def test_a_first_row_is_an_edge_if_a_name_recurs_however_late(tmp_path):
    text = "Box Bay\n" + table(TREES) * 100
    assert "header=" in refusal(tmp_path, text)
    assert read(tmp_path, text + "Bay Oak\n").m == 7


def test_counts_above_the_rows_must_be_right(tmp_path):
    weighted = table((u, v, 1) for u, v in ROWS)
    for text in ["4 5\n" + weighted, "4\n" + table(ROWS), "5\n" + weighted]:
        assert (vertices(graph := read(tmp_path, text)), edges(graph)) == (
            [1, 2, 3, 4],
            pairs(*ROWS),
        )
    for text in ["4 6\n" + weighted, "3 5\n" + weighted, "6 5\n" + weighted, "7\n" + table(ROWS)]:
        assert "line 1: " in refusal(tmp_path, text)
        assert edges(read(tmp_path, text, header=True)) == pairs(*ROWS)


def test_a_title_is_no_vertex_and_no_edge(tmp_path):
    assert "line 1: 'Oak' is no title" in refusal(tmp_path, "Oak\n" + table(TREES))
    for text in [
        "Box,Oak\n" + table(TREES),
        "Oak Box\n" + table(TREES, ";"),
        "8;9\n" + table(ROWS),
    ]:
        assert "line 1: " in refusal(tmp_path, text)
    assert "line 1: an edge needs two ends" in refusal(tmp_path, table(TREES, ":"))
    assert "may count the vertices" in refusal(tmp_path, "My small club\n4 5\n" + table(ROWS))


def test_the_option_skips_no_edge_under_a_title(tmp_path):
    for top in ["Club\nWer Wen\n", "7\n"]:
        refusal(tmp_path, top + table(TREES))
        assert edges(read(tmp_path, top + table(TREES), header=True)) == pairs(*TREES)
    for text in ["Club\n" + table(ROWS), "Club\n" + table(TREES), "Club\n4 6\n" + table(ROWS)]:
        assert "put # before it" in refusal(tmp_path, text, header=True)


def test_a_snap_header_counts_the_edges(tmp_path):
    text = "# Nodes: 4 Edges: {}\n" + table(ROWS)
    assert read(tmp_path, text.format(5)).m == read(tmp_path, text.format(10)).m == 5
    assert "cut short" in refusal(tmp_path, text.format(9))
    assert read(tmp_path, text.format(9), format="edgelist").m == 5


@pytest.mark.parametrize("text", ["", "\n", "# export\n", "source,target\n", "hero1,hero2\n"])
def test_a_file_without_edges_may_be_a_failed_export(tmp_path, text):
    refusal(tmp_path, text)
    assert read(tmp_path, text, format="edgelist", header=True).n == 0


@pytest.mark.parametrize("top", ["userId,movieId\n", "# item_id,user_id\n"])
def test_ids_of_two_kinds_are_never_merged(tmp_path, top):
    assert "may mean two vertices" in refusal(tmp_path, top + "1,2\n2,7\n2,8\n")
    assert read(tmp_path, top + "1,2\n2,7\n2,8\n", format="edgelist").m == 3
    assert read(tmp_path, top + "1,7\n2,7\n2,8\n").m == 3


def both(folder, lower, upper, **options):
    return read_pair(save(folder, lower, "lower"), save(folder, upper, "upper"), **options)


def test_a_matching_needs_the_option_which_spares_a_header_that_names_the_ends(tmp_path):
    matching, upper = "Yew Elm\nAsh Fir\n", "source target\n" + table(TREES)
    with pytest.raises(ValueError, match="lower, line 1: 'Yew Elm' may be a header"):
        both(tmp_path, matching, upper)
    assert [graph.m for graph in both(tmp_path, matching, upper, header=False)] == [2, 5]


def test_a_header_in_one_file_does_not_cost_the_other_an_edge(tmp_path):
    with pytest.raises(ValueError, match=r"upper: .*both files"):
        both(tmp_path, "Wer,Wen\nYew,Elm\n", table(TREES, ","), header=True)
    with pytest.raises(ValueError, match=r"upper: .*both files"):
        both(tmp_path, "Wer,Wen\nAsh,Fir\n", table(TREES, ","), header=True)
    with pytest.raises(ValueError, match=r"lower: .*header=False"):
        both(tmp_path, "ann bob\n1 2\n", "ann bob\n1 2\nbob 1\n1 ann\n")


@pytest.mark.parametrize("order", [sorted, list])
def test_the_numbers_that_pandas_puts_over_unnamed_columns_are_no_edge(tmp_path, order):
    rows = order((v, v + step) for step in (9, 5) for v in reversed(range(30)))
    text = "0,1\n" + table(rows, ",")
    assert "pandas" in refusal(tmp_path, text)
    assert edges(read(tmp_path, text, header=True)) == pairs(*rows)
    assert edges(read(tmp_path, text, header=False)) == pairs((0, 1), *rows)


@pytest.mark.parametrize("start", [[(0, 1), (0, 29), (1, 2)], [(0, 1), (2, 3), (0, 9)]])
def test_a_graph_that_is_numbered_along_its_edges_may_start_with_0_and_1(tmp_path, start):
    rows = start + [(v, v + 1) for v in range(3, 29)]
    assert edges(read(tmp_path, table(rows, ","))) == pairs(*rows)


def test_the_numbers_that_pandas_puts_over_ends_and_weights_are_no_edge(tmp_path):
    text = "0,1,2\n" + table([(u, v, 50 * v) for u, v in ROWS], ",")
    assert "pandas" in refusal(tmp_path, text)
    assert edges(read(tmp_path, text, header=True)) == pairs(*ROWS)


@pytest.mark.parametrize(
    "top",
    [
        "Source Node,Target",
        "a,b",
        "s,t",
        "Person 2,Person 1",
        "left,right,date",
        "Gene Name A,Gene Name B",
    ],
)
def test_headers_above_names(tmp_path, top):
    rows = [[*row, "2020-01-02"][: top.count(",") + 1] for row in TREES]
    assert edges(read(tmp_path, f"{top}\n" + table(rows, ","))) == pairs(*TREES)


def test_a_title_with_a_year_is_no_weighted_edge(tmp_path):
    text = "Friendship network 2024\n" + table((*row, 1.25) for row in TREES)
    assert "line 1: " in refusal(tmp_path, text)
    assert edges(read(tmp_path, text, header=True)) == pairs(*TREES)


@pytest.mark.parametrize(
    "text",
    [
        "TP53\tMDM2\t0.8\nEGFR\tGRB2\t0.6\nAKT1\tAKT2\t0.9\nMYC\tMAX\t0.7\n",
        "BRCA1\tBRCA2\t0.5\nTP53\tMDM2\t0.25\nMDM2\tATM\t0.75\n",
        "hot\tcold\nu\tv\nup\tdown\ndown\thot\n",
        "Weight\tBMI\nHeight\tBMI\nBMI\tDiabetes\n",
        "Score\tAge\tHigh\nAge\tSex\tLow\nSex\tScore\tLow\n",
        "index\tabout\nabout\tcontact\n",
    ],
)
def test_an_edge_that_is_spelled_like_a_header_is_kept(tmp_path, text):
    ends = [line.split()[:2] for line in text.splitlines()]
    assert edges(read(tmp_path, text)) == pairs(*ends)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("BRCA1,BRCA2\nTP53,MDM2\nMDM2,ATM\n", "may be a header"),
        ("TP53,MDM2,NS\nATM,CHEK2,0.01\nATM,BRCA1,0.02\n", "line 1"),
        ("0,1\n" + table([(1, v) for v in range(2, 30)], ","), "pandas"),
        ("From,To,Length\n(name),(name),(km)\nAnn,Bob,3\nBob,Cy,4\n", "may give units"),
        ("Graph G\nA B\nB C\n", "may be a header"),
        ("Ann,Bob\nsource,target\nBob,yan\n", "source and target for its ends"),
        ("source,target\nAnn,Bob\nSource,Target\nBob,Cy\n", "source and target for its ends"),
        ("From,To,Length\ncity,town,km\nAnn,Bob,3\nBob,Cy,4\n", "may give units"),
        ("Ann,Bob\nBob,Cy # check this\nAnn,Di\n", "no plain name"),
        ("user_id,artist_id\n1,2\n2,3\n", "may mean two vertices"),
        ("Drug,Target,Source\naspirin,PTGS1,DrugBank\nibuprofen,PTGS1,ChEMBL\n", "other columns"),
        ("who,where,from,to\nAnn,Rome,2019,2020\nBob,Oslo,2020,2021\n", "other columns"),
        ("src,dst,from,to\n1,2,2019,2020\n1,3,2018,2021\n", "other columns"),
        ("src_port,dst_port,src_addr,dst_addr\n80,22,a,b\n22,80,b,c\n", "other columns"),
        (
            "CHR_A BP_A SNP_A CHR_B BP_B SNP_B\n1 100 rs1 1 200 rs2\n1 200 rs2 1 300 rs3\n",
            "columns=",
        ),
        ("from to\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 6 1\n6 4 2\n7 5 2\n8 6 2\n", 'columns="2,3" or'),
    ],
)
def test_a_row_or_column_that_may_mean_something_else_is_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


@pytest.mark.parametrize(
    "top",
    [
        "src_id,dst_id,valid_from,valid_to",
        "u,v,time_from,time_to",
        "source,target,from,to",
    ],
)
def test_years_do_not_win_over_the_ends(tmp_path, top):
    text = f"{top}\n" + table([(u, v, 1990 + u, 1990 + v) for u, v in ROWS], ",")
    assert edges(read(tmp_path, text)) == pairs(*ROWS)


def test_names_under_from_and_to_are_no_years(tmp_path):
    text = "kind,label,from,to\n" + table([("road", "old", *row) for row in TREES], ",")
    assert edges(read(tmp_path, text)) == pairs(*TREES)


def test_the_option_spares_an_edge_that_is_spelled_as_the_header_is(tmp_path):
    assert read(tmp_path, "V1,V2\nV1,V2\nV2,V3\n", header=True).m == 2


def test_a_matching_under_a_title(tmp_path):
    text = "Club\nYew Elm\nAsh Fir\n"
    assert "header=False" in refusal(tmp_path, text)
    assert edges(read(tmp_path, text, header=False)) == pairs(("Yew", "Elm"), ("Ash", "Fir"))


def test_columns_for_one_file_do_not_overrule_the_header_of_the_other(tmp_path):
    timed = table((100 + k, *row) for k, row in enumerate(ROWS))
    with pytest.raises(ValueError, match="upper, line 1: columns= is given for both files"):
        both(tmp_path, timed, "source,target,weight\n1,4,4\n", columns="2,3")


def test_the_wrong_delimiter_and_one_very_long_row_are_refused(tmp_path):
    assert "two ends" in refusal(tmp_path, "1 2\n2 3\n", delimiter="tab")
    assert "columns=" in refusal(tmp_path, ", ".join(f"{v}-{v + 1}" for v in range(80_000)))


@pytest.mark.parametrize("top", ["Edges", "3", "// my graph"])
def test_a_short_star_is_no_lad_file(tmp_path, top):
    assert read(tmp_path, f"{top}\n1 2\n1 3\n").m == 2
