"""One farm's report, workbook and .tab file: from the command, the client and the job's page."""

import html
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_site_csv
from windchain import InputError
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_TURBINE
from windchain_client import Client

pytestmark = pytest.mark.slow
TITLE = "=Hill <b>& dale"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def out(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    (folder / "mast.csv").write_bytes(example_site_csv(rows=6000, every=6))
    words = ["farm", "mast.csv", "--turbine", EXAMPLE_TURBINE, "--layout", EXAMPLE_LAYOUT]
    words += ["--years", 2, "--height", 80, "--direction-offset", 30, "--out", "out"]
    words += ["--keep-at", "P50,P90"]
    cover = ["--title", TITLE, "--client", "Dale Ltd", "--author", "Resource team"]
    done = run_command(*words, *cover, cwd=folder, url=server.url)
    assert done.returncode == 0, done.stderr
    assert "--turbulence-intensity" in done.stderr
    return folder / "out"


@pytest.fixture
def job(server, out):
    with Client(server.url) as client:
        yield client.jobs(kind="farm")[0]


def logo_in(folder):
    Image.new("RGB", (60, 20), "navy").save(folder / "logo.png")
    return folder / "logo.png"


def assumed_turbulence(out):
    notices = json.loads((out / "result.json").read_text())["notices"]
    (notice,) = (one for one in notices if one["field"] == "turbulence_intensity")
    return notice


def test_the_command_writes_a_titled_report_a_workbook_and_a_wind_climate(out):
    result, report = (
        json.loads((out / "result.json").read_text()),
        (out / "report.html").read_text(),
    )
    assert "<h1>=Hill &lt;b&gt;&amp; dale</h1>" in report
    assert "<dt>Prepared for</dt><dd>Dale Ltd</dd>" in report
    message = assumed_turbulence(out)["message"]
    assert "0.12" in message
    assert message in html.unescape(report)
    assert "turbulence_intensity" not in report

    book = openpyxl.load_workbook(out / "tables.xlsx")
    net_kwh = sum(row[-1] for row in list(book["Turbines"].values)[1:])
    assert net_kwh == pytest.approx(result["annual_energy_kwh"]["p50"])
    assert dict(book["About"].values)["Title"] == TITLE

    lines = (out / "wind-climate.tab").read_text().splitlines()
    rose, table = np.array(lines[3].split(), float) / 100, np.loadtxt(lines[4:])
    assert rose == pytest.approx([one["frequency"] for one in result["sectors"]], abs=0.01)
    mean_ms = (table[:, 0] - 0.5) @ table[:, 1:] @ rose / 1000
    assert mean_ms == pytest.approx(result["mean_ms"], abs=0.06)


def test_the_command_keeps_a_year_at_each_p_value(out):
    energy = json.loads((out / "result.json").read_text())["annual_energy_kwh"]
    hourly_kw = pd.read_csv(out / "trajectories.csv").groupby("trajectory")["power_kw"]
    assert hourly_kw.sum().tolist() == pytest.approx([energy["p50"], energy["p90"]], rel=1e-4)


def test_the_client_fetches_the_same_files(server, job, out, tmp_path):
    assert job.to_tab(subject="mast").encode() == (out / "wind-climate.tab").read_bytes()
    assert job.to_tab(latitude=48.5, longitude=-5).splitlines()[1] == "48.50000 -5.00000 80.00"
    job.to_xlsx(tmp_path / "a.xlsx", author="Us")
    assert dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["About"].values)["Prepared by"] == "Us"
    place = {"latitude": 48.25, "longitude": 5.5}
    server.api.put(f"/v1/sites/{job.spec['site']}", json=place).raise_for_status()
    assert job.to_tab().splitlines()[1] == "48.25000 5.50000 80.00"
    assert job.to_tab(longitude=0).splitlines()[1] == "48.25000 0.00000 80.00"
    with pytest.raises(InputError, match="title"):
        job.report(title="x" * 201)


def test_the_jobs_page_has_the_advice_the_files_and_a_form_for_the_cover(server, job, out):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/{job.id}")
        advice, warnings = assumed_turbulence(out)["advice"], page.locator(".warnings")
        expect(warnings).to_contain_text(advice.partition("`")[0])
        expect(warnings).not_to_contain_text("turbulence_intensity")
        with page.expect_download() as download:
            page.get_by_role("link", name="Wind climate for WAsP").click()
        assert download.value.suggested_filename.endswith(".tab")
        page.get_by_text("Give the report a title").click()
        page.get_by_label("Title", exact=True).fill(TITLE)
        page.get_by_label("Logo").set_input_files(logo_in(out.parent))
        page.get_by_label("Paragraphs").fill(f"{TITLE}\n\nTwo")
        press(page, "Save with the job")
        page.get_by_text("Give the report a title").click()
        expect(page.get_by_label("Title", exact=True)).to_have_value(TITLE)
        expect(page.get_by_label("Client", exact=True)).to_have_value("Dale Ltd")
        with page.expect_download() as download:
            page.get_by_role("link", name="Workbook").click()
        book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
        assert dict(book["About"].values)["Title"] == TITLE
        page.get_by_role("link", name="Open the report").click()
        expect(page.locator("h1")).to_have_text(TITLE)
        expect(page.locator("h2")).to_have_count(9)
        expect(page.locator(".remarks p")).to_have_text([TITLE, "Two"])
        assert page.locator(".logo").evaluate("logo => logo.naturalWidth") == 60


def test_a_job_file_has_a_report_block_which_flags_overrule(server, job, tmp_path):
    logo_in(tmp_path)
    (tmp_path / "job.yaml").write_text(
        f"kind: assess\nsite: {job.spec['site']}\nturbine: {EXAMPLE_TURBINE}\ndiagnostics: false\n"
        "report: {title: Ours, client: Bank, revision: 1.10, logo: logo.png, paragraphs: [2026]}"
    )
    words = ["submit", tmp_path / "job.yaml", "--wait", "--out", tmp_path, "--client", "Dale"]
    done = run_command(*words, cwd=tmp_path.parent, url=server.url)
    assert done.returncode == 0, done.stderr
    head, _, body = (tmp_path / "report.html").read_text().partition("<body>")
    for part in ("<h1>Ours<", "<dd>Dale<", "<dd>1.10<", "<p>2026<", "data:image/png;base64,"):
        assert part in body
    assert job.spec["site"] in head
    assert job.spec["site"] not in body


def test_a_logo_over_http_is_never_a_path(server, job, tmp_path):
    body = {"logo": str(logo_in(tmp_path))}
    refused = server.api.post(f"/v1/jobs/{job.id}/report", json=body)
    assert refused.status_code == 422
    assert "base64" in refused.text
