"""A Celery worker keeps receiving the broker's messages after an outage of Redis."""

import subprocess
import sys

import psutil
import pytest

from tests.deployments import Deployment, environment, example_csv
from tests.faults import ENDLESS, LEASE_SECONDS, TINY, holder
from tests.servers import until

NO_MESSAGES = "Messages are waiting, but this worker receives none."
# With this option, an acknowledgement that Redis misses stops Celery from receiving.
_ACKNOWLEDGING = """
from windchain_cli.main import main
from windchain_worker.broker_health import TRANSPORT
TRANSPORT["ack_emulation"] = True
main()
"""


@pytest.fixture
def cluster(tmp_path, postgres, broker):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, lease_seconds=LEASE_SECONDS, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.api.upload(TINY["site"], example_csv(rows=5000))
        yield cluster


def end_a_task_without_redis(cluster, broker, then):
    job = cluster.api.submit(ENDLESS)
    holder(cluster.api, job)
    broker.kill()
    try:
        cluster.api.answer("POST", f"/v1/jobs/{job}/cancel")
        until(then)
    finally:
        broker.start()


@pytest.mark.slow
def test_a_task_that_ends_while_redis_is_down_blocks_no_slot_of_the_worker(cluster, broker):
    cluster.add_worker()
    end_a_task_without_redis(cluster, broker, lambda: "Connection to broker lost" in cluster.log)
    assert cluster.api.run(TINY)["steps"] == list(range(6))
    assert NO_MESSAGES not in cluster.log


@pytest.mark.slow
def test_a_worker_that_receives_no_messages_reconnects(cluster, broker):
    with (cluster.folder / "log").open("ab") as log:
        command = [sys.executable, "-c", _ACKNOWLEDGING, "worker", "--concurrency", "1"]
        worker = subprocess.Popen(command, env=environment(**cluster.settings), stderr=log)
    try:
        end_a_task_without_redis(cluster, broker, lambda: "Couldn't ack" in cluster.log)
        assert cluster.api.run(TINY)["steps"] == list(range(6))
        assert NO_MESSAGES in cluster.log
    finally:
        cluster.kill(worker)


@pytest.mark.slow
def test_a_dead_processs_replacement_shares_no_connection_with_its_parent(cluster):
    def connections(process):
        return {one.laddr for one in process.net_connections()}

    parent = psutil.Process(cluster.add_worker().pid)
    cluster.api.run(TINY)
    (first,) = parent.children()
    first.kill()
    cluster.api.run(TINY)
    (second,) = parent.children()
    assert connections(parent)
    assert not connections(parent) & connections(second)
