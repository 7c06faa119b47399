"""Two columns are taken for the ends only where the others cannot be vertices."""

import io
import itertools
import random

import networkx as nx
import numpy as np
import pytest
from files import edges, pairs, read, refusal, remedies, table, vertices

SEEDS = range(12)
NAMES = ["Ash", "Box", "Elm", "Fir", "Oak", "Yew"]
HOUSE = nx.house_x_graph()
MATRIX = nx.to_numpy_array(HOUSE, dtype=int).tolist()
NAMED = [[name, *row] for name, row in zip(NAMES, MATRIX, strict=False)]


def random_graph(seed):
    n = [8, 12, 30, 150][seed % 4]
    return nx.gnm_random_graph(n, 2 * n, seed=seed)


def flat(graph):
    return [end for edge in graph.edges for end in edge]


def small_graphs(seed):
    return [nx.gnm_random_graph(6, 7, seed=seed * 20 + k) for k in range(1 + seed)]


def torus_faces(seed):
    side = 3 + seed
    cell = np.random.default_rng(seed).permutation(side * side).reshape(side, side)
    right, below, across = (np.roll(cell, -1, axis).ravel() for axis in (0, 1, (0, 1)))
    return [face for mid in (right, below) for face in zip(cell.ravel(), mid, across, strict=True)]


def counts(seed):
    return np.random.default_rng(seed).integers([2, 9, 500][seed % 3], size=(6, 2 + seed)).tolist()


def lists(graph):
    return [[v, *graph[v]] for v in graph if graph[v]]


IMPOSTORS = {
    "a graph a line": lambda s: map(flat, small_graphs(s)),
    "the same after its counts": lambda s: ([6, 7, *flat(g)] for g in small_graphs(s)),
    "the same with dashes": lambda s: ([f"{u}-{v}" for u, v in g.edges] for g in small_graphs(s)),
    "crosstab": lambda s: ([name, *row] for name, row in zip(NAMES, counts(s), strict=True)),
    "matrix and degrees": lambda s: ([*r, sum(r)] for r in nx.to_numpy_array(random_graph(s))),
    "incidence matrix": lambda s: nx.incidence_matrix(random_graph(s)).toarray().astype(int).T,
    "lists": lambda s: lists(random_graph(s)),
    "lists of names": lambda s: ([f"n{v}" for v in row] for row in lists(random_graph(s))),
    "lists of one length": lambda s: lists(nx.random_regular_graph(2 + s % 3, 10 + 2 * s, s)),
    "padded lists": lambda s: ([*row, *[-1] * 9][:9] for row in lists(random_graph(s))),
    "faces": torus_faces,
    "sorted faces": lambda s: sorted(map(sorted, torus_faces(s))),
    "faces under a header": lambda s: [["node1", "node2", "node3"], *torus_faces(s)],
    "faces after their sizes": lambda s: ([3, *face] for face in torus_faces(s)),
    "numbered edges": lambda s: ([k, *e] for k, e in enumerate(random_graph(s).edges)),
    "year first": lambda s: ([1990 + k % 30, *e] for k, e in enumerate(random_graph(s).edges)),
    "year between": lambda s: ([u, 1990 + u * v % 30, v] for u, v in random_graph(s).edges),
}
VALUES = {
    "weights": lambda rng: [rng.randint(1, 100)],
    "ratings": lambda rng: [rng.randint(1, 5)],
    "ones": lambda rng: [1],
    "signs": lambda rng: [rng.choice([1, -1])],
    "years": lambda rng: [rng.randint(1990, 2020)],
    "rated and timed": lambda rng: [rng.randint(1, 5), rng.randrange(10**9, 2 * 10**9)],
    "fractions": lambda rng: [round(rng.random(), 3)],
    "dates": lambda rng: [f"2021-03-{rng.randint(10, 28)}"],
    "kinds": lambda rng: [rng.choice(["friend", "foe"])],
}


