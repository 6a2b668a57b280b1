"""Users' text stays text in downloads and logs."""

import csv
import subprocess
import sys

import pandas as pd
import pyarrow as pa

from windchain.io.series.tables import as_csv


def test_a_members_name_is_no_formula_and_breaks_no_column():
    names = ["timestamp", "=1+1", "@north", 'a,"b"', "south-2"]
    stamps = pd.DatetimeIndex(["3000-07-01 12:00"], tz="Etc/GMT-2").as_unit("s")
    table = pa.table([pa.array(stamps), *[[1.5]] * 4], names=names)
    header, row = csv.reader(b"".join(as_csv([table])).decode().splitlines())
    assert header == ["timestamp", "'=1+1", "'@north", 'a,"b"', "south-2"]
    assert row == ["3000-07-01T10:00:00Z", *["1.5"] * 4]


def test_a_message_cannot_forge_a_line_of_the_log():
    script = (
        "import logging; from windchain_shared.logs import about_job, start_logging\n"
        "start_logging('info')\n"
        "with about_job('j1'): logging.getLogger('windchain_api').info('a\\nforged\\x1b[2J')"
    )
    logged = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert logged.count("\n") == 1
    assert logged.endswith("job=j1 a\\nforged\\x1b[2J\n")
