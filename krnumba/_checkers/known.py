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
    """A context for a check. `check(*case, job)` must raise ValueError on just the wrong cases.

    The cases run on the way in and on the way out, but only if a checker's kernel has been compiled
    or loaded since they last ran. That can happen in the middle of a check.
    """

    def __init__(
        self, check: Callable[..., object], right: Sequence[Case], wrong: Sequence[Case]
    ) -> None:
        self._check = check
        self._cases = [(case, True) for case in right] + [(case, False) for case in wrong]
        self._tested: object = None

    def __enter__(self) -> None:
        self._test()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None or issubclass(kind, ValueError):
            self._test()

    def _test(self) -> None:
        while (code := _compiled_code()) not in (None, self._tested):
            for case, is_right in self._cases:
                if self._passes(case) != is_right:
                    fault = "refused an answer known to be right" if is_right else "let a fault by"
                    raise RuntimeError(
                        f"the compiled checker {fault} in its own test, so it gives no verdict. "
                        "KRNUMBA_COMPILE=never checks without the compiler. This is a bug in "
                        "krnumba or numba: please report it, with their versions"
                    )
            self._tested = code

    def _passes(self, case: Case) -> bool:
        try:
            self._check(*case, Job(1, _AMPLE_BYTES))
        except ValueError:
            return False
        return True


def refuse_only_for(words: str, check: Callable[[], object]) -> None:
    """Run a check. A refusal without these words is for the wrong reason, and is dropped."""
    try:
        check()
    except ValueError as error:
        if words in str(error):
            raise


def _compiled_code() -> object:
    """A value that changes whenever a checker's kernel may start to run compiled, or None."""
    if "numba" not in sys.modules or policy.never:
        return None
    ours = (each for each in KERNELS if each.compiled and "._checkers." in each.py_func.__module__)
    return policy.patient, *ours
