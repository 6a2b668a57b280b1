"""The five jobs on La Haute Borne's R80711, in both deployments, with one and two workers."""

import numpy as np
import pytest

import windchain
from tests.deployments import Deployment
from tests.five_jobs import JOBS, run_five_jobs
from windchain.example import EXAMPLE_FILE


def embedded(folder, workers):
    with Deployment(folder) as service:
        service.serve("--workers", workers)
        service.api.wait_for_workers(workers)
        return run_five_jobs(service.api)


def cluster(folder, workers, postgres, broker):
    with Deployment(folder, database_url=postgres.new_database(), broker_url=broker.url) as service:
        assert service.command("migrate").returncode == 0
        for _ in range(workers):
            service.add_worker()
        service.serve()
        service.api.wait_for_workers(workers)
        return run_five_jobs(service.api)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return embedded(tmp_path_factory.mktemp("first"), 1)


@pytest.mark.parametrize(("celery", "workers"), [(False, 2), (True, 1), (True, 2)])
@pytest.mark.slow
def test_equal_seeds_give_equal_results_in_every_deployment(
    first, tmp_path, postgres, broker, celery, workers
):
    run = cluster(tmp_path, workers, postgres, broker) if celery else embedded(tmp_path, workers)
    assert run.results == first.results
    assert run.trajectories == first.trajectories
    assert len(run.workers) == workers


def test_the_sweep_finds_a_memory_like_the_papers(first):
    sweep = first.results["sweep"]
    assert sweep["memories"] == list(range(1, 31))
    assert 5 <= sweep["best_memory"] <= 20
    assert min(sweep["acf_rmse"]) < 0.08


def test_mean_power_is_that_of_the_curve_over_the_measured_speeds(first):
    assert first.results["energy"]["mean_kwh"][-1] / 24 == pytest.approx(408.6, rel=0.03)


def test_a_job_gives_what_the_library_gives(first):
    speeds = windchain.read_series(EXAMPLE_FILE, "R80711")
    model = windchain.fit(speeds, turbine="senvion-mm82")
    curves = windchain.reliability(model, **JOBS["reliability"])
    assert first.results["reliability"]["availability"] == curves.availability.tolist()
    kept = [line.split(",")[1:] for line in first.trajectories.splitlines()[1:]]
    made = windchain.fit(speeds, "second_order_duration").simulate("1y", 2, seed=3)
    assert (np.array(kept, np.float32) == made.T).all()
