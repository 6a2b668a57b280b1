"""A job keeps its title, client and author, and every download uses them."""

import base64
import io

import openpyxl
import pytest
from PIL import Image

from tests.commands import run_command, serving
from tests.deployments import example_site_csv
from windchain import InputError
from windchain_client import Client

COVER = {"title": "Hill yield", "client": "Dale Ltd", "author": "Resource team"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        path = tmp_path_factory.mktemp("wind") / "mast.csv"
        path.write_bytes(example_site_csv(rows=3000, every=6))
        with Client(deployment.url) as client:
            client.upload("hill", path)
        yield deployment


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


def simulation(client, **more):
    spec = {"kind": "simulate", "site": "hill", "model": "markov", "steps": 48, "seed": 1}
    return client.submit(spec | {"trajectories": 2, "keep": 1} | more).wait(progress=False)


def about(content):
    return dict(openpyxl.load_workbook(io.BytesIO(content))["About"].values)


def logo():
    Image.new("RGB", (60, 20), "navy").save(file := io.BytesIO(), "png")
    return file.getvalue()


def test_a_cover_changes_neither_the_result_nor_the_model(client):
    assert simulation(client, report=COVER).to_dict() == simulation(client).to_dict()


@pytest.mark.slow
def test_downloads_follow_the_kept_cover_unless_they_overrule_it(client):
    job = simulation(client, report=COVER)
    assert about(job.to_xlsx())["Title"] == "Hill yield"
    assert job.to_xarray().attrs["title"] == "Hill yield"
    other = about(job.to_xlsx(title="Other", author=""))
    assert (other["Title"], other.get("Prepared by")) == ("Other", None)
    assert "Dale Ltd" in other.values()
    job.update_report(title="Second", client="")
    assert job.spec["report"] == {"title": "Second", "author": "Resource team"}
    assert about(job.to_xlsx())["Title"] == "Second"
    assert job.to_xarray().attrs["title"] == "Second"


def test_a_rerun_has_the_changed_cover_and_its_logo_which_lists_leave_out(client):
    job = simulation(client).update_report(title="Later", logo=logo())
    again = job.rerun(seed=2)
    assert job.spec["report"] == again.spec["report"] == {"title": "Later"}
    report = again.report()
    assert "<h1>Later<" in report
    assert base64.b64encode(logo()).decode() in report


def test_a_schedules_runs_have_its_cover(server, client):
    spec = {"kind": "fit", "site": "hill", "model": "markov", "report": COVER}
    made = client.request("POST", "/v1/schedules", {"cron": "0 0 1 1 *", "job": spec})
    client.request("POST", f"/v1/schedules/{made['id']}/run")
    (job,) = client.jobs(schedule_id=made["id"])
    assert about(job.to_xlsx())["Title"] == "Hill yield"


def test_a_bad_cover_is_refused_when_the_job_is_submitted(client):
    with pytest.raises(InputError, match="not a whole PNG"):
        simulation(client, report={"logo": "AAAA"})


def test_the_pages_form_shows_and_keeps_the_cover(server, client):
    job = simulation(client, report=COVER).update_report(logo=logo())
    sent = {"title": "New <b>", "client": "", "author": "Us", "paragraphs": ""}
    page = server.api.post(f"/jobs/{job.id}/cover", data=sent, follow_redirects=True).text
    assert 'value="New &lt;b&gt;"' in page
    assert "without_logo" in page
    assert job.refresh().spec["report"] == {"title": "New <b>", "author": "Us"}
    sent["without_logo"] = "on"
    page = server.api.post(f"/jobs/{job.id}/cover", data=sent, follow_redirects=True).text
    assert "without_logo" not in page


@pytest.mark.slow
def test_the_commands_flags_are_kept(server, client, tmp_path):
    words = ["assess", "--site", "hill", "--turbine", "senvion-mm82", "--height", 80]
    words += ["--no-diagnostics", "--title", "First", "--author", "Us", "--out", "a"]
    done = run_command(*words, cwd=tmp_path, url=server.url)
    assert done.returncode == 0, done.stderr
    assert about((tmp_path / "a/tables.xlsx").read_bytes())["Title"] == "First"
    (job,) = client.jobs(kind="assess")
    run_command("jobs", "cover", job.id, "--title", "Second", cwd=tmp_path, url=server.url)
    run_command("jobs", "result", job.id, "--out", "b", cwd=tmp_path, url=server.url)
    assert about((tmp_path / "b/tables.xlsx").read_bytes())["Prepared by"] == "Us"
    assert "<h1>Second<" in (tmp_path / "b/report.html").read_text()
    assert (tmp_path / "b/wind-climate.tab").read_text().startswith("Second, hill")
