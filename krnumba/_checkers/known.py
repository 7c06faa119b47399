"""Testing a checker before it is believed.

The checkers' kernels go through the same compiler as the engines', and a kernel that did nothing
would pass everything. So compiled code first judges a few answers whose verdicts are known.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from krnumba._runtime.jit import KERNELS
from krnumba._runtime.job import Job
from krnumba._runtime.trial import policy

Case = tuple[Any, ...]

_AMPLE_BYTES = 1 << 30  # the cases are tiny, and no part of the caller's budget


class KnownAnswers:
    """A context for a check. `check(*case, job)` must pass the right cases and refuse the wrong.

    Each wrong case comes with some words of the ValueError that it must get.

    The cases run on the way in and on the way out, but only if a checker's kernel has been compiled
    or loaded since they last ran. That can happen in the middle of a check.
    """

    def __init__(
        self, check: Callable[..., object], right: Sequence[Case], wrong: Sequence[tuple[Case, str]]
    ) -> None:
        self._check, self._right, self._wrong = check, right, wrong
        self._tested: object = None

    def __enter__(self) -> None:
        self._test()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None or issubclass(kind, ValueError):
            self._test()

    def _test(self) -> None:
        while (code := _compiled_code()) not in (None, self._tested):
            if any(self._refusal(case) is not None for case in self._right):
                raise _no_verdict("refused an answer known to be right")
            if any(words not in (self._refusal(case) or "") for case, words in self._wrong):
                raise _no_verdict("let a fault by")
            self._tested = code

    def _refusal(self, case: Case) -> str | None:
        try:
            self._check(*case, Job(1, _AMPLE_BYTES))
        except ValueError as error:
            return str(error)
        return None


def _no_verdict(fault: str) -> RuntimeError:
    return RuntimeError(
        f"the compiled checker {fault} in its own test, so it gives no verdict. "
        "KRNUMBA_COMPILE=never checks without the compiler. This is a bug in "
        "krnumba or numba: please report it, with their versions"
    )


def _compiled_code() -> object:
    """None while no kernel can run compiled. It then changes whenever more of a checker may."""
    if "numba" not in sys.modules or policy.never:
        return None
    ours = (each for each in KERNELS if each.compiled and "._checkers." in each.py_func.__module__)
    return policy.patient, *ours
