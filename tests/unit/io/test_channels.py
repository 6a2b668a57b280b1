"""Every channel of a file is read, with its quantity, height, boom and unit."""

import numpy as np
import pandas as pd
import pytest

from tests.forms import table, wind
from windchain import InputError, read_dataset, read_series
from windchain.io.options import ReadOptions
from windchain.io.reading import read_records, read_site

NAN = np.nan
SPEEDS = [5.0, 6.5, 8.0]


def beside_a_speed(name, cells, speeds=None, **options):
    speeds = wind(len(cells)) if speeds is None else speeds
    return read_dataset(table({"wind_speed": speeds, name: cells}), **options)


@pytest.mark.parametrize(
    ("header", "places"),
    [
        ("Spd80mN Spd80mS Spd60mN", [(80, "N"), (80, "S"), (60, "N")]),
        ("WS80_Avg WS60_Avg", [(80, None), (60, None)]),
        ("ws_080_A ws_080_B ws_040", [(80, "A"), (80, "B"), (40, None)]),
        ("WS1_100 WS2_100 WS3_60", [(100, None), (100, None), (60, None)]),
        ("v1_40m_avg v2_30m_avg", [(40, None), (30, None)]),
        ("V80 V60", [(80, None), (60, None)]),
        ("wind_speed_82.5 wind_speed_60.5", [(82.5, None), (60.5, None)]),
        ("Anem80NW Anem80SE", [(80, "NW"), (80, "SE")]),
        ("speed_80m_north speed_80m_south", [(80, "N"), (80, "S")]),
        ("80_WS 60_WS", [(80, None), (60, None)]),
        ("WindSpeed_h120 WindSpeed_h40", [(120, None), (40, None)]),
        ("FF100 FF10 FF2", [(100, None), (10, None), (2, None)]),
        ("SPD80MNW SPD60MNW", [(80, "NW"), (60, "NW")]),
        ("M1_WS80 M1_WS60", [(80, None), (60, None)]),
        ("WS_80_5m WS_2_60m", [(80.5, None), (60, None)]),
        ("Spd_80m_315deg Spd_80m_135deg", [(80, "315"), (80, "135")]),
        ("WTG_10_WS WTG_20_WS", [(None, None)] * 2),
        ("WS1 WS2", [(None, None)] * 2),
        ("WS_11 WS_12 WS_13", [(None, None)] * 3),
        ("WTG10_WS WTG20_WS", [(None, None)] * 2),
        ("WS_10min", [(None, None)]),
    ],
)
def test_heights_and_booms_are_read_however_they_are_spelled(header, places):
    dataset = read_dataset(table(dict.fromkeys(header.split(), SPEEDS)))
    assert [(speed.height_m, speed.boom) for speed in dataset.measuring("speed")] == places


@pytest.mark.parametrize(
    ("mean", "sd", "most"),
    [
        ("Spd{}mN", "Spd{}mNStd", "Spd{}mNMax"),
        ("WS{}_Avg", "WS{}_SD", "WS{}_Max"),
        ("v_{}m_avg", "v_{}m_std", "v_{}m_max"),
        ("Speed {} m [m/s]", "Speed {} m Std Dev [m/s]", "Gust {} m [m/s]"),
        ("WS_{}", "SD_{}", "Gust_{}"),
        ("wind_speed_{}m", "wind_speed_stddev_{}m", "max_wind_speed_{}m"),
    ],
)
def test_a_deviation_and_a_maximum_belong_to_their_speed(mean, sd, most):
    names = [name.format(height) for height in (80, 40) for name in (mean, sd, most)]
    dataset = read_dataset(table(dict.fromkeys(names, SPEEDS)))
    found = [(c.quantity, c.height_m, c.speed) for c in dataset.channels]
    assert found == [
        (quantity, height, None if quantity == "speed" else mean.format(height))
        for height in (80, 40)
        for quantity in ("speed", "speed_sd", "speed_max")
    ]


@pytest.mark.parametrize(
    ("name", "written", "quantity", "value"),
    [
        ("AirTC_Avg", 12.5, "temperature", 12.5),
        ("t2m", 285.65, "temperature", 12.5),
        ("Temp (°F)", 41, "temperature", 5),
        ("Lufttemperatur", -3, "temperature", -3),
        ("BP_kPa", 98.5, "pressure", 985),
        ("sp", 98_500, "pressure", 985),
        ("Pressure (hPa)", 999, "pressure", 999),
        ("Baro (inHg)", 29.92, "pressure", 1013.2),
        ("BP_mmHg", 760, "pressure", 1013.25),
        ("RH", 0.8, "humidity", 80),
        ("Relative humidity (%)", 80, "humidity", 80),
    ],
)
def test_the_air_comes_in_celsius_hectopascals_and_percent(name, written, quantity, value):
    (channel,) = beside_a_speed(name, [written, -9999, written]).measuring(quantity)
    np.testing.assert_allclose(channel.values, [value, NAN, value], rtol=1e-4)


