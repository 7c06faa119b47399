"""How a kernel's LLVM code is put together. Like `overrides`, this uses numba's private parts.

numba would optimise each helper and make machine code of it, and then do both again in every
caller. Here a helper is only tidied. The kernel at the top takes a private copy of each helper
below it, and they are optimised once, together.
"""

from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary

NEW_PASSES = numba.version_info.short >= (0, 62)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        if not NEW_PASSES:
            super()._optimize_functions(module)
            return
        module.data_layout = self._final_module.data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder(opt=0))


class HelperLibrary(_Library):
    """It never becomes machine code, so it has no address, and no environment to be set."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def add_ir_module(self, module: Any) -> None:
        # A function that stays apart has all the registers to itself, and is compiled once.
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0


class KernelLibrary(_Library):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        waiting, self._linking_libraries = self._linking_libraries, []
        linked, private = set(), set()
        while waiting:
            library = waiting.pop()
            if not isinstance(library, HelperLibrary):
                self._linking_libraries.append(library)
            elif library not in linked:
                linked.add(library)
                waiting += library._linking_libraries
                private |= {function.name for function in library.get_defined_functions()}
                self._final_module.link_in(library._final_module, preserve=True)
        for name in private:
            self._final_module.get_function(name).linkage = "internal"
        super().finalize()
