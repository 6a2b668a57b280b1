"""Single-precision arithmetic that compiles to a few vector instructions.

Logarithms and powers of two are read off a float's bits, which makes them linear between whole
powers. The fit uses the same ones as the kernels, so that is no error.
"""

from typing import Any

import numpy as np

from windchain._core.jit import inline, intrinsic
from windchain.models.multiscale.ensemble import Singles

_F = np.float32


def log2(values: Singles) -> Singles:
    """To base 2, of positive values."""
    return values.view(np.int32).astype(_F) * _F(2.0**-23) - _F(127)


def exp2(values: Singles) -> Singles:
    """The inverse of `log2`."""
    return ((values + _F(127)) * _F(2.0**23)).astype(np.int32).view(_F)


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """An array's data. Counting references to the array would keep loops from being vectorised."""
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic
def fma(_: Any, factor: Any, other: Any, addend: Any) -> Any:
    """`factor * other + addend` in single precision: one instruction, where there is one."""
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from llvmlite import ir

        single = ir.FloatType()
        kind = ir.FunctionType(single, [single] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [single], kind), values
        )

    return types.float32(types.float32, types.float32, types.float32), build


@inline
def lane_log2(value: np.float32) -> np.float32:
    """`log2` of one value, for kernels."""
    return _F(fma(_F(_F(value).view(np.int32)), _F(2.0**-23), _F(-127)))


@intrinsic
def clip(_: Any, value: Any, low: Any, high: Any) -> Any:
    """`value` clipped, in two instructions. Even NaN lands within."""
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, low, high = values
        value = builder.select(builder.fcmp_ordered(">", value, low), value, low)
        return builder.select(builder.fcmp_ordered("<", value, high), value, high)

    return types.float32(types.float32, types.float32, types.float32), build
