"""A full disk and a read-only database, as a real server meets them."""

import logging
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psycopg
import pytest

from tests.deployments import COMMAND, Deployment, example_csv
from tests.servers import until
from tests.stores import FIT, accept
from windchain_shared.queue import jobs

OWN_DISK = 'mount -t tmpfs -o size=40m disk "$WINDCHAIN_HOME" && exec "$0" "$@"'


def noise(megabytes):
    """A file whose values take about that much of the store."""
    steps = megabytes * 140_000
    speeds = 8 + np.random.default_rng(0).random(steps)
    stamps = pd.date_range("2020-01-01", periods=steps, freq="min", name="timestamp")
    return pd.DataFrame({"speed_ms": speeds}, stamps).to_parquet()


@pytest.fixture
def small_disk(tmp_path):
    """A server whose store is on a disk of 40 MB that only it has, and the way to that disk."""
    home, mounting = tmp_path / "home", ["unshare", "-rm", "sh", "-c", OWN_DISK]
    home.mkdir()
    with suppress(OSError):
        trial = subprocess.run([*mounting, "/bin/true"], env={"WINDCHAIN_HOME": home}, check=False)
        if trial.returncode == 0:
            with Deployment(tmp_path, mounting[0]) as service:
                options = ("--port", service.port, "--workers", 0)
                server = service.start(*mounting[1:], COMMAND, "serve", *options)
                service.api.wait_until_alive()
                yield service, Path(f"/proc/{server.pid}/root{home}")
            return
    pytest.skip("This machine gives a process no disk of its own.")


def assert_refused(response, cause):
    assert (response.status_code, response.headers["Retry-After"]) == (503, "2"), response.text
    assert cause in response.json()["detail"]


@pytest.mark.slow
def test_on_a_full_disk_the_cause_is_told_and_deleting_makes_room(small_disk):
    service, disk = small_disk
    api, content = service.api, noise(4)
    api.upload("mast", example_csv(rows=1500))
    job = api.submit(FIT)
    until((disk / "windchain.db-reserve").exists)

    for number in range(12):
        if (answer := api.post(f"/v1/sites/big{number}/data", content=content)).is_error:
            break
    assert_refused(answer, "disk is full")
    assert_refused(api.get("/readyz"), "disk is full")
    assert len(api.read("/v1/sites")["items"]) == number + 1
    for site in ("big0", "big1"):
        api.answer("DELETE", f"/v1/sites/{site}", 204)
    api.read("/readyz")
    api.upload("again", content)

    with suppress(OSError), (disk / "another-program").open("wb", buffering=0) as file:
        while True:
            file.write(bytes(4096))
    assert_refused(api.get("/readyz"), "disk is full")
    assert_refused(api.post("/v1/sites/more/data", content=content), "disk is full")
    assert api.answer("POST", f"/v1/jobs/{job}/cancel")["status"] == "cancelled"
    api.answer("DELETE", f"/v1/jobs/{job}", 204)
    api.answer("DELETE", "/v1/sites/again", 204)
    api.read("/readyz")
    assert api.upload("more", content)["valid"] == 560_000
    assert "Traceback" not in service.log


@pytest.mark.slow
def test_a_postgresql_that_is_read_only_or_full_gives_503_with_the_cause(postgres, tmp_path):
    url = postgres.new_database()
    name = url.rpartition("/")[2]
    with (
        Deployment(tmp_path, database_url=url) as service,
        psycopg.connect(url, autocommit=True) as owner,
    ):

        def read_only(value):
            owner.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")

        assert service.command("migrate").returncode == 0
        service.serve("--workers", 0)
        api = service.api
        api.upload("mast", example_csv(rows=1500))
        job = api.submit(FIT)

        read_only("on")
        others = "SELECT pid FROM pg_stat_activity WHERE datname = %s AND pid <> pg_backend_pid()"
        owner.execute(f"SELECT pg_terminate_backend(pid, 5000) FROM ({others}) AS others", [name])
        assert_refused(api.get("/readyz"), "read-only")
        assert_refused(api.post("/v1/jobs", json=FIT), "read-only")
        assert_refused(api.post("/v1/sites/b/data", content=example_csv(rows=9)), "read-only")
        assert_refused(api.delete("/v1/sites/mast"), "read-only")
        assert api.read(f"/v1/jobs/{job}")["status"] == "queued"
        read_only("off")
        until(lambda: api.get("/readyz").is_success, seconds=5)

        # The error of a table that cannot be extended, while small rows still fit in their pages.
        owner.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN RAISE SQLSTATE ''53100''; END'"
        )
        for table in ("chunks", "probes"):
            owner.execute(
                f"CREATE TRIGGER no_room BEFORE INSERT ON {table} FOR EACH ROW "
                "WHEN (length(NEW.content) > 1000) EXECUTE FUNCTION no_room()"
            )
        assert_refused(api.post("/v1/sites/b/data", content=example_csv(rows=999)), "disk is full")
        assert_refused(api.get("/readyz"), "disk is full")
        owner.execute("DROP FUNCTION no_room CASCADE")
        api.read("/readyz")
        assert [site["name"] for site in api.read("/v1/sites")["items"]] == ["mast"]
        assert "Traceback" not in service.log


def test_the_log_tells_only_of_what_was_committed(store, caplog):
    job = accept(store)
    caplog.set_level(logging.INFO, "windchain_shared.queue")
    with suppress(ZeroDivisionError), store.writing() as connection:
        jobs.end_job(connection, 1, "cancelled")
        raise ZeroDivisionError
    assert (jobs.get_job(store, job).status, caplog.messages) == ("queued", [])
    jobs.cancel_job(store, job)
    assert caplog.messages == ["cancelled"]