@pytest.mark.parametrize("kind", IMPOSTORS)
def test_another_kind_of_table_is_refused(tmp_path, kind):
    for seed in SEEDS:
        with pytest.raises(ValueError, match=r"graph\.txt"):
            read(tmp_path, table(IMPOSTORS[kind](seed), " ,\t"[seed % 3]))


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("name", [int, "n{}".format])
def test_weighted_and_timed_lists_are_read(tmp_path, kind, name):
    for seed in SEEDS:
        rng, ends = random.Random(seed), [tuple(map(name, e)) for e in random_graph(seed).edges]
        rows = [[*e, *VALUES[kind](rng)] for e in ends]
        top = [["hero1", "hero2", "score", "time"][: len(rows[0])]] * (seed % 5 == 0)
        assert edges(read(tmp_path, table(top + rows, " ,\t"[seed % 3]))) == pairs(*ends), seed


@pytest.mark.parametrize("largest", [1, 5, 1000, 10**9])
def test_a_sparse_list_whose_sample_repeats_no_id_is_judged_by_ranges(tmp_path, largest):
    rng = np.random.default_rng(largest)
    ends, weights = rng.integers(10**7, size=(3000, 2)), rng.integers(1, largest + 1, 3000)
    assert read(tmp_path, table(np.column_stack([ends, weights]))).m == 3000
    assert 'columns="2,3"' in refusal(tmp_path, table(np.column_stack([weights, ends])))


def test_a_long_sorted_list_is_judged_by_rows_from_all_of_it(tmp_path):
    rng, path = random.Random(1), nx.path_graph(9000)
    weighted = [(v, u, 300 + rng.randrange(200)) for u, v in path.edges]
    assert read(tmp_path, table(weighted)).m == 8999
    assert "column 3 may hold" in refusal(tmp_path, table((u, v, v + 1) for u, v in path.edges))


@pytest.mark.parametrize(
    "text",
    [
        table([[0, 1, *e, 2, 3, 3, 4] for e in itertools.combinations(range(5), 2)]),
        "from,Elm,Fir,Oak\nAsh,1,0,1\nElm,0,1,1\nFir,0,0,1\n",
        table([[*NAMES[:5], "degree"], *([*row, sum(row)] for row in MATRIX)], ","),
        "4 ABC ADE BFD CEF 4 ABD ACE BCF DEF\n",
        "0 1 2\n0 3 4\n0 5 6\n1 3 5\n1 4 6\n2 3 6\n2 4 5\n",
        "1 2 3\n0 2 3\n0 1 3\n0 1 2\n",
        "0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2\n",
        "0 1 1 0\n1 0 0 1\n",
        "0 0 6\n1 1 4\n2 3 7\n3 6 7\n",
        "1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n",
        "Ann Lee Bob Ray\nBob Ray Cy Fox\n",
        "id,Ash,Box\n1,0,1\n2,1,1\n3,1,1\n4,0,1\n",
        "1-2, 2-3, 3-4\n",
        "Ann,0.5\nBob,0.25\nAnn,0.75\n",
        "Id,Label\n1,Ann\n2,Bob\n3,Cy\n",
        "1 2\n2 3 3 4\n4 5\n2 1\n",
        "1 2 4\n2 3 1\n3 4 4\n4 1 3\n",
        "2 1 20\n1 1 18\n1 1 13\n3 1 14\n3 2 13\n3 5 11\n3 6 15\n2 7 18\n",
        "a b // the first\nb c\n",
        "Ann Bob\nBob Cy\nCy van Dam\n",
    ],
)
def test_columns_in_doubt_are_refused_with_the_option_that_settles_them(tmp_path, text):
    assert {"columns": "1,2"} in remedies(refusal(tmp_path, text))


ROWS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
TREES = [("Yew", "Elm"), ("Ash", "Fir"), ("Fir", "Oak"), ("Oak", "Ash"), ("Oak", "Elm")]
DIAMOND = pairs(*ROWS)


