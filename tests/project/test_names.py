"""A name means one thing, and the type checker sees the names that a program does."""

import ast
from collections import Counter

import pytest
from shell import ROOT

import krnumba as kr

pytestmark = pytest.mark.no_kernels


def nodes(source, kind):
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kind)]


def shared_names(sources):
    names = (node.name.lstrip("_") for source in sources for node in nodes(source, ast.ClassDef))
    return {name for name, count in Counter(names).items() if count > 1}


def test_no_two_classes_share_a_name():
    sources = [path.read_bytes() for path in ROOT.glob("krnumba/**/*.py")]
    assert sources and shared_names(sources) == set()


def test_a_private_or_nested_namesake_is_found():
    sources = ["class Board: ...\nclass Log: ...", "def f():\n    class _Board: ..."]
    assert shared_names(sources) == {"Board"}


def test_the_names_for_the_type_checker_are_those_that_load():
    imports = nodes((ROOT / "krnumba/__init__.py").read_bytes(), ast.ImportFrom)
    typed = {alias.asname: node.module for node in imports for alias in node.names if alias.asname}
    assert typed == kr._HOMES | dict.fromkeys(kr._SUBMODULES, "krnumba")
