"""Paints a sojourn into a trajectory with one store, whatever its length.

The next sojourn overwrites the excess. A loop over the steps would end at a place that the
processor cannot predict, which costs several times as much as drawing the sojourn.
"""

from typing import Any

from windchain._core.jit import intrinsic

FILL_BYTES = 32


@intrinsic
def fill(_: Any, paths: Any, at: Any, state: Any) -> Any:
    """Set `paths[at:at + FILL_BYTES]` to the low byte of `state`, in the CPU's widest stores."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        target, byte = builder.gep(data, [values[1]]), builder.trunc(values[2], ir.IntType(8))
        length = ir.IntType(64)(FILL_BYTES)
        memset = builder.module.declare_intrinsic("llvm.memset", [target.type, length.type])
        builder.call(memset, [target, byte, length, ir.IntType(1)(0)])

    return types.void(paths, types.int64, types.uint64), build
