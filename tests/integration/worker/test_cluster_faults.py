"""Faults in the cluster: PostgreSQL, Redis, `serve` and Celery workers, all real."""

import json
import signal
import time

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
from tests.servers import signal_all, until
from windchain_shared.notifier import QUEUE, BrokerNotifier
from windchain_shared.settings import Settings

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def running(tmp_path_factory, postgres, broker):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    settings |= {"lease_seconds": LEASE_SECONDS, "max_attempts": 3}
    with Deployment(tmp_path_factory.mktemp("cluster"), **settings) as cluster:
        assert cluster.command("migrate").returncode == 0
        cluster.add_worker(concurrency=2)
        cluster.serve()
        cluster.calm = calm_result(cluster.api)
        yield cluster


@pytest.fixture
def cluster(running):
    if not running.workers:
        running.add_worker(concurrency=2)
    running.api.wait_for_workers(2)
    return running


def test_a_killed_child_loses_only_its_own_task(cluster):
    job = cluster.api.submit(MANY_TASKS)
    frozen_holder(cluster.api, job).kill()
    assert_undisturbed(cluster.api, job, cluster.calm)
    assert cluster.api.events(job, "task_lost")
    assert cluster.api.metrics()["task_retries_total"] >= 1
    assert f"job={job}" in cluster.log


def test_a_job_outlives_every_worker_and_says_why_it_waits(cluster):
    job = cluster.api.submit(MANY_TASKS)
    frozen_holder(cluster.api, job)
    cluster.kill(cluster.workers[0])
    assert "No worker" in until(lambda: cluster.api.read(f"/v1/jobs/{job}")["waiting"])
    cluster.add_worker(concurrency=2)
    assert_undisturbed(cluster.api, job, cluster.calm)
    assert cluster.api.events(job, "task_lost")


def test_a_job_goes_on_while_the_api_is_dead(cluster):
    job = cluster.api.submit(MANY_TASKS)
    cluster.kill(cluster.server)
    cluster.serve()
    assert_undisturbed(cluster.api, job, cluster.calm)


def test_a_worker_frozen_past_its_lease_writes_nothing_when_it_resumes(cluster):
    job = cluster.api.submit(MANY_TASKS)
    frozen = frozen_holder(cluster.api, job)
    try:
        assert_undisturbed(cluster.api, job, cluster.calm)
        before = cluster.api.events(job)
    finally:
        frozen.send_signal(signal.SIGCONT)
    until(lambda: f"pid={frozen.pid} job={job}" in cluster.log.partition(f"{job} succeeded")[2])
    assert cluster.api.events(job) == before
    assert_undisturbed(cluster.api, job, cluster.calm)


def test_messages_are_json_ids_and_flushing_them_loses_nothing(cluster, broker):
    blockers = [cluster.api.submit(ENDLESS) for _ in range(2)]
    for blocker in blockers:
        holder(cluster.api, blocker)
    job = cluster.api.submit(MANY_TASKS)
    messages = until(lambda: [m for m in broker.client.lrange(QUEUE, 0, -1) if job.encode() in m])
    message = json.loads(messages[0])
    assert message["content-type"] == "application/json"
    assert message["headers"]["argsrepr"] == f"('{job}',)"
    broker.client.flushall()
    for blocker in blockers:
        cluster.api.answer("POST", f"/v1/jobs/{blocker}/cancel")
    assert_undisturbed(cluster.api, job, cluster.calm)


def test_a_job_accepted_while_redis_is_down_runs_when_it_restarts_empty(cluster, broker):
    earlier = cluster.api.submit(MANY_TASKS)
    broker.kill()
    try:
        assert cluster.api.read("/readyz")["broker"] == "unreachable"
        assert cluster.api.get("/healthz").status_code == 200
        later = cluster.api.submit(MANY_TASKS)
    finally:
        broker.start()
    for job in (earlier, later):
        assert_undisturbed(cluster.api, job, cluster.calm)
    until(lambda: cluster.api.read("/readyz")["broker"] == "ok")
    assert cluster.api.run(TINY)["steps"] == list(range(6))


def test_a_frozen_redis_holds_up_no_request(cluster, broker):
    broker.process.send_signal(signal.SIGSTOP)
    try:
        job = cluster.api.submit(MANY_TASKS)
        assert cluster.api.read("/readyz")["broker"] == "unreachable"
    finally:
        broker.process.send_signal(signal.SIGCONT)
    assert_undisturbed(cluster.api, job, cluster.calm)


def test_while_postgres_is_away_the_api_says_to_retry_and_no_work_is_lost(cluster, postgres):
    job = cluster.api.submit(MANY_TASKS)
    holder(cluster.api, job, finished=1)
    postgres.kill()
    try:
        answers = [cluster.api.get(path) for path in (f"/v1/jobs/{job}", "/readyz", "/metrics")]
        for answer in (*answers, cluster.api.post("/v1/jobs", json=TINY)):
            assert answer.status_code == 503
            assert int(answer.headers["Retry-After"]) > 0
        assert cluster.api.get("/healthz").status_code == 200
        time.sleep(LEASE_SECONDS)
    finally:
        postgres.start()
    assert_undisturbed(cluster.api, job, cluster.calm)


def test_a_message_delivered_many_times_starts_no_task_twice(cluster, broker):
    job, notifier = cluster.api.submit(MANY_TASKS), BrokerNotifier(Settings(broker_url=broker.url))
    notifier.wake(job, 20)
    assert_undisturbed(cluster.api, job, cluster.calm)
    until(lambda: broker.client.llen(QUEUE) == 0)
    notifier.close()
    restarts = len(cluster.api.events(job, "task_lost"))
    started = [event["task"] for event in cluster.api.events(job, "task_started")]
    assert len(started) - len(set(started)) == 1 + restarts  # main begins and ends the job


def test_a_task_that_kills_every_process_fails_with_the_reason_and_others_go_on(cluster):
    poison, other = cluster.api.submit(ENDLESS), cluster.api.submit(TINY)
    for attempt in range(1, 4):
        holder(cluster.api, poison).kill()
        until(lambda n=attempt: len(cluster.api.events(poison, "task_lost")) == n)
    failed = cluster.api.ended(poison)
    assert failed["status"] == "failed"
    assert "3 attempts" in failed["error"]
    assert "killed" in failed["error"]
    assert cluster.api.result(other) == cluster.api.run(TINY)


@pytest.mark.parametrize("whole_group", [False, True])
def test_sigterm_hands_work_back_without_blame(cluster, whole_group):
    job = cluster.api.submit(ENDLESS)
    holder(cluster.api, job)
    worker = cluster.workers.pop()
    children = psutil.Process(worker.pid).children()
    signal_all([worker, *children * whole_group], signal.SIGTERM)
    assert worker.wait(30) == 0
    assert not psutil.wait_procs(children, 10)[1]
    assert [e["event"] for e in cluster.api.events(job)][-1] == "task_handed_back"
    assert cluster.api.metrics()["live_workers"] == 0
    assert cluster.api.answer("POST", f"/v1/jobs/{job}/cancel")["status"] == "cancelled"
