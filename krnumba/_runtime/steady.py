"""Kernels that are called without a look at the types of their arguments.

numba's dispatcher takes about ten times as long to type a struct of arrays as the call takes to
unpack it, which is much of a small graph's time. So once such a kernel is compiled, calls go
straight to its code. An array of another layout would be misread: use this only where the package
itself makes every array, always with the same types. tests/runtime/test_steady.py checks that.
"""

from typing import Any, cast

from krnumba._runtime.jit import Function, Kernel
from krnumba._runtime.trial import policy


def steady_kernel(function: Function) -> Function:
    """A `lean_kernel` whose arguments always have the same types."""
    return cast(Function, SteadyKernel(function, allocates=False))


class SteadyKernel(Kernel):
    __slots__ = ()

    def choose(self, *arguments: Any) -> Any:
        try:
            return super().choose(*arguments)
        finally:
            known = [] if self.compiled is None or policy.never else self.compiled.signatures
            self.__call__ = self.compiled.get_overload(known[0]) if known else self.choose
