"""What a file says of its clock, height, unit and faulty values is heeded, wherever it stands."""

import json

import pandas as pd
import pytest

from tests.forms import KNOTS, MPH, kind
from windchain import InputError
from windchain.io.options import ReadOptions
from windchain.io.reading import read_record

SPEEDS = [5, 6.5, 8]
START = "2021-07-01 01:00"


def read(head, row="{t},{v}", foot="", per_ms=1.0, **options):
    content, *_ = kind(head, row, START, per_ms=per_ms)
    return read_record(content + foot.encode(), ReadOptions(**options))


def first(reading):
    return reading.record.stamp(0).isoformat(" ", "minutes")


@pytest.mark.parametrize(
    ("head", "offset"),
    [
        ("UTC offset [minutes]:\t+60\ntime,ws", "+01:00"),
        ("Time offset (hrs)\t-5\ntime,ws", "-05:00"),
        ("Time Zone:\t(UTC-06:00) Central\ntime,ws", "-06:00"),
        ("TIME IN GMT\ntime,ws", "+00:00"),
        ("UT time,ws", "+00:00"),
        ("TimeStampUTC,ws", "+00:00"),
        ("UTCDateTime,ws", "+00:00"),
        ("TimeGMT+2,ws", "+02:00"),
        ("Date (NZST),ws", "+12:00"),
        ("Time (CET),ws", "+01:00"),
        ("Time (CET/CEST),ws", "+02:00"),
    ],
)
def test_a_stated_clock_holds(head, offset):
    assert first(read(head)) == START + offset


def test_a_winter_time_that_turns_out_to_change_for_summer_loses_no_hour():
    stamps = pd.date_range("2021-10-30", periods=60, freq="h", tz="Europe/Berlin")
    rows = "".join(f"{t:%Y-%m-%d %H:%M},{5 + n % 7}\n" for n, t in enumerate(stamps))
    record = read_record(f"Time (CET),ws\n{rows}".encode()).record
    assert (record.stamp(0), record.last, record.valid.sum()) == (stamps[0], stamps[-1], 60)


def test_local_standard_time_is_not_read_as_summer_time():
    assert first(read("Date/Time (LST),ws", timezone="America/Toronto")) == "2021-07-01 02:00-04:00"


def test_dwd_stamps_from_before_2000_are_an_hour_ahead_of_later_ones():
    rows = "44;199912312350;5\n44;200001010000;8\n44;200001010010;8\n44;200001010020;8\n"
    record = read_record(f"STATIONS_ID;MESS_DATUM;FF_10\n{rows}".encode()).record
    assert record.stamp(0) == pd.Timestamp("1999-12-31 22:50Z")


@pytest.mark.parametrize(
    ("head", "row", "offset"),
    [
        (
            "Date,Time,Date GMT,Time GMT,ws",
            "2021-06-30,2{t.hour}:00,{t:%Y-%m-%d,%H:%M},{v}",
            "+00:00",
        ),
        ("Time of max gust,Timestamp,ws", "2021-07-01 00:{t.hour}7:1{t.hour},{t},{v}", ""),
        ("Local time,Local standard time,ws", "{t:%Y-%m-%d} 1{t.hour}:00,{t},{v}", ""),
        (
            "YYYY,MM,DD,HH24,MI format in Local time,YYYY,MM,DD,HH24,MI format in standard time,ws",
            "{t:%Y,%m,%d},1{t.hour},00,{t:%Y,%m,%d,%H,%M},{v}",
            "",
        ),
        ("created_at,year,month,day,hour,ws", "2022-01-01 09:00:0{t.hour},{t:%Y,%m,%d,%H},{v}", ""),
        ("Year,DOY,MST,ws", "{t:%Y,%j},{t.hour}00,{v}", "-07:00"),
        ("Date,Time,ws", "{t:%Y-%m-%d},{t.hour}:00 a,{v}", ""),
        ("time,ws", "{t:%a %b %d %Y %H:%M:%S} GMT+0200 (Some Summer Time),{v}", "+02:00"),
        ("time (hours since 2021-07-01),ws", "{t.hour},{v}", ""),
        ("time,ws\nhours since 2021-06-30 14:00 +02:00,m/s", "1{t.hour},{v}", "+02:00"),
    ],
)
def test_the_stamp_is_the_rows_own_on_the_steadiest_clock(head, row, offset):
    reading = read(head, row)
    assert (first(reading), reading.record.speeds_ms.tolist()) == (START + offset, SPEEDS)


