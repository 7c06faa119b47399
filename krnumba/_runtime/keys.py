"""What a compiled kernel depends on, beside the package's own sources."""

import sys
from collections.abc import Iterable

import llvmlite
import numba
import numpy as np

_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")


def shelf_key(signature: Iterable[object], target: object) -> str:
    versions = [sys.implementation.cache_tag, getattr(sys, "abiflags", "")]
    versions += [library.__version__ for library in (numba, llvmlite, np)]
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return repr((list(map(str, signature)), target, versions, settings))
