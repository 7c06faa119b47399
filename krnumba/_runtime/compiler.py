"""The compiled twins. Importing this imports numba."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.extending import intrinsic

import krnumba._runtime.instructions as instructions
from krnumba._runtime.notice import notice
from krnumba._runtime.twins import Routine, rebound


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
    try:
        from krnumba._runtime.overrides import check_numba, tuned_dispatcher

        check_numba()
    except (ImportError, AttributeError) as error:
        warnings.warn(
            f"numba {numba.__version__} lacks a part that krnumba uses ({error}), so kernels will "
            "be slower and compiled anew in every process: install a numba that krnumba supports",
            RuntimeWarning,
            stacklevel=1,
        )
        return _stock_dispatcher
    return tuned_dispatcher


def _stock_dispatcher(routine: Routine, function: Any) -> Any:
    """With no cache, since numba's own would miss an edit to a callee in another file."""
    notice.give()
    forceinline = routine.options.get("forceinline", False)
    return numba.njit(nogil=True, error_model="numpy", forceinline=forceinline)(function)
