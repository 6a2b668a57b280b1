"""Deleting what a schedule or a download still needs, on a real server."""

import base64
import json
import os
import sqlite3
import subprocess
from contextlib import closing

import httpx
import pytest
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command
from tests.deployments import COMMAND, Deployment, environment, example_csv, example_site_csv
from tests.receivers import SECRET, Receiver
from tests.servers import until
from windchain.example import EXAMPLE_REFERENCE
from windchain_client import Client, RefusedError

CURVE = {"speeds_ms": [3, 7, 12, 25], "power_kw": [0, 600, 2000, 2000], "rotor_diameter_m": 80}
KERNEL = {"q": [[[0, 0, 0], [0, 0.6, 0.4]], [[0, 0.1, 0.9], [0, 0, 0]]], "speeds_ms": [3, 9]}
MARKOV = {"kind": "markov"}


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture(scope="module")
def server(tmp_path_factory, receiver):
    hooks = {"webhook_hosts": receiver.host, "webhook_secret": SECRET}
    with Deployment(tmp_path_factory.mktemp("server"), **hooks) as service:
        service.serve("--workers", 1)
        service.url = f"http://127.0.0.1:{service.port}"
        yield service


def schedule(server, name, job):
    body = {"cron": "@yearly", "name": name, "job": job}
    return server.api.answer("POST", "/v1/schedules", 201, json=body)["id"]


def scheduled_site(server, name, **more):
    server.api.upload(name, example_csv(rows=1500))
    return schedule(server, f"{name} fit", {"kind": "fit", "site": name, "model": MARKOV, **more})


def test_a_deletion_names_the_schedules_that_use_an_input_in_any_role(server):
    api = server.api
    for site in ("mast", "fitted", "spare"):
        api.upload(site, example_site_csv(rows=60_000, every=6))
    api.upload("era5", EXAMPLE_REFERENCE.read_bytes())
    api.answer("PUT", "/v1/turbines/prototype", json=CURVE)
    kernel = api.answer("POST", "/v1/models", 201, json=KERNEL)["id"]
    fitted = api.run({"kind": "fit", "site": "fitted", "model": MARKOV})["model_id"]
    layout = base64.b64encode(b"name,x,y,turbine\nA,0,0,prototype\nB,500,0,prototype\n").decode()
    member = {"site": "mast", "layout": f"data:;base64,{layout}", "references": ["era5"]}
    member |= {"height_m": 80, "hub_height_m": 80}
    study = schedule(server, "spare", {"kind": "study", "members": [member]})
    users = {"sites/era5": study, "turbines/prototype": study, "sites/mast": study}
    for path, model in (("sites/fitted", fitted), (f"models/{kernel}", kernel)):
        users[path] = schedule(server, None, {"kind": "simulate", "model": model, "steps": 10})

    for path, user in users.items():
        refusal = api.answer("DELETE", f"/v1/{path}?if_unused=true", 409)
        answer = api.delete(f"/v1/{path}")
        (notice,) = json.loads(answer.headers["Windchain-Notices"])
        assert (answer.status_code, notice["code"]) == (204, "schedules_broken")
        for text in (refusal["detail"], notice["message"]):
            assert {one for one in users.values() if one in text} == {user}
        api.answer("GET", f"/v1/{path}", 404)
    assert api.delete("/v1/sites/spare?if_unused=true").headers["Windchain-Notices"] == "[]"


def test_the_client_and_the_command_name_the_schedules(server):
    user = scheduled_site(server, "pier")
    with Client(server.url) as client:
        with pytest.raises(RefusedError, match=f"pier fit .{user}"):
            client.request("DELETE", "/v1/sites/pier", if_unused=True)
        with pytest.warns(UserWarning, match=user):
            client.request("DELETE", "/v1/sites/pier")
    server.api.upload("pier", example_csv(rows=1500))
    for flags, deleted in ((["--if-unused"], False), ([], True)):
        ended = run_command("sites", "delete", "pier", *flags, url=server.url)
        assert (ended.returncode == 0, user in ended.stderr) == (deleted, True)
        assert server.api.get("/v1/sites/pier").is_error == deleted


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="It needs a pseudo-terminal.")
def test_a_terminal_asks_before_it_breaks_a_schedule(server):
    user = scheduled_site(server, "quay")
    for reply, status in ((b"n\n", 200), (b"y\n", 404)):
        keyboard, terminal = os.openpty()
        os.write(keyboard, reply)
        command, variables = [COMMAND, "sites", "delete", "quay"], environment(url=server.url)
        subprocess.run(command, env=variables, stdin=terminal, stderr=terminal, timeout=120)
        shown = os.read(keyboard, 10_000).decode()
        os.close(keyboard), os.close(terminal)
        assert shown.index(user) < shown.index("Delete it?")
        assert "Traceback" not in shown
        server.api.answer("GET", "/v1/sites/quay", status)


@pytest.mark.slow
def test_a_refused_run_is_shown_everywhere_until_a_run_starts(server, receiver):
    api, user = server.api, scheduled_site(server, "hill", webhook=receiver.url)
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/sites/hill")
        page.get_by_text("Delete this site").click()
        expect(page.get_by_role("link", name="hill fit")).to_be_visible()
        press(page, "Delete for good")
        page.wait_for_url("**/sites")
        with closing(sqlite3.connect(server.settings["home"] / "windchain.db")) as store, store:
            store.execute("UPDATE schedules SET next_run_at = 1 WHERE id = ?", [user])
        until(lambda: receiver.accepted)
        page.goto("/schedules")
        expect(page.get_by_role("row").filter(has_text="hill fit")).to_contain_text("Refused")
        page.get_by_role("link", name="hill fit").click()
        expect(page.locator(".alert")).to_contain_text("no site 'hill'")

    told, last = receiver.accepted[0].payload, api.read(f"/v1/schedules/{user}")["last_run"]
    assert (told["type"], told["data"]["schedule_id"]) == ("schedule.refused", user)
    assert (last["outcome"], last["detail"]) == ("refused", told["data"]["error"])
    assert api.metrics()["refused_schedules"] == 1
    listed = run_command("schedules", url=server.url)
    assert "refused" in next(row for row in listed.stdout.splitlines() if user in row)
    assert "no site 'hill'" in listed.stderr

    api.upload("hill", example_csv(rows=1500))
    api.result(api.answer("POST", f"/v1/schedules/{user}/run", 202)["id"])
    assert api.read(f"/v1/schedules/{user}")["last_run"]["status"] == "succeeded"
    assert api.metrics()["refused_schedules"] == 0


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_job_deleted_during_its_download_breaks_it_off_without_a_traceback(server, form):
    api = server.api
    api.upload("long", example_csv(rows=1500))
    asked = {"model": MARKOV, "steps": 2_000_000, "trajectories": 10, "keep": 10}
    api.result(job := api.submit({"kind": "simulate", "site": "long"} | asked))
    with api.stream("GET", f"/v1/jobs/{job}/trajectories", params={"format": form}) as download:
        assert download.status_code == 200
        api.answer("DELETE", f"/v1/jobs/{job}", 204)
        with pytest.raises(httpx.RemoteProtocolError, match="incomplete"):
            download.read()
    assert f"Job {job} was deleted during the download" in server.log
    assert "Traceback" not in server.log
