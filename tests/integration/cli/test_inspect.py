"""`windchain inspect`, as a user runs it."""

import json

import pytest
from typer.testing import CliRunner

from tests.deployments import Deployment
from tests.forms import table, text, wind
from windchain.example import EXAMPLE_FILE
from windchain_cli.main import app


def inspect(*arguments, **more):
    return CliRunner().invoke(
        app, ["inspect", *map(str, arguments)], catch_exceptions=False, **more
    )


def test_a_mistake_gets_the_flag_that_mends_it_and_status_2(tmp_path):
    with Deployment(tmp_path) as deployment:
        run = deployment.command("inspect", EXAMPLE_FILE)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.endswith("(R80711, R80721, R80736, R80790). Choose one with --column.\n")


def test_the_options_reach_the_reader_and_warnings_stay_out_of_the_json():
    speeds = wind(12, "2020-03-04")
    content = text(speeds * 3.6, "%d/%m/%Y %H:%M") + "total,5\n"
    flags = "--dayfirst", "--unit=km/h", "--timezone=Europe/Paris", "--step=1h", "--json"
    run = inspect("-", *flags, input=content)
    summary = json.loads(run.stdout)
    assert (summary["first"], summary["valid"]) == ("2020-03-04T00:00:00+01:00", 2)
    assert summary["mean_ms"] == pytest.approx(speeds.mean())
    assert "'total' on line 14" in run.stderr


def test_the_text_shows_what_was_read_and_the_coverage_of_each_month():
    speeds = wind(24 * 59, "2021-01-01", "1h")
    lines = inspect("-", input=text(speeds.drop(speeds["2021-02-08":"2021-02-14"].index))).stdout
    assert "168 x 1 h from 2021-02-08 00:00" in lines
    assert lines.splitlines()[-1].split() == ["2021", "100", "75"]


def test_a_mast_needs_no_column_and_shows_each_channel_with_what_was_excluded(tmp_path):
    content = table({"WS80_N": [8, 9, 10], "WS40_N": [6, 7, 9], "WD78": [90, 100, 110]})
    (tmp_path / "list.csv").write_text("Sensor,Start,Stop\nWS40,2021-01-25 00:20,\n")
    lines = inspect("-", "--exclude", tmp_path / "list.csv", input=content).stdout.splitlines()
    rows = [" ".join(line.split()) for line in lines]
    assert "WS40_N speed 40 m N 2 6.50 m/s, 1 excluded" in rows
    assert "WD78 direction 78 m 3 100.00 °" in rows


def test_a_power_curve_is_told_from_a_record():
    content = "speed,power (W)\n3,0\n12,9000\n25,9000\n"
    curve = json.loads(inspect("-", "--json", input=content).stdout)
    assert (curve["power_kw"], curve["cut_out_ms"]) == ([0, 9, 9], 25)
    assert "from 3 to 25 m/s" in inspect("-", input=content).stdout