def rows(pattern, ends=ROWS):
    return "".join(pattern.format(*row, k=k + 1) + "\n" for k, row in enumerate(ends))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (rows("{k}00 {} {}"), DIAMOND),
        ("id,p_id,q_id\n" + rows("{k}0,{},{}"), DIAMOND),
        (rows("{k},{},{}"), DIAMOND),
        (rows("edge {} {}"), DIAMOND),
        (rows("{} pp {}"), DIAMOND),
        (rows("2020-01-0{k},{},{}"), DIAMOND),
        (rows("0.{k}5,{},{}", TREES), pairs(*TREES)),
        (rows("{} 0,{k} {}", TREES), pairs(*TREES)),
        (rows("0,{k} {} {}", TREES), pairs(*TREES)),
        (rows("{}\tpp\t{}", TREES), pairs(*TREES)),
        (rows("x{k},y,{},{}", TREES), pairs(*TREES)),
        ("0 1 2\n1 0 2 3\n2 0 1 3\n3 1 2\n", DIAMOND),
        ("0: 1 2\n1: 2 3\n2: 3\n", DIAMOND),
        ("%%MatrixMarket matrix coordinate pattern general\n%4 4 5\n" + rows("{} {}"), DIAMOND),
    ],
)
def test_the_first_remedy_gives_the_right_graph(tmp_path, text, right):
    assert edges(read(tmp_path, text, **remedies(refusal(tmp_path, text))[0])) == right


@pytest.mark.parametrize("ends", [ROWS, TREES])
@pytest.mark.parametrize(
    ("top", "columns"),
    [
        *(("Tag,Wer,Zahl,Wen\n", c) for c in [("Wer", "Wen"), "wen, wer", ("Wer", 4), (4, 2)]),
        ("Our table\nsource,Wer,target,Wen\n", "Wer,Wen"),
        ("# Tag,Wer,Zahl,Wen\n", ["Wer", "Wen"]),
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


@pytest.mark.parametrize("flag", ["--columns 2,3", "--columns p,q"])
def test_columns_on_the_command_line(krnumba, flag):
    text = "t p q\n" + rows("{k}00 {} {}")
    assert krnumba("check g", g=text).is_error("--columns 2,3")
    assert krnumba(f"check {flag} g") == krnumba("check plain", plain=rows("{} {}"))
    assert krnumba(f"sandwich g upper {flag}", upper=rows("{} {}") + "0 3\n").status == 0


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize(
    "title",
    [
        [["Survey"]],
        [[2024, *[""] * 5]],
        [["Survey", *[""] * 5], [""] * 6],
        [["Our class"], ["Saved", 2024]],
    ],
)
@pytest.mark.parametrize("corner", ["", "name"])
def test_a_matrix_under_a_title(tmp_path, title, corner, mark):
    graph = read(tmp_path, table([*title, [corner, *NAMES[:5]], *NAMED], mark))
    assert edges(graph) == pairs(*((NAMES[u], NAMES[v]) for u, v in HOUSE.edges))


@pytest.mark.parametrize("title", ["Survey", "Table 1", "Who knows whom in the class of 2024"])
def test_a_matrix_without_names_under_a_title(tmp_path, title):
    graph = read(tmp_path, f"{title}\n" + table(MATRIX))
    assert (vertices(graph), edges(graph)) == (list(HOUSE), pairs(*HOUSE.edges))


def test_a_matrix_beside_a_column_of_remarks(tmp_path):
    text = table([["", *NAMES[:5], "Remarks"], *([*row, "checked"] for row in NAMED)], ",")
    assert edges(read(tmp_path, text)) == pairs(*((NAMES[u], NAMES[v]) for u, v in HOUSE.edges))


def test_three_weighted_edges_are_no_matrix(tmp_path):
    assert read(tmp_path, "1 2 50\n2 3 40\n1 3 70\n").m == 3


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*NAMED[:4], ["Oak", "n/a", 0, 1, 1, 0]], "line 6: 'n/a' is not a number"),
        ([*NAMED[:4], ["Teak", *MATRIX[4]]], "line 1: the rows and columns need the same names"),
        (NAMED[:4], "an adjacency matrix is square"),
    ],
)
def test_a_fault_in_a_named_matrix_is_not_blamed_on_its_empty_corner(tmp_path, rows, cause):
    assert cause in refusal(tmp_path, table([["", *NAMES[:5]], *rows], ","))
