"""`energy` takes a date as its horizon and references, and gives P-values."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windchain
from windchain import InputError
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_REFERENCE, EXAMPLE_SITE
from windchain.measures.horizons import steps_until
from windchain.stats import total_quantiles

PLANT = {"turbine": "senvion-mm82", "height_m": 80, "hub_height_m": 80, "losses": "8%"}


def paris(text):
    return pd.Timestamp(text, tz="Europe/Paris")


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.fixture(scope="module")
def wind():
    return windchain.read_dataset(EXAMPLE_SITE, step="1h")


@pytest.fixture(scope="module")
def model(wind):
    return windchain.fit(wind)


@pytest.mark.parametrize(
    ("first", "horizon", "measured", "hours"),
    [
        ("2030-03-31", "2030-03-31", False, 23),
        ("2030-10-27", date(2030, 10, 27), False, 25),
        ("2030-06-01", "2030-06-01T06:00", False, 6),
        ("2030-06-01", datetime(2030, 6, 1, 6, 30), False, 7),
        ("2030-06-01", "2030-06-01T06:00Z", False, 8),
        ("2030-12-01", "year_end", True, 31 * 24),
        ("2030-06-30 23:00", "month_end", False, 1),
        ("2030-06-30 23:00", "Month end", False, 1),
        ("2030-06-30 23:00", "month_end", True, 1 + 31 * 24),
    ],
)
def test_a_horizon_is_counted_on_the_sites_clock(first, horizon, measured, hours):
    assert steps_until(horizon, paris(first), 3600, measured) == hours


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"horizon": "year_end"}, "needs a time to count from"),
        ({"horizon": "2001-01-01", "start": "latest"}, "not after the start"),
        ({"horizon": "2030-02-30", "start": "latest"}, "not a duration or a date"),
        ({"horizon": "31/12/2030", "start": "latest"}, "not a duration or a date"),
    ],
)
def test_a_horizon_that_cannot_be_counted_is_refused(model, asked, words):
    with pytest.raises(InputError, match=words) as refusal:
        windchain.energy(model, **PLANT, **asked)
    assert refusal.value.field == "horizon"


def test_a_date_gives_the_energy_of_its_length_and_a_month_states_its_basis(model):
    asked = PLANT | {"start_time": "2030-02-01", "trajectories": 50, "seed": 1}
    dated, month, week = (
        windchain.energy(model, horizon=one, **asked) for one in ("2030-02-28", "28d", "7d")
    )
    assert dated.to_dict() == month.to_dict()
    assert dated.end_time.replace(tzinfo=None) == datetime(2030, 3, 1)
    assert "measured_period_only" in codes(month) - codes(week)


@pytest.mark.parametrize(
    ("job", "more", "kind"),
    [
        (windchain.assess, {}, "multiscale"),
        (windchain.assess, {"sampling": "spot"}, "second_order_duration"),
        (windchain.farm, {"layout": EXAMPLE_LAYOUT}, "multiscale"),
    ],
)
def test_a_years_mean_is_the_long_term_p50(wind, model, job, more, kind):
    # The reference's earlier years are made windier, so that the correction is large.
    era5 = windchain.read_series(EXAMPLE_REFERENCE)
    asked = PLANT | more | {"references": [era5 * np.where(era5.index.year < 2014, 1.05, 1)]}
    quick = {"years": 2} if job is windchain.farm else {"diagnostics": False}
    p50 = job(wind, **asked, **quick, seed=1).annual_energy_kwh.p50
    model = model if kind == "multiscale" else windchain.fit(wind, kind)
    year = windchain.energy(model, **asked, horizon="1y", trajectories=600, seed=1)
    assert year.mean_kwh[-1] == pytest.approx(p50, rel=0.01)
    assert year.speed_factor > 1.02
    assert "measured_period_only" not in codes(year)


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
def test_the_p_values_of_coin_tosses_are_the_binomials(method):
    stay = [0, *0.5 ** np.arange(1, 40), 0.5**39]
    coin = windchain.from_kernel([[np.zeros(41), stay], [stay, np.zeros(41)]])
    result = windchain.energy(coin, reward=[0, 1], horizon=400, method=method, seed=1)
    for steps in (100, 400):
        found = [curve[steps] for curve in (result.p90_kwh, result.p50_kwh, result.p10_kwh)]
        assert found == pytest.approx(stats.binom.ppf([0.1, 0.5, 0.9], steps, 0.5), abs=1)


def test_a_sample_that_outgrows_its_memory_keeps_more_at_the_horizon(monkeypatch):
    monkeypatch.setattr(total_quantiles, "_MOST_VALUES", 100)
    totals, kept = np.random.default_rng(1).random((130, 4)), total_quantiles.SampledTotals(130, 4)
    for batch in np.split(totals, [20, 60, 110]):
        kept.add(batch)
    expected = [*np.median(totals[:25, :3], axis=0), np.median(totals[:100, 3])]
    assert kept.quantiles([0.5])[0] == pytest.approx(expected)
