"""The README's scripts, short of installing anything: CI runs them for real."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from krnumba._cli.main import build_parser, main

pytestmark = pytest.mark.no_kernels

SCRIPTS = Path(__file__).parents[2] / "scripts"


@pytest.fixture
def environment(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(SCRIPTS)
    import _environment

    (tmp_path / "pyproject.toml").write_text("first")
    monkeypatch.setattr(_environment, "ROOT", tmp_path)
    monkeypatch.setattr(_environment, "HOME", tmp_path / "env")
    monkeypatch.setattr(_environment, "PYTHON", tmp_path / "env" / "python")
    return _environment


@pytest.fixture
def solve(environment, monkeypatch):
    """Returns the arguments and the extra that scripts/solve would run krnumba with."""
    calls = []
    monkeypatch.setattr(environment, "ROOT", SCRIPTS.parent)
    monkeypatch.setattr(environment, "run", lambda _, *call: calls.append(call))
    script = runpy.run_path(str(SCRIPTS / "solve"))
    return lambda *arguments: script["main"](list(arguments)) or calls.pop()


def test_the_built_in_example_is_feasible(solve, capsys):
    arguments, extra = solve()
    assert (main(arguments), extra) == (0, None)
    printed = capsys.readouterr().out
    assert "(a, d), (a, e), (b, e)" in printed and "verified:" in printed


def test_every_option_is_told_from_a_file(solve):
    for action in build_parser()[1].choices["sandwich"]._actions:
        for flag in action.option_strings:
            words = [flag] if action.nargs == 0 else [flag, "value"]
            assert len(solve(*words)[0]) == len(words) + 4
            assert solve(*words, "file")[0] == ["sandwich", "--verify", *words, "file"]
    assert solve("-r5", "--threads=1", "-")[0][2:] == ["-r5", "--threads=1", "-"]
    assert solve("--draw", "picture.png")[1] == "plot"


def test_installing_happens_once_and_again_after_a_change(environment, monkeypatch, capsys):
    steps, failing = [], []

    def call(command, **_):
        environment.HOME.mkdir(exist_ok=True)
        environment.PYTHON.touch()
        if "compileall" not in command:
            steps.append("venv" if "venv" in command else command[-1])
        return len(failing)

    monkeypatch.setattr(subprocess, "call", call)
    for extra in (None, None, "test", None, "test"):
        environment.prepare(extra)
    assert steps == ["venv", ".", ".[test]"]

    (environment.ROOT / "pyproject.toml").write_text("second")
    failing.append(True)
    with pytest.raises(SystemExit, match="2"):
        environment.prepare()
    assert "pip failed" in capsys.readouterr().err
    failing.clear()
    environment.prepare()
    assert steps[3:] == [".", "."]


def test_an_old_python_is_named(environment, monkeypatch, capsys):
    monkeypatch.setattr(environment, "OLDEST_PYTHON", (sys.version_info.major + 1, 0))
    with pytest.raises(SystemExit, match="2"):
        environment.prepare()
    assert "or newer is needed" in capsys.readouterr().err
