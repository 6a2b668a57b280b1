"""Faults in `windchain serve` with its own store and pool."""

import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from tests.deployments import Deployment
from tests.faults import (
    ENDLESS,
    LEASE_SECONDS,
    MANY_TASKS,
    TINY,
    assert_undisturbed,
    calm_result,
    frozen_holder,
    holder,
)
from tests.servers import is_alive, until
from windchain_shared.db.store import Store
from windchain_shared.queue.events import list_events
from windchain_shared.queue.jobs import cancel_job
from windchain_shared.settings import Settings


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedded store")
    with Deployment(folder, lease_seconds=LEASE_SECONDS, max_attempts=2) as service:
        service.serve("--workers", 1)
        service.calm = calm_result(service.api)
        yield service


@pytest.fixture
def service(running):
    if running.server.poll() is not None:
        running.serve("--workers", 1)
    return running


def test_a_killed_child_is_replaced_and_its_task_redone(service):
    job = service.api.submit(MANY_TASKS)
    frozen_holder(service.api, job).kill()
    assert_undisturbed(service.api, job, service.calm)
    assert "Killed" in service.api.events(job, "task_lost")[0]["detail"]


@pytest.mark.slow
def test_a_killed_service_leaves_no_child_and_goes_on_at_its_next_start(service):
    job = service.api.submit(MANY_TASKS)
    child = holder(service.api, job, finished=1)
    service.server.kill()
    service.server.wait()
    until(lambda: not is_alive(child))
    service.serve("--workers", 1)
    assert_undisturbed(service.api, job, service.calm)


def test_a_job_survives_the_death_of_every_process_at_once(service):
    job = service.api.submit(MANY_TASKS)
    frozen_holder(service.api, job)
    service.kill(service.server)
    service.serve("--workers", 1)
    assert_undisturbed(service.api, job, service.calm)
    assert service.api.events(job, "task_lost")


def test_cancelling_stops_the_computation_within_two_seconds(service):
    job = service.api.submit(ENDLESS)
    child = holder(service.api, job)
    until(lambda: service.api.read(f"/v1/jobs/{job}")["progress"] > 0)
    assert service.api.answer("POST", f"/v1/jobs/{job}/cancel")["status"] == "cancelled"
    spent = child.cpu_times().user
    # CPU time, since a busy machine stretches the other kind.
    until(lambda: f"job={job} main was stopped" in service.log)
    assert child.cpu_times().user - spent < 2
    assert "cancelled" in service.api.answer("GET", f"/v1/jobs/{job}/result", 409)["detail"]


def test_a_job_fails_at_its_deadline_and_frees_its_worker(service):
    job = service.api.ended(service.api.submit(ENDLESS | {"deadline_seconds": 0.3}))
    assert (job["status"], job["error_field"]) == ("failed", "deadline_seconds")
    assert service.api.run(TINY)["steps"] == list(range(6))


def test_a_small_job_passes_the_backlog_of_a_big_one(service):
    big = service.api.submit(MANY_TASKS | {"memories": list(range(200))})
    holder(service.api, big, finished=1)
    before = len(service.api.events(big, "task_finished"))
    small = service.api.ended(service.api.submit(TINY))
    service.api.answer("POST", f"/v1/jobs/{big}/cancel")
    passed = [e for e in service.api.events(big, "task_finished") if e["at"] < small["finished_at"]]
    assert small["status"] == "succeeded"
    assert len(passed) - before < 10


@pytest.mark.slow
def test_a_task_that_kills_every_process_fails_with_the_reason_and_others_go_on(service):
    poison = service.api.submit(ENDLESS)
    holder(service.api, poison).kill()
    other = service.api.submit(TINY)
    until(lambda: service.api.events(poison, "task_lost"))
    holder(service.api, poison).kill()
    assert "2 attempts" in service.api.ended(poison)["error"]
    assert service.api.result(other)["steps"] == list(range(6))


@pytest.mark.slow
def test_a_backup_taken_in_mid_job_restores_to_a_service_that_finishes_it(service, tmp_path):
    blocker = service.api.submit(ENDLESS)
    holder(service.api, blocker)
    job = service.api.submit(MANY_TASKS)
    (tmp_path / "home").mkdir()
    backup = tmp_path / "home" / "windchain.db"
    assert service.command("backup", backup).returncode == 0
    for unwanted in (job, blocker):
        service.api.answer("POST", f"/v1/jobs/{unwanted}/cancel")
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with Deployment(tmp_path) as restored:
        restored.serve("--workers", 1)
        restored.api.answer("POST", f"/v1/jobs/{blocker}/cancel")
        assert_undisturbed(restored.api, job, service.calm)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_hands_work_back_answers_long_polls_and_leaves_no_process(service, stop):
    job = service.api.submit(ENDLESS)
    children = [holder(service.api, job)]
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(service.api.ended, job)
        time.sleep(0.5)
        service.server.send_signal(stop)
        assert poll.result()["status"] == "running"
    assert service.server.wait(30) == 0
    assert not psutil.wait_procs(children, 0)[1]
    with closing(Store(Settings(**service.settings))) as store:
        assert list_events(store, job)[-1].event == "task_handed_back"
        cancel_job(store, job)
    assert "Traceback" not in service.log
