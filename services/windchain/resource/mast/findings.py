"""List the steps of each channel that cleaning leaves out or changes."""

from collections.abc import Iterator

import numpy as np

from windchain._core.arrays import BoolArray
from windchain.records.dataset import Dataset

_CORRECTED, _SHADOWED = "corrected", "tower shadow"
WORKING_CAUSES = (_CORRECTED, _SHADOWED)
"""The causes at whose steps the sensor still follows the wind."""


def cleaning_findings(dataset: Dataset) -> Iterator[tuple[str, str, BoolArray]]:
    """Yield a channel's name, a cause and its steps, for all that is not used as measured."""
    mast = dataset.mast
    cleaned = {one.name: one for one in (*mast.air_channels, *mast.cleaned.channels)}
    for measured in dataset.channels:
        one = cleaned.get(measured.name, measured)
        causes = dict(one.excluded)
        if one.values is not measured.values and one.quantity.startswith("speed"):
            causes[_CORRECTED] = (one.values != measured.values) & ~np.isnan(one.kept)
        if one.name in mast.shadowed:
            causes[_SHADOWED] = mast.shadowed[one.name] & ~np.isnan(one.kept)
        yield from ((one.name, cause, steps) for cause, steps in causes.items() if steps.any())
