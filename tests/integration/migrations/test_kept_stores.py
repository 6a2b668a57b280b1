"""Every format that was ever released still opens whole. `tests.kept_store` makes the files."""

import json
import lzma

import pytest
from sqlalchemy import create_engine, inspect, text

from tests.kept_store import FOLDER, opened
from tests.stores import work
from windchain_migrations import REVISIONS
from windchain_shared.db.store import SQLITE_FILE
from windchain_shared.resources.keys import authenticate

pytestmark = pytest.mark.parametrize("revision", REVISIONS)


@pytest.fixture
def kept(revision, tmp_path):
    files = {
        s: lzma.decompress((FOLDER / f"{revision}.{s}.xz").read_bytes()) for s in ("db", "json")
    }
    (tmp_path / SQLITE_FILE).write_bytes(files["db"])
    return json.loads(files["json"])


def known(now, then):
    """`now`, without the fields that have been added since `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: known(value, then[name]) for name, value in now.items() if name in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(known, now, then))
    return now


def test_the_kept_store_has_a_row_in_every_table(kept, tmp_path):
    engine = create_engine(f"sqlite:///{tmp_path / SQLITE_FILE}")
    with engine.connect() as connection:
        for table in inspect(connection).get_table_names():
            assert connection.scalar(text(f"SELECT count(*) FROM {table}")), table
    engine.dispose()


def test_it_answers_as_it_did_and_its_models_schedules_and_unfinished_jobs_run(kept, tmp_path):
    with opened(tmp_path) as (store, api):
        for path, then in kept["answers"].items():
            now = api.get(path).text if isinstance(then, str) else api.read(path)
            assert known(now, then) == then, path
        assert authenticate(store, kept["key"]).read_only

        jobs = api.read("/v1/jobs")["items"]
        for job in jobs:
            if job["status"] == "succeeded":
                assert job["id"] in api.get(f"/v1/jobs/{job['id']}/report").text
        going = [job["id"] for job in jobs if job["finished_at"] is None]
        for model in api.read("/v1/models")["items"]:
            going.append(api.submit({"kind": "simulate", "model": model["id"], "steps": 10}))
        for schedule in api.read("/v1/schedules")["items"]:
            going.append(api.answer("POST", f"/v1/schedules/{schedule['id']}/run", 202)["id"])
        work(store)
        assert {(job["status"], job["error"]) for job in map(api.ended, going)} == {
            ("succeeded", None)
        }


def test_its_jobs_are_listed_with_their_figures_found_by_label_and_compared(kept, tmp_path):
    with opened(tmp_path) as (_, api):
        for _ in range(5):  # A list spends only a few seconds on the results that it must read.
            lines = api.read("/v1/jobs/overview", status="succeeded")["items"]
        assert all(line["headlines"] and line["inputs"] for line in lines)
        assessed = next(line for line in lines if line["kind"] == "assess")
        result = kept["answers"][f"/v1/jobs/{assessed['id']}/result"]
        assert assessed["headlines"][0]["value"] == result["annual_energy_kwh"]["p50"]
        assert api.read(f"/v1/jobs/{assessed['id']}")["headlines"] == assessed["headlines"]
        for line in lines:
            compared = api.read(f"/v1/jobs/{assessed['id']}/comparison/{line['id']}")
            assert compared["losses"][0]["first"]["share"] == pytest.approx(0.03)
            assert bool(compared["inputs"]) == (line is not assessed)
        labelled = [job["id"] for job in kept["answers"]["/v1/jobs"]["items"] if job.get("labels")]
        assert [job["id"] for job in api.read("/v1/jobs", label="Client=KEPT")["items"]] == labelled
        study = next(line["id"] for line in lines if line["kind"] == "study")
        assert study in [job["id"] for job in api.read("/v1/jobs/overview", site="R80721")["items"]]
