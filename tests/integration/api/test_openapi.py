"""The OpenAPI document against the service that it describes."""

import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from tests.deployments import Deployment, example_csv
from windchain.example import EXAMPLE_COLUMNS
from windchain_shared.specs import SPECS

pytestmark = pytest.mark.slow
_CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
_CHECKS += "response_headers_conformance,response_schema_conformance"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("openapi")) as service:
        service.serve("--workers", 1)
        for column in EXAMPLE_COLUMNS:
            service.api.upload(column, example_csv(rows=14_000, column=column))
        service.document = service.api.read("/openapi.json")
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
