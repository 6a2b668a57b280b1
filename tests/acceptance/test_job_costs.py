"""A job's cost is estimated and limited, and a study's farms are shared out among the workers."""

import numpy as np
import pytest

import windchain
from tests.commands import run_command, serving
from tests.deployments import Deployment, example_site_csv
from tests.oracles.wakes import rows_of
from windchain.example import EXAMPLE_TURBINE

WIND = example_site_csv(rows=1500, every=6)


def grid(count, spacing_m=500):
    return rows_of(spacing_m * np.array(np.divmod(range(count), 32)).T)


def study_of(layouts):
    members = [
        {"name": f"farm {number}", "site": "site", "turbine": EXAMPLE_TURBINE, "layout": layout}
        for number, layout in enumerate(layouts)
    ]
    return {"kind": "study", "members": members, "keep": 0, "seed": 1}


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    with serving(tmp_path_factory, workers=0) as deployment:
        deployment.api.upload("site", WIND)
        yield deployment


@pytest.mark.slow
def test_a_hundred_farms_of_a_thousand_turbines_are_refused(idle):
    text = "x,y\n" + "".join(f"{one['x_m']},{one['y_m']}\n" for one in grid(1000))
    response = idle.api.post("/v1/jobs", json=study_of([text] * 100))
    assert (response.status_code, response.json()["field"]) == (422, "members")
    assert "limit of 14,400" in response.text
    assert "WINDCHAIN_MAX_CPU_SECONDS" in response.text


def test_a_large_farm_s_estimate_grows_with_the_square_of_its_size_and_is_shown(idle):
    farm = {"kind": "farm", "site": "site", "turbine": EXAMPLE_TURBINE}
    jobs = [idle.api.submit(farm | {"layout": grid(count)}) for count in (500, 1000)]
    half, whole = (idle.api.read(f"/v1/jobs/{job}")["estimated_cpu_seconds"] for job in jobs)
    assert whole / half == pytest.approx(4, rel=0.1)
    words = f"about {whole / 60:.1f} min"
    assert words in idle.api.get(f"/jobs/{jobs[1]}").text
    assert words in run_command("jobs", "show", jobs[1], url=idle.url).stdout


def test_the_limit_holds_for_every_kind_of_job(tmp_path):
    with Deployment(tmp_path, max_cpu_seconds=10) as deployment:
        deployment.serve("--workers", 0)
        deployment.api.upload("site", WIND)
        simulate = {"kind": "simulate", "site": "site", "steps": "1y", "keep": 0}
        answers = [
            deployment.api.post("/v1/jobs", json=simulate | {"trajectories": count}).status_code
            for count in (10**3, 10**6)
        ]
    assert answers == [202, 422]


@pytest.mark.slow
def test_a_study_s_tables_are_tasks_of_one_stage_and_equal_layouts_share_one(tmp_path_factory):
    layouts = [grid(3, 400), grid(3, 500), grid(3, 400)]
    with serving(tmp_path_factory, workers=2) as deployment:
        api = deployment.api
        api.upload("site", WIND)
        job = api.submit(study_of(layouts))
        members = api.result(job)["members"]
        stages = {event["task"]: event["detail"] for event in api.events(job, "fanned_out")}
    assert (stages["farms"], stages["wakes"]) == ("3 parts", "2 parts")
    wind = windchain.read_dataset(WIND)
    alone = [windchain.farm(wind, EXAMPLE_TURBINE, one, years=2).wake_loss for one in layouts[:2]]
    assert alone[0] > alone[1] > 0
    assert [member["wake_loss"] for member in members] == [*alone, alone[0]]
