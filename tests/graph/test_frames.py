"""What a frame's names mean, values that stand for no edge, and names that look alike."""

import datetime
import io
import uuid

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from files import edges, pairs, vertices
from scipy import sparse

import krnumba as kr
from krnumba._graph.matching import matched
from krnumba._graph.matrices import check_matrix, doubtful_matrices
from krnumba._runtime.job import Job, run

pytestmark = pytest.mark.filterwarnings("error")

ROWS = pd.DataFrame({"source": list("ppqqr"), "target": list("qrrss"), "weight": 0.5})
DIAMOND = pairs("pq", "pr", "qr", "qs", "rs")
TWIN = nx.from_pandas_edgelist(ROWS)
MATRIX = nx.to_pandas_adjacency(TWIN)
NUMBERS = pd.DataFrame({"source": [0, 0, 1, 1, 2], "target": [1, 2, 2, 3, 3], "weight": 1})
from_adjacency = kr.Graph.from_adjacency


def renamed(*names):
    return ROWS.set_axis(names, axis=1)


@pytest.mark.parametrize(
    "frame",
    [
        ROWS.set_index("source"),
        ROWS.set_index("target"),
        ROWS.set_index(["source", "target"]),
        ROWS.assign(year=2020).set_index(["source", "target"]),
        ROWS.set_index(["weight", "target"]),
        ROWS.groupby(["source", "target"]).agg(["min", "max"]),
        renamed("From", "To", "w").set_index("From"),
        renamed("u", "v", "key"),
        ROWS.set_index("source", drop=False),
        ROWS.set_index("weight"),
        ROWS.assign(u=1, v=2),
        ROWS.set_axis(["lazy", "chunks", "column_names", "columns", "isna"]),
        ROWS.assign(lazy=1, column_names=2, tocoo=3, chunks=4),
        pl.DataFrame(ROWS.to_dict("list")).with_columns(index=1, items=2),
        pa.table(
            {end: pa.array(list(ROWS[end]), pa.string_view()) for end in ["source", "target"]}
        ),
        pd.concat([renamed("who", "whom", "w")[["who", "whom"]]] * 2),
        renamed("who", "whom", "w")[["who", "whom"]].sample(frac=1, random_state=0),
        ROWS.set_axis(pd.date_range("2020", periods=5)),
        pl.DataFrame(renamed("src", "dst", "w").to_dict("list")),
        pa.table(renamed("src", "dst", "w").to_dict("list")),
    ],
)
def test_the_ends_are_found_by_name_in_the_columns_or_the_index(frame):
    assert edges(kr.Graph(frame)) == edges(kr.Graph.from_labels(frame)) == DIAMOND


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (renamed("who", "whom", "w").set_index("who"), "index may hold an end"),
        (renamed("who", "whom", "w").set_index("who").rename_axis(None), "index may hold an end"),
        (
            renamed("who", "whom", "w").assign(k=1).set_index(["who", "whom"]),
            "index may hold an end",
        ),
        (NUMBERS.set_axis([0, 1, 2], axis=1).set_index(0), "index may hold an end"),
        (pd.crosstab(ROWS.source[:3], ROWS.target[:3]), "index may hold an end.*from_adjacency"),
        (NUMBERS[["target", "weight"]], "'weight' may hold weights"),
        (pd.DataFrame({"to": ["q", "r"], "w": [1, 2]}, ["p", "q"]), "index may hold an end"),
        (pd.DataFrame({"to": [2, 3], "w": [5, 5]}, [1, 2]), "index may hold an end"),
        (pd.DataFrame({"who": ["p", "q"], "age": [31, 45]}), "only one of the two columns"),
        (pd.DataFrame({"time": [100, 120], "who": [1, 2]}), "'time' may hold"),
        (pl.DataFrame({"who": ["p", "q"], "is_new": [True, False]}), "'is_new' may hold"),
        (pl.DataFrame({"who": ["p", "q"], "kg": [0.5, 2]}), "'kg' may hold weights"),
        (pd.read_csv(io.StringIO(ROWS.source.to_csv())), "'Unnamed: 0' may hold"),
    ],
)
def test_two_columns_that_may_not_be_the_ends_are_refused(frame, cause):
    with pytest.raises(ValueError, match=cause):
        kr.Graph(frame)
    rows = frame.to_numpy().tolist()
    settled = pd.DataFrame(rows, columns=["source", "target"])
    assert kr.Graph(settled) == kr.Graph.from_labels(rows)


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize(
    "text", ["0,1\n0,2\n1,2\n", "9,5\n5,7\n", "a,b\nb,c\nc,a\n", "Al,Bo\nBo,Cy\n"]
)
def test_a_first_edge_that_was_loaded_as_the_header(read, text):
    with pytest.raises(ValueError, match=r"may be a first edge.*no header"):
        kr.Graph(read(io.StringIO(text)))
    again = text + text.partition("\n")[0]
    assert kr.Graph(read(io.StringIO(again))).m == text.count("\n")


