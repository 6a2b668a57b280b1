"""The commands against a real server. They run in this process, which saves their imports."""

import json
import shlex
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.commands import serving
from tests.deployments import example_csv
from tests.oracles.air import as_frame, site_with_air
from windchain_cli.main import main

FLAT_CURVE = "Wind speed (m/s),Power (kW)\n0,0\n0.001,100\n25,100\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        yield deployment


@pytest.fixture
def windchain(server, tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds mast.csv, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WINDCHAIN_URL", server.url)
    Path("mast.csv").write_bytes(example_csv(rows=2000))

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["windchain", *shlex.split(line)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        assert ending.value.code == status, err
        return SimpleNamespace(out=out, err=err, json="--json" in line and out and json.loads(out))

    handlers = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)}
    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def hourly(r80711, path, scale=1.0):
    speeds = (r80711[:"2014-02-28"].resample("1h").mean() * scale).round(2)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    speeds.rename("speed").to_csv(path)
    return speeds


@pytest.mark.slow
def test_assess_gives_the_energy_of_a_curve_file_less_its_losses(windchain, r80711):
    hourly(r80711, "hill.csv")
    Path("flat.csv").write_text(FLAT_CURVE)
    Path("hill-assessment").mkdir()
    done = windchain("assess hill.csv --turbine flat.csv --loss grid=10% --loss ice=0.5")
    result = json.loads(Path("hill-assessment-2/result.json").read_text())
    assert result["annual_energy_kwh"]["p50"] == pytest.approx(100 * 8766 * 0.9 * 0.5, rel=0.01)
    assert "<h1>hill</h1>" in Path("hill-assessment-2/report.html").read_text()
    assert done.out.startswith("Site assessment: hill\n")
    assert done.out.endswith("Report: hill-assessment-2/report.html\n")
    assert "Warning: " in done.err


@pytest.mark.slow
def test_simulate_and_farm_add_the_companions_that_the_site_has(windchain):
    measured = as_frame(site_with_air(days=365))
    measured.round(2).to_csv("air.csv")
    Path("one.csv").write_text("name,x,y\nT1,0,0\n")
    flags = "--companions temperature,humidity --seed 1"
    windchain(f"simulate air.csv --years 3 --model markov --out years.csv {flags}")
    farm = "farm air.csv --turbine senvion-mm82 --layout one.csv --years 2 --steps 3y --json"
    windchain(f"{farm} --series farm.csv {flags}")
    for name in ("years.csv", "farm.csv"):
        means = pd.read_csv(name)[["temperature_c", "humidity_percent"]].mean()
        assert means.to_numpy() == pytest.approx(measured[means.index].mean().to_numpy(), abs=2)
    refused = windchain(f"simulate mast.csv --years 1 --out x.csv {flags}", status=2)
    assert "has no temperature_c" in refused.err
    assert "--companions" in refused.err


def test_files_of_one_name_are_never_mixed_and_one_file_twice_is_one_site(windchain, r80711):
    means = {}
    for folder, scale in (("a", 1.0), ("b", 0.5), ("a", 1.0)):
        speeds = hourly(r80711, f"{folder}/twin.csv", scale)
        line = f"simulate {folder}/twin.csv --years 1 --model markov --out x.csv --json"
        result = windchain(line).json
        assert result["measured_mean_ms"] == pytest.approx(speeds.mean())
        means[result["provenance"]["data"][0]["site"]] = speeds.mean()
    assert len(means) == 2

    Path("later.csv").write_text(r80711["2014-06"].resample("1h").mean().to_csv())
    windchain(f"upload {next(iter(means))} later.csv")
    assert windchain(line).json["measured_mean_ms"] == pytest.approx(speeds.mean())


@pytest.mark.parametrize(
    ("options", "first", "end"),
    [
        ("--years 3", "2014-01-01", "2017-01-01"),
        ("--years 1 --start 2028-02-29", "2028-02-29", "2029-03-01"),
        (
            "--years 2 --start 2099-01-01 --timezone Europe/Paris",
            "2098-12-31 23:00",
            "2100-12-31 23:00",
        ),
        ("--years 260", "2014-01-01", "2274-01-01"),
    ],
)
def test_simulated_years_are_calendar_years(windchain, r80711, options, first, end):
    hourly(r80711, "hill.csv")
    windchain(f"simulate hill.csv {options} --model markov --trajectories 2 --out new/x.parquet")
    table = pd.read_parquet("new/x.parquet")
    hours = np.arange(np.datetime64(first, "h"), np.datetime64(end, "h"))
    assert (table["timestamp"].dt.tz_convert(None).to_numpy() == hours).all()
    assert table.shape[1] == 3
    assert table.iloc[:, 1:].notna().all(axis=None)


@pytest.mark.slow
def test_a_studys_files_are_found_from_its_own_folder(windchain, r80711):
    scales = {"east": 1.0, "west": 0.8}
    means = [hourly(r80711, f"farm/{name}/m.csv", scales[name]).mean() for name in scales]
    Path("farm/flat.csv").write_text(FLAT_CURVE)
    Path("farm/s.yaml").write_text(
        "steps: 2d\ndefaults: {turbine: flat.csv}\n"
        "members:\n- {file: east/m.csv, count: 3}\n- {site: west/m.csv}\n"
    )
    members = windchain("study farm/s.yaml --out result --json").json["members"]
    assert [(m["name"], m["count"]) for m in members] == [("east m", 3), ("west m", 1)]
    assert [m["data"]["mean_ms"] for m in members] == pytest.approx(means)
    assert pd.read_csv("result/trajectories.csv").shape == (48, 4)


