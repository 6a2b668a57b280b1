"""Every figure of `windchain.study`, at made-up sites whose hours are independent draws."""

import numpy as np
import pandas as pd
import pytest

import windchain
from tests.oracles.known_wind import RAMP, YEAR_HOURS, even_draws, ramp_kw, year_mean

EAST = even_draws("2021", "2022", 2, 14, seed=1)
HUBS = pd.DataFrame({"east": EAST, "west": 0.5 * EAST + even_draws("2021", "2022", 0, 7, seed=2)})
POWERS = pd.DataFrame({"east": 2 * ramp_kw(EAST), "west": 0.8 * ramp_kw(0.9 * HUBS["west"])})
TOTAL = POWERS.sum(axis=1)


@pytest.fixture(scope="module")
def studied():
    east = {"height_m": 40, "hub_height_m": 90, "shear_exponent": 0.5}
    west = {"height_m": 90, "hub_height_m": 90, "air_density_kg_m3": 1.225 * 0.9**3, "losses": 0.2}
    members = [
        windchain.Member("east", EAST / 1.5, RAMP, 2, **east),
        windchain.Member("west", HUBS["west"], RAMP, **west),
    ]
    return windchain.study(members, keep=2, seed=1)


def test_the_total_energy(studied):
    table, energies = studied.to_frame(), POWERS.apply(year_mean) * YEAR_HOURS
    assert table["p50_kwh"].tolist() == pytest.approx([*energies, energies.sum()])
    assert table["rated_kw"].tolist() == [2000, 1000, 3000]
    assert table["count"].tolist() == [2, 1, 3]
    assert studied.total.gross_energy_kwh == pytest.approx(energies @ [1, 1 / 0.8])
    east, west = (table["p50_kwh"] - table["p90_kwh"])[:2]
    r = studied.dependence.annual_correlation[0, 1]
    # The error of the shear is the east's alone; the rest of it goes with the west's.
    own = studied.members[0].uncertainty
    rest = (own.weather**2 + own.year_to_year**2 + own.short_record**2) ** 0.5 / own.total
    assert rest < 0.95
    shortfall = (east**2 + west**2 + 2 * r * rest * east * west) ** 0.5
    assert studied.total.annual_energy_kwh.p90 == pytest.approx(energies.sum() - shortfall)


def test_the_kept_speeds_are_those_at_the_hubs(studied):
    kept = studied.trajectories[["east", "west"]]
    assert len(kept) == 2 * 8760
    assert kept.mean().tolist() == pytest.approx(HUBS.mean().tolist(), rel=0.02)
    assert kept.std().tolist() == pytest.approx(HUBS.std().tolist(), rel=0.05)


def test_the_dependence(studied):
    found, speeds, powers = studied.dependence, HUBS.corr().to_numpy(), POWERS.corr().to_numpy()
    assert found.overlap_days == pytest.approx(365)
    assert found.measured_correlation == pytest.approx(speeds)
    assert found.measured_power_correlation == pytest.approx(powers)
    assert studied.correlation == pytest.approx(speeds, abs=0.03)
    assert found.power_correlation == pytest.approx(powers, abs=0.03)
    assert not [warning for warning in studied.warnings if "from the measured one" in warning]


def test_the_output(studied):
    output, days = studied.output, TOTAL.resample("D").mean()
    assert output.mean_kw == pytest.approx(TOTAL.mean(), rel=0.02)
    assert output.measured_step_spread_kw == pytest.approx(TOTAL.std(ddof=0))
    assert output.measured_daily_spread_kw == pytest.approx(days.std(ddof=0), rel=1e-5)
    assert output.step_spread_kw == pytest.approx(TOTAL.std(), rel=0.03)
    assert output.daily_spread_kw == pytest.approx(TOTAL.std() / 24**0.5, rel=0.15)
    assert output.independent_step_spread_kw == pytest.approx(POWERS.var().sum() ** 0.5, rel=0.03)
    assert output.levels_kw == pytest.approx(28 * np.arange(101))
    under = [(level > TOTAL).mean() for level in output.levels_kw]
    assert output.measured_chance_under == pytest.approx(under, abs=2e-4)
    assert output.chance_under == pytest.approx(under, abs=0.03)


def test_the_low_output(studied):
    low, p = studied.low_output, (TOTAL < 300).mean()
    assert (low.threshold_kw, low.measured_chance) == pytest.approx((300, p))
    assert low.chance == pytest.approx(p, rel=0.1)
    assert low.hours_per_year == pytest.approx(low.chance * YEAR_HOURS)
    assert low.spells.mean_hours == pytest.approx(1 / (1 - p), rel=0.05)
