"""The virtual environment that `solve`, `test` and CI share. Standard library only.

python3 scripts/_environment.py [EXTRA]    # prepare it, and print its folder of programs
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Not ".venv", which may be the user's own.
HOME = ROOT / ".venv-scripts"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def prepare(extra=None):
    """Install this checkout with one of its extras, unless that is done already."""
    if not _is_current("created", str(ROOT)):
        _create()
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = f"installed-{extra or 'base'}"
    if not _is_current(stamp, project):
        _install(f".[{extra}]" if extra else ".")
        (HOME / stamp).write_text(project, encoding="utf-8")


def run(module, arguments, extra=None):
    """Become `python -m module arguments` in the environment. Does not return."""
    try:
        prepare(extra)
    except KeyboardInterrupt:
        sys.exit(130)
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name == "nt":  # Its exec does not pass on the exit status.
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


def _is_current(stamp, content):
    """Stamps are written last, so a step that was interrupted is taken again."""
    path = HOME / stamp
    return PYTHON.exists() and path.exists() and path.read_text(encoding="utf-8") == content


def _create():
    if sys.version_info < OLDEST_PYTHON:
        found = sys.version.split()[0]
        _fail(f"Python 3.11 or newer is needed, not {found}: run `python3.11 {sys.argv[0]}`")
    print(f"Making a virtual environment in {HOME}", file=sys.stderr)
    _call(
        [sys.executable, "-m", "venv", "--clear", str(HOME)],
        "could not make a virtual environment; Debian and Ubuntu need `apt install python3-venv`",
    )
    (HOME / "created").write_text(str(ROOT), encoding="utf-8")


def _install(requirement):
    print("Installing krnumba and what it needs (first run only)", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    _call(
        [*pip, "--no-compile", "--editable", requirement],
        "pip failed; see its messages above, and run again",
    )
    # pip would use one core, compile the libraries' own tests, and leave this checkout out.
    bytecode = [str(PYTHON), "-m", "compileall", "-qq", "-j0", "-x", r"packages.*\Wtests\W"]
    subprocess.call([*bytecode, str(HOME), str(ROOT / "krnumba")], stdin=subprocess.DEVNULL)


def _call(command, failure):
    # Standard input and output belong to the user's command, which may be part of a pipe.
    if subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        _fail(failure)


def _fail(message):
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)  # Status 1 would mean "infeasible".


if __name__ == "__main__":
    prepare(*sys.argv[1:])
    print(PYTHON.parent)
