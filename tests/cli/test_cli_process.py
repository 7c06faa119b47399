"""What only a real process shows: imports, signals, pipes and terminals."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from shell import DIAMOND, start

pytestmark = pytest.mark.no_kernels
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")

K4 = b"C~\n"


@pytest.fixture(autouse=True)
def quick_start(monkeypatch):
    """These tests are not about the kernels, and loading those takes most of a run."""
    monkeypatch.setenv("KRNUMBA_COMPILE", "never")


def finish(process, stdin=None):
    out, err = process.communicate(stdin, timeout=300)
    said = [line for line in (err or b"").decode().splitlines() if "compiling" not in line]
    return process.returncode, out, said


@pytest.mark.parametrize("arguments", [["--help"], ["filter", "--help"], ["check"]])
def test_help_and_usage_errors_import_nothing_heavy(arguments):
    _, _, imports = finish(start(*arguments, python=["-X", "importtime"]))
    modules = {line.rpartition("|")[2].strip() for line in imports}
    assert "krnumba._cli.commands" in modules
    assert not modules & {"numba", "numpy", "matplotlib", "dask"}


@pytest.mark.compiled
@pytest.mark.slow
def test_only_a_run_that_compiles_says_so(tmp_path):
    def run(mode):
        cache = {"NUMBA_CACHE_DIR": str(tmp_path), "KRNUMBA_COMPILE": mode}
        return start("filter", "--free", env=cache).communicate(K4, timeout=300)

    assert run("auto") == (K4, b"")
    out, err = run("always")
    assert out == K4 and b"compiling" in err and err.count(b"\n") == 1
    assert run("always") == (K4, b"")


@posix_only
@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [
        ("filter --free", K4),
        ("check -", DIAMOND.encode()),
        ("cliques - -k 2 -o -", K4),
    ],
)
def test_a_closed_pipe_ends_it_quietly(arguments, stdin):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*arguments.split(), stdout=writer)
    os.close(writer)
    assert finish(process, stdin) == (141, None, [])


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        status, _, said = finish(start("check", "-", stdout=full), K4)
    assert (status, said) == (2, ["krnumba: error: No space left on device"])


@posix_only
def test_lines_pass_as_they_arrive_and_ctrl_c_ends_it_quietly():
    process = start("filter", "--free")
    process.stdin.write(K4)
    process.stdin.flush()
    assert process.stdout.readline() == K4
    process.send_signal(signal.SIGINT)
    process.wait(60)
    assert finish(process) == (130, b"", [])


@posix_only
@pytest.mark.compiled
def test_ctrl_c_while_compiling_ends_it_quietly(tmp_path):
    graph = tmp_path / "graph.txt"
    graph.write_text(DIAMOND)
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "KRNUMBA_COMPILE": "always"}
    process = start("closure", graph, "-o", tmp_path / "out.txt", env=cold)
    assert b"compiling" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert finish(process) == (130, b"", [])
    assert {path.name for path in tmp_path.iterdir()} <= {"graph.txt", "cache"}


@posix_only
def test_progress_is_shown_on_a_terminal_and_not_in_a_pipe():
    import pty
    import termios

    def on_terminal(*flags):
        screen, terminal = pty.openpty()
        termios.tcsetwinsize(terminal, (24, 80))
        process = start("check", "-", *flags, stderr=terminal, stdout=subprocess.DEVNULL)
        os.close(terminal)
        process.stdin.write(K4)
        process.stdin.close()
        shown = b""
        with suppress(OSError):  # how Linux says that the other end is closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert process.wait(60) == 0
        return shown

    assert b"/s]" in on_terminal()
    assert b"/s]" not in on_terminal("--no-progress")
    assert finish(start("check", "-"), K4)[2] == []


def test_a_name_that_the_terminal_cannot_show_is_escaped():
    process = start("check", "-", env={"PYTHONIOENCODING": "ascii"})
    status, out, said = finish(process, DIAMOND.replace("a", "é").encode())
    assert (status, said) == (1, []) and b"\\xe9" in out
