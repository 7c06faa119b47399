"""`help` of every public name is enough to use it, and its examples are true."""

import doctest
import inspect
import re

import pytest

import krnumba as kr
from krnumba._questions.docstrings import with_options_described

PUBLIC = {name: getattr(kr, name) for name in kr.__all__}
PUBLIC |= {f"random.{name}": getattr(kr.random, name) for name in kr.random.__all__}
# Functions return these. Nobody calls them, so they have no parameters or errors to describe.
RESULTS = (kr.Closure, kr.SandwichResult, kr.ProbeResult, kr.SweepResult)
RESULTS += (kr.BootstrapResult, kr.WeakSaturation)
START_PROCESSES = ("precompile", "sweep", "SweepResult")


def faults(thing):
    """What the numpydoc docstring of a function or class lacks."""
    _, *parts = re.split(r"(?m)^(\w+)\n-+$", inspect.getdoc(thing) or "")
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    lacking = [] if ">>> " in sections.get("Examples", "") else ["Examples"]
    if thing in RESULTS:
        return lacking
    signature = inspect.signature(thing)
    returns = inspect.isfunction(thing) and signature.return_annotation is not None
    lacking += [name for name in ["Raises", *["Returns"] * returns] if name not in sections]
    entries = re.findall(r"(?m)^(\w[\w, ]*?)(?: :.*)?$", sections.get("Parameters", ""))
    described = {name for entry in entries for name in entry.split(", ")}
    return lacking + sorted(described ^ set(signature.parameters))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_its_parameters_result_errors_and_an_example(name):
    assert faults(PUBLIC[name]) == []


def test_what_a_docstring_lacks_is_found():
    def careless(graph, r, threads) -> int:
        """Count.

        Parameters
        ----------
        graph, k : int
            The r is in the text only.
        """

    assert faults(careless) == ["Examples", "Raises", "Returns", "k", "r", "threads"]


def test_a_shared_option_is_described_once_and_only_where_it_is_taken():
    @with_options_described
    def question(graph, *, labels=False, progress=False):
        """Count.

        Parameters
        ----------
        labels : bool
            Its own words.

        Returns
        -------
        int
        """

    assert re.findall(r"(?m)^(\w+) :", question.__doc__) == ["labels", "progress"]
    assert "Its own words.\nprogress : " in question.__doc__
    assert question.__doc__.endswith("on stderr.\n\nReturns\n-------\nint")


def test_a_question_with_no_docstring_stays_so():
    """As under python -OO."""
    assert with_options_described(lambda *, progress=False: None).__doc__ is None


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isclass(PUBLIC[name])])
def test_every_method_and_property_has_a_docstring(name):
    members = inspect.getmembers(PUBLIC[name], lambda it: callable(it) or isinstance(it, property))
    assert [key for key, member in members if key[0] != "_" and not inspect.getdoc(member)] == []


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name in START_PROCESSES)) for name in PUBLIC],
)
def test_the_examples_run_as_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    runner, report = doctest.DocTestRunner(optionflags=flags, verbose=False), []
    # With no globals, an example has to import all that it uses.
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(test, out=report.append)
    assert runner.tries and not runner.failures, "".join(report)
