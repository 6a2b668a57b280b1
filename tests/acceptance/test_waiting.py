"""What keeps a command's wait short, or explains it."""

import json
import subprocess
import sys

import pytest

from tests.deployments import COMMAND, environment
from windchain.example import EXAMPLE_FILE

_LISTING = """
import sys
from windchain_cli.main import app
app(["turbines", "--search", "mm82", "--json"], standalone_mode=False)
assert not {"pandas", "fastapi", "numba", "alembic"} & sys.modules.keys()
"""


def run(folder, *command, **variables):
    variables = environment(home=folder / "home") | variables
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_turbines_are_listed_without_a_service_and_the_users_own_come_first(tmp_path):
    def listed():
        return json.loads(run(tmp_path, sys.executable, "-c", _LISTING).stdout)

    catalogued = listed()
    assert "senvion-mm82" in [one["name"] for one in catalogued]
    (tmp_path / "curve.csv").write_text("speed_ms,power_kw\n3,0\n12,500\n25,500\n")
    run(tmp_path, COMMAND, "turbines", "add", "our-mm82", "curve.csv")
    own, *others = listed()
    assert (own["name"], own["rated_kw"], others) == ("our-mm82", 500, catalogued)


@pytest.mark.slow
def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    command = (COMMAND, "simulate", EXAMPLE_FILE, "--column", "R80711", "--model", "markov")
    said = [
        run(tmp_path, *command, "--years", "1", "--out", name, NUMBA_CACHE_DIR=str(tmp_path)).stderr
        for name in ("first.csv", "second.csv")
    ]
    assert [text.count("Compiling") for text in said] == [1, 0]
