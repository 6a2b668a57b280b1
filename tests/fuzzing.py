"""A repeatable fuzzer for the readers. `python -m tests.fuzzing [--seconds 60] [--first 0]`

A case is a sound file with some damage, and depends only on its number. A reader must give a result
or an `InputError`; any other exception, and any warning, is a fault. `--case N` runs one case again
with its traceback. `--long` inserts a run of 60,000 characters instead. It is then also a fault to
take over 0.3 s of CPU time and over 20 times as long as for an eighth of the run.
"""

import argparse
import json
import re
import signal
import time
import traceback
import warnings
from collections import Counter
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from random import Random

from tests import forms, price_files
from tests.forms import as_bytes, wind, zipped
from tests.oracles.flow_files import grid
from tests.oracles.shapefiles import TEXAS_FEET, shapefile_of
from tests.unit.io import test_data_model_corrections as models, test_layouts as layouts
from tests.unit.io.test_curve_documents import FILES
from tests.unit.io.test_curve_files import CURVE_FILES
from tests.unit.io.test_kinds import KINDS
from windchain import InputError, read_curve, read_dataset, read_flow, read_prices
from windchain.io import read_layouts, read_records

PIECES = [
    *b'" , ; \t \n \r \0 - : / # . e999 9999999999999999999999 \xff \xe2\x82 ( [ {'.split(b" "),
    *b"NaN inf 24:00 +14:00 0000 9999-12-31 km/h 1e308 \n\n < & * ! \xc2\xb2".split(b" "),
    b" ",
]
VALUES = [
    *b'null true 0 -1 [] {} [[]] [1] [null] [{}] {"a":1} "" "a" 1e308 -1e308 1e-320 NaN'.split(),
    *b'Infinity "\\ud800" "\\u0000" "NaT" "0001-01-01" "9999-12-31" "2022-01-01T00:00+01"'.split(),
    b"9" * 400,
    b"",
]
RUNS = [
    *(bytes([one]) for one in b" \t\r\n10.,;:-_#\"'([aA/=%"),
    *(b"a ", b"1 ", b"1,", b"1.", b"a,", b"\n ", b" (", b'""', b"\n[", b"wind ", b"80m ", b"\n#"),
]
_VALUE = re.compile(rb'"[^"\n]*"(?!:)|\[[^\[\]]*\]|\{[^{}]*\}|[-\w.]++(?!["=])')
MAST = models.table(S=0.5, D=[10, 20, 30, 40])
EXCLUSIONS = (
    b"Sensor,Start,Stop,Reason\nA,2022-01-01 00:10,2022-01-01 00:20,Icing\nAll,,2021-01-01,\n",
    b"Flag log\n\nData Column\tFlag Name\tStart Time\tEnd Time\n"
    b"D\tIcing\t13/01/2021 00:10+01:00\t13/01/2022 00:20+01:00\n",
)


def data_model():
    dates = {"date_from": "2021-01-01T00:00:00", "date_to": "2023-01-01T00:00:00"}
    logger = dates | {"slope": 0.046, "offset": 0.2, "measurement_units_id": "m/s"}
    cup = dates | {"calibration": [{"slope": 0.047, "offset": 0.3, "date_of_calibration": "2020"}]}
    boom = [dates | {"boom_orientation_deg": 90, "vane_dead_band_orientation_deg": 90}]
    return models.model(
        models.point(columns={"A": "avg", "S": "sd"}, configs=[logger], sensor=[cup]),
        models.point("wind_direction", {"D": "avg"}, [{"offset": 5}], mounting_arrangement=boom),
        elevation_m=100,
        logger_main_config=[dates | {"offset_from_utc_hrs": 1}],
    )


READERS = {
    "record": read_records,
    "dataset": read_dataset,
    "curve": read_curve,
    "layout": read_layouts,
    "flow": lambda content: read_flow(content).to_dict((500_050.0, 6_000_050.0)),
    "prices": read_prices,
    "exclusions": lambda content: read_dataset(MAST, exclude=content),
    "data model": lambda content: read_dataset(MAST, data_model=content),
}


