"""The compiled twins. Importing this imports numba."""

import warnings
from functools import cache
from types import ModuleType
from typing import Any

import numba

import krnumba._runtime.instructions as instructions
import krnumba._runtime.stock as stock
from krnumba._runtime.notice import notice
from krnumba._runtime.trial import policy
from krnumba._runtime.twins import Routine, rebound

# A later numba may have changed the meaning of a private part, and is used as it comes.
NEWEST_TESTED_NUMBA = (0, 68)


def compiled_twin(routine: Routine) -> Any:
    if routine.compiled is None:
        if routine.options.get("intrinsic"):
            name = routine.py_func.__name__
            routine.compiled = _translate(getattr(_backend(), name, getattr(instructions, name)))
        else:
            routine.compiled = _backend().dispatcher(routine, rebound(routine.py_func, _translate))
    return routine.compiled


def _translate(value: Any) -> Any:
    return compiled_twin(value.callee) if isinstance(value, Routine) else value


@cache
def _backend() -> ModuleType:
    """`overrides` or `stock`. Each has a `dispatcher`, and may replace any of `instructions`."""
    if policy.stock:
        return stock
    if tuple(numba.version_info.short) > NEWEST_TESTED_NUMBA:
        notice.remark = (
            f". numba {numba.__version__} is newer than krnumba knows, which makes compiling "
            "about five times as slow: install numba {}.{} for full speed"
        ).format(*NEWEST_TESTED_NUMBA)
        return stock
    try:
        import krnumba._runtime.overrides as overrides

        overrides.check_numba()
    except (ImportError, AttributeError) as error:
        warnings.warn(
            f"numba {numba.__version__} lacks a part that krnumba uses ({error}), so kernels will "
            "compile slowly: set KRNUMBA_NUMBA=stock to accept that",
            RuntimeWarning,
            stacklevel=1,
        )
        return stock
    return overrides
