"""The chart of wind states names the bands that a reader can see."""

from types import SimpleNamespace

import numpy as np
from matplotlib.figure import Figure

from windchain.reports.curve_pages import states_chart


def test_of_many_states_the_legend_names_each_likely_one():
    result = SimpleNamespace(steps=np.arange(3), step_seconds=600, edges_ms=np.arange(1, 17))
    chances = np.zeros((3, 17))
    chances[:, 2:14] = 1 / 12
    axes = Figure().subplots()
    states_chart(result, chances).draw(axes)
    named = [text.get_text() for text in axes.get_legend().get_texts()]
    assert named == [f"{low} to {low + 1} m/s" for low in range(13, 1, -1)]
