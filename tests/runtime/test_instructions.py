"""The instructions give valid code on opaque pointers, which numba itself does not hand out yet."""

from types import SimpleNamespace

import pytest
from llvmlite import binding, ir
from numba import types
from numba.core.registry import cpu_target

from krnumba._runtime import instructions

pytestmark = [
    pytest.mark.no_kernels,
    pytest.mark.compiled,
    pytest.mark.skipif(binding.llvm_version_info < (16,), reason="parses typed pointers only"),
]


@pytest.mark.parametrize(
    ("name", "element", "numbers", "expected"),
    [
        ("_prefetch", types.int32, 1, "getelementptr i32, ptr"),
        ("_atomic_load", types.int64, 1, "load atomic i64, ptr"),
        ("_atomic_add", types.int64, 2, "atomicrmw add ptr"),
        ("_agreeing_lanes", types.uint16, 2, "load <16 x i16>, ptr"),
        ("_layer_exceeds", types.uint16, 2, "getelementptr <16 x i16>, ptr"),
    ],
)
def test_an_opaque_pointer_will_do(name, element, numbers, expected):
    context, typed = cpu_target.target_context, getattr(instructions, name).__wrapped__
    signature, generate = typed(None, SimpleNamespace(dtype=element), *[types.int64] * numbers)
    kinds = [ir.PointerType(), *map(context.get_value_type, signature.args[1:])]
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), kinds), "sample")
    builder = ir.IRBuilder(function.append_basic_block())
    generate(context, builder, signature, function.args)
    builder.ret_void()
    module = binding.parse_assembly(str(function.module))
    module.verify()
    assert expected in str(module)
