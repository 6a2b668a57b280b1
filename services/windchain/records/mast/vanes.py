"""One wind direction from a mast's vanes."""

from collections.abc import Sequence

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.wording import clipped
from windchain.records.dataset import Channel

_MISALIGNED_DEG = 15.0


def join_vanes(
    vanes: Sequence[Channel], height_m: float | None
) -> tuple[FloatArray | None, tuple[str, ...]]:
    """The directions of the vane nearest a height, and warnings.

    Its gaps are filled from the next vanes, each turned by its mean difference from those before.
    """
    directions, first, warnings = None, "", []
    for vane in sorted(vanes, key=lambda one: abs((one.height_m or 0) - (height_m or 0))):
        own = vane.kept
        if np.isnan(own).all():
            continue
        if directions is None:
            directions, first = own, vane.name
            continue
        turns = np.radians(directions - own)
        offset = float(np.degrees(np.arctan2(np.nansum(np.sin(turns)), np.nansum(np.cos(turns)))))
        if abs(offset) > _MISALIGNED_DEG:
            warnings.append(
                f"The vane {clipped(vane.name)} reads {-offset:+.0f}° from {clipped(first)}, whose "
                "north is used. If the other is right, choose it with `direction`."
            )
        directions = np.where(np.isnan(directions), (own + offset) % 360, directions)
    return directions, tuple(warnings)