def test_a_frame_whose_ends_are_hidden_in_the_index_is_told_so():
    with pytest.raises(ValueError, match="reset_index"):
        kr.Graph(renamed("who", "whom", "w").set_index(["who", "whom"]))


def pivoted(rows):
    wide = pl.DataFrame(rows.to_dict("list")).pivot("target", index="source", values="weight")
    return wide.fill_null(0)


@pytest.mark.parametrize(
    "frame",
    [
        MATRIX,
        MATRIX[list("qspr")],
        MATRIX.loc[list("qspr")],
        MATRIX.astype({"p": bool, "q": "Int64", "r": object}),
        MATRIX.iloc[:3],
        MATRIX.reset_index(drop=True),
        MATRIX.set_axis(range(4), axis=1),
        MATRIX[list("qspr")].reset_index(),
        pd.crosstab(ROWS.source, ROWS.target),
        pl.DataFrame(MATRIX.to_dict("list")),
        pl.LazyFrame(MATRIX.to_dict("list")),
        pa.table(MATRIX.to_dict("list")),
        pivoted(ROWS),
    ],
)
def test_an_entry_joins_the_names_of_its_row_and_column(frame):
    graph = from_adjacency(frame)
    assert (sorted(vertices(graph)), edges(graph)) == (list("pqrs"), DIAMOND)


@pytest.mark.parametrize("shift", [0, 1, -2])
def test_matrices_whose_names_are_numbers(shift):
    rows = NUMBERS + shift
    rows["weight"] = 1
    expected = kr.Graph(rows)
    square = nx.to_pandas_adjacency(nx.from_pandas_edgelist(rows))
    loaded = pd.read_csv(io.StringIO(square.to_csv()), index_col=0)
    assert kr.Graph(loaded) == expected
    crosstab = pd.crosstab(rows.source, rows.target)
    for frame in [square.iloc[:, [1, 3, 0, 2]], loaded.iloc[::-1], crosstab, pivoted(rows)]:
        assert from_adjacency(frame) == expected


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_without_names_goes_by_position(frame):
    matrix = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert from_adjacency(frame(matrix)) == from_adjacency(matrix)
    with pytest.raises(ValueError, match="square"):
        from_adjacency(frame(matrix[:2]))


def test_two_sides_of_different_sizes_make_a_bipartite_graph():
    assert edges(from_adjacency(pd.crosstab([*"aab"], [*"xyz"]))) == pairs("ax", "ay", "bz")


@pytest.mark.parametrize("columns", ["PQRS", "pqrS"])
@pytest.mark.parametrize("keep", [np.asarray, np.triu])
def test_a_square_whose_columns_may_be_its_rows_by_other_names_is_refused(columns, keep):
    frame = pd.DataFrame(keep(MATRIX), MATRIX.index, [*columns])
    with pytest.raises(ValueError, match=r"different names.*to_numpy.*reindex"):
        from_adjacency(frame)


def test_the_remedy_for_a_square_of_two_kinds():
    frame, names = pd.DataFrame([[1, 1], [0, 1]], [*"pq"], [*"xy"]), [*"pqxy"]
    with pytest.raises(ValueError, match="reindex"):
        from_adjacency(frame)
    whole = frame.reindex(index=names, columns=names, fill_value=0)
    assert edges(from_adjacency(whole)) == pairs("px", "py", "qy")


