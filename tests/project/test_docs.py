"""Run the examples of README.md and docs/, each page in an empty folder of its own.

The ```python blocks of a page share a namespace; one with `>>>` prompts is a doctest. In a
```console block, each `$ command` must print what follows it, on stdout and stderr together.
In both, `...` stands for any text.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
COMPILING = re.compile(r"^krnumba: compiling .*\n", re.MULTILINE)


def examples(text):
    """Yield the language, the number of lines before it and the source of each block."""
    for match in BLOCK.finditer(text):
        source = re.sub(f"(?m)^{match[1]}", "", match[3])
        yield match[2], text.count("\n", 0, match.start(3)), source


def run_python(source, page, line, namespace):
    if not source.lstrip().startswith(">>>"):
        exec(compile("\n" * line + source, str(page), "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), line)
    test.globs = namespace
    report = []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)


def run_console(source, page):
    preamble, *commands = re.split(r"(?m)^\$ ", source)
    assert not preamble, f"{page.name}: a console block starts with `$ `"
    status = 0
    for entry in commands:
        command, _, expected = entry.replace("\\\n", "").partition("\n")
        printed, status = run_shell(command, status)
        matches = doctest.OutputChecker().check_output(expected, printed, FLAGS)
        assert matches, f"{page.name}: $ {command}\nshown:\n{expected}\nprinted:\n{printed}"


def run_shell(command, last_status):
    """Run a command with this checkout's `krnumba`, and `$?` as the one before left it."""
    if not shutil.which("bash"):
        pytest.skip("console examples need bash")
    if "nauty-geng" in command and not shutil.which("nauty-geng"):
        pytest.skip("the rest of this page needs nauty")
    python = shlex.quote(sys.executable)
    script = (
        f'python() {{ {python} "$@"; }}; krnumba() {{ python -m krnumba "$@"; }}\n'
        f"(exit {last_status}); {command}"
    )
    done = subprocess.run(
        ["bash", "-c", script],
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )
    return COMPILING.sub("", done.stdout), done.returncode


def run_page(page):
    namespace = {"__name__": "__main__"}
    for language, line, source in examples(page.read_text(encoding="utf-8")):
        if language == "python":
            run_python(source, page, line, namespace)
        else:
            run_console(source, page)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_as_shown(page):
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "block",
    [
        "```python\nassert 1 + 1 == 3\n```",
        "```python\nx = 1\n```\n```python\n>>> x\n2\n```",
        "- in a list\n  ```console\n  $ echo yes\n  no\n  ```",
        "```console\n$ echo unexpected >&2\n```",
        "```console\n$ false\n$ echo $?\n0\n```",
    ],
)
def test_a_wrong_example_fails(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(block + "\n")
    with pytest.raises(AssertionError):
        run_page(page)
