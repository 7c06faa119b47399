"""How numba compiles a function that only compiled code calls.

Left alone, it optimises each one and makes machine code of it, and then does both again in every
caller. Here that is left to the kernel at the top, which links in the helpers' code.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class Helper(CPUDispatcher):  # type: ignore[misc]
    """Compiled once for all signed integers, where numba would for each width and each literal."""

    def __init__(self, function: Callable[..., Any], forceinline: bool) -> None:
        options = {"nopython": True, "error_model": "numpy", "forceinline": forceinline}
        options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_HelperCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = map(types.unliteral, args)
        widened = [types.int64 if kind in types.signed_domain else kind for kind in plain]
        return super().get_call_template(widened, kws)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """If numba renames one of these steps, it takes its own, which costs only time."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        """Only enough to keep the code small while it is copied from caller to caller."""
        with suppress(AttributeError):
            passes = binding.create_new_module_pass_manager()
            passes.add_always_inliner_pass()
            passes.add_sroa_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
            passes.add_global_dead_code_eliminate_pass()
            passes.run(self._final_module, self._codegen._pass_builder(opt=0))

    def _finalize_specific(self) -> None:
        self._finalized = True
        if self._get_module_for_linking() is not self._final_module:  # callers get that copy
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"  # LLVM emits no code for these
        super()._finalize_specific()
