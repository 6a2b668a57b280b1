"""Names and tooltips on a crowded map."""

import re

import numpy as np

from windchain.reports.drawing import inline_svg, tooltip
from windchain.reports.point_names import PointNames


def drawn(names, places):
    def draw(axes):
        axes.scatter(*places.T, s=20).set_urls([tooltip(name) for name in names])
        axes.add_artist(PointNames(names, places, 20))
        axes.margins(0.1)

    return str(inline_svg(draw, "Map", True, 6))


def grid(columns, rows):
    return np.array([(x, y) for y in range(rows) for x in range(columns)], float)


def test_eighty_points_all_have_their_names():
    names = [f"WTG{number}" for number in range(80)]
    assert re.findall(r">(WTG\d+)</text>", drawn(names, grid(10, 8))) == names


def test_a_point_without_room_for_its_name_has_it_as_a_tooltip():
    names = [f"WTG{number}" for number in range(1000)]
    svg = drawn(names, grid(40, 25))
    assert re.findall("<title>(.*?)</title>", svg) == names
    assert ">WTG0</text>" in svg
    assert ">WTG500</text>" not in svg


def test_a_name_stays_text():
    svg = drawn(['<b>"$a$', "B"], grid(2, 1))
    assert "<title>&lt;b&gt;&#34;$a$</title>" in svg
    assert "<b>" not in svg
    assert "<a " not in svg
