import os
import signal
import sys

import pytest

# The tests' small inputs are meant for the compiled kernels, here and in every child process.
os.environ.setdefault("KRNUMBA_COMPILE", "always")
# Nothing here does linear algebra, and idle BLAS threads spin as each process starts.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from shell import in_process  # noqa: F401 (the `krnumba` fixture)

from krnumba._precompile.fill import fill_cache
from krnumba._runtime.trial import policy


def pytest_configure():
    # A background job starts with Ctrl-C ignored, and its children inherit that.
    # The tests that interrupt endless work would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Share the compiling out before the workers start, or each would do all of it."""
    option = session.config.option
    if getattr(option, "numprocesses", 0) and not hasattr(session.config, "workerinput"):
        whole_suite = not option.file_or_dir and not option.keyword
        if whole_suite and not policy.never:
            fill_cache(progress=sys.stderr.isatty())


def pytest_runtest_setup(item):
    if policy.never and item.get_closest_marker("compiled"):
        pytest.skip("needs compiled kernels")
