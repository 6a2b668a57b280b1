"""The model of prices, on a made-up market whose dependence on the wind is known."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from windchain import InputError
from windchain._core.archive import pack, unpack
from windchain.economics.market import MarketCalendar
from windchain.economics.prices import (
    PriceModel,
    check_price_overlap,
    describe_prices,
    fit_prices,
    price_at,
    price_sums,
    shape_at,
)
from windchain.records.record import Record

BERLIN = "Europe/Berlin"
STAMPS = pd.date_range("2019-01-01", "2021-01-01", freq="h", tz=BERLIN, inclusive="left")


def winds(seed, count, steps, step=3600):
    kept = np.exp(-step / 3600 / 20)
    noise = np.random.default_rng(seed).normal(size=(count, steps + 2000))
    scores = lfilter([1], [1, -kept], noise)[:, 2000:]
    return (2.6 + 0.55 * (scores - scores.mean()) / scores.std()) ** 2


def power(speeds):
    return 2000 * np.clip((speeds - 3) / 9, 0, 1) ** 2


def market(speeds, stamps=STAMPS, slope=45):
    """Prices fall with the wind, peak at 18:00 local time, and are lower on Sundays."""
    noise = lfilter([1], [1, -0.9], np.random.default_rng(9).normal(0, 3, len(stamps)))
    felt = pd.Series(power(speeds) / 2000).ewm(span=5).mean().to_numpy()
    usual = 55 + 25 * (stamps.hour == 18) - 15 * (stamps.day_of_week == 6)
    return pd.Series(usual - slope * felt + noise, stamps)


WIND = pd.Series(winds(1, 1, len(STAMPS))[0], STAMPS)
PRICES = market(WIND.to_numpy())


def fit(prices=PRICES, wind=WIND, references=None):
    record = Record.of(wind)

    def simulate(first, count, steps):
        return winds(100 + first, count, steps, record.step_seconds).astype(np.float32), None

    return fit_prices(prices, record, simulate, references or {})


def calendar_from(first, step=3600, zone=BERLIN):
    steps = 365 * 86_400 // step
    return MarketCalendar(pd.date_range(first, periods=steps, freq=f"{step}s", tz=zone), step)


YEAR = calendar_from("2019-01-01")
SYNTHETIC = winds(2, 120, 8760)


def drawn(model, calendar=YEAR, speeds=SYNTHETIC):
    return np.array([model.draw(one, calendar, 5, n) for n, one in enumerate(speeds)])


def capture(prices, speeds):
    return np.average(prices, weights=power(np.asarray(speeds))) / np.mean(prices)


def codes(notices):
    return {notice.code for notice in notices}


@pytest.fixture(scope="module")
def model():
    return fit()


def test_synthetic_prices_have_the_records_capture_rate_range_and_negative_share(model):
    shapes = drawn(model)
    assert capture(PRICES, WIND) < 0.8
    assert capture(shapes, SYNTHETIC) == pytest.approx(capture(PRICES, WIND), abs=0.01)
    own = PRICES.groupby(STAMPS.date).agg(np.ptp).mean() / PRICES.mean()
    assert np.ptp(shapes.reshape(-1, 24), axis=1).mean() == pytest.approx(own, rel=0.03)
    negative = np.average(PRICES < 0, weights=power(WIND))
    assert np.average(shapes < 0, weights=power(SYNTHETIC)) == pytest.approx(negative, rel=0.25)
    assert model.notices == ()
    assert model.level == pytest.approx(PRICES.mean())
    assert model.yearly_means["2020"] == pytest.approx(PRICES["2020"].mean())


def test_the_mean_shape_is_one_and_a_windy_year_has_lower_prices(model):
    means = drawn(model).mean(axis=1)
    assert means.mean() == pytest.approx(1, abs=0.008)
    assert np.corrcoef(means, power(SYNTHETIC).mean(axis=1))[0, 1] < -0.9


@pytest.mark.parametrize(
    ("price_zone", "wind_zone"), [(BERLIN, BERLIN), (BERLIN, "UTC"), ("UTC", BERLIN)]
)
def test_the_peak_and_the_sunday_follow_the_markets_clock_through_summer_time(
    price_zone, wind_zone
):
    model = fit(PRICES.tz_convert(price_zone), WIND.tz_convert(wind_zone))
    calendar = calendar_from("2023-07-13 11:00", zone=wind_zone)
    local = calendar.stamps.tz_convert(BERLIN)
    mean = pd.Series(drawn(model, calendar).mean(axis=0), local)
    peaks = mean.iloc[24:-24].groupby(lambda stamp: stamp.date()).idxmax()
    assert {stamp.hour for stamp in peaks.iloc[1:-1]} == {18}
    weekdays = mean.groupby(local.day_of_week).mean()
    assert weekdays[:6].mean() - weekdays[6] == pytest.approx(15 / PRICES.mean(), abs=0.05)


def test_a_year_depends_on_its_wind_seed_and_number_and_survives_storage(model):
    stored = unpack(PriceModel, pack(model))
    one = model.draw(SYNTHETIC[0], YEAR, 5, 2**31)
    assert np.array_equal(stored.draw(SYNTHETIC[0], calendar_from("2019-01-01"), 5, 2**31), one)
    assert len({model.draw(SYNTHETIC[0], YEAR, 5, n).sum() for n in range(20)}) > 3
    assert len({model.draw(SYNTHETIC[0], YEAR, seed, 0).sum() for seed in range(20)}) > 3


def test_speeds_that_end_before_the_calendar_are_refused(model):
    with pytest.raises(ValueError, match="end before"):
        model.draw(SYNTHETIC[0, :5000], YEAR, 5, 0)


def test_prices_hold_for_the_markets_hour_in_ten_minute_years():
    stamps = pd.date_range(STAMPS[0], periods=6 * len(STAMPS), freq="10min")
    wind = pd.Series(winds(1, 1, len(stamps), 600)[0], stamps)
    prices = market(wind.resample("h").mean().to_numpy())
    speeds = winds(2, 40, 6 * 8760, 600)
    shapes = drawn(fit(prices, wind.iloc[2:]), calendar_from("2019-01-01 00:20", 600), speeds)
    assert np.ptp(shapes[:, 4:-2].reshape(-1, 6), axis=1).max() == 0
    assert capture(shapes, speeds) == pytest.approx(capture(prices.repeat(6), wind), abs=0.015)


def test_wind_of_long_steps_gives_hourly_prices():
    wind, speeds = WIND.iloc[::3], SYNTHETIC[:, ::3]
    shapes, own = drawn(fit(wind=wind), speeds=speeds), capture(PRICES, wind.repeat(3))
    assert capture(shapes, speeds.repeat(3, axis=1)) == pytest.approx(own, abs=0.015)


def test_gaps_in_both_series_leave_the_capture_rate():
    hours, rng = np.arange(len(STAMPS)), np.random.default_rng(3)
    prices = PRICES.mask((hours // 1000 == 3) | (rng.random(len(hours)) < 0.05))
    wind = WIND.mask((hours // 1000 == 9) | (rng.random(len(hours)) < 0.05))
    shapes = drawn(fit(prices, wind))
    assert capture(shapes, SYNTHETIC) == pytest.approx(capture(PRICES, WIND), abs=0.02)


@pytest.mark.parametrize("price", [37.3, 0.0, -4.0])
def test_a_constant_price_gives_exactly_one_even_without_overlap(price):
    prices = pd.Series(price, STAMPS[:100] - pd.Timedelta(days=900))
    model = fit(prices)
    assert model.level == price
    assert (model.draw(SYNTHETIC[0], YEAR, 1, 0) == 1).all()
    assert (shape_at(prices, prices.index) == 1).all()


def test_a_tariff_of_two_levels_keeps_them():
    tariff = pd.Series(np.where(STAMPS.hour >= 12, 60.0, 20.0), STAMPS)
    model = fit(tariff)
    expected = np.where(YEAR.stamps.hour >= 12, 1.5, 0.5)
    assert np.mean(np.abs(drawn(model) - expected) < 0.01) > 0.99
    assert codes(model.notices) == {"prices_ignore_wind"}


@pytest.mark.parametrize("mean", [0.0, -30.0])
def test_a_level_near_or_under_zero_does_not_blow_up_the_shape(mean):
    prices = PRICES - PRICES.mean() + mean
    model, shape = fit(prices), shape_at(prices, STAMPS)
    assert "price_level_near_zero" in codes(model.notices)
    assert np.corrcoef(shape, prices)[0, 1] > 0.99
    assert np.abs(shape).max() < 15
    assert drawn(model).mean() == pytest.approx(1, abs=0.05)


def test_the_level_is_halfway_between_the_year_around_each_hour_and_its_calendar_year():
    stamps = pd.date_range("2019", "2023", freq="h")
    rising = pd.Series(np.linspace(50, 150, len(stamps)), stamps)
    shape, around = shape_at(rising, stamps), rising.clip(62.5, 137.5)
    # The last hour is alone in 2023, which so has no mean of its own.
    calendar = np.minimum(62.5 + 25 * (stamps.year - 2019), 137.5)
    expected = (rising / (around + calendar)).to_numpy()
    np.testing.assert_allclose(shape, expected / expected.mean(), atol=0.002)
    assert shape.mean() == pytest.approx(1)
    year = PRICES["2020"]
    assert shape_at(year, year.index) == pytest.approx(year / year.mean())


def test_a_steps_price_is_the_mean_of_its_known_intervals():
    quarters = pd.date_range("2020-06-01 02:00", periods=8, freq="15min", tz=BERLIN)
    prices = pd.Series([1, 2, 3, 6, np.nan, 0, -8, np.nan], quarters)
    hours = pd.date_range("2020-05-31 23:00", periods=4, freq="h", tz="UTC")
    np.testing.assert_allclose(price_at(prices, hours, 3600), [np.nan, 3, -4, np.nan])
    tens = pd.date_range("2020-06-01 01:00", periods=3, freq="10min")  # This is standard time.
    np.testing.assert_allclose(price_at(prices, tens, 600), [1, 1.5, 2])


def test_uneven_stamps_and_long_steps_are_refused():
    with pytest.raises(InputError, match="evenly spaced"):
        fit(PRICES.drop(STAMPS[5]))
    with pytest.raises(InputError, match="steps of over an hour"):
        fit(PRICES.iloc[::24])


def test_spikes_of_3000_keep_the_capture_rate_and_the_range():
    prices = PRICES.mask(np.random.default_rng(1).random(len(STAMPS)) < 0.002, 3000)
    shapes = drawn(fit(prices))
    assert capture(shapes, SYNTHETIC) == pytest.approx(capture(prices, WIND), abs=0.02)
    own = prices.groupby(STAMPS.date).agg(np.ptp).mean() / prices.mean()
    assert np.ptp(shapes.reshape(-1, 24), axis=1).mean() == pytest.approx(own, rel=0.1)


def test_quarters_of_an_hour_are_averaged_with_a_notice(model):
    stamps = pd.date_range(STAMPS[0], periods=4 * len(STAMPS), freq="15min")
    quarters = fit(pd.Series((PRICES.to_numpy()[:, None] + [-3, -1, 1, 3]).ravel(), stamps))
    assert codes(quarters.notices) == {"prices_averaged"}
    assert np.abs(drawn(quarters) - drawn(model)).mean() < 1e-3


def test_wind_without_a_zone_is_taken_as_standard_time_with_a_notice(model):
    naive = fit(wind=WIND.tz_convert("UTC+01:00").tz_localize(None))
    assert codes(naive.notices) == {"price_clock_assumed"}
    assert np.array_equal(drawn(naive, calendar_from("2019-01-01", zone=None)), drawn(model))


@pytest.mark.parametrize(
    ("hours", "code"), [(-12, "price_clock_suspect"), (24 * 30, "prices_ignore_wind")]
)
def test_a_wrong_clock_or_date_gets_a_notice(hours, code):
    assert code in codes(fit(PRICES.shift(hours, freq="h")).notices)


def test_a_missing_season_gets_a_notice_and_half_a_year_is_refused():
    model = fit(PRICES.iloc[: 24 * 270])
    assert codes(model.notices) == {"prices_lack_seasons"}
    assert capture(drawn(model), SYNTHETIC) == pytest.approx(capture(PRICES, WIND), abs=0.04)
    for prices in (PRICES.iloc[: 24 * 180], PRICES.where(STAMPS.month <= 6)):
        with pytest.raises(InputError, match="It takes 270") as refusal:
            fit(prices)
        assert refusal.value.field == "prices"


def test_prices_of_other_years_are_matched_through_the_best_reference():
    stamps = pd.date_range(end=STAMPS[-1], periods=2 * len(STAMPS), freq="h")
    roots = np.sqrt(winds(4, 4, len(stamps))) - 2.6

    def station(row, share):
        return pd.Series((2.6 + share * roots[0] + np.sqrt(1 - share**2) * roots[row]) ** 2, stamps)

    site, prices = station(1, 0.97), market(station(1, 1)[STAMPS].to_numpy())
    shares = {"unrelated": (3, 0.3), "far": (3, 0.85), "near": (2, 0.97)}
    references = {name: Record.of(0.6 * station(*one)) for name, one in shares.items()}
    model = fit(prices, site[:"2018"], references)
    assert (model.matched_through, codes(model.notices)) == ("near", {"prices_through_reference"})
    own = capture(prices, site[STAMPS])
    assert capture(drawn(model), SYNTHETIC) == pytest.approx(own, abs=0.02)
    with pytest.raises(InputError, match=r"unrelated has a daily correlation of 0\.[23]"):
        fit(prices, site[:"2018"], {"unrelated": references["unrelated"]})
    assert fit(prices, site, references).matched_through is None


@pytest.mark.slow
def test_prices_that_have_no_wind_for_a_year_are_noticed():
    assert "prices_partly_used" in codes(fit(wind=WIND["2020":]).notices)
    assert "prices_partly_used" not in codes(fit(wind=WIND["2019-07":]).notices)


def test_the_stamps_alone_refuse_prices_that_nothing_overlaps():
    def span(first, last):
        return datetime.fromisoformat(first), datetime.fromisoformat(last)

    prices, wind = span("2019-01-01T00:00Z", "2020-01-01T00:00Z"), span("2015-01-01", "2019-04-11")
    check_price_overlap(prices, span("2019-03-01", "2022-01-01"), [])
    check_price_overlap(prices, wind, [span("2018-01-01", "2021-01-01")])
    for references in ([], [span("2019-06-01", "2021-01-01")], [span("2000-01-01", "2019-01-01")]):
        with pytest.raises(InputError, match="overlap by 100 days"):
            check_price_overlap(prices, wind, references)


def described(model, prices=PRICES, shapes=None, level_given=True, kw=None):
    shapes = drawn(model) if shapes is None else shapes
    pairs = zip(shapes, power(SYNTHETIC), strict=True)
    sums = np.array([price_sums(*pair, YEAR) for pair in pairs])
    kw = power(WIND.to_numpy()) if kw is None else kw
    return describe_prices(model, 80, level_given, sums, prices, kw, MarketCalendar(STAMPS, 3600))


def test_the_summary_has_the_figures_that_pandas_gives(model):
    (summary, notices), shapes = described(model), drawn(model)
    assert notices == ()
    assert summary.capture_rate == pytest.approx(capture(shapes, SYNTHETIC))
    assert summary.captured_price == pytest.approx(80 * summary.capture_rate)
    share = np.average(shapes < 0, weights=power(SYNTHETIC))
    assert summary.negative_energy_share == pytest.approx(share)
    shape = pd.Series(shape_at(PRICES, STAMPS), STAMPS)
    assert summary.record_capture_rate == pytest.approx(capture(shape, WIND))
    assert summary.record_daily_range == pytest.approx(
        shape.groupby(STAMPS.date).agg(np.ptp).mean()
    )
    assert summary.record_shape_by_hour == pytest.approx(shape.groupby(STAMPS.hour).mean().tolist())
    assert summary.record_shape_by_output[-1] == pytest.approx(shape[power(WIND) >= 1800].mean())
    raw = capture(PRICES["2020"], WIND["2020"])
    assert summary.record_capture_rate_by_year["2020"] == pytest.approx(raw)
    yearly = np.std([capture(*pair) for pair in zip(shapes, SYNTHETIC, strict=True)])
    assert summary.record_capture_rate_error == pytest.approx(yearly / np.sqrt(2), rel=0.5)


def test_prices_that_depart_and_a_level_that_varies_get_notices(model):
    assert codes(described(model, shapes=drawn(model)[::-1])[1]) == {"synthetic_prices_depart"}
    varied = replace(model, yearly_means={"2019": 30.0, "2020": 90.0})
    assert codes(described(varied, level_given=False)[1]) == {"price_level_varies"}
    assert described(varied)[1] == ()


def test_a_summary_without_overlap_or_without_prices_has_no_figures_of_the_record(model):
    summary, _ = described(model, kw=np.full(len(STAMPS), np.nan))
    assert (summary.record_capture_rate, summary.record_capture_rate_by_year) == (None, {})
    summary, _ = described(None, None, np.ones_like(SYNTHETIC))
    assert (summary.capture_rate, summary.captured_price, summary.daily_range) == (1, 80, 0)