def test_days_since_a_stated_date_are_not_excel_dates():
    content = b"time,ws\ndays since 1950-01-01,m/s\n26114,5\n26114.5,6\n26115,7\n"
    assert first(read_record(content)) == "2021-07-01 00:00"


@pytest.mark.parametrize(
    ("remark", "height"),
    [
        ("Anemometer height: 30 m", 30),
        ("Measurement height [ft];100", 30.48),
        ("# Wind speed at 10 m above ground", 10),
        ("Station height: 71 m", None),
        ("Wind speed at 412 m above sea level", None),
        ("Sensor height: 10 m\nSensor height: 2 m", None),
        ("Measurement height: 40, 60, 80", None),
    ],
)
def test_a_remark_gives_the_height_if_it_is_plainly_the_sensors(remark, height):
    assert read(f"{remark}\ntime,ws").height_m == height


def test_settings_after_the_rows_give_the_clock_and_each_sensors_height():
    settings = (
        "\n[System]\ntimezone=UTC-03:00\n[Top;wind_speed]\nsensor_height=80\n[Low;wind_speed]\n"
        "sensor_height=40\n" + "[C1]\nformula_params=0.046,0.24\n" * 9
    )
    head = "Date/time,Top;wind_speed;Avg,Low;wind_speed;Avg"
    reading = read(head, "{t},9,{v}", settings, column="40m")
    assert (first(reading), reading.record.speeds_ms.tolist()) == (f"{START}-03:00", SPEEDS)
    assert not reading.summary.warnings


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (
            "TimeStamp\tMeanWindSpeedUID_45.0m|Mean wind speed\tDataStatus_MeanWindSpeedUID_45.0m",
            "{t}\t{v}\t{off}",
        ),
        (
            "WindPRO time series export version 1\n45,0m - A\n45,0\n"
            "Disabled;Time stamp;Mean wind speed",
            "{off};{t};{v}",
        ),
    ],
)
def test_values_disabled_in_windpro_are_left_out(head, row):
    rows = [row.format(t=f"2021-07-01 0{n}:00", v=5 + n, off=int(n == 1)) for n in range(4)]
    reading = read_record("\n".join([head, *rows]).encode())
    assert (reading.record.valid.tolist(), reading.height_m) == ([True, False, True, True], 45)
    assert "disabled" in reading.summary.warnings[0]


def test_a_stated_mark_for_missing_is_no_speed():
    reading = read("# missing value: 88\ntime,ws (km/h)", foot="2021-07-01 04:00,88\n", per_ms=3.6)
    assert reading.summary.max_ms == pytest.approx(8)


@pytest.mark.parametrize(
    ("head", "row", "per_ms"),
    [
        ("time,sknt", "{t},{v}", KNOTS),
        ("time,Vindhastighet (knop)", "{t},{v}", KNOTS),
        ("time,Velocidade do vento (nós)", "{t},{v}", KNOTS),
        ("time,Vindstyrke (km/t)", "{t},{v}", 3.6),
        ("time,风速(公里/小时),风速标准差", "{t},{v},1", 3.6),
        ("time,windspeedMiles", "{t},{v}", MPH),
        ("time,Wind (m.p.h.),Crosswind (mph)", "{t},{v},1", MPH),
        ("time,Wind speed (10^-1 m/s)", "{t},{v}", 10),
        ("time,wind_speed,wind_speed_unit", "{t},{v},km/h", 3.6),
        ("time,Sample Measurement,Units of Measure", "{t},{v},Knots", KNOTS),
        ("time,Ux (m/s),Uy (m/s),Uz (m/s)", "{t},0,-{v},1", 1),
        ("time,x_wind_10m,y_wind_10m", "{t},{v},0", 1),
        ("time,WS50M,WS50M_RANGE", "{t},{v},1", 1),
        ("Title:,Time series of wind speed\ntime,T01 (knots)", "{t},{v}", KNOTS),
    ],
)
def test_the_speed_and_its_unit_are_found_however_they_are_named(head, row, per_ms):
    assert read(head, row, per_ms=per_ms).record.speeds_ms == pytest.approx(SPEEDS, abs=1e-5)


