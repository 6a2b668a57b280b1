"""The Python client against a real server, and through a relay that loses answers."""

import socket
import socketserver
import threading
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import windchain
from tests.commands import serving
from tests.deployments import example_csv
from tests.servers import free_port
from windchain_client import Client, JobError, RefusedError, UnavailableError

MARKOV = {"kind": "simulate", "site": "mast", "model": {"kind": "markov"}, "steps": 50, "seed": 3}
ENDLESS = MARKOV | {"steps": 1_000_000, "trajectories": 50_000, "keep": 0}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        deployment.api.upload("mast", example_csv(rows=3000))
        yield deployment


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@contextmanager
def relay(port, losing):
    """A relay to `port` that delivers every request, but cuts the first answers short.

    `losing` lists how many bytes of each of those answers get through.
    """
    cuts = list(losing)

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as onward:
                threading.Thread(target=self.pass_on, args=(onward,), daemon=True).start()
                left = cuts.pop(0) if cuts else 10**12
                while chunk := onward.recv(65536):
                    self.request.sendall(chunk[:left])
                    if (left := left - len(chunk)) <= 0:
                        return

        def pass_on(self, onward):
            try:
                while chunk := self.request.recv(65536):
                    onward.sendall(chunk)
                onward.shutdown(socket.SHUT_RDWR)
            except OSError:
                pass

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as listener:
        listener.daemon_threads = True
        threading.Thread(target=listener.serve_forever, args=(0.02,), daemon=True).start()
        with Client(f"http://127.0.0.1:{listener.server_address[1]}") as client:
            yield client
        listener.shutdown()
    assert not cuts


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Paris"])
def test_a_series_arrives_with_its_values_gaps_and_clock(client, r80711, zone):
    speeds = r80711["2014-10-20":"2014-11-02"].tz_convert(zone).rename("anything (knots)")
    speeds.iloc[100:130] = np.nan
    upload = client.upload(f"series {zone}".replace("/", "?#%"), speeds)
    assert (upload.valid, upload.first, upload.last) == (speeds.count(), *speeds.index[[0, -1]])
    assert upload.mean_ms == pytest.approx(speeds.mean(), rel=1e-12)
    assert upload.document["timezone"] == zone


def test_a_jobs_result_and_trajectories_are_the_librarys(client, tmp_path):
    speeds = windchain.read_series(example_csv(rows=3000))
    curve = windchain.PowerCurve([3, 12, 25], [0, 900, 900])
    start = windchain.Start(state=5)
    spec = {"kind": "energy", "site": "mast", "model": {"kind": "markov"}, "horizon": np.int64(6)}
    job = client.submit(spec | {"turbine": curve, "start": start})
    model = windchain.fit(speeds, kind="markov", edges_ms=job.spec["model"]["edges_ms"])
    expected = windchain.energy(model, turbine=curve, start=start, horizon=6)
    assert type(job.result()) is type(expected)
    pd.testing.assert_frame_equal(job.to_frame(), expected.to_frame())
    assert job.report(tmp_path / "a/r.html", subject="Hill") == (tmp_path / "a/r.html").read_text()
    assert "<h1>Hill</h1>" in (tmp_path / "a/r.html").read_text()

    kept = client.submit(MARKOV | {"trajectories": 2}).trajectories()
    assert list(kept.index) == list(speeds.index[:50])
    assert (windchain.fit(speeds, kind="markov").simulate(50, 2, 3) == kept.to_numpy().T).all()


def test_a_lost_answer_makes_no_second_job_and_no_second_version(server, client, tmp_path):
    (tmp_path / "lost.csv").write_bytes(example_csv(rows=500))
    with relay(server.port, [0]) as unlucky:
        assert unlucky.upload("lost", tmp_path / "lost.csv").version == 1
    with relay(server.port, [0, 0]) as unlucky:
        job = unlucky.submit(MARKOV | {"site": "lost"})
    assert [found.id for found in client.jobs(site="lost")] == [job.id]


def test_a_schedule_that_may_have_arrived_is_not_sent_again(server, client):
    with relay(server.port, [0]) as unlucky, pytest.raises(UnavailableError):
        unlucky.request("POST", "/v1/schedules", {"cron": "@yearly", "job": MARKOV})
    assert len(client.request("GET", "/v1/schedules")["items"]) == 1


def test_a_download_that_breaks_off_starts_afresh(server, client, tmp_path):
    job = client.submit(MARKOV | {"steps": 5000, "trajectories": 3})
    job.save_trajectories(tmp_path / "whole.csv")
    with relay(server.port, [20_000]) as unlucky:
        unlucky.job(job.id).save_trajectories(tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["again.csv", "whole.csv"]


def test_waiting_reports_progress_times_out_and_ends_with_a_cancellation(client):
    job, seen = client.submit(ENDLESS), []
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.7, progress=lambda job: seen.append(job.status))
    assert seen
    assert not job.refresh().ended
    client.job(job.id).cancel()
    with pytest.raises(JobError, match="was cancelled"):
        job.result()


def test_a_refusal_has_its_field_and_candidates(client):
    with pytest.raises(RefusedError, match=r"la-haute-borne\.csv\.gz has") as refused:
        client.upload("wide", windchain.example.EXAMPLE_FILE)
    assert (refused.value.field, refused.value.candidates[0]) == ("column", "R80711")
    with pytest.raises(windchain.InputError, match="cannot be written as JSON"):
        client.submit(MARKOV | {"steps": float("nan")})
    with pytest.raises(windchain.InputError, match="DatetimeIndex"):
        client.upload("list", pd.Series([1.0, 2.0]))


def test_a_wrong_address_is_named(monkeypatch):
    monkeypatch.setenv("WINDCHAIN_URL", url := f"http://127.0.0.1:{free_port()}")
    with Client(retry_seconds=0.2) as client, pytest.raises(UnavailableError, match=url):
        client.jobs()
    with pytest.raises(windchain.InputError, match="http://127"):
        Client("localhost:8000")


def test_the_key_comes_from_the_environment(server, monkeypatch):
    """Last in this file: from here on the server wants a key."""
    key = server.command("keys", "create").stdout
    with Client(server.url, "") as client, pytest.raises(RefusedError, match="WINDCHAIN_API_KEY"):
        client.jobs()
    monkeypatch.setenv("WINDCHAIN_API_KEY", key)
    with Client(server.url) as client:
        assert client.request("GET", "/v1/sites/mast")["data"]["valid"] == 3000
