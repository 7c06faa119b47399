"""Two columns are taken for the ends in silence only where the others cannot be vertices."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from files import edges, pairs, read, read_warned, refusal, remedies, vertices

SEEDS = range(12)
NAMES = ["Ash", "Box", "Elm", "Fir", "Oak", "Yew"]
HOUSE = nx.house_x_graph()
MATRIX = nx.to_numpy_array(HOUSE, dtype=int).tolist()
NAMED = [[name, *row] for name, row in zip(NAMES, MATRIX, strict=False)]


def table(rows, mark=" "):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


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
def test_another_kind_of_table_is_never_read_in_silence(tmp_path, kind):
    for seed in SEEDS:
        with pytest.raises((ValueError, UserWarning), match=r"graph\.txt"):
            read(tmp_path, table(IMPOSTORS[kind](seed), " ,\t"[seed % 3]))


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("name", [int, "n{}".format])
def test_weighted_and_timed_lists_get_no_warning(tmp_path, kind, name):
    for seed in SEEDS:
        rng, ends = random.Random(seed), [tuple(map(name, e)) for e in random_graph(seed).edges]
        rows = [[*rng.sample(e, 2), *VALUES[kind](rng)] for e in ends]
        top = [["hero1", "hero2", "score", "time"][: len(rows[0])]] * (seed % 5 == 0)
        assert edges(read(tmp_path, table(top + rows, " ,\t"[seed % 3]))) == pairs(*ends), seed


def test_a_long_sorted_list_is_judged_by_rows_from_all_of_it(tmp_path):
    rng, path = random.Random(1), nx.path_graph(9000)
    weighted = [(v, u, 300 + rng.randrange(200)) for u, v in path.edges]
    assert read(tmp_path, table(weighted)).m == 8999
    read_warned(tmp_path, table((u, v, v + 1) for u, v in path.edges), "column 3 may hold")


@pytest.mark.parametrize(
    "text",
    [
        table([[0, 1, *e, 2, 3, 3, 4] for e in itertools.combinations(range(5), 2)]),
        "from,Elm,Fir,Oak\nAsh,1,0,1\nElm,0,1,1\nFir,0,0,1\n",
        table([[*NAMES[:5], "degree"], *([*row, sum(row)] for row in MATRIX)], ","),
        "4 ABC ADE BFD CEF 4 ABD ACE BCF DEF\n",
    ],
)
def test_a_reading_that_its_outcome_belies_is_refused(tmp_path, text):
    assert "columns 1 and 2 do not seem to be the ends" in refusal(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 2\n0 3 4\n0 5 6\n1 3 5\n1 4 6\n2 3 6\n2 4 5\n",
        "1 2 3\n0 2 3\n0 1 3\n0 1 2\n",
        'source,target\nAsh,"Box,Elm"\nBox,Elm\n',
        "0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2\n",
        "0 1 1 0\n1 0 0 1\n",
        "1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n",
        "Ann Lee Bob Ray\nBob Ray Cy Fox\n",
        "Ash\tBox,Elm\nBox\tAsh,Elm\nElm\tAsh,Box\n",
        "id,Ash,Box\n1,0,1\n2,1,1\n3,1,1\n4,0,1\n",
        "1-2, 2-3, 3-4\n",
        "(1,2) (2,3) (3,4)\n",
        "1 1\n2 2\n3 3\n1 3\n",
    ],
)
def test_a_warning_names_the_columns_taken_and_what_settles_it(tmp_path, text):
    with pytest.raises(UserWarning, match="columns 1 and 2 were taken") as caught:
        read(tmp_path, text)
    assert {"columns": "1,2"} in remedies(str(caught.value))
    assert read(tmp_path, text, columns="1,2") == read_warned(tmp_path, text, "were taken")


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


def test_three_weighted_edges_are_no_matrix(tmp_path):
    assert read(tmp_path, "1 2 50\n2 3 40\n1 3 70\n").m == 3


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*NAMED[:4], ["Oak", "n/a", 0, 1, 1, 0]], "line 6: 'n/a' is not a number"),
        ([*NAMED[:4], ["Teak", *MATRIX[4]]], "the column 'Oak' stands where the row 'Teak' does"),
        (NAMED[:3], "an adjacency matrix is square"),
    ],
)
def test_a_fault_in_a_named_matrix_is_not_blamed_on_its_empty_corner(tmp_path, rows, cause):
    assert cause in refusal(tmp_path, table([["", *NAMES[:5]], *rows], ","))
