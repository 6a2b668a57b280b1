"""Many jobs as users handle them, by every way in, behind a proxy that serves them under /wind."""

import json
import random
import re
import socket
from contextlib import ExitStack, closing

import psutil
import pytest
from playwright.sync_api import expect
from sqlalchemy import func, select, update

from tests.browsing import choose_file, chromium, press, tab
from tests.commands import run_command
from tests.deployments import Api, Deployment, example_csv
from tests.faults import ENDLESS
from tests.receivers import SECRET, Proxy, Receiver
from tests.servers import is_alive, until
from tests.stores import FIT, at_once
from windchain_client import Client, RefusedError
from windchain_shared.db import tables
from windchain_shared.db.store import Store
from windchain_shared.resources.keys import create_key
from windchain_shared.resources.outputs import encode_result
from windchain_shared.settings import Settings

CURVE = {"speeds_ms": [3, 12, 25], "power_kw": [0, 900, 900]}
ENERGY = {"kind": "energy", "site": "mast", "turbine": CURVE, "horizon": 3, "model": "markov"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    hooks = {"webhook_hosts": "127.0.0.1", "webhook_secret": SECRET}
    with (
        Deployment(tmp_path_factory.mktemp("server"), **hooks) as service,
        Proxy(service.port, "/wind") as service.proxy,
    ):
        service.serve("--workers", 1, "--root-path", "/wind/")
        with closing(Store(Settings(home=service.settings["home"]))) as service.store:
            service.key = create_key(service.store, "analysts")[1]
            with (
                Client(service.proxy.url, service.key) as service.client,
                Api(service.proxy.url, service.key) as service.http,
            ):
                service.client.upload("mast", example_csv(rows=2000))
                yield service
        assert not service.proxy.strays


def test_the_client_labels_reruns_and_clears_jobs_and_a_webhook_tells_of_each(service):
    client = service.client
    with Receiver() as receiver:
        first = client.submit(ENERGY | {"labels": {"batch": "1"}, "webhook": receiver.url})
        same, longer = first.rerun(), first.rerun({"labels.long": ""}, horizon=5, priority="high")
        assert same.to_dict() == first.to_dict()
        assert longer.to_dict()["steps"] == list(range(6))
        until(lambda: len(receiver.accepted) == 3)
    assert (longer.labels, longer.priority) == ({"batch": "1", "long": ""}, "high")
    assert longer.document["submitted_by"] == "analysts"
    assert [job.id for job in client.jobs(labels={"batch": "1", "long": None})] == [longer.id]
    with pytest.raises(RefusedError, match="Give a filter"):
        client.delete_jobs(labels={})
    assert client.delete_jobs(labels={"batch": "1"}) == 3


@pytest.mark.slow
def test_every_address_that_the_service_gives_lies_under_its_root(service):
    made = service.http.post("/v1/jobs", json=FIT)
    again = service.http.post(f"/v1/jobs/{made.json()['id']}/rerun")
    schedule = service.http.post("/v1/schedules", json={"cron": "@yearly", "job": FIT})
    for answer, folder in ((made, "jobs"), (again, "jobs"), (schedule, "schedules")):
        assert answer.headers["Location"] == f"/wind/v1/{folder}/{answer.json()['id']}"
    assert service.http.read("/openapi.json")["servers"] == [{"url": "/wind"}]
    pages = ["/", "/sites", "/sites/mast", "/jobs", "/jobs/new", "/jobs/new?kind=study", "/docs"]
    pages += ["/schedules", f"/schedules/{schedule.json()['id']}", "/turbines", "/sign-in", "/none"]
    for path in (*pages, f"/jobs/{service.http.ended(made.json()['id'])['id']}"):
        html = service.http.get(path, headers={"Accept": "text/html"}).text
        addresses = re.findall(r'(?:href|src|action|data-\w+)="(/[^"]*)', html)
        assert addresses, path
        assert [one for one in addresses if not one.startswith("/wind/")] == [], path
    # A proxy need not strip the path.
    assert service.api.read("/wind/readyz") == service.api.read("/readyz")
    service.api.answer("GET", "/wind/v1/jobs", 401)


@pytest.mark.slow
def test_a_report_is_drawn_once_and_not_by_the_process_that_answers(service):
    job = service.client.submit(FIT).wait()
    pages = at_once(3, lambda _: job.report(subject="One"))
    children = psutil.Process(service.server.pid).children()
    (drawer,) = [child for child in children if "anyio.to_process" in child.cmdline()]
    drawer.kill()
    until(lambda: not is_alive(drawer))
    assert {*pages, job.report(subject="One")} == {pages[0]}
    assert set(psutil.Process(service.server.pid).children()) <= set(children)
    assert "Two" in job.report(subject="Two")
    assert (
        service.http.answer("GET", f"/v1/jobs/{job.id}/report?member=x", 422)["field"] == "member"
    )
    kept = select(func.count()).select_from(tables.reports.join(tables.jobs))
    with service.store.reading() as connection:
        assert connection.scalar(kept.where(tables.jobs.c.id == job.id)) == 2


def test_a_large_result_is_streamed_and_is_parsed_once_for_each_of_its_files(service):
    job = service.client.submit({"kind": "simulate", "site": "mast", "model": "markov", "keep": 1})
    job.wait()
    paths = (f"/v1/jobs/{job.id}/trajectories", f"/jobs/{job.id}/table.csv")
    files = [service.http.get(path).raise_for_status().content for path in paths]
    result = service.http.read(f"/v1/jobs/{job.id}/result")
    result["warnings"].append(random.Random(1).randbytes(3_000_000).hex())
    number = select(tables.jobs.c.number).filter_by(id=job.id).scalar_subquery()
    kept = select(func.count()).where(tables.reports.c.job == number)
    with service.store.writing() as connection:
        assert connection.scalar(kept) == 0
        larger = update(tables.results).values(content=encode_result(result))
        connection.execute(larger.where(tables.results.c.job == number))

    response = service.http.get(f"/v1/jobs/{job.id}/result")
    assert response.json() == result
    assert "content-length" not in response.headers
    assert [service.http.get(path).content for path in paths * 2] == files * 2
    with service.store.reading() as connection:
        assert connection.scalar(kept) == 2


def test_many_long_polls_are_all_answered_when_their_job_ends(service):
    job = service.client.submit(ENDLESS | {"labels": {"batch": "endless"}})
    request = f"GET /v1/jobs/{job.id}?wait=200 HTTP/1.0\r\nX-API-Key: {service.key}\r\n\r\n"
    with ExitStack() as stack:
        address = ("127.0.0.1", service.port)
        polls = [stack.enter_context(socket.create_connection(address, 100)) for _ in range(100)]
        for poll in polls:
            poll.sendall(request.encode())
        polls.pop().close()
        assert service.http.read(f"/v1/jobs/{job.id}", wait=0.3)["finished_at"] is None
        assert service.client.cancel_jobs(labels={"batch": "endless"}) == 1
        for poll in polls:
            assert b'"status":"cancelled"' in stack.enter_context(poll.makefile("rb")).read()


@pytest.mark.slow
def test_the_command_line_labels_reruns_and_deletes(service, tmp_path):
    def windchain(*arguments, status=0):
        done = run_command(*arguments, cwd=tmp_path, url=service.proxy.url, api_key=service.key)
        assert done.returncode == status, done.stderr
        return done.stdout

    (tmp_path / "job.yaml").write_text(json.dumps(ENERGY | {"labels": {"year": 2026}}))
    first = windchain("submit", "job.yaml", "--label", "by=cli", "--priority", "low").strip()
    changes = ("--set", "horizon=1h", "--label", "round=2", "--json")
    again = json.loads(windchain("jobs", "rerun", first, *changes))
    assert (again["spec"]["horizon"], again["priority"]) == (6, "low")
    assert again["labels"] == {"year": "2026", "by": "cli", "round": "2"}
    listed = windchain("jobs", "--label", "round")
    assert (again["id"] in listed, first in listed) == (True, False)
    service.client.job(again["id"]).wait()
    assert "succeeded" in windchain("jobs", "events", first)
    options = ("--model", "markov", "--years", 1, "--out", "x.csv", "--label", "by=cli")
    windchain("simulate", "--site", "mast", *options)
    windchain("jobs", "delete", status=2)
    assert windchain("jobs", "delete", "--label", "by=cli") == "Deleted 3 jobs.\n"


@pytest.mark.slow
def test_the_pages_sign_in_upload_run_again_filter_and_schedule(service):
    client, root = service.client, service.proxy.url
    first = client.submit(ENERGY | {"labels": {"client": "<b>, Inc"}}).wait()
    with chromium() as browser, tab(browser, root) as page:
        page.goto(f"{root}/jobs/{first.id}")
        page.get_by_label("API key").fill(service.key)
        press(page, "Sign in")
        page.get_by_role("link", name="Run again").click()
        expect(page.get_by_label("Labels")).to_have_value("client=<b>, Inc")
        page.get_by_label("Horizon").fill("4")
        page.get_by_label("Priority").select_option("high")
        press(page, "Start the job")
        page.wait_for_url(re.compile("/wind/jobs/[0-9a-f]{32}$"))
        again = client.job(page.url[-32:]).wait()
        assert again.spec == first.spec | {"horizon": 4, "priority": "high"}
        assert again.document["rerun_of"] == first.id

        expect(page.get_by_role("link", name="Open the report")).to_be_visible()
        page.get_by_role("link", name="client=<b>, Inc").click()
        expect(page.locator("tbody tr")).to_have_count(2)
        page.get_by_text("Cancel or delete every job").click()
        press(page, "Delete them…")
        press(page, "Delete 2 jobs for good")
        expect(page.get_by_text("No job matches.")).to_be_visible()

        page.goto(f"{root}/jobs/new?kind=fit&repeat=yes")
        page.get_by_label("When").fill("Mondays at 7:30")
        page.get_by_label("Time zone").fill("Asia/Tokyo")
        expect(page.locator("#next-times")).to_have_text(re.compile("(Mon [^;]* 07:30 JST.*){3}"))
        press(page, "Save the schedule")
        expect(page.locator(".lead")).to_contain_text("Mondays at 07:30")
        assert client.request("GET", "/v1/schedules")["items"][-1]["cron"] == "30 7 * * mon"

        page.goto(f"{root}/")
        choose_file(page, "hill.csv", example_csv(rows=500))
        press(page, "Save and continue")
        page.wait_for_url(re.compile("/wind/sites/hill"))
        press(page, "Sign out")
        expect(page.get_by_label("API key")).to_be_visible()
