"""The OpenAPI document against the service that it describes."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import jsonschema
import pytest

from tests.deployments import Deployment, example_csv, example_scada_csv, example_site_csv
from windchain.example import EXAMPLE_COLUMNS, EXAMPLE_PRICES
from windchain_shared.specs import SPECS

pytestmark = pytest.mark.slow
_CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
_CHECKS += "response_headers_conformance,response_schema_conformance"


@contextmanager
def with_example_sites(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("openapi")) as service:
        service.serve("--workers", 1)
        for column in EXAMPLE_COLUMNS:
            service.api.upload(column, example_csv(rows=14_000, column=column))
        service.api.upload("la-haute-borne", example_site_csv(rows=53_000, every=6))
        service.api.upload("la-haute-borne-scada", example_scada_csv(rows=3000), production=True)
        service.api.upload("made-up-prices", EXAMPLE_PRICES.read_bytes())
        service.document = service.api.read("/openapi.json")
        yield service


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with with_example_sites(tmp_path_factory) as service:
        yield service


@pytest.fixture
def untouched(tmp_path_factory):
    """The fuzzing may delete or change the shared service's sites."""
    with with_example_sites(tmp_path_factory) as service:
        yield service


@pytest.mark.parametrize("kind", SPECS)
def test_each_kinds_example_gives_a_result_of_its_stated_type_and_a_report(service, kind):
    paths, api = service.document["paths"], service.api
    examples = paths["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]["examples"]
    job = api.submit(examples[kind]["value"])
    result = api.result(job)
    stated = service.document["components"]["schemas"]["JobResult"]["discriminator"]["mapping"][
        kind
    ]
    jsonschema.validate(result, {"$ref": stated, "components": service.document["components"]})
    assert set(result) == set(
        service.document["components"]["schemas"][Path(stated).name]["properties"]
    )
    assert "<h1" in api.get(f"/v1/jobs/{job}/report").raise_for_status().text


def test_a_schedules_example_works_and_its_answers_have_their_stated_types(service):
    paths, api = service.document["paths"], service.api
    body = paths["/v1/schedules"]["post"]["requestBody"]["content"]["application/json"]
    made = api.answer("POST", "/v1/schedules", 201, json=body["schema"]["examples"][0])
    run = api.answer("POST", f"/v1/schedules/{made['id']}/run", 202)
    api.answer("POST", f"/v1/jobs/{run['id']}/cancel")
    for path in ("/v1/schedules", "/v1/schedules/{id}", "/v1/schedules/{id}/runs"):
        stated = paths[path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        answer = api.read(path.format(id=made["id"]))
        jsonschema.validate(answer, stated | {"components": service.document["components"]})


def test_schemathesis_finds_no_server_error_and_no_mismatch(service, tmp_path):
    command = [Path(sys.executable).with_name("schemathesis"), "run", "--checks", _CHECKS]
    command += ["--seed", "1", "--max-examples", "8", "--phases", "examples,fuzzing"]
    command += ["--suppress-health-check", "all", "--generation-database", "none"]
    # A long poll on a job that the run has just submitted would wait for it.
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0\n')
    url = f"{service.api.base_url}/openapi.json"
    finished = subprocess.run([*command, url], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout[-6000:]
    assert "Traceback" not in service.log


GENERATED = """
import json, sys
from generated import Client, models
import importlib, pkgutil, generated.api
url, examples = json.load(sys.stdin)
calls = [m.name for m in pkgutil.walk_packages(generated.api.__path__, "generated.api.")]
def call(name, *arguments, **keywords):
    (module,) = [found for found in calls if found.rpartition(".")[2] == name]
    return importlib.import_module(module).sync(*arguments, client=Client(url), **keywords)
for kind, example in examples.items():
    spec = getattr(models, kind.title() + "Spec")
    typed = spec.from_dict(example["value"])
    # As a user writes it: whatever is not given has the generated class's default.
    job = call("submit_job", body=spec(**{name: getattr(typed, name) for name in example["value"]}))
    assert isinstance(job, models.Job), job
    job = call("get_job", job.id, wait=110)
    assert str(job.status) == "succeeded", job
    assert type(call("get_result", job.id)).__name__ == kind.title() + "JobResult"
"""


def test_a_generated_client_runs_every_kind(untouched, tmp_path):
    service = untouched
    (tmp_path / "openapi.json").write_text(json.dumps(service.document))
    (tmp_path / "config.yaml").write_text("post_hooks: []")
    generate = [Path(sys.executable).with_name("openapi-python-client"), "generate"]
    generate += ["--path=openapi.json", "--meta=none", "--output-path=generated"]
    subprocess.run([*generate, "--config=config.yaml"], cwd=tmp_path, check=True)
    body = service.document["paths"]["/v1/jobs"]["post"]["requestBody"]
    given = [f"http://127.0.0.1:{service.port}", body["content"]["application/json"]["examples"]]
    run = subprocess.run(
        [sys.executable, "-c", GENERATED],
        input=json.dumps(given),
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