@pytest.mark.parametrize("name", ["lazy", "column_names", "chunks", "columns", "index", "tocoo"])
def test_a_vertex_may_have_the_name_of_a_method(name):
    twin = nx.relabel_nodes(TWIN, {"p": name})
    frame = nx.to_pandas_adjacency(twin)
    assert kr.Graph(frame) == from_adjacency(frame) == kr.Graph(twin)
    assert kr.Graph(twin).index(pd.Series(list(twin), list(twin))).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (pl.DataFrame(MATRIX[list("qspr")].to_dict("list")), "only one axis"),
        (pd.crosstab(NUMBERS.source, NUMBERS.target).rename_axis(None), "only one axis"),
        (MATRIX.set_axis([*"pqrr"]), "two rows or columns named 'r'"),
        (pd.crosstab(ROWS.source, ROWS.target, margins=True), "'All'.*totals"),
    ],
)
def test_other_doubtful_matrices(frame, words):
    with pytest.raises(ValueError, match=words):
        from_adjacency(frame)


@pytest.mark.parametrize(
    ("frame", "error", "words"),
    [
        (MATRIX.set_axis([*"pqrr"], axis=1)[:3], ValueError, "two rows or columns named 'r'"),
        (ROWS.pivot(index="source", columns="target", values="weight"), ValueError, "NaN"),
        (MATRIX.assign(s="yes"), TypeError, "'s' holds"),
    ],
)
def test_a_bad_matrix_frame_is_refused(frame, error, words):
    with pytest.raises(error, match=words):
        from_adjacency(frame)


def named(matrix):
    return kr.Graph(pd.DataFrame(matrix, [*"pqrs"], [*"pqrs"]))


def compressed(matrix):
    return kr.Graph(sparse.csr_array(matrix))


def surveyed(matrix):
    return kr.survey(np.array([np.zeros_like(matrix), matrix]))


@pytest.mark.parametrize("read", [from_adjacency, named, surveyed, compressed])
def test_values_that_stand_for_no_edge(read):
    for nonedge in [np.inf, -np.inf, np.nan]:
        with pytest.raises(ValueError, match=r"isfinite|NaN"):
            read(nx.to_numpy_array(TWIN, nonedge=nonedge))
    for nonedge in [-1, 9999]:
        with pytest.raises(ValueError, match=f"{nonedge}.* may stand for no edge"):
            read(nx.to_numpy_array(TWIN, nonedge=nonedge))
    for ordinary in [
        MATRIX.values * -7,
        MATRIX.values * 1e6,
        MATRIX.values + np.diag([np.inf] * 4),
    ]:
        assert repr(read(ordinary)) == repr(read(MATRIX.values))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_inf_among_zeros_is_refused(form):
    matrix = form([[0, np.inf, 0], [0, 0, 1], [0, 0, 0]])
    with pytest.raises(ValueError, match="inf, which may stand for no edge"):
        from_adjacency(matrix)
    assert from_adjacency(matrix != 0).m == 2


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_matrix_with_no_zero_is_read_only_if_it_is_plainly_complete(form):
    ones = 1 - np.eye(4)
    distances = nx.floyd_warshall_numpy(nx.Graph(TWIN.edges))
    for matrix in [distances, nx.to_numpy_array(TWIN, nonedge=99), -ones, 9999 * ones]:
        with pytest.raises(ValueError, match=r"may stand for no edge.*matrix != 0"):
            from_adjacency(form(matrix))
        assert from_adjacency(form(matrix) != 0).m == 6
    for matrix in [ones, 2 * ones, np.ones((4, 4)), ones + np.diag([7, -1, np.inf, 0])]:
        assert from_adjacency(form(matrix)).m == 6


def test_every_matrix_of_a_stack_that_would_be_refused_is_found():
    values = [0, 1, 1, 1, 2, -1, np.inf, np.nan]
    stack = np.random.default_rng(0).choice(values, (2000, 2, 2))
    doubtful, refused = set(doubtful_matrices(stack).tolist()), set()
    for place, matrix in enumerate(stack):
        try:
            check_matrix(matrix, Job())
        except ValueError:
            refused.add(place)
    assert refused and refused <= doubtful and len(doubtful) < len(stack)


