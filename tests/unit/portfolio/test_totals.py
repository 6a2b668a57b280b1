"""Two members added up by hand."""

import numpy as np
import pytest
from scipy import stats

from tests.oracles.known_wind import yield_of
from windchain.assessment.budget import Uncertainty, UncertaintyLine
from windchain.portfolio.totals import add_up

Z90 = stats.norm.ppf(0.9)

# Three quarters of the energy, and a quarter.
MEMBERS = (
    yield_of(
        3, 1e6, Uncertainty.of(0.03, 0.04, 0.02, 0.08, {"shear": 0.04, "icing": 0.02}), 1e3, 2e3
    ),
    yield_of(2, 5e5, Uncertainty.of(0.12, 0.05, 0.1, 0.04, {"shear": 0.08}), 2e3, 4e3),
)


def total_at(r):
    return add_up(MEMBERS, np.array([[1, r], [r, 1.0]]), 2000)


def added(first, second, r):
    return (first**2 + second**2 + 2 * r * first * second) ** 0.5


@pytest.mark.parametrize("r", [0, 0.4, 1])
def test_the_winds_parts_add_by_their_correlation_and_shared_errors_add_in_full(r):
    total = total_at(r)
    parts = total.uncertainty
    one_year, short = added(0.75 * 0.05, 0.25 * 0.13, r), added(0.75 * 0.02, 0.25 * 0.1, r)
    assert parts.weather == pytest.approx(added(0.75 * 0.03, 0.25 * 0.12, r))
    assert np.hypot(parts.weather, parts.year_to_year) == pytest.approx(one_year)
    assert parts.short_record == pytest.approx(short)
    assert parts.missing_seasons == pytest.approx(0.07)
    assert parts.further == pytest.approx({"shear": 0.05, "icing": 0.015})

    p90 = 4e6 * (1 - Z90 * np.linalg.norm([one_year, short, 0.07, 0.05, 0.015]))
    apart = 4e6 - Z90 * (3e6 * 0.0113**0.5 + 1e6 * 0.0349**0.5)
    assert (total.annual_energy_kwh.p50, total.annual_energy_kwh.p90) == pytest.approx((4e6, p90))
    assert total.sum_of_p90_kwh == pytest.approx(apart)
    assert total.diversification_gain_kwh == pytest.approx(p90 - apart)
    assert (total.gross_energy_kwh, total.rated_kw) == (5e6, 2500)
    assert total.capacity_factor == pytest.approx(4e6 / 2500 / 8766)


@pytest.mark.parametrize("r", [0, 0.4, 1])
def test_each_side_of_the_monthly_bands_adds_like_a_standard_deviation(r):
    monthly = total_at(r).monthly
    assert monthly.mean_kwh == pytest.approx(4e6 / 12)
    assert monthly.mean_kwh - monthly.p90_kwh == pytest.approx(added(3e3, 4e3, r))
    assert monthly.p10_kwh - monthly.mean_kwh == pytest.approx(added(6e3, 8e3, r))


def test_the_total_leaves_out_whatever_one_member_does():
    drift = UncertaintyLine(name="Drift", group="reference", basis="", speed=0.015)
    known = Uncertainty.of(0.03, 0.04, 0, 0, {"measurement": 0.02, "shear": 0.01}, [drift])
    full, bare = yield_of(1, 1e6, known, 1, 1), MEMBERS[1]
    assert add_up([full, full], np.eye(2), 2000).uncertainty.left_out == known.left_out
    left_out = add_up([full, bare], np.eye(2), 2000).uncertainty.left_out
    assert left_out == bare.uncertainty.left_out
    assert "long-term correction" in left_out[0]
