"""What `make demo` runs."""

import json

import pandas as pd
import pytest

from tests.commands import run_command


@pytest.mark.slow
def test_the_demo_leaves_its_report_and_touches_nothing_of_the_users(tmp_path):
    own = {"home": tmp_path / "home", "database_url": f"sqlite:///{tmp_path}/own.db"}
    done = run_command("demo", cwd=tmp_path, url="not an address", **own)
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert "<h1>La Haute Borne</h1>" in (tmp_path / "out/demo/report.html").read_text()

    # The power curve applied to the measured speeds.
    measured_kw = [408.6, 318.0, 342.5, 356.2]
    (row,) = [line for line in done.stdout.splitlines() if "mean power" in line]
    assert [float(cell) for cell in row.split()[-4:]] == pytest.approx(measured_kw, rel=0.03)
    farm = json.loads((tmp_path / "out/demo/result.json").read_text())
    # ERA5 puts the long term 3% above 2014 and 2015.
    assert farm["gross_energy_kwh"] == pytest.approx(sum(measured_kw) * 8766 * 1.03, rel=0.015)
    assert [one["name"] for one in farm["long_term"]["references"]] == ["ERA5"]
    assert 0.01 < farm["wake_loss"] < 0.03
    assert pd.read_excel(tmp_path / "out/demo/tables.xlsx", sheet_name=None)
    year = pd.read_csv(tmp_path / "out/demo/trajectories.csv")
    assert year["power_kw"].sum() / 6 == pytest.approx(farm["annual_energy_kwh"]["p50"], rel=0.3)
