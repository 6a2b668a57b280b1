"""The rest of the year on the command line, and a schedule's figures there and in its page."""

import json
import sqlite3

import pytest

from tests.browsing import chromium, tab
from tests.commands import run_command, serving
from tests.deployments import example_csv
from windchain.example import EXAMPLE_REFERENCE

ALERT = {"code": "limit", "severity": "warning", "message": "Availability is <b>under</b> 95%."}
JOB = """kind: energy
site: mast
turbine: senvion-mm82
model: markov
start: latest
horizon: 2015-12-31
"""


@pytest.mark.slow
def test_a_year_end_is_printed_and_its_runs_are_plotted(tmp_path_factory, tmp_path):
    with serving(tmp_path_factory) as server, chromium() as browser:

        def command(*arguments):
            done = run_command(*arguments, cwd=tmp_path, url=server.url)
            assert done.returncode == 0, done.stderr
            return done.stdout + done.stderr

        server.api.upload("mast", example_csv(rows=80_000))
        asked = "--site mast --turbine senvion-mm82 --start latest --horizon year_end --out report"
        said = command(
            "energy", *asked.split(), "--trajectories", 200, "--reference", EXAMPLE_REFERENCE
        )
        for words in ("P90", "to 1 Jan 2016, 00:00", "to the long term", "variation only"):
            assert words in said
        (tmp_path / "job.yaml").write_text(JOB)
        command("schedules", "add", "job.yaml", "--cron", "@yearly", "--name", "rest")
        path = f"/v1/schedules/{server.api.read('/v1/schedules')['items'][0]['id']}"
        jobs = [
            server.api.ended(server.api.answer("POST", f"{path}/run", 202)["id"]) for _ in range(4)
        ]
        p90 = server.api.result(jobs[-1]["id"])["p90_kwh"][-1]
        assert jobs[-1]["headlines"][1]["value"] == p90
        # The first run is made one of an earlier release, and the last is given an alert.
        store = sqlite3.connect(next((server.folder / "home").glob("*.db")))
        with store:
            alerted = json.dumps({"headlines": jobs[-1]["headlines"], "alerts": [ALERT]})
            changes = [(None, jobs[0]["id"]), (alerted, jobs[-1]["id"])]
            store.executemany("UPDATE jobs SET summary = ? WHERE id = ?", changes)
            store.execute("UPDATE schedule_runs SET at = at - (4 - number) * 30 * 86400")
        store.close()
        for said in (command("schedules"), command("schedules", "history", "rest")):
            assert f"{p90 / 1000:,.0f}" in said
            assert ALERT["message"] in said
        with tab(browser, server.url) as page:
            page.goto(path.removeprefix("/v1"))
            assert page.locator("figure.fitting").count() == 1
            assert page.locator("td .status", has_text="Alert").count() == 1
            assert page.get_by_text(ALERT["message"]).count() == 2
