"""The compiled twins. Importing this imports numba."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.extending import intrinsic

import krnumba._runtime.instructions as instructions
from krnumba._runtime.notice import notice
from krnumba._runtime.stock import stock_dispatcher
from krnumba._runtime.trial import policy
from krnumba._runtime.twins import Routine, rebound

# A later numba may have changed the meaning of a private part, and is used as it comes.
NEWEST_TESTED_NUMBA = (0, 68)


def compiled_twin(routine: Routine) -> Any:
    if routine.compiled is None:
        if routine.options.get("intrinsic"):
            routine.compiled = intrinsic(getattr(instructions, routine.py_func.__name__))
        else:
            routine.compiled = _maker()(routine, rebound(routine.py_func, _translate))
    return routine.compiled


def _translate(value: Any) -> Any:
    return compiled_twin(value.callee) if isinstance(value, Routine) else value


@cache
def _maker() -> Callable[[Any, Any], Any]:
    if policy.stock:
        return stock_dispatcher
    if tuple(numba.version_info.short) > NEWEST_TESTED_NUMBA:
        notice.remark = (
            f". numba {numba.__version__} is newer than krnumba knows, which makes compiling and "
            "running many times slower: install numba {}.{} for full speed"
        ).format(*NEWEST_TESTED_NUMBA)
        return stock_dispatcher
    try:
        from krnumba._runtime.overrides import check_numba, tuned_dispatcher

        check_numba()
    except (ImportError, AttributeError) as error:
        warnings.warn(
            f"numba {numba.__version__} lacks a part that krnumba uses ({error}), so kernels will "
            "be slower: set KRNUMBA_NUMBA=stock to accept that",
            RuntimeWarning,
            stacklevel=1,
        )
        return stock_dispatcher
    return tuned_dispatcher
