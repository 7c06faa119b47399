"""Pictures hold the right pairs in the right roles."""

import runpy
import sys
from itertools import combinations
from pathlib import Path

import families
import naive
import numpy as np
import pytest
from panels import read_back
from shell import DIAMOND, ROOT, STRIP, edge_text

import krnumba as kr
from krnumba._drawing.layout import layout

PNG = b"\x89PNG"


def strip(n):
    return families.path_power(list(range(n)), 2)


def test_an_infeasible_sandwich():
    result = kr.sandwich([*strip(5), (4, 5)], forbidden=[(0, 4)])
    vertices, roles, ax = read_back(result)
    assert vertices == set(range(6))
    assert roles["conflict: forced, not allowed"] == {(0, 4)}
    assert roles["forced edge, with its step"] == naive.edge_set(result.certificate()[:-1, :2])
    assert roles["input edge"] | roles["input edge, not used"] == {*strip(5), (4, 5)}
    assert (4, 5) in roles["input edge, not used"]
    assert len({tuple(lines.get_color()[0]) for lines in ax.collections}) == 4


def test_a_graph_that_is_not_probe():
    result = kr.probe(strip(5))
    _, roles, _ = read_back(result)
    assert roles["conflict: edge between nonprobes"] == {result.conflict}
    assert roles["forced edge, with its step"] == naive.edge_set(result.certificate()[:, :2])


def test_nonprobes_that_are_not_independent():
    _, roles, ax = read_back(kr.probe(strip(4), nonprobes=[0, 1]))
    assert roles["conflict: edge between nonprobes"] == {(0, 1)}
    assert "nonprobe" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("question", [kr.closure, kr.sandwich, kr.probe])
def test_a_yes_shows_the_added_edges(question):
    _, roles, _ = read_back(question(strip(4)))
    assert roles == {"input edge": set(strip(4)), "forced edge": {(0, 3)}}


def test_a_large_graph_shows_only_what_its_no_needs():
    edges = [*strip(6), *families.path_power(list(range(5, 3000)), 1)]
    result = kr.sandwich(edges, forbidden=[(0, 5)])
    assert read_back(result)[0] == set(range(6))
    del result._bounds  # as in a pickle of 0.1.0, for which there is no obstruction
    assert read_back(result)[0] == set(result.certificate().ravel())
    with pytest.raises(ValueError, match="3,000 vertices"):
        kr.draw(kr.closure(edges))


def test_a_large_graph_shows_an_obstruction_smaller_than_its_certificate():
    def results():
        for seed in range(200):
            n, edges = families.critical(30, 4, np.random.default_rng(seed))
            yield kr.probe(kr.Graph(edges + 100, n + 100))

    result = next(
        result
        for result in results()
        if not result and len(result.obstruction()) < len(np.unique(result.certificate()))
    )
    vertices, roles, ax = read_back(result)
    assert vertices == set(result.obstruction())
    induced = {edge for edge in naive.edge_set(result.base.edges()) if vertices >= set(edge)}
    assert set().union(*(pairs for role, pairs in roles.items() if "forced" not in role)) == induced
    assert f"obstruction: {len(vertices)} of the 130 vertices" in ax.get_title()


@pytest.mark.parametrize(("n", "in_legend"), [(6, True), (40, False)])
def test_added_edges_are_coloured_by_round(n, in_legend):
    _, roles, ax = read_back(kr.closure(strip(n)), rounds=True)
    assert roles.pop("input edge") == set(strip(n))
    drawn = {pair: int(role.split()[-1]) for role, pairs in roles.items() for pair in pairs}
    assert drawn == naive.rounds(n, strip(n), 4)
    assert len({tuple(lines.get_color()[0]) for lines in ax.collections}) == len(roles) + 1
    assert ("added in round 1" in ax.get_legend_handles_labels()[1]) == in_legend
    assert len(ax.figure.axes) == (1 if in_legend else 2)


def test_rounds_are_for_any_yes():
    assert read_back(kr.probe(strip(4)), rounds=True)[1]["added in round 1"] == {(0, 3)}
    assert list(read_back(kr.sandwich(strip(3)), rounds=True)[1]) == ["input edge"]
    with pytest.raises(ValueError, match="no closure"):
        read_back(kr.probe(strip(5)), rounds=True)


