"""Nothing is compiled in a way that can lose a store.

numba runs its dead-code pass on a function once it has pasted another into it: an overload with
inline="always", a nested function or a comprehension. tests/runtime/test_precompile.py watches the
pass while every kernel of the package is compiled. These are the quick checks.
"""

import ast
from typing import NamedTuple

import numba
import numpy as np
import pytest
from child import ROOT
from dead_code import functions_swept
from numba.extending import register_jitable

from krnumba._runtime.jit import compiling, helper, inline, kernel, lean_kernel

pytestmark = pytest.mark.no_kernels

DECORATORS = {"kernel", "lean_kernel", "helper", "inline"}
PASTED = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Stack(NamedTuple):
    entries: np.ndarray


def front(stack):
    return len(stack.entries)


def swept_here(decorate_callee, decorate_caller):
    callee, stack = decorate_callee(front), Stack(np.zeros(2, np.int64))
    code = "def store(stack):\n    if front(stack):\n        stack.entries[1] = 7"
    exec(code, scope := {"front": callee, "__name__": __name__})
    with compiling("always"), functions_swept() as swept:
        decorate_caller(scope["store"])(stack)
    return {name for module, name in swept if module == __name__}, stack.entries[1]


@pytest.mark.compiled
def test_the_watch_sees_what_pasting_does():
    assert "store" in swept_here(register_jitable(inline="always"), numba.njit)[0]


@pytest.mark.compiled
@pytest.mark.parametrize("callee", [helper, inline, lean_kernel, kernel])
def test_no_decorator_pastes(callee):
    assert swept_here(callee, kernel) == (set(), 7)


def offences(source):
    """The lines that import numba, or that numba would paste into a routine."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", None) or alias.name for alias in node.names]
            yield from (node.lineno for name in names[:1] if name.split(".")[0] == "numba")
        if isinstance(node, ast.FunctionDef) and DECORATORS & {
            *map(ast.unparse, node.decorator_list)
        }:
            inner = (part for statement in node.body for part in ast.walk(statement))
            yield from (part.lineno for part in inner if isinstance(part, PASTED))


def test_only_the_runtime_speaks_to_numba_and_no_routine_nests_a_function():
    assert len(list(offences("from numba import njit\n@inline\ndef f(a): [b for b in a]"))) == 2
    found = {
        f"{path.relative_to(ROOT)}:{line}"
        for path in (ROOT / "krnumba").rglob("*.py")
        if path.parent.name != "_runtime"
        for line in offences(path.read_text(encoding="utf-8"))
    }
    assert not found


def test_the_runtime_never_asks_numba_to_paste():
    paths = (ROOT / "krnumba" / "_runtime").glob("*.py")
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    options = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    options |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert "forceinline" in options and not options & {"inline", "parallel"}
