"""Names for array types.

The annotation carries the number of dimensions, from which a result's JSON schema is derived.
"""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = Annotated[NDArray[np.float64], 1]
FloatTable: TypeAlias = Annotated[NDArray[np.float64], 2]
FloatCube: TypeAlias = Annotated[NDArray[np.float64], 3]
IntArray: TypeAlias = Annotated[NDArray[np.int64], 1]
IntTable: TypeAlias = Annotated[NDArray[np.int64], 2]
BoolArray: TypeAlias = Annotated[NDArray[np.bool_], 1]

SpeedPaths: TypeAlias = Annotated[NDArray[np.float32], 2]
"""Speeds in m/s, one row per trajectory."""

StatePaths: TypeAlias = Annotated[NDArray[np.uint8], 2]
"""States, one row per trajectory."""
