"""`krnumba filter`, and the batch kernel behind it."""

import bz2
import gzip
import itertools
import lzma
import shutil
import subprocess
import tracemalloc
from pathlib import Path

import families
import naive
import networkx as nx
import numpy as np
import pytest

from krnumba._files.formats import graph6_stream
from krnumba._rounds import tiny

K4, DIAMOND = "C~\n", "C^\n"
TRUTH = {
    "free": naive.is_free,
    "probe": naive.is_probe,
    "percolates": lambda n, edges, r: len(naive.closure(n, edges, r)) == n * (n - 1) // 2,
}
# Among all unlabelled graphs on 4 to 9 vertices.
CENSUS = {
    ("free", 4): [10, 25, 80, 299, 1533, 10886],
    ("probe", 4): [11, 30, 105, 430, 2403, 18419],
    ("percolates", 4): [2, 7, 40, 367, 6059, 178310],
    ("free", 5): [11, 33, 144, 879, 9072, 165149],
    ("probe", 5): [11, 34, 152, 956, 10108, 188399],
    ("percolates", 5): [1, 2, 7, 52, 878, 33402],
}
MINIMAL_NON_PROBE = [
    *("DU{", "DV{", "D]w", "D]{", "FCdfg", "FQjRo", "GCpdrg", "GCpfKw", "GCpvPw", "GCrJ`s"),
    *("GCZTfO", "GCXmd_", "GCdefG", "GCdebW", "GCdbM_", "GEhf`w", "HCOethk"),
]
GENG = shutil.which("nauty-geng") or shutil.which("geng")
needs_geng = pytest.mark.skipif(not GENG, reason="needs nauty")


def line(n, edges, sparse=False):
    graph = nx.empty_graph(n)
    graph.add_edges_from((int(u), int(v)) for u, v in edges)
    return (nx.to_sparse6_bytes if sparse else nx.to_graph6_bytes)(graph, header=False).decode()


@pytest.fixture(scope="module")
def atlas():
    graphs = nx.graph_atlas_g()
    return {n: "".join(line(n, g.edges) for g in graphs if len(g) == n) for n in range(4, 8)}


@pytest.mark.parametrize(("wanted", "r"), CENSUS)
def test_censuses_to_seven_vertices(krnumba, atlas, wanted, r):
    counts = [krnumba(f"filter --{wanted} -r {r} --count", atlas[n]).out for n in range(4, 8)]
    assert counts == [f"{count}\n" for count in CENSUS[wanted, r][:4]]


@needs_geng
@pytest.mark.parametrize(("n", "flags"), [(8, "-qs"), (9, "-qh")])
@pytest.mark.compiled
def test_censuses_from_geng(krnumba, n, flags):
    graphs = subprocess.check_output([GENG, flags, str(n)])
    for (wanted, r), counts in CENSUS.items():
        assert int(krnumba(f"filter --{wanted} -r {r} --count", graphs).out) == counts[n - 4]


@needs_geng
@pytest.mark.compiled
def test_the_published_count_of_connected_diamond_free_graphs(krnumba):
    graphs = subprocess.check_output([GENG, "-qc", "9"])
    assert krnumba("filter --free --count", graphs) == (0, "8973\n", "")


@pytest.mark.parametrize("wanted", TRUTH)
@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_every_size_and_encoding_matches_the_definition(krnumba, wanted, r):
    rng = np.random.default_rng(r)
    graphs = [(0, []), (1, []), (2, []), (2, [(0, 1)])]
    for n in (12, 16, 33, 62, 63, 64, 65):
        graphs += [family(n, r, rng) for family in (families.critical, families.hubs)]
        graphs.append(families.shuffled(n, families.path_power(list(range(n)), r - 2), rng))
        graphs.append((n, families.path_power(list(range(n - r, n)), r - 2)))
    lines = [line(n, edges, sparse=bool(n and rng.integers(2))) for n, edges in graphs]
    truths = [TRUTH[wanted](n, edges, r) for n, edges in graphs]
    assert len(set(truths)) == 2
    for flag, keep in [("", True), ("--invert", False)]:
        kept = "".join(text for text, truth in zip(lines, truths, strict=True) if truth == keep)
        assert krnumba(f"filter --{wanted} -r {r} {flag}", "".join(lines)) == (0, kept, "")


def lines_of(graphs):
    return "".join(f"{text}\n" for text in graphs)


def is_minimal(wanted, n, edges, r):
    smaller = ([(a - (a > v), b - (b > v)) for a, b in edges if v not in (a, b)] for v in range(n))
    return not TRUTH[wanted](n, edges, r) and all(TRUTH[wanted](n - 1, e, r) for e in smaller)


def test_the_minimal_non_probe_graphs_to_seven_vertices(krnumba, atlas):
    found = krnumba("filter --probe --minimal", "".join(atlas.values())).out.split()
    known = [nx.from_graph6_bytes(text.encode()) for text in MINIMAL_NON_PROBE if text < "G"]
    matches = [
        [nx.is_isomorphic(nx.from_graph6_bytes(text.encode()), one) for one in known]
        for text in found
    ]
    assert sorted(matches, reverse=True) == np.eye(6, dtype=bool).tolist()


def test_the_larger_minimal_non_probe_graphs_are_kept(krnumba):
    known = lines_of(MINIMAL_NON_PROBE)
    assert krnumba("filter --probe --minimal", known) == (0, known, "")


@needs_geng
@pytest.mark.compiled
def test_there_is_no_other_minimal_non_probe_graph_to_nine_vertices(krnumba):
    graphs = b"".join(subprocess.check_output([GENG, "-q", str(n)]) for n in range(1, 10))
    found = krnumba("filter --probe --minimal", graphs).out.split()
    assert sorted(found) == sorted(MINIMAL_NON_PROBE)


