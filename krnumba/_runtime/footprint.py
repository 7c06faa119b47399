"""The memory that numba itself takes. Each step asks first, since LLVM aborts when it runs out.

The sizes are measured on Linux, and rounded up. `mapped` is what `ulimit -v` counts.
"""

import os
import sys
from importlib.util import find_spec

from krnumba._runtime.memory import NUMBA_BYTES, Budget, readable, system_rooms

_MIB = 1 << 20
_KERNEL_BYTES = 24 * _MIB
_REGISTRY_BYTES = 48 * _MIB
_COMPILER_BYTES = 160 * _MIB
# numba imports scipy's OpenBLAS if it can, which maps a stack and a buffer for each of its threads.
_BLAS_BYTES, _BLAS_THREAD_BYTES, _MOST_BLAS_THREADS = 32 * _MIB, 42 * _MIB, 64


class NoRoomForNumba(MemoryError):
    """A small input can still be answered uncompiled."""


def require_loader() -> None:
    resident, mapped = (_KERNEL_BYTES,) * 2 if "numba" in sys.modules else NUMBA_BYTES
    _require("loading numba and a kernel", resident, mapped)


def require_registries() -> None:
    """For numba to import all that it can compile."""
    _require("loading numba and a kernel", *_registry_bytes())


def require_compiler() -> None:
    remedy = "run `krnumba precompile` where there is more, "
    resident, mapped = _registry_bytes()
    _require("compiling a kernel", _COMPILER_BYTES + resident, _COMPILER_BYTES + mapped, remedy)


def _registry_bytes() -> tuple[int, int]:
    if "numba.np.arraymath" in sys.modules:
        return 0, 0
    if "scipy.linalg" in sys.modules or not find_spec("scipy"):
        return _REGISTRY_BYTES, _REGISTRY_BYTES
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    chosen = os.environ.get("OPENBLAS_NUM_THREADS") or os.environ.get("OMP_NUM_THREADS", "")
    threads = min((chosen.isdecimal() and int(chosen)) or cores, cores, _MOST_BLAS_THREADS)
    return _REGISTRY_BYTES, _REGISTRY_BYTES + _BLAS_BYTES + threads * _BLAS_THREAD_BYTES


def _require(what: str, resident: int, mapped: int, remedy: str = "") -> None:
    for needed, room in zip((resident, mapped), system_rooms(), strict=True):
        if needed > room:
            raise NoRoomForNumba(
                f"{what} needs at least {readable(needed)}, but this process can get "
                f"{readable(max(room, 0))}: use more memory, {remedy}"
                "or set KRNUMBA_COMPILE=never to run uncompiled and slowly"
            )
    Budget.numba_steps += 1