def test_numbers_as_spreadsheets_show_them_are_read():
    cold = beside_a_speed("temp", ["(2.5)", "2.5-", "3 °C"])["temp"]
    high = beside_a_speed("BP (hPa)", ["1,013.5", "1 013", "1,013", "998"])["BP (hPa)"]
    assert [*cold.values, *high.values] == pytest.approx([-2.5, -2.5, 3, 1013.5, 1013, 1013, 998])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Gearbox temperature", [30, 31, 32]),
        ("Dew point temperature", [3, 4, 5]),
        ("PTemp_C", [13, 14, 15]),
        ("Sea level pressure", [1010, 1011, 1012]),
        ("P_avg", [300, 900, 1500]),
        ("Nacelle direction", [200, 210, 220]),
        ("Wave direction", [200, 210, 220]),
        ("WindDir_SD", [8, 9, 10]),
        ("Wind direction", [-4.5, 3.1, -8]),
    ],
)
def test_what_is_not_of_the_free_air_is_no_channel(name, cells):
    assert [c.name for c in beside_a_speed(name, cells).channels] == ["wind_speed"]


@pytest.mark.parametrize(
    ("name", "cells", "degrees"),
    [
        ("wd", [360, 0, 990, 999, 90, 360, 360] * 9, [0, NAN, NAN, NAN, 90, 0, 0] * 9),
        ("wd", [0, 10.5, 350], [0, 10.5, 350]),
        ("wd", ["270", "VRB", "90"], [270, NAN, 90]),
        ("wd", [-90, 170, -170], [270, 170, 190]),
        ("wd", ["270°", "5°", "90°"], [270, 5, 90]),
        ("Dir", ["NNW", "Calm", "e", "West-Southwest"], [337.5, NAN, 90, 247.5]),
        ("Windrichtung", ["NO", "W", "OSO"], [45, 270, 112.5]),
        ("Dirección", ["NO", "E", "OSO"], [315, 90, 247.5]),
        ("Dirección", ["Sudoeste", "Noreste", "Sureste", "Norte", "Este"], [225, 45, 135, 0, 90]),
        ("Windrichting", ["ZW", "O", "NNO"], [225, 90, 22.5]),
        ("Wind Dir (10s deg)", [27, 36, 9], [270, 0, 90]),
        ("direction (rad)", [0.5 * np.pi, np.pi, 0], [90, 180, 0]),
        ("wind_to_direction", [90, 200, 0], [270, 20, 180]),
    ],
)
def test_directions_are_where_the_wind_comes_from(name, cells, degrees):
    dataset = beside_a_speed(name, cells)
    np.testing.assert_allclose(dataset[name].values, degrees)
    assert not np.isnan(dataset["wind_speed"].values).any()


def test_zeros_that_rounding_made_stay_north():
    turns = np.random.default_rng(0).uniform(0, 360, 5000).round(-1)
    np.testing.assert_array_equal(beside_a_speed("wd", turns)["wd"].values, turns % 360)


def test_components_give_the_speed_and_the_direction():
    dataset = read_dataset(table({"u100": [0, -3, 3, 0], "v100": [-5, 0, 4, 0]}))
    speed, vane = dataset.channels
    np.testing.assert_allclose(speed.values, [5, 3, 5, 0])
    np.testing.assert_allclose(vane.values, [0, 90, 216.87, NAN], atol=0.01)
    assert speed.height_m == vane.height_m == 100


def test_a_coarser_step_averages_each_quantity_in_its_own_way():
    content = table(
        {
            "ws": [4, 8, 5, 5],
            "ws_sd": [1, 1, 3, 4],
            "ws_max": [6, 11, 9, 7],
            "wd": [350, 20, 90, 270],
        }
    )
    found = [channel.values for channel in read_dataset(content, step="20min").channels]
    np.testing.assert_allclose(found, [[6, 5], [5**0.5, 12.5**0.5], [11, 9], [5, NAN]])