@pytest.mark.parametrize(
    ("head", "row", "field"),
    [
        ("date,temperature_2m,wind_speed_10m", "{t},3,{v}", "unit"),
        ("Date Time, Speed, Direction, Direction, Gust", "{t},{v},200,SW,12", "unit"),
        ("Time,Speed,Dir,Run,Chill,Bar", "{t},{v},SW,1,40,30", "unit"),
        ("STATION,DATE,AWND,WSF2", "A,{t},{v},12", "unit"),
        ("STATIONS_ID;MESS_DATUM;DK_TER;FK_TER", "44;{t:%Y%m%d%H};20;3", "unit"),
        ("ob_time,wind_speed_unit_id,wind_speed", "{t},1,{v}", "unit"),
        ("time,Wind speed (10*m/s)", "{t},{v}", "unit"),
        ("time,Puuskanopeus (m/s)", "{t},{v}", "column"),
        ("time,tre200s0,pressure", "{t},{v},1000", "column"),
    ],
)
def test_what_a_file_leaves_open_is_asked(head, row, field):
    with pytest.raises(InputError, match=f"`{field}`"):
        read(head, row)


@pytest.mark.parametrize(
    ("head", "row", "doubt"),
    [
        ("time,Wind speed (węzły)", "{t},{v}", "not a known unit"),
        ("time,PM10,temperature", "{t},{v},3.5", "PM10 was taken"),
    ],
)
def test_a_doubtful_reading_is_warned_of(head, row, doubt):
    assert doubt in read(head, row).summary.warnings[0]


def test_an_epw_preamble_with_numbers_in_it_is_no_damaged_row():
    head = (
        "LOCATION,Town,-,USA,made up,1,41,-87,-6,200\nDESIGN CONDITIONS,1" + ",a,b" * 20 + "\n"
        "GROUND TEMPERATURES,3" + ",2.5" * 50 + "\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"
    )
    reading = read(head, "{t:%Y,%m,%d,%H},0,?9?9" + ",1" * 15 + ",{v}" + ",9" * 13)
    assert (reading.record.speeds_ms.tolist(), reading.summary.warnings) == (SPEEDS, ())


POINTS = {f"2021-07-01T0{n}:00Z": v for n, v in enumerate(SPEEDS, 1)}


@pytest.mark.parametrize(
    "document",
    [
        {"outputs": {"hourly": [{"time": t, "WS10m": v} for t, v in POINTS.items()]}},
        {"list": [{"dt": t, "wind": {"speed": v, "gust": 12}} for t, v in POINTS.items()]},
        {"properties": {"parameter": {"WS50M": POINTS}}},
        {"columns": ["ws"], "index": list(POINTS), "data": [[v] for v in SPEEDS]},
        {"time": dict(enumerate(POINTS)), "ws": dict(enumerate(SPEEDS))},
        {
            "data": {t: {"wind_speed": v * 3.6} for t, v in POINTS.items()},
            "metadata": {"units": {"wind_speed": "km/h"}},
        },
    ],
)
def test_json_is_read_nested_or_keyed_by_time(document):
    reading = read_record(json.dumps(document).encode())
    assert first(reading) == f"{START}+00:00"
    assert reading.record.speeds_ms == pytest.approx(SPEEDS)