@cache
def sound_files():
    """The files of each reader. A dict holds the members of a zip."""
    records = [form(wind(30)) for form in forms.FORMS.values()]
    records += [content for content, *_ in KINDS.values()] * 2
    documents = [path.read_bytes() for path in sorted(FILES.iterdir()) if path.suffix != ".md"]
    rows = json.dumps([{"name": "A", "x": 0, "y": 0}, {"name": "B", "x": 500, "y": 0}])
    return {
        "record": records,
        "dataset": records,
        "curve": [*CURVE_FILES.values(), *documents],
        "layout": [*layouts.FORMS.values(), rows, *[shapefile_of("farm", TEXAS_FEET)] * 3],
        "flow": [grid(3).encode(), b"direction_deg,A,B\n0,1.1,0.9\n180,1.2,0.8\n"],
        "prices": [form(price_files.prices(days=2)) for form in price_files.EXPORTS],
        "exclusions": EXCLUSIONS,
        "data model": [data_model()],
    }


def damaged(content, random):
    content = bytearray(content)
    by_value = random.random() < 0.5
    for _ in range(random.randint(1, 2 if by_value else 5)):
        at, span = random.randint(0, len(content)), random.randint(1, 40)
        piece = random.choice(PIECES)
        if by_value and (found := _VALUE.search(content, at)):
            content[found.start() : found.end()] = random.choice(VALUES)
            continue
        match random.randrange(6):
            case 0:
                content[at : at + span] = b""
            case 1:
                content[at:at] = piece
            case 2:
                content[at : at + 1] = random.randbytes(1)
            case 3:
                content[at:at] = content[at : at + span] * random.randint(1, 4)
            case 4:
                content = content.replace(content[at : at + 1] or b",", piece)
            case _:
                del content[max(at, len(content) - span) :]
    return bytes(content)


def lengthened(content, random, size=60_000):
    """Insert a long run, or repeat some words. It is most often in the first lines."""
    edges = [found.start() for found in re.finditer(rb"(?m)\b|^|$", content)]
    place = int(len(edges) * random.random() ** 4)
    at, own = edges[place], content[edges[max(place - random.randint(1, 6), 0)] : edges[place]]
    run = own if own and random.random() < 0.5 else random.choice(RUNS)
    return content[:at] + run * (size // len(run)) + content[at:]


def case(number, change=damaged):
    """The name of a reader, and the file to give it."""
    random = Random(number)
    name = random.choice(list(READERS))
    file = random.choice(sound_files()[name])
    if isinstance(file, dict):
        member = random.choice(list(file))
        return name, zipped(file | {member: change(file[member], random)})
    return name, change(as_bytes(file), random)


def is_read(name, content):
    """Whether the reader gives a result, and not an `InputError`."""
    with warnings.catch_warnings(action="error"):
        try:
            READERS[name](content)
        except InputError:
            return False
    return True


class Stopped(KeyboardInterrupt):
    """Raised in a reader that has used up its time. No reader catches it."""


@contextmanager
def cpu_limit(seconds):
    def stop(*_):
        raise Stopped

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def check_growth(number):
    """Raise `Stopped` if the time of a lengthened case grows faster than its length."""
    with suppress(Stopped), cpu_limit(0.3):
        is_read(*case(number, lengthened))
        return
    start = time.process_time()
    with cpu_limit(10):
        is_read(*case(number, partial(lengthened, size=7500)))
    with cpu_limit(max(20 * (time.process_time() - start), 0.3)):
        is_read(*case(number, lengthened))


def place_of(error):
    """The last line of Windchain that the error passed."""
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if "windchain" in frame.filename][-1:] or frames[-1:]
    return f"{'/'.join(Path(last[0].filename).parts[-2:])}:{last[0].lineno}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--case", type=int)
    parser.add_argument("--long", action="store_true")
    options = parser.parse_args()
    change = lengthened if options.long else damaged
    if options.case is not None:
        name, content = case(options.case, change)
        print(name, content[:3000], is_read(name, content))
        return
    for number in range(100):  # loads the libraries
        is_read(*case(number, lambda content, _: content))
    number, faults, end = options.first, Counter(), time.process_time() + options.seconds
    while time.process_time() < end:
        try:
            if options.long:
                check_growth(number)
            else:
                with cpu_limit(10):
                    is_read(*case(number))
        except (Exception, Stopped) as error:
            faults[place := place_of(error)] += 1
            if faults[place] == 1:
                print(f"Case {number}: {place} {error!r:.120}", flush=True)
        number += 1
    print(f"{number - options.first:,} cases, {faults.total()} faults")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