TWINS = [
    (b"q", "q"),
    ("Zoë".encode(), "Zoë"),
    ("Zoe\u0308", "Zoë"),
    ("Ann ", "Ann"),
    ("\ufeffAnn", "Ann"),
    (7, "7.0"),
    (7, "007"),
    (b"7", 7),
    (0.5, "0.5"),
    ((0, 1), "(0, 1)"),
    (uuid.UUID(int=1), str(uuid.UUID(int=1))),
    (datetime.date(2020, 1, 2), pd.Timestamp(2020, 1, 2)),
]


@pytest.mark.parametrize("twins", TWINS + [twins[::-1] for twins in TWINS], ids=ascii)
def test_names_that_look_alike_are_refused(twins):
    rows = [(twins[0], "x"), ("x", twins[1])]
    for source in [rows, pd.DataFrame(rows, dtype=object)]:
        with pytest.raises(ValueError, match=r"one vertex or two.*exact=True"):
            kr.Graph.from_labels(source)
        assert kr.Graph.from_labels(source, exact=True).n == 3
    assert kr.Graph(nx.Graph(rows)).n == 3
    with pytest.raises(ValueError, match="only one graph has the name"):
        run(lambda job: matched(nx.Graph(rows[:1]), rows[1:], "host", job))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_column_of_bytes_beside_one_of_text(frame):
    with pytest.raises(ValueError, match="one vertex or two"):
        kr.Graph(frame({"a": [name.encode() for name in ROWS.source], "b": list(ROWS.target)}))


@pytest.mark.parametrize("names", [("a", "A"), ("007", "7", "é"), (b"a", b"b"), (1, "x", (1,))])
def test_names_that_look_different_are_read(names):
    assert kr.Graph.from_labels([("hub", name) for name in names]).m == len(names)


@pytest.mark.parametrize("missing", ["", "nan", "None"])
def test_text_that_was_a_missing_value(missing):
    with pytest.raises(ValueError, match="may stand for a missing value"):
        kr.Graph(pd.DataFrame({"a": ["p", "q"], "b": ["q", missing]}))


@pytest.mark.parametrize(
    ("build", "source"),
    [
        (kr.Graph, np.array([(0, 3000)], np.float16)),
        (kr.Graph, np.array([(0, 2**24 + 1)], np.float32)),
        (kr.Graph, pd.DataFrame({"a": [2.0**60], "b": [1.0]})),
        (kr.Graph, pd.DataFrame({"a": np.float32([2**25]), "b": [1]})),
        (kr.Graph.from_labels, np.array([(-(2.0**70), 1)])),
        (kr.Graph.from_labels, [(2.0**60, 1)]),
    ],
)
def test_floats_too_coarse_for_their_ids(build, source):
    with pytest.raises(ValueError, match="may have merged"):
        build(source)


def test_a_memoryview_is_an_array():
    array = NUMBERS.to_numpy()[:, :2].copy()
    view, graph = memoryview(array), kr.Graph(array)
    assert kr.Graph(view) == kr.Graph.from_labels(view) == kr.closure(view).base == graph
    assert from_adjacency(memoryview(graph.to_scipy().toarray())) == graph
    assert graph.has_edge(view, view[::-1]).shape == graph.index(view).shape == (5, 2)
    assert kr.hitting_time(view) == 5 and kr.survey([view])["m"].tolist() == [5]
    live = kr.IncrementalClosure(4)
    live.add_edges(view)
    assert live.is_complete


def test_only_a_name_with_itself_is_on_the_diagonal_of_an_oblong():
    frame = pd.DataFrame([[0, 1, -1], [1, 0, 1]], [*"pq"], [*"pqr"])
    with pytest.raises(ValueError, match="-1 or 1 may stand for no edge"):
        from_adjacency(frame)
    assert edges(from_adjacency(frame > 0)) == pairs("pq", "qr")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_times_stay_times(frame):
    days = np.arange("2020-01-01", "2020-01-04", dtype="M8[D]").astype("M8[ns]")
    graph = kr.Graph(frame({"u": days[:2], "v": days[1:]}))
    assert vertices(graph) == [datetime.datetime(2020, 1, day) for day in (1, 2, 3)]
