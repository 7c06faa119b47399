"""The tables of docs/census.md, against the definitions and against the script that makes them."""

import re
import shutil
import subprocess
import sys

import naive
import networkx as nx
import pytest
from shell import ROOT

pytestmark = pytest.mark.no_kernels

PAGE = (ROOT / "docs/census.md").read_text(encoding="utf-8")
ROW = re.compile(r"^\| ((?:[\d,]+ \| ){8})`+ ?(\S+?) ?`+ \|$", re.MULTILINE)


def table(r):
    """The numbers and the example of each row, by n."""
    section = PAGE.split(f"### r = {r}\n")[1].split("#")[0]
    rows = {}
    for fields, example in ROW.findall(section):
        n, *numbers = map(int, fields.replace(",", "").replace("|", "").split())
        rows[n] = numbers, nx.from_graph6_bytes(example.replace("\\|", "|").encode())
    assert list(rows) == list(range(r, 11))
    return rows


def num_rounds(graph, r):
    return max(naive.rounds(len(graph), graph.edges, r).values(), default=0)


def is_minimal(graph, r):
    smaller = ([edge for edge in graph.edges if v not in edge] for v in graph)
    return all(naive.is_probe(len(graph), edges, r) for edges in smaller)


@pytest.mark.parametrize("r", [4, 5, 6])
def test_the_rows_to_seven_vertices_follow_from_the_definitions(r):
    atlas = nx.graph_atlas_g()
    for n in range(r, 8):
        graphs = [graph for graph in atlas if len(graph) == n]
        rounds = [num_rounds(graph, r) for graph in graphs]
        not_probe = [graph for graph in graphs if not naive.is_probe(n, graph.edges, r)]
        assert table(r)[n][0] == [
            len(graphs),
            rounds.count(0),
            len(graphs) - len(not_probe),
            sum(len(naive.closure(n, graph.edges, r)) == n * (n - 1) // 2 for graph in graphs),
            sum(is_minimal(graph, r) for graph in not_probe),
            max(rounds),
            rounds.count(max(rounds)),
        ]


@pytest.mark.parametrize("r", [4, 5, 6])
def test_each_example_takes_the_rounds_of_its_row(r):
    for n, (numbers, example) in table(r).items():
        assert (len(example), num_rounds(example, r)) == (n, numbers[5]) == (n, n - r + 1)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")
def test_the_page_is_what_its_script_makes(tmp_path):
    script = [sys.executable, ROOT / "scripts/census.py", "--largest=6", "--docs", tmp_path]
    subprocess.run(script, check=True, capture_output=True)
    made = (tmp_path / "census.md").read_text(encoding="utf-8")
    assert made == re.sub(r"(?m)^\| (7|8|9|10) \|.*\n", "", PAGE)
