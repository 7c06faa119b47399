"""`krnumba precompile`: fill the kernel cache."""

from argparse import Namespace

from krnumba._precompile.fill import fill_cache
from krnumba._runtime.cache import places


def run(args: Namespace) -> int:
    if fill_cache(progress=args.progress):
        print("The kernels are in", " and ".join(str(at) for at in places() if at.is_dir()))
    return 0
