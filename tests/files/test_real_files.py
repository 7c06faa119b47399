"""Published files against known answers, if KRNUMBA_GRAPHS names their folder.

The answers are in graphs.tsv, beside that folder.
"""

import csv
import os
from pathlib import Path

import pytest

import krnumba as kr

if not os.environ.get("KRNUMBA_GRAPHS"):
    pytest.skip("KRNUMBA_GRAPHS is not set", allow_module_level=True)

FOLDER = Path(os.environ["KRNUMBA_GRAPHS"]).absolute()
with (FOLDER.parent / "graphs.tsv").open(encoding="utf-8", newline="") as table:
    ROWS = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.fixture(scope="module", params=[row for row in ROWS if row["n"]], ids=lambda r: r["file"])
def known(request):
    row = request.param
    graph = kr.read_graph(FOLDER / row["file"])
    return graph, {column: int(value) for column, value in row.items() if value.isdigit()}


def test_sizes_and_cliques(known):
    graph, row = known
    found = [graph.n, graph.m, *(kr.count_cliques(graph, k) for k in (3, 4, 5))]
    assert found == [row[column] for column in ("n", "m", "triangles", "cliques4", "cliques5")]


@pytest.mark.parametrize("r", [4, 5, 6])
def test_closures(known, r):
    graph, row = known
    closure = kr.closure(graph, r)
    assert (closure.num_edges, len(closure.blocks)) == (row[f"closure{r}"], row[f"blocks{r}"])


def test_files_of_many_graphs():
    assert [kr.is_free(graph) for graph in kr.read_graphs(FOLDER / "sr16622.g6")] == [True, False]
    graphs = list(kr.read_graphs(FOLDER / "sample-geng-header.s6"))
    assert ([graph.n for graph in graphs], sum(map(kr.is_free, graphs))) == ([5] * 21, 13)
