"""With `libraries`, the overrides of numba's private parts. docs/compiling.md has their gains."""

import pickle
from contextlib import suppress
from typing import Any

from numba import types
from numba.core import cgutils, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.cpu import CPUTargetOptions
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

import krnumba._runtime.footprint as footprint
from krnumba._runtime.cache import Shelf
from krnumba._runtime.instructions import instruction
from krnumba._runtime.keys import shelf_key
from krnumba._runtime.libraries import NEW_PASSES, HelperLibrary, KernelLibrary
from krnumba._runtime.notice import notice

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def check_numba() -> None:
    """Raise AttributeError unless numba has all that is overridden or called here."""
    sample = CPUDispatcher(lambda: None)
    library = sample.targetctx.codegen().create_library("check")
    for owner, names in [
        (sample, "_cache _compile_for_args get_call_template typeof_pyval"),
        (sample.targetctx, "make_array make_helper get_data_type"),
        (library, "_optimize_functions _final_module _linking_libraries"),
        (library, "_finalized get_defined_functions get_pointer_to_function"),
        (JITCodeLibrary, "add_ir_module finalize has_dynamic_globals enable_object_caching"),
        (library.codegen, "magic_tuple set_env" + " _pass_builder" * NEW_PASSES),
        (Compiler, "compile_extra"),
        (CompileResult, "_reduce _rebuild"),
        (CPUTargetOptions, "_nrt no_cpython_wrapper no_cfunc_wrapper"),
        (rtsys, "initialize"),
        (serialize, "dumps"),
    ]:
        for name in names.split():
            getattr(owner, name)


def dispatcher(routine: Any, function: Any) -> Any:
    if "forceinline" in routine.options:
        return _HelperDispatcher(function, **routine.options)
    return _TunedDispatcher(function, routine)


@instruction
def view(_typing: Any, array: Any, span: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        part = context.make_array(array)(context, builder, arguments[0])
        bounds = context.make_helper(builder, span, arguments[1])
        element = context.get_data_type(array.dtype)
        part.data = builder.gep(part.data, [bounds.start], source_etype=element)
        part.nitems = builder.sub(bounds.stop, bounds.start)
        part.shape = cgutils.pack_array(builder, [part.nitems])
        return impl_ret_borrowed(context, builder, array, part._getvalue())

    return (array(array, span), generate) if array.ndim == 1 and array.layout == "C" else None


class _TunedDispatcher(CPUDispatcher):  # type: ignore[misc]
    """Asks its kernel before it compiles, and keeps its code on the kernel's shelf."""

    def __init__(self, function: Any, kernel: Any) -> None:
        options = _OPTIONS | {"nogil": True, "_nrt": kernel.options["allocates"]}
        super().__init__(function, targetoptions=options, pipeline_class=_KernelCompiler)
        self._cache = _Cache(kernel.shelf)
        self._compile_for_args = kernel.entry_for

    def load(self, *arguments: Any) -> Any:
        """The code for these arguments, or None if it is not on the shelf."""
        signature = tuple(map(self.typeof_pyval, arguments))
        stored = self._cache.shelf.holds(_key(signature, self.targetctx.codegen()))
        return self.compile(signature) if stored or signature in self.overloads else None

    def build(self, *arguments: Any) -> Any:
        return CPUDispatcher._compile_for_args(self, *arguments)


class _KernelCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Cache:
    """Stands in for numba's, which can run old code after a failed write or an edit to a callee."""

    cache_path = None

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf

    def load_overload(self, signature: Any, context: Any) -> Any:
        if data := self.shelf.read(_key(signature, context.codegen())):
            with suppress(Exception):
                # numba's would first import all that it can compile, and scipy.
                rtsys.initialize(context)
                result = CompileResult._rebuild(context, *pickle.loads(data))
                if result.signature.args == tuple(signature):
                    return result
        footprint.require_compiler()
        notice.give()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses that hold in this process only
            self.shelf.write(_key(signature, result.codegen), serialize.dumps(result._reduce()))

    def enable(self) -> None:
        pass


def _key(signature: Any, codegen: Any) -> str:
    return shelf_key(signature, codegen.magic_tuple())


class _HelperDispatcher(CPUDispatcher):  # type: ignore[misc]
    """Compiled once for all signed integers, where numba would for each width and each literal."""

    def __init__(self, function: Any, forceinline: bool, allocates: bool = False) -> None:
        options = _OPTIONS | {"forceinline": forceinline, "_nrt": allocates}
        options["no_cpython_wrapper"] = True
        super().__init__(function, targetoptions=options, pipeline_class=_HelperCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = map(types.unliteral, args)
        widened = [types.int64 if kind in types.signed_domain else kind for kind in plain]
        return super().get_call_template(widened, kws)


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
