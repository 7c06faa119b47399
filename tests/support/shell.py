"""Run the command line as a test's user, in this process or in one of its own."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from krnumba._cli.main import main

ROOT = Path(__file__).resolve().parents[2]

DIAMOND = "a b\na c\nb c\nb d\nc d\n"
# The square of the path a b c d e: it closes to K_5.
STRIP = DIAMOND + "c e\nd e\n"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.out.count("\n") == 1
        return json.loads(self.out)

    def is_error(self, *words):
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("krnumba: error: ") and self.err.count("\n") == 1
        assert "unexpected" not in self.err
        assert [word for word in words if word not in self.err] == [], self.err
        return True


@pytest.fixture(name="krnumba")
def in_process(tmp_path, monkeypatch, capsys):
    """krnumba("check g", g="a b") writes the file g in an empty folder and runs the command."""
    monkeypatch.chdir(tmp_path)

    def run(command, stdin=b"", **files):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        capsys.readouterr()
        status = main(command.split())
        out, err = capsys.readouterr()
        lines = [line for line in err.splitlines(True) if "compiling" not in line]
        return Ran(status, out, "".join(lines))

    return run


def start(*arguments, python=(), env=(), **streams):
    """Start `python -m krnumba`, by default with all three streams as pipes."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(
        [sys.executable, *python, "-m", "krnumba", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "", **dict(env)},
        **{**pipes, **streams},
    )


def edge_text(edges, prefix=""):
    return "".join(f"{prefix}{u} {prefix}{v}\n" for u, v in edges)
