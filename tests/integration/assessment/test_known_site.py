"""Every figure of `windchain.assess`, at a made-up site whose hours are independent draws."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import windchain
from tests.oracles.known_wind import MONTH_HOURS, RAMP, YEAR_HOURS, even_draws, ramp_kw, year_mean
from windchain.assessment.changes import assessment_since

HUB = even_draws("2021", "2022", 0, 20.5, seed=1)
DENSITY_FACTOR, KEPT = 0.9, 0.9 * 0.95
SMALL = windchain.PowerCurve([3, 13, 20], [0, 400, 400], "small", hub_height_m=40)
TALL = windchain.PowerCurve(RAMP.speeds_ms, RAMP.power_kw, "tall", hub_height_m=90)


def gross_kw(hub):
    return ramp_kw(DENSITY_FACTOR * hub) * (hub <= 20)


def one_year(hub):
    """The prior's 4% of speed, as a share of energy."""
    slope = year_mean(gross_kw(1.05 * hub) - gross_kw(0.95 * hub)) / 0.1
    return 0.04 * abs(slope) / year_mean(gross_kw(hub))


POWER = gross_kw(HUB)
GROSS = year_mean(POWER) * YEAR_HOURS
LULL = DENSITY_FACTOR * HUB < 3


@pytest.fixture(scope="module")
def site():
    return windchain.assess(
        HUB / 1.5,
        [SMALL, TALL],
        height_m=40,
        shear_exponent=0.5,
        air_density_kg_m3=1.225 * DENSITY_FACTOR**3,
        losses={"wake": 0.1, "grid": 0.05},
        uncertainties={"curve": 0.03},
        speed_variation=0.04,
        window_hours=2,
        window_limit_ms=12,
        seed=1,
    )


def test_the_energy(site):
    assert site.correction.height_factor == pytest.approx(1.5)
    assert site.correction.density_factor == pytest.approx(DENSITY_FACTOR)
    assert (site.turbine, site.cut_in_ms, site.cut_out_ms, site.rated_kw) == ("tall", 3, 20, 1000)
    assert site.gross_energy_kwh == pytest.approx(GROSS)
    assert site.annual_energy_kwh.p50 == pytest.approx(KEPT * GROSS)
    assert site.capacity_factor == pytest.approx(KEPT * GROSS / YEAR_HOURS / 1000)
    assert site.wind.mean_ms == pytest.approx(year_mean(HUB))
    assert site.wind.simulated_monthly_ms.mean() == pytest.approx(HUB.mean(), rel=0.02)


def test_the_uncertainty(site):
    parts = site.uncertainty
    assert parts.weather == pytest.approx(POWER.std() / POWER.mean() / 8760**0.5, rel=0.3)
    assert site.variation.prior == pytest.approx(one_year(HUB))
    year = max(one_year(HUB), parts.weather)
    shear = 0.07 * np.log(90 / 40) * one_year(HUB) / 0.04
    for years, row in site.to_frame().iterrows():
        spread = (year**2 / years + year**2 + 0.03**2 + shear**2) ** 0.5
        expected = stats.norm.isf([0.5, 0.75, 0.9, 0.99, 0.1], 1, spread) * KEPT * GROSS
        assert row.to_numpy() == pytest.approx(expected, rel=1e-4)


def test_the_months(site):
    monthly = site.monthly
    assert monthly.mean_kwh == pytest.approx(KEPT * POWER.mean() * MONTH_HOURS, rel=0.04)
    weather = (POWER.std() / POWER.mean()) ** 2 / MONTH_HOURS
    spread = np.sqrt(2 * (weather + site.uncertainty.year_to_year**2) + 0.03**2)
    width = (monthly.p10_kwh - monthly.p90_kwh) / monthly.mean_kwh
    assert width == pytest.approx(2 * stats.norm.ppf(0.9) * spread, rel=0.25)


def test_the_standstill(site):
    assert site.below_cut_in == pytest.approx(year_mean(LULL))
    assert site.above_cut_out == pytest.approx(year_mean(HUB >= 20))
    lulls, p = site.lulls, LULL.mean()
    assert lulls.count_per_year == pytest.approx(YEAR_HOURS * p * (1 - p), rel=0.05)
    assert lulls.mean_hours == pytest.approx(1 / (1 - p), rel=0.05)
    assert lulls.measured_longest_hours == LULL.groupby((~LULL).cumsum()).sum().max()
    # Some 1.0 lulls a year last 5 hours, 0.16 last 6, and 0.03 last 7.
    assert (lulls.longest_hours, lulls.longest_1_in_10_hours) == pytest.approx((5, 6), abs=1)


def test_the_maintenance_windows(site):
    windows, p = site.maintenance, (HUB < 12).mean()
    opens = (HUB.rolling(2).max().shift(-1) < 12).iloc[:-1]
    assert (windows.hours, windows.limit_ms) == (2, 12)
    assert windows.measured_chance == pytest.approx(opens.groupby(opens.index.month).mean().array)
    assert windows.chance.mean() == pytest.approx(p**2, rel=0.05)
    # Two successes in a row take (1 + p) / p^2 tries, of which they are the last two.
    assert windows.mean_wait_hours.mean() == pytest.approx((1 + p) / p**2 - 2, rel=0.1)


def test_the_other_turbine_is_ranked_in_the_wind_at_its_own_hub(site):
    first, second = site.ranking
    assert (first.rank, first.hub_height_m, first.rated_kw) == (1, 90, 1000)
    assert (second.rank, second.hub_height_m, second.rated_kw) == (2, 40, 400)
    p50 = 0.4 * KEPT * year_mean(gross_kw(HUB / 1.5)) * YEAR_HOURS
    p90 = stats.norm.isf(0.9, 1, (2 * one_year(HUB / 1.5) ** 2 + 0.03**2) ** 0.5) * p50
    assert second.annual_energy_kwh.p50 == pytest.approx(p50)
    assert second.annual_energy_kwh.p90 == pytest.approx(p90, rel=1e-4)
    assert second.capacity_factor == pytest.approx(p50 / YEAR_HOURS / 400)


def test_the_papers_curves(site):
    up = (~LULL & (HUB < 20)).mean()
    assert site.reliability.availability == pytest.approx(up, abs=0.01)
    assert site.reliability.reliability[3] == pytest.approx(up**3, abs=0.02)
    assert site.energy.mean_kwh[-1] == pytest.approx(24 * POWER.mean(), rel=0.01)


def test_the_changes_since_an_earlier_assessment(site):
    halved = replace(site.annual_energy_kwh, p50=KEPT * GROSS / 2)
    earlier = replace(site, annual_energy_kwh=halved, data=replace(site.data, valid=8000))
    changes = assessment_since(site, earlier).changes
    assert (changes.added_values, changes.inputs) == (760, ())
    relative = {figure.quantity: figure.relative for figure in changes.figures if figure.relative}
    assert relative == pytest.approx({"annual_energy_kwh.p50": 1})
