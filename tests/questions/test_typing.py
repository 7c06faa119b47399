"""The Python examples of the docs and the docstrings pass a type checker."""

import doctest
import inspect
import re
import subprocess
import sys
import textwrap

import pytest
from shell import ROOT

import krnumba as kr

pytestmark = [pytest.mark.slow, pytest.mark.no_kernels]

BLOCK = re.compile(r"^ *```python\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
IDIOMS = """
import numpy as np
import krnumba as kr

graph, r = kr.Graph.from_labels([("a", "b"), ("b", "c")]), np.int64(4)
closed = kr.closure(graph, r=r)
graph.labels[closed.added()]
closed.explain(np.int32(0), np.int32(1))
result = kr.sandwich(graph, r=r)
if result.feasible:
    result.closure.added()
else:
    u, v = result.conflict
    kr.verify_chain(result.base, result.certificate()[:1], r)
if answer := kr.probe(graph, r):
    answer.base.labels[answer.nonprobes].tolist()
kr.is_free(graph, r), kr.find_obstruction(graph, r)
kr.verify_blocks(graph, closed.blocks, r)
kr.cliques(graph, r), kr.count_cliques(graph, r), kr.rounds(graph, r), kr.survey([graph], r)
kr.hitting_time([(0, 1)], r), kr.trajectory([(0, 1)], r), kr.IncrementalClosure(r, r)
kr.Graph([(0, 1)], r), kr.random.gnp(r, 0.5, seed=r)
"""
SLIPS = ["kr.sandwich([]).closure.addded()", "kr.closure([], r='4')", "kr.closure([]).n.tolist()"]


def script(text):
    """The code of a block, whether or not it has prompts."""
    if ">>>" not in text:
        return textwrap.dedent(text)
    return "".join(example.source for example in doctest.DocTestParser().get_examples(text))


def scripts():
    yield "idioms", IDIOMS
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        yield f"page_{page.stem}", "".join(map(script, BLOCK.findall(page.read_text("utf-8"))))
    for module in (kr, kr.random):
        for name in module.__all__:
            if ">>>" in (text := inspect.getdoc(getattr(module, name)) or ""):
                yield f"help_{name}_{name[0].isupper()}", script(text)


def test_the_examples_pass_and_slips_do_not(tmp_path):
    pytest.importorskip("mypy")
    for name, source in [*scripts(), ("slips", "\n".join(["import krnumba as kr", *SLIPS]))]:
        (tmp_path / f"{name}.py").write_text(source, encoding="utf-8")
    # As for a user: errors inside the package are not shown, and other libraries need no stubs.
    settings = (
        "check_untyped_defs = True",
        "follow_imports = silent",
        "ignore_missing_imports = True",
    )
    (tmp_path / "mypy.ini").write_text("\n".join(["[mypy]", f"mypy_path = {ROOT}", *settings]))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True, text=True
    )
    errors = [line for line in done.stdout.splitlines() if ": error: " in line]
    assert [line for line in errors if not line.startswith("slips.py")] == []
    assert len(errors) == len(SLIPS), done.stdout + done.stderr
