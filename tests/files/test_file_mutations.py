"""Damaged files, and the compiled shortcut against the Python readers."""

import gzip
import json
import random

import networkx as nx
import numpy as np
import pytest
from files import edges, pairs, read, refusal, save, vertices

import krnumba as kr
from krnumba._files.text import ends as collector
from krnumba._files.text.name_table import NameTable
from krnumba._files.text.options import Options
from krnumba._files.text.source import Source
from krnumba._runtime.job import Job

GRAPH = nx.gnp_random_graph(12, 0.4, seed=5)
ROWS = [(u + 1, v + 1) for u, v in GRAPH.edges] * 3
M = len(ROWS)


def lines(pattern):
    return "".join(pattern.format(*row, row[0] % 3) + "\n" for row in ROWS)


TEXTS = {
    "spaces": lines("{} {}"),
    "tabs": lines("{}\t{}\t{}\r"),
    "floats": lines("{:.1f} {:.3e}"),
    "columns": "id;source;note;target\n" + lines("7; {} ;x y;{}"),
    "quoted": '"","from","to","note"\n' + lines('"7","{}",{},"a, b"'),
    "quoted.tab": '"from" "to" "note"\n' + lines('"{}" "{}" "a b"'),
    "indexed": ",source,target\n" + lines("77,{},{}"),
    "names": "from,to\n" + lines('n{},"n{}"'),
    "padded": lines("{:03} {:03}"),
    "padded.csv": ",source,target\n" + lines("77,{:010},{:010}"),
    "long names": "Source;Target;Note\r\n" + lines(" Zoë van {} ;Zoë van {};\u3042 {}\r"),
    "tabbed names": "kind\tfrom\tto\n" + lines("\tn {}\tn {}"),
    "attributes": lines("n{} n{} {{'w': \"{}\"}}"),
    "literal": "source,target\n" + lines('"{}","{}"'),
    "single quotes": lines("'n {}' 'n {}' {}"),
    "joined": ("ego|alter\n" + lines("n{}|n{}")) * 2,
    "real.mtx": f"%%MatrixMarket matrix coordinate real general\n12 12 {M}\n"
    + lines("{} {} {}.0e-1"),
    "complex.mtx": f"%%MatrixMarket matrix coordinate complex general\n12 12 {M}\n"
    + lines("{} {} 0 {}"),
    "a.col": f"p edge 12 {M}\n" + lines("e {} {}"),
    "a.gr": f"p tw 12 {M}\n" + lines("{} {}"),
    "out.a": f"% bip unweighted\n% {M} 12 12\n" + lines("{} {}"),
    "a.graph": f"12 {M // 3}\n"
    + "".join(" ".join(str(v + 1) for v in GRAPH[u]) + "\n" for u in GRAPH),
    "a.g6": nx.to_graph6_bytes(GRAPH).decode(),
    "a.s6": nx.to_sparse6_bytes(GRAPH).decode(),
    "a.gml": "\n".join(nx.generate_gml(GRAPH)),
    "a.gexf": "\n".join(nx.generate_gexf(GRAPH)),
    "a.net": "\n".join(nx.generate_pajek(GRAPH)),
    "a.json": json.dumps(nx.node_link_data(GRAPH, edges="links")),
    "a.adjlist": "\n".join(nx.generate_adjlist(GRAPH)),
    "a.sif": lines("n{} pp n{}"),
    "a.lst": "".join(f"{u}: {' '.join(map(str, GRAPH[u]))}\n" for u in GRAPH),
    "a.mat": "".join(" ".join(map(str, row)) + "\n" for row in nx.to_numpy_array(GRAPH, dtype=int)),
    "out.dynamic": "% sym dynamic\n" + lines("{} {} +1 {}") + lines("{} {} -1 1"),
    "ragged": lines("{} {}") + lines("{} {} 0.{}"),
    "a.graphml": "\n".join(nx.generate_graphml(GRAPH)),
}
PIECES = [
    *(bytes([byte]) for byte in b'0019 \t\r\n,;.-+eE"#%x\0\xa0\x1c'),
    b"",
    b"9" * 19,
    b"e+11",
    b".000",
    *(
        text.encode()
        for text in ["'", "{", "//", "\n---", "\n#", "\x85", "\xa0", "\u2003", "\u3000"]
    ),
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        place = rng.randrange(len(data))
        data = data[:place] + rng.choice(PIECES) + data[place + rng.choice([0, 1, 1, 4]) :]
    return data[: rng.randrange(len(data))] if rng.random() < 0.1 else data


def outcome(path):
    """The graph, or the message. Any other exception fails the test."""
    try:
        graph = kr.read_graph(path, max_memory=50 << 20)
    except (ValueError, MemoryError) as error:
        assert path.name in str(error) and "\n" not in str(error)
        return str(error) if isinstance(error, ValueError) else "too large"
    return vertices(graph), edges(graph)


@pytest.mark.parametrize("name", TEXTS)
def test_mutations_read_alike_with_and_without_the_shortcut(tmp_path, monkeypatch, name):
    rng = random.Random(name)
    monkeypatch.setattr(collector, "_BLOCK", 14)
    monkeypatch.setattr("krnumba._files.text.source._LINES_A_TURN", 2)
    monkeypatch.setattr("krnumba._files.text.rows.SAMPLE_ROWS", 5)
    for _ in range(80):
        path = save(tmp_path, mutated(TEXTS[name].encode(), rng), name)
        monkeypatch.setattr(collector, "LARGE_FILE", 1 << 30)
        expected = outcome(path)
        monkeypatch.setattr(collector, "LARGE_FILE", 0)
        found = outcome(path)
        if "only white space" in found:  # the shortcut leaves a blank name to be refused later
            assert "needs two ends" in expected
        else:
            assert found == expected, path.read_bytes()


@pytest.mark.parametrize("name", ["real.mtx", "a.col", "a.gr", "out.a", "a.graph", "a.g6", "a.gml"])
def test_a_counted_file_that_is_cut_short_is_refused(tmp_path, name):
    data = TEXTS[name].encode()
    last_line = data.rstrip().rfind(b"\n") + 1 or len(data) - 1
    for size in range(data.find(b"\n") + 4 if name == "out.a" else 1, last_line, 3):
        result = outcome(save(tmp_path, data[:size], name))
        assert isinstance(result, str), data[:size]


def test_damaged_packed_and_binary_files(tmp_path):
    rng = random.Random(1)
    np.save(tmp_path / "a.npy", ROWS)
    for _ in range(150):
        outcome(save(tmp_path, mutated((tmp_path / "a.npy").read_bytes(), rng)))
    packed = gzip.compress(TEXTS["spaces"].encode(), mtime=0)
    for size in range(2, len(packed)):
        assert "cut short" in refusal(tmp_path, packed[:size])


@pytest.mark.parametrize(
    ("least", "most"),
    [
        (0, 500),
        (1, 10**5),
        (2**40, 2**40 + 10**5),
        (-9, 500),
        (-(2**63), 2**63),
        (-(2**31), 2**31),
        (0, 2**62),
    ],
)
def test_a_large_list_gives_the_graph_of_its_ids(tmp_path, least, most):
    rng = np.random.default_rng(most)
    ends = rng.choice(rng.integers(least, most, 30_000), (70_000, 2))
    text = "".join(f"{u} {v}\n" for u, v in ends.tolist())
    assert len(text) > collector.LARGE_FILE
    labels, positions = np.unique(ends, return_inverse=True)
    graph = read(tmp_path, text)
    assert vertices(graph) == labels.tolist()
    assert np.array_equal(graph.edges(), kr.Graph(positions.reshape(-1, 2)).edges())
    assert "line 70001: an edge needs" in refusal(tmp_path, text + "5\n" + text)


def test_comments_and_headers_late_in_a_large_list_with_row_numbers(tmp_path):
    text = ",0,1\n" + "".join(f"{row},5,6\n" for row in range(40_000))
    assert edges(read(tmp_path, text + "#9,7,8\n" + text)) == pairs((5, 6))


@pytest.mark.parametrize("dtype", ["i4", ">i4", "u4", "i8", ">u8", "f8"])
@pytest.mark.parametrize("most", [900, 10**6, 2**31])
def test_many_sparse_ids_in_memory(dtype, most):
    ends = np.random.default_rng(most).integers(1, most, (70_000, 2))
    given = ends.astype(dtype)
    labels, positions = np.unique(ends, return_inverse=True)
    graph = kr.Graph.from_labels(given)
    assert np.array_equal(graph.labels, labels) and np.array_equal(given, ends)
    assert np.array_equal(graph.edges(), kr.Graph(positions.reshape(-1, 2)).edges())


def test_names_late_in_a_large_list(tmp_path):
    text = "1 2\n" * 70_000
    assert "line 70001: 'x'" in refusal(tmp_path, text + "2 x\n")
    assert edges(read(tmp_path, text + "2 007\n")) == pairs("12", ("2", "007"))


@pytest.mark.parametrize("pattern", ["{:07}", "{:012}", "n{}", "9606.ENSP{:011}", '"é, {}"'])
def test_a_large_list_gives_the_graph_of_its_names(tmp_path, pattern):
    ends = np.random.default_rng(1).integers(20_000, size=(30_000, 2)).tolist()
    fields = [tuple(map(pattern.format, row)) for row in ends]
    text = "".join(f"{u},{v}\n" for u, v in fields)
    assert len(text) > collector.LARGE_FILE
    named = kr.Graph.from_labels([(u.strip('"'), v.strip('"')) for u, v in fields])
    assert read(tmp_path, text, header=False) == named
    assert "line 30001: an edge needs" in refusal(tmp_path, text + "x\n" + text)


def test_the_table_of_names_numbers_them_as_a_dict_does_while_it_grows():
    rng, table, numbers = random.Random(1), NameTable(Source("", b"", Options(), Job())), {}
    for size in [1, 5, 40, 300, 3, 900]:
        names = ["".join(rng.choices("aé", k=rng.randint(1, 9))) for _ in range(size)]
        text = bytearray("".join(f"{name}\0" for name in names), "utf-8")
        new = [name for name in dict.fromkeys(names) if name not in numbers]
        numbers |= {name: len(numbers) + place for place, name in enumerate(new)}
        found = table.number(np.frombuffer(text, np.uint8))
        assert (found.tolist(), table.names()) == ([numbers[name] for name in names], [*numbers])


def test_every_kind_of_white_space_is_read_alike_with_the_shortcut(tmp_path, monkeypatch):
    monkeypatch.setattr(collector, "LARGE_FILE", 0)
    spaces = [chr(code) for code in range(0x10000) if chr(code).isspace() and code not in (10, 13)]
    for space in spaces:
        assert edges(read(tmp_path, "a,b\n" * 40 + f"b{space},c\n")) == pairs("ab", "bc")
