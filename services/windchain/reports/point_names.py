"""Names beside the points of a crowded map, wherever they hide no point and no other name."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

from windchain._core.arrays import FloatArray
from windchain.reports.drawing import INK, label

_POINTS = 7.0
_LETTER_WIDTH = 0.66  # Of the font's size. It is generous, because the browser chooses the font.
_CLEAR = 4.0
_LONGEST = 14


class PointNames(Artist):
    """The names of points whose markers have this `area`, in square points.

    They are placed while the figure is drawn, because only then is the map's scale known.
    """

    zorder = 3

    def __init__(self, names: Sequence[str], places: FloatArray, area: float) -> None:
        super().__init__()
        self._names, self._places, self._radius = names, places, area**0.5 / 2
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Draw each name to the right of its point, or else left, above or below."""
        assert self.axes is not None
        scale = self.axes.figure.dpi / 72
        centres, radius = self.axes.transData.transform(self._places), self._radius * scale
        frame = self.axes.bbox
        # Each row of `boxes` is a centre and half a size: the points first, and then the names.
        boxes = np.tile(np.c_[centres, np.full_like(centres, radius)], (2, 1))
        count = len(centres)
        for own, (name, centre) in enumerate(zip(self._names, centres, strict=True)):
            text = label(name, _LONGEST)
            half = np.array([len(text) * _LETTER_WIDTH, 1.0]) * _POINTS * scale / 2
            for side in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                at = centre + side * (half + radius + scale)
                # A name must be clearly nearer to its own point than to any other.
                reach = boxes[:count, 2:] + half + _CLEAR * scale
                hides = (np.abs(boxes[:count, :2] - at) < reach).all(axis=1)
                hides[own] = False
                if not hides.any() and frame.contains(*at - half) and frame.contains(*at + half):
                    boxes[count], count = (*at, *half), count + 1
                    shown = Text(*at, text=text, color=INK, ha="center", va="center", size=_POINTS)
                    shown.set_figure(self.axes.figure)
                    shown.draw(renderer)
                    break
