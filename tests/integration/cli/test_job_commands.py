"""The commands that are derived from the jobs' specs."""

import os
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.deployments import COMMAND
from tests.integration.cli.test_commands import FLAT_CURVE, hourly, server, windchain  # noqa: F401
from windchain_cli.main import app
from windchain_shared.kinds import KINDS

# ruff: noqa: F811


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "study"])
def test_every_kind_has_a_command_that_takes_a_site(kind):
    shown = CliRunner().invoke(app, [kind, "--help"], env={"COLUMNS": "200"})
    assert shown.exit_code == 0
    assert "--site" in shown.output


def test_flags_become_the_jobs_fields_and_a_site_stands_for_a_file(windchain, r80711):
    hourly(r80711, "hill.csv")
    Path("flat.csv").write_text(FLAT_CURVE)
    windchain("upload hill hill.csv")
    flags = "--turbine flat.csv --horizon 36h --model markov --loss grid=10% --sampling spot --json"
    by_file, by_site = (
        windchain(f"energy {wind} {flags}").json for wind in ("hill.csv", "--site hill")
    )
    assert by_file["mean_kwh"] == by_site["mean_kwh"]
    assert by_site["mean_kwh"][-1] == pytest.approx(100 * 36 * 0.9, rel=0.01)
    windchain("fit --site hill --model semi_markov --edges 3,6 --min-count 2 --label a=b --out fit")
    spec = windchain("jobs --json").json[0]["spec"]
    assert (spec["model"]["edges_ms"], spec["model"]["min_count"]) == ([3, 6], 2)
    assert spec["labels"] == {"a": "b"}
    assert "<h1" in Path("fit/report.html").read_text()


def test_a_stored_model_needs_no_wind_and_a_start_may_be_stated(windchain):
    model = windchain("fit mast.csv --model markov --edges 4 --json").json["model_id"]
    result = windchain(
        f"reliability --model {model} --up-states 1 --state 0 --horizon 3 --json"
    ).json
    assert result["availability"][0] == 0


def test_lists_and_switches(windchain):
    flags = "--model markov --model semi_markov --no-forecasts --no-baseline --trajectories 2"
    result = windchain(f"validate mast.csv {flags} --json").json
    assert [card["name"] for card in result["scorecards"]] == ["markov", "semi_markov"]
    assert (result["forecasts"], result["baseline"]) == (None, None)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit", "Give either a FILE of wind, or a stored site with --site"),
        ("assess mast.csv --site a --turbine senvion-mm82", "Give either a FILE"),
        ("fit --site a --unit knots", "--unit says how to read a FILE"),
        ("fit --site nowhere", "There is no site 'nowhere'"),
        ("energy mast.csv", "Give either a --turbine or a --reward"),
        ("energy mast.csv --turbine senvion-mm82 --order high", "--order must be"),
        ("forecast mast.csv --turbine senvion-mm82 --hub-height nan", "--hub-height must be"),
    ],
)
def test_mistakes_are_told_in_flags(windchain, line, cause):
    assert cause in windchain(line, 2).err


def test_the_shell_completes_a_derived_commands_flags():
    asked = {"_WINDCHAIN_COMPLETE": "complete_bash", "COMP_WORDS": "windchain energy --hor"}
    variables = os.environ | asked | {"COMP_CWORD": "2"}
    run = subprocess.run([COMMAND], env=variables, capture_output=True, text=True)
    assert run.stdout.split() == ["--horizon"]
