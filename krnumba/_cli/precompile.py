"""`krnumba precompile`: fill the kernel cache."""

import argparse
import sys

from krnumba._cli import options


def register(commands: options.Commands) -> None:
    options.add_command(
        commands,
        "precompile",
        run,
        summary="compile everything now, for a container image or a cluster",
        description="Compile the kernels of every command, and keep them on disk, so that no "
        "later run has to wait for the compiler. They go to the folder NUMBA_CACHE_DIR if that is "
        "set, and otherwise beside the package or to the user's cache folder.",
        examples=["krnumba precompile", "NUMBA_CACHE_DIR=/shared/kernels krnumba precompile"],
    )


def run(_: argparse.Namespace) -> int:
    from krnumba._precompile.fill import fill_cache
    from krnumba._runtime.cache import places

    if fill_cache(progress=sys.stderr.isatty()):
        print("The kernels are in", " and ".join(str(at) for at in places() if at.is_dir()))
    return 0
