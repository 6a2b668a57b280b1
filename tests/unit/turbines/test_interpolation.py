import numpy as np
import pytest

from windchain.turbines.interpolation import curve_at


@pytest.mark.parametrize("points", [[3.0, 25.0], [0.0, 3.0, 3.0001, 3.0002, 7.3, 11.0, 25.0]])
def test_many_speeds_get_the_numbers_of_np_interp(points):
    generator, points = np.random.default_rng(0), np.array(points)
    values = generator.uniform(1, 2000, len(points))
    awkward = [*points, *np.nextafter(points, 0), *np.nextafter(points, 99), np.nan, np.inf, -1]
    speeds = np.resize([*awkward, *generator.uniform(0, 30, 5000)], (2, 40_000))
    expected = np.interp(speeds, points, values, left=0.0)
    np.testing.assert_allclose(curve_at(speeds, points, values), expected, rtol=1e-14)