@pytest.mark.parametrize("r", [3, 4, 5, 6])
@pytest.mark.parametrize("wanted", ["free", "probe"])
def test_minimal_graphs_match_the_definition(krnumba, wanted, r):
    graphs = [g for g in nx.graph_atlas_g() if len(g) < 7 or g.number_of_edges() > 16]
    lines = [line(len(g), g.edges) for g in graphs]
    truths = [is_minimal(wanted, len(g), list(g.edges), r) for g in graphs]
    assert sum(truths) == 1 if wanted == "free" else any(truths)
    for flag, keep in [("", True), ("--invert", False)]:
        kept = "".join(text for text, truth in zip(lines, truths, strict=True) if truth == keep)
        assert krnumba(f"filter --{wanted} --minimal -r {r} {flag}", "".join(lines)).out == kept


@pytest.mark.parametrize("n", [63, 64, 65, 70])
def test_minimal_graphs_round_the_word_size(krnumba, n):
    almost = [pair for pair in itertools.combinations(range(n), 2) if pair != (0, n - 1)]
    graphs = line(n, almost) + line(n + 1, almost) + line(n, almost[1:])
    assert krnumba(f"filter --free --minimal -r {n}", graphs) == (0, line(n, almost), "")


def test_a_probe_graph_that_needs_two_rounds(krnumba):
    assert krnumba("filter --probe -r 5", "JF}dLL_WJ@_\n").out == "JF}dLL_WJ@_\n"


@pytest.mark.parametrize("wanted", [*TRUTH, "free --minimal", "probe --minimal"])
def test_the_engines_answer_when_named_and_so_does_a_board(krnumba, atlas, wanted, monkeypatch):
    graphs = atlas[4] + atlas[5] + atlas[6] * ("minimal" not in wanted)
    expected = krnumba(f"filter --{wanted}", graphs)
    assert expected.out
    assert krnumba(f"filter --{wanted} --method worlds", graphs) == expected
    assert krnumba(f"filter --{wanted} --method blocks", graphs) == expected
    monkeypatch.setattr(tiny, "TINY", 0)
    assert krnumba(f"filter --{wanted}", graphs) == expected


def test_a_hard_search_is_cut_short(krnumba):
    graph = nx.complete_multipartite_graph(*[3] * 20)
    assert krnumba("filter --free --count -r 22", line(60, graph.edges)).out == "1\n"


def test_loops_and_repeats_are_dropped(krnumba):
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2), (0, 2), *[(0, 2)] * 5000])
    few = nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2), (0, 2)]))
    assert krnumba("filter --percolates --count", few + nx.to_sparse6_bytes(graph)).out == "2\n"


@pytest.mark.parametrize(
    "data",
    [
        b"C~\r\nC^\r\nC?",
        b"C~\rC^\rC?\r",
        b"\n>>graph6<<\nC~\n\n  \n# a remark\nC^\nC?\n",
        "C~\nC^\nC?\n".encode("utf-8-sig"),
        "C~\r\nC^\r\nC?\r\n".encode("utf-16"),
        *(module.compress(b"C~\nC^\nC?\n") for module in (gzip, bz2, lzma)),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("chunk", [1, 3, 1 << 18])
def test_text_as_people_save_it(krnumba, data, chunk, monkeypatch):
    monkeypatch.setattr(graph6_stream, "_CHUNK", chunk)
    assert krnumba("filter --free", data) == (0, "C~\nC?\n", "")
    assert krnumba("filter --free --invert --count", data).out == "1\n"


def test_no_input_is_no_error(krnumba):
    assert krnumba("filter --free") == (0, "", "")
    assert krnumba("filter --free --count").out == "0\n"


def test_files_instead_of_pipes(krnumba):
    assert krnumba(f"filter --free -r {10**30} g -o out.gz", g=K4 + DIAMOND) == (0, "", "")
    assert gzip.decompress(Path("out.gz").read_bytes()).decode() == K4 + DIAMOND


@pytest.mark.parametrize(
    ("bad", "cause"),
    [("D~", "too short"), ("C~~", "too long"), ("1 2", "character"), ("&C~~~", "digraph6")],
)
@pytest.mark.compiled
def test_a_bad_line_is_named_and_no_output_file_is_left(krnumba, bad, cause):
    ran = krnumba("filter --free -o out", "C~\r\n" * 30000 + bad + "\n" + K4)
    assert ran.is_error("standard input, line 30001", cause)
    assert list(Path().iterdir()) == []


def test_the_lines_before_a_bad_one_are_passed_on(krnumba):
    ran = krnumba("filter --free", K4 + DIAMOND + K4 + "C\n" + K4)
    assert (ran.status, ran.out) == (2, 2 * K4)


def test_other_errors(krnumba):
    assert krnumba("filter").is_error("--free", "--probe", "--percolates")
    assert krnumba("filter --free --probe").is_error("not allowed")
    assert krnumba("filter --percolates --minimal").is_error("--minimal is for --free and --probe")
    assert krnumba("filter --free --count", gzip.compress(b"C~\n" * 99)[:-9]).is_error("cut short")
    assert krnumba("filter --free --max-memory 1M", "~" * 10**6).is_error("a line of", "needs")


@pytest.mark.compiled
def test_memory_does_not_grow_with_the_input(krnumba):
    def peak(count):
        Path("g").write_text(K4 * count)
        tracemalloc.start()
        assert krnumba("filter --free g -o out --threads 1").status == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(2_000_000) < peak(200_000) + 2_000_000
