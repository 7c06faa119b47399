from shell import in_process  # noqa: F401 (the `krnumba` fixture)
