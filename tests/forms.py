"""A series of speeds, written in the many forms that files of wind come in."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd

ISO = "%Y-%m-%d %H:%M:%S"


def wind(steps, first="2021-01-25", step="10min", seed=0):
    """A plausible record with two decimals, which trips no quality check."""
    noise = pd.Series(np.random.default_rng(seed).normal(size=steps)).ewm(span=20).mean()
    speeds = np.abs(7 + 6 * noise.clip(-1, 1).to_numpy()).round(2)
    return pd.Series(speeds, pd.date_range(first, periods=steps, freq=step))


def text(
    speeds, stamp=ISO, sep=",", header=("timestamp", "wind_speed"), cell=str, missing="", end="\n"
):
    """`stamp` is a format or a function of the index, and may make several cells."""
    stamps = stamp(speeds.index) if callable(stamp) else speeds.index.strftime(stamp)
    cells = [missing if np.isnan(speed) else cell(speed) for speed in speeds.tolist()]
    rows = [sep.join(header)] if header else []
    return end.join([*rows, *(f"{s}{sep}{c}" for s, c in zip(stamps, cells, strict=True))]) + end


def table(columns, first="2021-01-25", step="10min", stamp=ISO, time="timestamp"):
    """Columns by their headers, as the bytes of a CSV file with a stamp in each row."""
    frame = pd.DataFrame({name: list(cells) for name, cells in columns.items()})
    frame.index = pd.date_range(first, periods=len(frame), freq=step, name=time)
    return frame.to_csv(date_format=stamp).encode()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def workbook(**sheets):
    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if pd.isna(cell) else cell for cell in row])
    book.save(out)
    return out.getvalue()


def comma(speed):
    return str(speed).replace(".", ",")


def _tarred(content):
    out, member = io.BytesIO(), tarfile.TarInfo("data/wind.csv")
    member.size = len(content)
    with tarfile.open(fileobj=out, mode="w:gz") as tar:
        tar.addfile(member, io.BytesIO(content))
    return out.getvalue()


def _in_unit(header, per_ms, unit_row=""):
    def written(speeds):
        head, rest = text(speeds * per_ms, header=("time", header)).split("\n", 1)
        return f"{head}\n{unit_row}{rest}"

    return written


def _hour_24(day, time):
    def written(stamps):
        midnight = stamps == stamps.normalize()
        before = (stamps - pd.Timedelta("1D")).strftime(day + time.replace("%H", "24"))
        return np.where(midnight, before, stamps.strftime(day + time))

    return written


def _counted(origin, unit, digits=0):
    return lambda stamps: [
        f"{count:.{digits}f}" for count in (stamps - pd.Timestamp(origin)) / pd.Timedelta(unit)
    ]


def _unpadded(stamps):
    return [f"{t.month}/{t.day}/{t.year} {t.hour}:{t.minute:02}" for t in stamps]


def _jittered(stamps):
    seconds = np.random.default_rng(1).integers(-4, 5, len(stamps))
    return (stamps + pd.to_timedelta(seconds, "s")).strftime(ISO)


def _frame(speeds):
    return pd.DataFrame({"time": speeds.index, "wind_speed": speeds.to_numpy()})


def _encoded(encoding, header=("Zeit", "Windgeschwindigkeit Höhe 80 m")):
    return lambda speeds: text(speeds, header=header).encode(encoding)


STAMP_FORMATS = (
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M",
    "%Y-%m-%d %H:%M:%S.000000",
    "%Y/%m/%d %H:%M",
    "%Y.%m.%d %H:%M",
    "%Y-%m-%d_%H-%M-%S",
    "%Y%m%d%H%M",
    "%Y%m%d%H%M%S",
    "%Y%m%dT%H%M%S",
    "%Y%m%d %H:%M",
    "%Y%m%d:%H%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%d.%m.%Y %H.%M",
    "%d-%m-%Y %Hh%M",
    "%d %m %Y %H:%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%y %H:%M",
    "%y-%m-%d %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%d-%b-%Y %H:%M",
    "%d-%b-%y %I:%M%p",
    "%d%b%Y:%H:%M:%S",
    "%d %B %Y %H:%M",
    '"%B %d, %Y %I:%M %p"',
    '"%a, %d %b %Y %H:%M:%S"',
    "%a %b %d %H:%M:%S %Y",
    "%H:%M %d/%m/%Y",
    "%Y年%m月%d日 %H:%M",
)
MISSING_MARKS = (
    "NAN",
    "NaN",
    "NA",
    "#N/A",
    "null",
    "M",
    "MM",
    "-",
    "9999",
    "-999",
    "-9999.0",
    "99.9",
)

FORMS = {
    **{f"stamps {f}": lambda s, f=f: text(s, f) for f in STAMP_FORMATS},
    **{f"missing as {m}": lambda s, m=m: text(s, missing=m) for m in MISSING_MARKS},
    **{e: _encoded(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{e: _encoded(e) for e in ("cp1252", "cp850", "mac-roman")},
    "cp1251": _encoded("cp1251", ("Дата и время", "Скорость ветра")),
    "utf-16 big-endian mark": lambda s: codecs.BOM_UTF16_BE + text(s).encode("utf-16-be"),
    "semicolons": lambda s: text(s, sep=";"),
    "tabs": lambda s: text(s, sep="\t"),
    "bars": lambda s: text(s, sep=" | "),
    "spaces": lambda s: text(s, sep="   ", missing="NaN"),
    "single spaces": lambda s: text(s, sep=" ", missing="NaN"),
    "decimal commas": lambda s: text(s, "%d.%m.%Y %H:%M", ";", cell=comma),
    "quoted decimal commas": lambda s: text(s, cell=lambda v: f'"{comma(v)}"'),
    "all quoted": lambda s: _frame(s).to_csv(index=False, quoting=1),
    "exponents": lambda s: text(s, cell="{:.6E}".format),
    "CRLF": lambda s: text(s, end="\r\n"),
    "CR": lambda s: text(s, end="\r"),
    "CR CR LF": lambda s: text(s, end="\r\r\n"),
    "no last line end": lambda s: text(s).rstrip("\n"),
    "trailing separators": lambda s: text(s, end=",,\n"),
    "blank rows": lambda s: "\n\n" + text(s, end="\n,\n\n"),
    "sep line": lambda s: "sep=;\n" + text(s, sep=";"),
    "title": lambda s: "Wind speed, La Haute Borne\nExported,2016-01-05\n\n" + text(s),
    "commented header": lambda s: "# Site: A\n# " + text(s),
    "repeated header": lambda s: text(s[:100]) + text(s[100:]),
    "wrapped header": lambda s: text(s, header=("time", '"Wind speed\n(m/s)"')),
    "no header": lambda s: text(s, header=None),
    "upper case": lambda s: text(s, "%d-%b-%Y %H:%M").upper(),
    "footer": lambda s: text(s) + "\nEnd of export\n",
    "row numbers": lambda s: _frame(s).to_csv(),
    "R's row names": lambda s: _frame(s).set_axis(range(1, len(s) + 1)).to_csv(index_label=False),
    "km/h": _in_unit("Wind speed (km/h)", 3.6),
    "knots": _in_unit("ws_kts", 3600 / 1852),
    "mph": _in_unit("WindSpeedMPH", 3600 / 1609.344),
    "tenths": _in_unit("Wind speed [0.1 m/s]", 10),
    "unit row": _in_unit("Wind speed", 3.6, ",km/h\n"),
    "unit in a title": lambda s: "Units: kn\n" + text(s * 3600 / 1852),
    "unit in the cells": lambda s: text(s * 3.6, cell="{} km/h".format),
    "unpadded stamps": lambda s: text(s, _unpadded),
    "date and time apart": lambda s: text(s, "%d/%m/%Y,%H:%M", header=("Date", "Time", "WS")),
    "date and hhmm": lambda s: text(s, "%Y%m%d,%H%M", header=("date", "time", "WS")),
    "minutes after a point": lambda s: text(s, "%d.%m.%Y;%H.%M", ";", ("Date", "Time", "WS")),
    "AM and PM apart": lambda s: text(s, "%Y-%m-%d,%I:%M,%p", header=("Date", "Time", "", "WS")),
    "full-width digits": lambda s: text(s).translate({n: n + 0xFEE0 for n in range(48, 59)}),
    "split date": lambda s: text(
        s, "%Y,%m,%d,%H,%M", header=("Year", "Month", "Day", "Hour", "Minute", "WS")
    ),
    "day of year": lambda s: text(s, "%Y,%j,%H%M", header=("Year", "DOY", "HHMM", "WS")),
    "hour 24": lambda s: text(s, _hour_24("%Y-%m-%d ", "%H:%M")),
    "Unix seconds": lambda s: text(s, _counted("1970", "1s")),
    "Unix milliseconds": lambda s: text(s, _counted("1970", "1ms")),
    "Excel numbers": lambda s: text(s, _counted("1899-12-30", "1D", 5)),
    "offsets": lambda s: text(s.tz_localize("UTC").tz_convert("Europe/Paris"), ISO + "%z"),
    "jitter": lambda s: text(s, _jittered),
    "newest first": lambda s: text(s[::-1]),
    "shuffled": lambda s: text(s.sample(frac=1, random_state=1)),
    "gaps left out": lambda s: text(s.dropna()),
    "equal duplicates": lambda s: text(pd.concat([s, s[50:400]])),
    "gzip": lambda s: gzip.compress(text(s).encode(), mtime=0),
    "bzip2": lambda s: bz2.compress(text(s).encode()),
    "xz": lambda s: lzma.compress(text(s).encode(), preset=0),
    "tar": lambda s: _tarred(text(s).encode()),
    "zip": lambda s: zipped({"README.txt": "See the data.", "w.csv": text(s), "__MACOSX/._w": "x"}),
    "zip of parts": lambda s: zipped({"b.csv": text(s[200:]), "a.csv": text(s[:201])}),
    "Parquet": lambda s: s.to_frame("wind_speed").to_parquet(),
    "Parquet of float32": lambda s: _frame(s.astype("float32")).to_parquet(),
    "JSON records": lambda s: _frame(s).to_json(orient="records", date_format="iso"),
    "JSON columns": lambda s: json.dumps({"t": list(s.index.strftime(ISO)), "ws": s.tolist()}),
    "xlsx": lambda s: workbook(Notes=[["By hand"]], Data=[["Time", "Speed"], *s.items()]),
    "xlsx with date and time apart": lambda s: workbook(
        Data=[[], ["Date", "Time", "Speed"], *([t.date(), t.time(), v] for t, v in s.items())]
    ),
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def assert_same(read, speeds):
    """The series that was read holds `speeds` at their stamps; any zone is compared in UTC."""
    stamps = read.index.tz_convert(None) if read.index.tz else read.index
    expected = speeds.loc[speeds.first_valid_index() : speeds.last_valid_index()]
    np.testing.assert_array_equal(stamps.to_numpy(), expected.index.to_numpy())
    np.testing.assert_allclose(read.to_numpy(), expected.to_numpy(), rtol=1e-9)


def kind(head, row, first, *, per_ms=1.0, step="1h", column=None, height=None):
    """`row` is formatted with the stamp `t` and the speed `v`; `first` is the stamp expected."""
    stamps = pd.date_range(pd.Timestamp(first).tz_localize(None), periods=3, freq=step)
    rows = [
        row.format(t=t, v=round(v * per_ms, 6)) for t, v in zip(stamps, (5, 6.5, 8), strict=True)
    ]
    return "\n".join([head, *rows, ""]).encode(), column, pd.Timestamp(first), step, height


KNOTS, MPH = 3600 / 1852, 3600 / 1609.344