def test_the_example_study_is_accepted(windchain):
    example = Path(__file__).parents[3] / "examples/la-haute-borne.yaml"
    job = windchain(f"submit {shlex.quote(str(example))} --json").json
    windchain(f"jobs cancel {job['id']}")
    assert len({pin["digest"] for pin in job["provenance"]["data"]}) == 5
    assert {tuple(member["references"]) for member in job["spec"]["members"]} == {("ERA5",)}
    assert {member["losses"]["availability"] for member in job["spec"]["members"]} == {0.03}


def test_sites_turbines_jobs_and_schedules_can_be_managed(windchain):
    assert windchain("upload 007 mast.csv --height 80 --json").json["valid"] == 2000
    assert "nothing changed" in windchain("upload 007 mast.csv").err
    assert "give --replace" in windchain("upload 007 mast.csv --unit knots", 2).err
    windchain("sites set 007 --timezone Europe/Paris")
    assert windchain("sites").out.splitlines()[1].split()[:3] == ["007", "80", "2014-01-01"]
    Path("flat.csv").write_text(FLAT_CURVE)
    windchain("turbines add flat flat.csv")
    assert [one["rated_kw"] for one in windchain("turbines --search flat --json").json] == [100]

    Path("job.yml").write_text(
        "{kind: energy, site: 007, turbine: flat, horizon: 3h, start_time: 2030-01-01, "
        "discount: 1e-9}"
    )
    job = windchain("submit job.yml").out.strip()
    assert windchain(f"jobs result {job} --json").json["mean_kwh"][-1] == pytest.approx(300, 0.02)
    assert windchain("jobs --site 007").out.splitlines()[1].split()[:3] == [
        job,
        "energy",
        "succeeded",
    ]

    windchain("schedules add job.yml --cron @yearly --name new-year")
    windchain("schedules pause new-year")
    assert windchain("schedules list").out.endswith("paused\n")
    run = windchain("schedules run new-year").out.strip()
    assert windchain("schedules history new-year --json").json[0]["job_id"] == run
    windchain(f"jobs cancel {run}")
    for line in ("schedules delete new-year", f"jobs delete {job}", "sites delete 007"):
        windchain(line)
        assert "There is no" in windchain(line, 2).err


def test_a_job_that_fails_gives_status_1_and_no_output(windchain):
    spec = {"kind": "simulate", "file": "mast.csv", "trajectories": 10**6, "deadline_seconds": 0.1}
    Path("job.json").write_text(json.dumps(spec))
    done = windchain("submit job.json --wait --json --out result", 1)
    assert (done.out, "deadline" in done.err, Path("result").exists()) == ("", True, False)


@pytest.mark.parametrize(
    ("line", "job", "words"),
    [
        ("assess nowhere.csv --turbine x", "", "Cannot read nowhere.csv: No such file"),
        ("assess . --turbine x", "", "Is a directory"),
        ("assess job.yaml --turbine senvion-mm82", "words", "Error: job.yaml "),
        ("assess mast.csv --turbine senvion-m82", "", "Did you mean senvion-mm82"),
        ("assess mast.csv --turbine curve.csv", "", "no power curve file curve.csv"),
        ("assess mast.csv --turbine senvion-mm82 --loss 8", "", "--loss must be a share"),
        ("assess mast.csv --turbine senvion-mm82 --hub-height -3", "", "--hub-height must"),
        ("assess mast.csv --turbine senvion-mm82 --shear nan", "", "--shear must"),
        ("assess mast.csv --turbine senvion-mm82 --out mast.csv", "", "Cannot make the folder"),
        ("simulate mast.csv --years 1 --out x.xlsx", "", "must end in .csv or .parquet"),
        ("simulate mast.csv --years 1 --out ./mast.csv", "", "the measured record itself"),
        ("simulate mast.csv --years 1 --out mast.csv/x.csv", "", "Cannot write"),
        ("simulate mast.csv --years 1 --out x.csv --start May", "", "not a date"),
        ("simulate mast.csv --years 5000 --out x.csv", "", "--years times --trajectories"),
        ("upload a/b mast.csv", "", "no slash"),
        ("submit job.yaml", "kind: [", "job.yaml is not valid YAML at line 1"),
        ("submit job.yaml", "- fit", "must hold a job's fields"),
        ("submit job.yaml", "kind: " + "[" * 65, "job.yaml is YAML that is nested more than 64"),
        ("submit job.yaml", "seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("submit job.yaml", "{kind: fit, file: mast.csv, sight: 1}", "sight is not a field"),
        ("submit job.yaml", "{kind: fit, file: mast.csv, where: 3}", "where"),
        ("submit job.yaml", "{kind: fit, file: mast.csv, site: x}", "either a site or"),
        ("study job.yaml", "members: [mast.csv]", "each member must hold fields"),
        ("study job.yaml", "members: [{file: mast.csv, column: z}]", "Member z: mast.csv"),
        ("schedules add job.yaml --cron @daily", "{kind: fit, file: mast.csv}", "Name a site"),
    ],
)
def test_a_mistake_gets_its_cause_and_status_2_and_leaves_no_file(windchain, line, job, words):
    Path("job.yaml").write_text(job)
    done = windchain(line, 2)
    assert words in done.err
    assert done.out == ""
    assert sorted(path.name for path in Path().iterdir()) == ["job.yaml", "mast.csv"]
    assert Path("mast.csv").read_bytes() == example_csv(rows=2000)
