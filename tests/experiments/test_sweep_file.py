"""The file of a sweep: it resumes after anything, and what is not ours is left alone."""

import errno
import os
import signal

import pytest
from sweeping import SMALL, Inline, assert_file_holds, count_rows, python, sweep, wait_until

pytestmark = pytest.mark.no_kernels


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


def test_the_format_is_pinned(path):
    sweep(path, n=12, relative=3, trials=1)
    header, row = path.read_text().splitlines()
    assert header == (
        "measure,base_seed,model,r,n,density,relative,exponent,trial,seed,"
        "m,num_edges,num_blocks,largest_block,percolates,seconds,format_version"
    )
    assert row.startswith("closure,0,gnp,4,12,0.317186697539,3.0,,0,17053189156029,19,20,1,4,0,")
    assert row.endswith(",1")


@pytest.mark.parametrize("name", ["runs.csv.gz", "runs.xlsx", "runs.parquet"])
def test_a_name_that_belies_plain_csv_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match="plain CSV"):
        sweep(tmp_path / name)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("padding", [b"", b"\0" * 9])
@pytest.mark.slow
def test_a_file_cut_at_any_byte_resumes(path, padding):
    grid = {"n": 12, "relative": 3, "trials": 2}
    rows = sweep(path, **grid).rows
    whole = path.read_bytes()
    for size in range(1, len(whole) + 1):
        path.write_bytes(whole[:size] + padding)
        executor = Inline()
        sweep(path, **grid, executor=executor)
        assert_file_holds(path, rows)
        assert executor.trials == 2 - max(whole[: size + 1].count(b"\n") - 1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"seed": 1}, "seed 0, not 1"), ({"measure": "probe"}, "measure closure, not probe")],
)
def test_other_settings_are_refused(path, options, message):
    sweep(path)
    path.write_bytes(before := path.read_bytes()[:-20])
    with pytest.raises(ValueError, match=message):
        sweep(path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "0 1\n1 2\n", "line 1: this is not the header"),
        (lambda text: "my only copy", "line 1: this is not the header"),
        (lambda text: "\0" * (3 << 20), "line 1: this is not the header"),
        (lambda text: text.replace("seconds", "seconds,notes"), "line 1: .*not the columns"),
        (lambda text: text.replace(",1\n", ",2\n"), "line 2: the format version is 2"),
        (lambda text: text[:-2] + "2", "line 13: the format version is 2"),
        (lambda text: text.replace(",4,20,", ",4,21,"), "line 8: the seed does not fit"),
        (lambda text: text.replace(",4,20,", ",4,nan,"), "line 8: n cannot be 'nan'"),
        (lambda text: text.replace(",4,20,", ",20,"), "line 8: 16 fields instead of 17"),
        (lambda text: text.replace("0,gnp,4,20", "1,gnp,4,20"), "line 8: the measure or base seed"),
        (lambda text: text + "a note of mine", "line 14: 1 fields"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused_unchanged(path, damage, message):
    sweep(path)
    path.write_text(before := damage(path.read_text()))
    with pytest.raises(ValueError, match=f"runs.csv, {message}"):
        sweep(path)
    assert path.read_text() == before


def test_joined_files_count_each_trial_once(path, tmp_path):
    other, executor = tmp_path / "other.csv", Inline()
    sweep(path, trials=[0, 1])
    sweep(other, trials=[1, 2])
    path.write_text(path.read_text() + other.read_text())
    assert len(sweep(path, executor=executor).rows) == 12
    assert executor.trials == 0


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(ValueError, match="not a regular file"):
        sweep(tmp_path)


def test_a_second_writer_is_refused(path):
    class Intruder(Inline):
        def submit(self, *task):
            with pytest.raises(BlockingIOError, match="another sweep is writing it"):
                sweep(path)
            return super().submit(*task)

    assert_file_holds(path, sweep(path, executor=Intruder()).rows)
    assert count_rows(path) == 12


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_a_warning(path, monkeypatch, code):
    def flock(file, operation):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("portalocker.portalocker.LOCKER", flock)
    with pytest.warns(RuntimeWarning, match="runs.csv cannot be locked.*goes on"):
        rows = sweep(path).rows
    assert len(rows) == 12
    assert_file_holds(path, rows)


def test_without_locks_a_sweep_stops_once_another_has_written(path, monkeypatch):
    def flock(file, operation):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    class Intruder(Inline):
        def submit(self, *task):
            sweep(path)
            return super().submit(*task)

    monkeypatch.setattr("portalocker.portalocker.LOCKER", flock)
    with pytest.warns(RuntimeWarning), pytest.raises(BlockingIOError, match="another sweep"):
        sweep(path, executor=Intruder())
    assert count_rows(path) == 12


FULL_DISK = f"""
import resource, sys, krnumba as kr
resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))
try:
    kr.sweep(sys.argv[1], **{SMALL}, workers=1, progress=False)
except OSError as error:
    print(error.errno, error)
"""


@pytest.mark.slow
def test_a_full_disk_leaves_whole_rows(path):
    """A limit on file size stops a write part way, as a full disk does."""
    expected = sweep().rows
    with python("-c", FULL_DISK, path) as child:
        message = child.communicate()[0]
    assert message.startswith(str(errno.EFBIG))
    assert "resumes" in message
    assert 0 < count_rows(path) < 12
    assert_file_holds(path, expected[: count_rows(path)])
    sweep(path)
    assert_file_holds(path, expected)


FORKED_POOL = """
import concurrent.futures, multiprocessing, sys, krnumba as kr
pool = concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
kr.sweep(sys.argv[1], measure="closure", n=12, relative=1, trials=10**5, executor=pool)
"""


@pytest.mark.slow
def test_orphans_of_a_forked_pool_do_not_keep_the_lock(path):
    with python("-c", FORKED_POOL, path, start_new_session=True) as child:
        try:
            wait_until(lambda: count_rows(path) > 0)
            child.kill()
            child.wait()
            assert len(sweep(path).rows) == 12
        finally:
            os.killpg(child.pid, signal.SIGKILL)