@pytest.mark.parametrize(
    ("asked", "chosen"), [("wd_40m", "wd_40m"), ("78m", "wd_78m"), ("yaw", "yaw")]
)
def test_the_direction_is_chosen_by_name_or_height(asked, chosen):
    columns = {"ws_80m": SPEEDS, "wd_78m": [10] * 3, "wd_40m": [20] * 3, "yaw": [30] * 3}
    dataset = read_dataset(table(columns), direction=asked)
    assert dataset.direction == chosen
    assert dataset[chosen].values.tolist() == columns[chosen]
    with pytest.raises(InputError, match="`direction` one of: wd_78m, wd_40m"):
        read_dataset(table(columns), direction="vane")


def test_channels_keep_their_own_gaps_on_a_grid_that_spans_them_all():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({f"ws_{h}m": wind(200, seed=h) for h in (80, 40)} | {"T": 5.0})
    frame = frame.mask(rng.random(frame.shape) < 0.1)
    frame.iloc[:5, 0], frame.iloc[[0, -1], 1] = NAN, 6
    written = pd.concat([frame, frame[50:60]]).drop(frame.index[100:110]).sort_index()[::-1]
    written.index += pd.to_timedelta(rng.integers(0, 3, len(written)), "s")
    dataset = read_dataset(written.to_csv(index_label="time").encode())
    frame.iloc[100:110] = NAN
    assert dataset.first == frame.index[0]
    np.testing.assert_array_equal([channel.values for channel in dataset.channels], frame.T)


@pytest.mark.parametrize("fault", ["", "\n", "2021-01-25 00:05:00" + ",1" * 12 + "\n"])
def test_a_wide_file_reads_alike_with_or_without_a_faulty_line(fault):
    columns = {f"ws_{h}m": wind(30, seed=h).to_numpy() for h in range(20, 120, 10)}
    lines = table(columns).decode().replace(",", ", ").replace("\n", "\r\n").splitlines(True)
    lines[9] = lines[9].rpartition(",")[0] + ",oops\r\n"
    columns["ws_110m"] = np.where(np.arange(30) == 8, NAN, columns["ws_110m"])
    dataset = read_dataset("".join([*lines[:20], fault, *lines[20:]]).encode())
    np.testing.assert_array_equal([c.values for c in dataset.channels], list(columns.values()))
    assert "'oops' on line 10" in " ".join(dataset.warnings)


def test_the_summary_lists_each_channel_in_the_unit_of_its_mean():
    content = table({"ws_80m (km/h)": [18, 36, NAN], "ws_40m (km/h)": [9] * 3, "wd": [350, 20, 5]})
    found = [(c.height_m, c.unit, c.valid, c.mean) for c in read_site(content).summary.channels]
    assert found == [(80, "m/s", 2, 7.5), (40, "m/s", 3, 2.5), (None, "°", 3, 5)]
    with pytest.raises(InputError, match="2 wind speed columns"):
        read_series(content)


def test_a_row_for_each_height_gives_a_channel_for_each():
    rows = [f"2021-01-01 0{n}:00,{h},{h / 20 + n},{h}" for n in range(4) for h in (40, 100)]
    dataset = read_dataset("\n".join(["time,height,wind_speed,wind_dir", *rows]).encode())
    found = {(c.quantity, c.height_m): c.values[-1] for c in dataset.channels}
    assert found == {
        ("speed", 100): 8,
        ("speed", 40): 5,
        ("direction", 100): 100,
        ("direction", 40): 40,
    }


def test_each_turbine_of_a_wide_file_keeps_its_own_vane():
    columns = {"T01 ws 80m": SPEEDS, "T01 wd": [10] * 3, "T02 ws 100m": SPEEDS, "T02 wd": [20] * 3}
    vanes = [r.dataset.measuring("direction") for r in read_records(table(columns)).values()]
    assert [[vane.name for vane in own] for own in vanes] == [["T01 wd"], ["T02 wd"]]
    with pytest.raises(InputError, match="Choose one with `column`"):
        read_site(table(columns))
    chosen = read_site(table(columns), ReadOptions(column="T02 ws 100m")).dataset
    assert [channel.name for channel in chosen.channels] == ["T02 ws 100m", "T02 wd"]


def test_a_file_of_vanes_alone_is_read_as_directions():
    dataset = read_dataset(table({"R1": [200, 355, 5], "R2": [210, 358, 150]}))
    assert [(c.quantity, c.values[1]) for c in dataset.channels] == [
        ("direction", 355),
        ("direction", 358),
    ]