@pytest.mark.slow
def test_the_script_draws_the_pictures_of_the_docs(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    script = runpy.run_path(str(ROOT / "scripts/pictures.py"))
    script["main"](tmp_path)
    script["experiments"](tmp_path, n=300, polluted_n=60, steps=3, trials=1)
    made = {path.name for path in tmp_path.iterdir() if path.read_bytes().startswith(PNG)}
    assert len(made) == 6 and made <= {path.name for path in ROOT.glob("docs/images/*")}


def test_a_long_chain_shows_its_last_steps_and_says_so():
    result = kr.sandwich(strip(300), forbidden=[(0, 299)])
    vertices, roles, ax = read_back(result)
    assert 50 < len(vertices) <= 60 and roles["conflict: forced, not allowed"] == {(0, 299)}
    assert f"to {len(result.certificate())}" in ax.get_title()


@pytest.mark.parametrize("n", range(3, 9))
def test_no_vertex_lies_on_another_edge(n):
    edges = np.array(list(combinations(range(n), 2)))
    points = layout(n, edges)
    shares = np.linspace(0, 1, 200)[:, None]
    for u, v in edges:
        along = points[u] + shares * (points[v] - points[u])
        others = np.delete(points, [u, v], axis=0)
        assert np.linalg.norm(along[:, None] - others, axis=2).min() > 0.08


@pytest.mark.parametrize("n", range(4))
def test_graphs_without_edges(n, tmp_path):
    kr.draw(kr.closure(kr.Graph([], n)), tmp_path / "empty.png")
    assert (tmp_path / "empty.png").read_bytes().startswith(PNG)


def test_with_no_path_or_axes_it_is_a_pyplot_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("Agg")
    assert kr.draw(kr.closure(strip(4))).figure is pyplot.gcf()
    pyplot.close("all")


def test_a_step_too_large_to_draw(krnumba):
    near_clique = edge_text(list(combinations(range(61), 2))[1:])
    assert krnumba("check g -r 61 --draw out.png", g=near_clique).is_error("too large to draw")


@pytest.mark.parametrize(
    "command", ["sandwich g g", "probe g", "closure g", "check g", "check g -r 5"]
)
def test_each_command_draws(krnumba, command):
    ran = krnumba(f"{command} --names text --draw out.png", g=STRIP.replace("a", r"$\no{$"))
    assert ran.status in (0, 1) and ran.err == ""
    assert Path("out.png").read_bytes().startswith(PNG)


def test_the_format_follows_the_name(krnumba):
    krnumba("check g --draw out.SVG", g=DIAMOND)
    assert "<svg" in Path("out.SVG").read_text()
    assert krnumba("check missing --draw out.txt").is_error("out.txt", ".png")


def test_a_yes_too_large_to_draw_is_still_a_yes(krnumba):
    ran = krnumba("sandwich g --draw out.png", g=edge_text(strip(201)))
    assert ran.status == 0 and "out.png is not written" in ran.err
    assert not Path("out.png").exists()


def test_matplotlib_is_optional(krnumba, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, name, None)
    assert krnumba("check g --draw out.png", g=DIAMOND).is_error("pip install matplotlib")
    assert krnumba("check g").status == 1


def test_a_run_shows_its_host_or_its_forbidden_pairs():
    path = [(0, 1), (1, 2), (2, 3), (3, 4)]
    result = kr.bootstrap(path, 3, host=[*path, (0, 2), (0, 3), (1, 4)])
    _, roles, ax = read_back(result)
    rest = {"input edge": set(path), "host edge, not added": {(1, 4)}}
    assert roles == {**rest, "added edge": {(0, 2), (0, 3)}}
    assert ax.get_title() == "Stable after 2 rounds, r = 3"
    by_round = {"added in round 1": {(0, 2)}, "added in round 2": {(0, 3)}}
    assert read_back(result, rounds=True)[1] == rest | by_round
    _, roles, ax = read_back(kr.bootstrap(path, 3, forbidden=[(1, 3)], max_rounds=1))
    assert (roles["forbidden pair"], roles["added edge"]) == ({(1, 3)}, {(0, 2), (2, 4)})
    assert ax.get_title() == "Stopped after 1 round, r = 3"


@pytest.mark.parametrize("rounds", [False, True])
def test_a_witness_is_shown_with_the_rest_of_its_host(rounds):
    host = set(combinations(range(6), 2))
    result = kr.weak_saturation(host)
    _, roles, ax = read_back(result, rounds=rounds)
    witness = roles.pop("edge of the witness")
    assert witness == naive.edge_set(result.graph.edges())
    assert set().union(*roles.values()) == host - witness and "= 9" in ax.get_title()
    for question in (kr.weak_saturation, kr.bootstrap):
        assert read_back(question([(0, 1)]), rounds=rounds)[0] == {0, 1}
    with pytest.raises(ValueError, match="too large"):
        kr.draw(kr.weak_saturation(families.path_power(range(201), 1)), rounds=rounds)
