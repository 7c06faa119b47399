"""The checkers stand apart from the engines, and the questions import each other in no circle."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest
from shell import ROOT

pytestmark = pytest.mark.no_kernels


def imports(source):
    """All that a file may import, inside its functions and for the type checker too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in ROOT.glob("krnumba/*/**/*.py")
}


def needs(folder, sources=SOURCES):
    """What each module of a folder imports of the package. `krnumba` itself stands for it all."""
    return {
        module: set(imports(source)) & {*sources, "krnumba"}
        for module, source in sources.items()
        if module.startswith(f"krnumba.{folder}")
    }


def test_a_checker_imports_no_engine_and_no_builder():
    shared = ("krnumba._checkers.", "krnumba._graph.", "krnumba._runtime.")
    used = set().union(*needs("_checkers.").values())
    assert {module for module in used if not module.startswith(shared)} == {
        "krnumba._closure.blocks"
    }
    assert all(
        each.startswith(shared) for each in needs("_closure.blocks")["krnumba._closure.blocks"]
    )


@pytest.mark.parametrize("folder", ["_questions.", "_checkers.", "_proofs.", "_closure."])
def test_there_is_no_circle(folder):
    assert list(TopologicalSorter(needs(folder)).static_order())


def test_a_circle_hidden_in_a_function_is_found():
    hidden = {"krnumba._questions.options": "def f():\n    from krnumba._questions import probe"}
    with pytest.raises(CycleError):
        TopologicalSorter(needs("_questions.", SOURCES | hidden)).prepare()
