"""Make the store that later releases must open whole: `python -m tests.kept_store`.

It writes `tests/kept_stores/FORMAT.db.xz`, with a row in every table and a job of every kind and
status, and beside it what the API answered. Once a format is released, its files never change.
"""

import json
import lzma
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from tests.deployments import Api, Deployment, example_csv, example_scada_csv, example_site_csv
from tests.stores import accept, configure, work
from windchain.example import EXAMPLE_PRICES
from windchain_cli.service import local_service
from windchain_migrations import REVISIONS
from windchain_shared.db import schema
from windchain_shared.db.store import SQLITE_FILE, Store
from windchain_shared.queue import recovery, tasks, workers
from windchain_shared.resources import keys
from windchain_shared.settings import Settings
from windchain_shared.specs import SPECS

FOLDER = Path(__file__).with_name("kept_stores")
_SMALL = {
    "simulate": {"steps": 50},
    "reliability": {"horizon": 6, "turbine": "own"},
    "energy": {"horizon": 6},
    "transitions": {"horizon": 2},
    "forecast": {"horizon": 6},
    "farm": {"years": 2, "keep": 1, "steps": 24},
    "study": {"steps": 24},
    "revenue": {"prices": 60, "years": 2, "lives": 2},
}


@contextmanager
def opened(home):
    """A store and an API on it, with no workers."""
    settings = Settings(home=home, database_url=None, broker_url=None, deadline_seconds=10**10)
    with (
        local_service(settings, workers=0) as service,
        closing(Store(settings)) as store,
        Api(service.url, service.api_key) as api,
    ):
        yield store, api


@contextmanager
def served(revision, home, *options):
    """A server without workers on a copy of a kept store, and what was kept beside that."""
    database, answers = (
        lzma.decompress((FOLDER / f"{revision}.{part}.xz").read_bytes()) for part in ("db", "json")
    )
    (home / SQLITE_FILE).write_bytes(database)
    with Deployment(home, home=home) as deployment:
        deployment.serve("--workers", 0, *options)
        yield deployment, json.loads(answers)


def _fill(store, api):
    for site in ("R80711", "R80721"):
        api.answer("PUT", f"/v1/sites/{site}", json={"height_m": 80, "timezone": "Europe/Paris"})
        for rows in (3000, 6000):
            api.upload(site, example_csv(rows=rows, column=site), step="1h")
    api.upload("la-haute-borne", example_site_csv(rows=6000, every=6))
    api.upload("la-haute-borne-scada", example_scada_csv(rows=3000), production=True)
    api.upload("made-up-prices", EXAMPLE_PRICES.read_bytes())
    api.answer("PUT", "/v1/turbines/own", json={"speeds_ms": [3, 12, 25], "power_kw": [0, 9, 9]})
    kernel = {"q": [[[0, 0, 0], [0, 1, 0]], [[0, 0.25, 0.75], [0, 0, 0]]], "speeds_ms": [1, 9]}
    api.answer("POST", "/v1/models", 201, json=kernel)
    for kind, spec in SPECS.items():
        api.submit(spec.example | _SMALL.get(kind, {}))
    fit = SPECS["fit"].example
    schedule = {"cron": "0 6 * * mon", "timezone": "Europe/Paris", "job": fit, "paused": True}
    api.post(api.post("/v1/schedules", json=schedule).headers["Location"] + "/run")
    work(store)
    assert {job["status"] for job in api.read("/v1/jobs")["items"]} == {"succeeded"}

    api.get(f"/v1/jobs/{api.read('/v1/jobs')['items'][0]['id']}/report").raise_for_status()
    api.post(f"/v1/jobs/{api.submit(fit)}/cancel")
    configure(store, webhook_hosts="127.0.0.1", webhook_secret=f"whsec_{'A' * 32}")
    marks = {"labels": {"client": "kept"}, "priority": "high", "webhook": "http://127.0.0.1/unsent"}
    accept(store, fit | marks, key="failing")
    tasks.fail(store, tasks.claim(store, "worker"), "It failed.", "model")
    api.submit(SPECS["sweep"].example)
    work(store, most=2)
    recovery.release_worker(store, tasks.claim(store, "dead").worker, "it was killed")
    api.submit(fit)
    store.check_writable()
    configure(store, lease_seconds=0.001)
    workers.announce(store, "worker")
    return keys.create_key(store, "kept", read_only=True)[1]


def _answers(api):
    """What a user can fetch, by path. Reports are drawn afresh, so they are not kept."""
    paths = ["/v1/sites", "/v1/turbines/own", "/v1/models", "/v1/schedules", "/v1/jobs"]
    for site in api.read("/v1/sites")["items"]:
        paths.append(f"/v1/sites/{site['name']}/versions")
    paths += [f"/v1/schedules/{one['id']}/runs" for one in api.read("/v1/schedules")["items"]]
    paths += [f"/v1/models/{model['id']}/kernel" for model in api.read("/v1/models")["items"]]
    files = []
    for job in api.read("/v1/jobs")["items"]:
        parts = ["events", *["result"] * (job["status"] == "succeeded")]
        paths += [f"/v1/jobs/{job['id']}/{part}" for part in parts]
        files += [f"/v1/jobs/{job['id']}/trajectories"] * job["has_trajectories"]
    return {path: api.read(path) for path in paths} | {path: api.get(path).text for path in files}


def main():
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, opened(home) as (store, api):
        kept = {"key": _fill(store, api), "answers": _answers(api)}
        schema.back_up(store, copy := Path(home, "copy.db"))
        contents = {"db": copy.read_bytes(), "json": json.dumps(kept).encode()}
    for suffix, content in contents.items():
        (FOLDER / f"{REVISIONS[-1]}.{suffix}.xz").write_bytes(lzma.compress(content))


if __name__ == "__main__":
    main()
