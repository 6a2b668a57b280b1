"""What the tests of faults share: a job of many tasks, and what has to hold after any fault."""

import signal
from collections import Counter

import psutil

from tests.deployments import example_csv
from tests.servers import until
from windchain_worker.naming import process_id

LEASE_SECONDS = 2
PARTS = 8
MANY_TASKS = {
    "kind": "sweep",
    "site": "mast",
    "memories": list(range(1, PARTS + 1)),
    "trajectories": 250,
    "seed": 1,
}
TINY = {"kind": "reliability", "site": "mast", "up_states": [3, 4, 5], "horizon": 5, "seed": 1}
ENDLESS = TINY | {"method": "monte_carlo", "horizon": 10_000, "trajectories": 10**7}


def calm_result(api):
    """Make the site, and run the job of many tasks undisturbed."""
    api.upload("mast", example_csv(rows=20_000))
    return api.run(MANY_TASKS)


def holder(api, job_id, finished=0):
    """A worker's process that holds one of the job's tasks, once that many have finished."""

    def find():
        events = api.events(job_id)
        assert events[-1]["event"] not in ("succeeded", "failed"), "It ended before the fault."
        latest = {event["worker"]: event["event"] for event in events if event["worker"]}
        busy = [name for name, event in latest.items() if event in ("task_started", "model_fitted")]
        enough = sum(event["event"] == "task_finished" for event in events) >= finished
        return enough and [name for name in busy if psutil.pid_exists(process_id(name))]

    return psutil.Process(process_id(until(find)[0]))


def frozen_holder(api, job_id):
    """Stop a worker in the middle of a part, when at least one other has finished."""
    while True:
        process = holder(api, job_id, finished=1)
        process.send_signal(signal.SIGSTOP)
        own = [e for e in api.events(job_id) if (e["worker"] or "").endswith(f":{process.pid}")]
        if own[-1]["event"] == "task_started":
            return process
        process.send_signal(signal.SIGCONT)


def assert_undisturbed(api, job_id, calm):
    """The job ended once, with the calm result, and no finished task was started again."""
    assert api.result(job_id) == calm
    events = api.events(job_id)
    counts = Counter(event["event"] for event in events)
    assert counts["succeeded"] == counts["fanned_out"] == 1
    assert counts["task_finished"] == PARTS
    last = {event["task"]: event["event"] for event in events if "[" in (event["task"] or "")}
    assert list(last.values()) == ["task_finished"] * PARTS
