"""The papers' experiments start where they say, on a wind that walks up and down a ladder."""

import numpy as np
import pytest

from tests.oracles.known_wind import RAMP
from tests.oracles.records import series
from windchain.records.record import Record
from windchain.validation.papers import repeat_papers


def test_the_starts_lie_on_either_side_of_the_cut_in_and_in_strong_wind():
    generator = np.random.default_rng(1)
    ladder = np.tile([0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 6.5, 5.5, 4.5, 3.5, 2.5, 1.5], 40)
    speeds = series(np.repeat(ladder, generator.integers(1, 4, len(ladder))), "h")
    found = repeat_papers(Record.of(speeds), RAMP, 2, 1)

    states = found.fits[0].state_speeds_ms
    for experiments, speed in ((found.running, 3.5), (found.standing, 2.5), (found.strong, 6.5)):
        starts = [one.start for one in experiments]
        assert [(states[s.state], states[s.previous], s.previous_duration) for s in starts] == [
            pytest.approx((speed, speed + side, lasted)) for side in (-1, 1) for lasted in (1, 3)
        ]
        first = experiments[0]
        assert first.curves.steps[-1] == first.energy.steps[-1] == 100
        assert first.energy.mean_kwh[1] == pytest.approx(max(100 * (speed - 3), 0))
    assert found.hourly_sweep is found.strong[0].curves.rmse is None
    assert found.measured_ms.tolist() == speeds[:960].tolist()
