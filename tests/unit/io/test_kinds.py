"""Small files in the layouts of loggers and agencies. Each holds 5, 6.5 and 8 m/s."""

import pandas as pd
import pytest

from tests.forms import KNOTS, MPH, kind
from windchain.io.options import ChoiceError, ReadOptions
from windchain.io.reading import read_record

KINDS = {
    "TOA5": kind(
        '"TOA5","m","CR6","1","Std","CPU:m.CR6","2","Ten"\n"TIMESTAMP","RECORD","Cup","Cup2"\n'
        '"TS","RN","meters/second","meters/second"\n"","","Avg","Max"',
        '"{t}",{t.hour},{v},19.5',
        "2022-05-17 01:00",
    ),
    "NRG Symphonie": kind(
        "SDR\t7.03\n-----Logger Information-----\nModel #\t3090\n-----Sensor Information-----\n"
        "Channel #\t1\nType\t1\nHeight\t164 ft\nUnits\tmph\n\nChannel #\t7\nHeight\t48 m\n"
        "Units\tdeg\n\nDate & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH1Min\tCH7Avg",
        "{t.month}/{t.day}/{t:%Y %H:%M:%S}\t{v}\t0.8\t30\t2\t270",
        "2009-05-17 01:00",
        per_ms=MPH,
        height=49.99,
    ),
    "Windographer": kind(
        "Created 1/2/2020 by Windographer 4\n\nLatitude = N 1.0\n\n"
        "Date/Time\tSpeed 60 m A [m/s]\tSpeed 60 m A SD [m/s]\tDirection 58 m [°]",
        "{t:%Y-%m-%d %H:%M}\t{v}\t0.5\t100",
        "2019-05-17 01:00",
        height=60,
    ),
    "Windcube": kind(
        "HeaderSize=2\ntimezone=UTC+2\n****\nTimestamp (end of interval)\t40m Wind Speed (m/s)\t"
        "40m Wind Speed Dispersion (m/s)\t40m Z-wind (m/s)\t\t90m Wind Speed (m/s)\t",
        "{t:%Y/%m/%d %H:%M}\t3.1\t0.4\t0.02\t\t{v}\t",
        "2020-10-07 00:10+02:00",
        step="10min",
        column="90m",
        height=90,
    ),
    "ZX lidar": kind(
        "Unit: 300,CSV Converter: v1.2,Time sync: UTC +1 hrs,Measurement heights: 99m\n"
        "Reference,Time and Date,Timestamp (s),Met Wind Speed (m/s),Wind Direction (deg) at 99m,"
        "Horizontal Wind Speed (m/s) at 99m,Horizontal Wind Speed Std. Dev. (m/s) at 99m,"
        "Vertical Wind Speed (m/s) at 99m",
        "12,{t:%d/%m/%Y %H:%M:%S},64000{t:%M}00,2.2,200,{v},0.5,0.1",
        "2020-04-05 00:00+01:00",
        step="10min",
        column="99m",
        height=99,
    ),
    "Siemens SCADA": kind(
        "TimeStamp,StationId,wtc_AcWindSp_min,wtc_AcWindSp_mean,wtc_GenRpm_mean,wtc_ActPower_mean",
        "{t},2304,1.5,{v},900,300",
        "2020-04-05 00:00",
    ),
    "Vestas SCADA": kind(
        "Turbine_ID;Timestamp;Rtr_RPM_Avg;Amb_WindSpeed_Max;Amb_WindSpeed_Avg;Amb_WindDir_Abs_Avg",
        "T01;{t:%Y-%m-%dT%H:%M:%S}+00:00;11.1;12;{v};200",
        "2016-01-01 00:00Z",
    ),
    "WIND Toolkit": kind(
        "SiteID,1,Site Timezone,-6,Data Timezone,0,Longitude,-99.1,Latitude,35.2\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)",
        "{t.year},{t.month},{t.day},{t.hour},{t.minute},{v},90",
        "2012-01-01 00:30Z",
        height=100,
    ),
    "SAM": kind(
        "1,town,ST,USA,2013,35,-99,400,-6,8760\nA remark\nTemperature,Pressure,Speed,Direction\n"
        "C,atm,m/s,Degrees\n80,80,80,80",
        "9.5,0.95,{v},170",
        "2013-01-01 00:00",
        height=80,
    ),
    "EPW": kind(
        "LOCATION,Town,-,IND,made up,1,28.6,77.2,5.5,216\nDESIGN CONDITIONS,0\n"
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
        "1999,1,1,{t.hour},60,?9?9" + ",1" * 14 + ",270,{v}" + ",9" * 13,
        "1999-01-01 01:00+05:30",
        height=10,
    ),
    "TMY3": kind(
        '1,"A, B",AK,-9.0,55.3,-160.5,7\n'
        "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Wspd (m/s),Wspd source,Wspd uncert (code)",
        "{t:%m/%d/%Y,%H:%M},0,{v},E,9",
        "1997-01-02 01:00-09:00",
        height=10,
    ),
    "NDBC before 1999": kind(
        "YY MM DD hh WD   WSPD GST  WVHT", "{t:%y %m %d %H} 270 {v:4} 99.0 1.2", "1995-03-04 01:00Z"
    ),
    "DWD": kind(
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor",
        "   44;{t:%Y%m%d%H};  10; {v}; 280;eor",
        "2020-03-13 00:00Z",
        height=10,
    ),
    "KNMI": kind(
        "# FH : Uurgemiddelde windsnelheid (in 0.1 m/s)\n# STN,YYYYMMDD,   HH,   FH,   FF,   FX",
        "  260,{t:%Y%m%d},{t.hour:5},{v:5.0f},   10,  150",
        "2011-01-01 01:00Z",
        per_ms=10,
        height=10,
    ),
    "Met Éireann": kind(
        "date,ind,rain,ind,wdsp,ind,wddir",
        "{t:%d-%b-%Y %H:%M},0,0.1,2,{v},2,270",
        "2024-01-01 00:00Z",
        per_ms=KNOTS,
        height=10,
    ),
    "ASOS": kind(
        "#DEBUG: Format Typ -> comma\nstation,valid,tmpf,drct,sknt,sped,gust,peak_wind_gust,metar",
        "DSM,{t:%Y-%m-%d %H:%M},41.0,200,{v},9,M,M,KDSM 010054Z 20010KT",
        "2023-01-01 00:54",
        per_ms=KNOTS,
        height=10,
    ),
    "NOAA ISD": kind(
        '"STATION","DATE","SOURCE","LATITUDE","NAME","WND","TMP"',
        '"0100","{t:%Y-%m-%dT%H:%M:%S}","4","70.9","A, NO","160,1,N,{v:04.0f},1","+0012,1"',
        "2020-01-01 00:00Z",
        per_ms=10,
        height=10,
    ),
    "MIDAS": kind(
        "Conventions,G,BADC-CSV,1\ndata\nob_time,id,wind_speed_unit_id,wind_direction,wind_speed",
        "{t},3772,4,200,{v}",
        "2020-01-01 00:00Z",
        per_ms=KNOTS,
        height=10,
    ),
    "Météo-France": kind(
        "NUM_POSTE;NOM_USUEL;LAT;AAAAMMJJHH;FF;QFF;DD;FXY;FF2",
        "1014002;ARBENT;46.2;{t:%Y%m%d%H};{v};1;20;12.5;",
        "2020-01-01 00:00",
        height=10,
    ),
    "Meteostat": kind(
        "time,temp,wdir,wspd,wpgt", "{t},3,200,{v},50", "2020-01-01 00:00", per_ms=3.6, height=10
    ),
    "SMHI": kind(
        "Stationsnamn;Stationsnummer;Stationsnät\nÖ A;71420;SMHI\n\n"
        "Parameternamn;Beskrivning;Enhet\n"
        "Vindhastighet;medelvärde 10 min;meter per sekund\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "1961-01-01 00:00:00;2024-01-01 00:00:00;3.0;57.7;11.9\n\n"
        "Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:",
        "{t:%Y-%m-%d;%H:%M:%S};200;G;{v};G",
        "2020-01-01 00:00Z",
    ),
    "Environment Canada": kind(
        '"Longitude (x)","Station Name","Date/Time (LST)","Year","Month","Day","Time (LST)",'
        '"Wind Dir (10s deg)","Wind Spd (km/h)","Wind Spd Flag","Wind Chill"',
        '"-79.6","A","{t:%Y-%m-%d %H:%M}","2020","01","01","{t:%H:%M}","27","{v}","","-5"',
        "2020-01-01 00:00",
        per_ms=3.6,
    ),
    "INMET": kind(
        "REGIAO:;NE\nLATITUDE:;-3,8\nData;Hora UTC;VENTO, DIREÇÃO HORARIA (gr) (° (gr));"
        "VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s);",
        "{t:%Y/%m/%d;%H%M} UTC;100;12,5;{v};",
        "2020-01-01 00:00Z",
    ),
    "Open-Meteo": kind(
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,7200,Europe/Berlin,CEST\n\ntime,wind_gusts_10m (kn),wind_speed_100m (kn)",
        "{t:%Y-%m-%dT%H:%M},30,{v}",
        "2024-06-01 00:00+02:00",
        per_ms=KNOTS,
        height=100,
    ),
    "NASA POWER": kind(
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        "Dates (month/day/year): 01/02/2023 through 01/02/2023 in UTC\nParameter(s):\n"
        "WS50M     MERRA-2 Wind Speed at 50 Meters (m/s)\n"
        "WD50M     MERRA-2 Wind Direction at 50 Meters (Degrees)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,WS50M,WD50M",
        "{t.year},{t.month},{t.day},{t.hour},{v},100.5",
        "2023-01-02 00:00Z",
        height=50,
    ),
    "renewables.ninja": kind(
        "# Renewables.ninja Wind (Point API) - 52.0, 4.0\n"
        "# Units: time in UTC, local_time in Europe/Amsterdam, wind_speed in m/s\n"
        '# {"params": {"capacity": "1", "height": "120"}}\ntime,local_time,electricity,wind_speed',
        "{t:%Y-%m-%d %H:%M},{t:%Y-%m-%d} 1{t.hour}:00,0.4,{v}",
        "2019-01-01 00:00Z",
        height=120,
    ),
    "Vortex": kind(
        "Lat=42.1  Lon=1.5  Hub-Height=100  Timezone=1.0   ASL-Height(avg. 3km-grid)=800\n"
        "VORTEX (series) - Computed at 3km resolution\n\nYYYYMMDD HHMM  M(m/s) D(deg)  T(C)",
        "{t:%Y%m%d %H%M}  {v:5}    270   3.5",
        "2010-01-01 00:00+01:00",
        height=100,
    ),
    "ERA5": kind(
        "valid_time,u10,v10,u100,v100,latitude,longitude",
        "{t},1,1,0,-{v},52.0,4.0",
        "2020-01-01 00:00Z",
        column="100m",
        height=100,
    ),
    "windpowerlib": kind(
        "variable_name,pressure,wind_speed,wind_speed\nheight,0,10,80",
        "{t}+01:00,98000,2.5,{v}",
        "2010-01-01 00:00+01:00",
        column="80m",
        height=80,
    ),
    "NSRDB": kind(
        "Source,Location ID,Time Zone,Local Time Zone\nNSRDB,123,-7,-6\n"
        "Year,Month,Day,Hour,Minute,GHI,Wind Speed",
        "{t:%Y,%m,%d,%H,%M},0,{v}",
        "2010-01-01 00:30-07:00",
    ),
    "Bureau of Meteorology": kind(
        "hm,Station Number,Year Month Day Hours Minutes in YYYY,MM,DD,HH24,MI format in Local time,"
        "Wind speed in km/h,Wind speed quality,Speed of maximum windgust in km/h,#",
        "hm,66037,{t:%Y,%m,%d,%H,%M},{v},N,50,#",
        "2010-01-01 00:30",
        per_ms=3.6,
    ),
    "ISD-Lite": kind(
        "",
        "{t:%Y %m %d %H}   -22   -61 10234   200 {v:5.0f}     4 -9999 -9999",
        "2020-01-01 00:00Z",
        per_ms=10,
        height=10,
    ),
    "ISD, abbreviated": kind(
        "  USAF  WBAN YR--MODAHRMN DIR SPD GUS TEMP",
        "010010 99999 {t:%Y%m%d%H%M} 090 {v} *** 27",
        "2020-01-01 00:00Z",
        per_ms=MPH,
        height=10,
    ),
    "DWD ten-minute before 2000": kind(
        "STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor",
        "44;{t:%Y%m%d%H%M};1;{v};280;eor",
        "1995-03-13 00:00+01:00",
        step="10min",
        height=10,
    ),
    "KNMI without its station": kind(
        "YYYYMMDD,HH,FH,FF", "{t:%Y%m%d,%H},{v},10", "2011-01-01 01:00Z", per_ms=10, height=10
    ),
    "ECA&D": kind(
        "STAID,SOUID,DATE,FG,Q_FG", "1,10,{t:%Y%m%d},{v},0", "2011-01-21", per_ms=10, step="24h"
    ),
    "MeteoSwiss": kind(
        "station_abbr;reference_timestamp;tre200s0;fkl010z1;fkl010z0;fu3010z0",
        "AAA;{t:%d.%m.%Y %H:%M};10.4;12;{v};20",
        "2020-02-01 00:00Z",
        height=10,
    ),
    "Météo-France SYNOP": kind(
        "numer_sta;date;dd;ff;raf10", "7;{t:%Y%m%d%H%M%S};20;{v};mq", "2020-01-01T00Z", height=10
    ),
    "Meteostat without a header": kind(
        "",
        "{t:%Y-%m-%d,%H},3.1,1.0,86,0.0,,200,{v},40.0,1020.1,,3",
        "2020-01-01 00:00Z",
        per_ms=3.6,
        height=10,
    ),
    "Environment Canada's API": kind(
        "CLIMATE_IDENTIFIER,UTC_DATE,WIND_SPEED",
        "61,{t},{v}",
        "2020-01-01 00:00Z",
        per_ms=3.6,
        height=10,
    ),
    "FMI": kind(
        "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Puuskanopeus (m/s),Tuulen nopeus (m/s)",
        "{t:%Y,%m,%d,%H:%M},UTC,12,{v}",
        "2020-01-01 00:00Z",
    ),
    "JMA": kind(
        ",東京,東京,東京\n年月日時,風速(m/s),風速(m/s),風速(m/s)\n,,,風向\n,,品質情報,",
        "{t:%Y/%m/%d %H:%M:%S},{v},8,北西",
        "2020-01-01 01:00",
    ),
    "PVGIS": kind(
        "Radiation database:\tPVGIS-SARAH\ntime,G(i),T2m,WS10m,Int",
        "{t:%Y%m%d:%H%M},0.0,3.4,{v},0.0",
        "2020-01-01 00:10Z",
        height=10,
    ),
    "Campbell array": kind(
        "ID,Year_RTM,Day_RTM,Hour_Minute_RTM,WS_ms_AVG",
        "110,{t:%Y,%j,%H%M},{v}",
        "2020-03-01 01:00",
    ),
    "Vortex without its name": kind(
        "Lat=1  Lon=2  Hub-Height=160  Timezone=-03.0\n\nYYYYMMDD HHMM  M(m/s) SD(m/s) VertM(m/s)",
        "{t:%Y%m%d %H%M}  {v}  0.5  0.1",
        "2010-01-01 00:00-03:00",
        height=160,
    ),
    "MERRA-2": kind("time,U50M,V50M,T2M", "{t},-{v},0.0,280", "2020-01-01 00:30", height=50),
}


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_gives_its_mean_speed_clock_and_height(name):
    content, column, first, step, height = KINDS[name]
    reading = read_record(content, ReadOptions(column=column))
    record = reading.record
    assert record.speeds_ms == pytest.approx([5, 6.5, 8], abs=1e-5)
    assert record.stamp(0).isoformat() == first.isoformat()
    assert record.step_seconds == pd.Timedelta(step).total_seconds()
    assert reading.height_m == height


def test_a_kind_whose_unit_varies_is_asked_for_it():
    content, *_ = kind("STATION,DATE,HourlyWindGustSpeed,HourlyWindSpeed", "7,{t},,{v}", "2020")
    with pytest.raises(ChoiceError, match="`unit`"):
        read_record(content)
    assert read_record(content, ReadOptions(unit="mph")).summary.max_ms == pytest.approx(8 / MPH)


def test_open_meteo_json_has_its_unit_and_clock():
    content = (
        b'{"utc_offset_seconds": 3600, "hourly_units": {"wind_speed_10m": "km/h"},'
        b' "hourly": '
        b'{"time": ["2024-01-01T00:00", "2024-01-01T01:00"], "wind_speed_10m": [18, 36]}}'
    )
    record = read_record(content).record
    assert (record.speeds_ms.tolist(), record.timezone) == ([5, 10], "UTC+01:00")
