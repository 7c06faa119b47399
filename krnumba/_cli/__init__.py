"""The command line. `commands.py` says what each command takes, and which function runs it.

That function's module is imported only when it runs, so `--help` needs neither numpy nor numba.
"""
