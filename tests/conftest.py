import signal

from shell import in_process  # noqa: F401 (the `krnumba` fixture)


def pytest_configure():
    # A background job starts with Ctrl-C ignored, and its children inherit that.
    # The tests that interrupt endless work would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
