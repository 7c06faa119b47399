"""The command line: one module a command, each with `register(commands)` and `run(args)`.

`--help` imports every command, so these modules import numpy and numba only inside functions.
"""
