"""Logarithms and powers of two, read off a float's bits.

That makes them linear between whole powers. The fit uses the same ones as the kernels, so it is no
error.
"""

import numpy as np

from windchain.models.multiscale.ensemble import Singles

_F = np.float32


def log2(values: Singles) -> Singles:
    """To base 2, of positive values."""
    return values.view(np.int32).astype(_F) * _F(2.0**-23) - _F(127)


def exp2(values: Singles) -> Singles:
    """The inverse of `log2`."""
    return ((values + _F(127)) * _F(2.0**23)).astype(np.int32).view(_F)
