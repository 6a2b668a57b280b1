"""docker-compose.yml without Docker: its schema, and its very commands as plain processes."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.deployments import Api, Deployment, environment, example_csv
from tests.servers import until

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_the_file_follows_the_compose_specification():
    check = [Path(sys.executable).with_name("check-jsonschema"), "--builtin-schema"]
    subprocess.run([*check, "vendor.compose-spec", ROOT / "docker-compose.yml"], check=True)


def test_only_the_api_is_published_nothing_is_root_and_no_secret_is_built_in():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert (SERVICES["postgres"]["user"], SERVICES["redis"]["user"]) == ("postgres", "redis")
    assert re.findall(r"^USER (.+)", (ROOT / "Dockerfile").read_text(), re.M) == ["10001"]
    assert SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith(
        "${POSTGRES_PASSWORD:?"
    )
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "migrate"
    ]


@pytest.mark.timeout(600)
@pytest.mark.slow
def test_the_services_commands_make_a_warm_cluster_that_wants_a_key(tmp_path, postgres, broker):
    database = postgres.new_database().rpartition("/")[2]
    places = {
        r"\$\{POSTGRES_PASSWORD.*?\}": "secret",
        "postgres:5432/windchain": f"127.0.0.1:{postgres.port}/{database}",
        "redis:6379": f"127.0.0.1:{broker.port}",
    }

    def local(text):
        for pattern, here in places.items():
            text = re.sub(pattern, here, text)
        return text

    variables = SERVICES["api"]["environment"]
    assert variables == SERVICES["worker"]["environment"] == SERVICES["migrate"]["environment"]
    settings = {name.removeprefix("WINDCHAIN_"): local(value) for name, value in variables.items()}

    def healthy(name):
        arguments = map(local, SERVICES[name]["healthcheck"]["test"][2:])
        check = subprocess.run([sys.executable, *arguments], env=environment(**settings))
        return check.returncode == 0

    with Deployment(tmp_path, warm_up="", **settings) as cluster:
        places["8000"] = str(cluster.port)
        assert cluster.command(*SERVICES["migrate"]["command"]).returncode == 0
        assert not healthy("worker")
        for name in ("api", "worker"):
            cluster.start(*map(local, SERVICES[name]["command"]))
        cluster.api.wait_until_alive()
        cluster.api.answer("GET", "/v1/sites", 401)
        key = cluster.command("keys", "create", "analysts").stdout.strip()
        with Api(cluster.api.base_url, key) as api:
            api.upload("mast", example_csv(rows=3000))
            job = api.submit({"kind": "energy", "site": "mast", "turbine": "senvion-mm82"})
            until(lambda: api.read(f"/v1/jobs/{job}", wait=5)["finished_at"], seconds=500)
            assert api.result(job)["mean_kwh"][-1] > 0
        assert cluster.log.index("kernels are ready") < cluster.log.index(f"{job} succeeded")
        assert healthy("api")
        assert healthy("worker")
