import os
import signal

import pytest

# The tests' small inputs are meant for the compiled kernels, here and in every child process.
os.environ.setdefault("KRNUMBA_COMPILE", "always")

from shell import in_process  # noqa: F401 (the `krnumba` fixture)

from krnumba._runtime.trial import policy


def pytest_configure():
    # A background job starts with Ctrl-C ignored, and its children inherit that.
    # The tests that interrupt endless work would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    if policy.never and item.get_closest_marker("compiled"):
        pytest.skip("needs compiled kernels")
