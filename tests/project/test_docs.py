"""Run the examples of README.md and the other pages, each page in an empty folder of its own.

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
from contextlib import suppress
from pathlib import Path

import pytest

import krnumba as kr
from krnumba._cli.main import COMMANDS, main

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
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
    for language, line, source in examples(text_of(page)):
        if language == "python":
            run_python(source, page, line, namespace)
        else:
            run_console(source, page)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


def text_of(*pages):
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def with_its_speed(page):
    """Each command of a console block starts a process."""
    return pytest.param(page, marks=[pytest.mark.slow] * ("```console" in text_of(page)))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", text_of(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*map(with_its_speed, PAGES)], ids=lambda page: page.name)
def test_examples_run_as_shown(page):
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", text_of(page))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)]*)\)", prose):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_interface_page_has_every_public_name():
    classes = (kr.Graph, kr.Closure, kr.SandwichResult, kr.ProbeResult, kr.IncrementalClosure)
    members = {name for each in classes for name in dir(each) if not name.startswith("_")}
    code = " ".join(re.findall(r"(?<!`)`([^`\n]+)`", text_of(ROOT / "docs/api.md")))
    assert {*kr.__all__, *members} - set(re.findall(r"\w+", code)) == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_documented(command, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    flag = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
    flags = set(flag.findall(capsys.readouterr().out))
    assert "--help" in flags and f"`{command}" in text_of(ROOT / "docs/cli.md")
    assert flags - set(flag.findall(text_of(*ROOT.glob("docs/*.md")))) == set()


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {kr.__version__}\n" in text_of(ROOT / "CITATION.cff")
    assert re.search(r"(?m)^## (.*)", text_of(ROOT / "CHANGELOG.md"))[1] == kr.__version__


def test_the_files_that_contributors_are_sent_to_exist():
    names = re.findall(r"`([\w./]+(?:\.py|/))`", text_of(ROOT / "CONTRIBUTING.md"))
    names = [name for name in names if "NAME" not in name]
    folders = (ROOT, ROOT / "krnumba", ROOT / "krnumba/_experiments")
    assert names
    assert [name for name in names if not any((each / name).exists() for each in folders)] == []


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
