"""A client and the help load none of the service's heavy libraries."""

import lzma
import subprocess
import sys

from tests.kept_store import FOLDER

REPORT = """
heavy = {"numba", "llvmlite", "sqlalchemy", "fastapi", "celery", "matplotlib", "py_wake", "xarray"}
print("loaded:", *sorted(heavy & sys.modules.keys()))
"""
READ_RESULTS = """
import json, sys
from windchain_client import Client
from windchain_shared.kinds import KINDS, result_type
for kind in KINDS:
    result_type(kind)
for path, answer in json.load(sys.stdin)["answers"].items():
    if path.endswith("/result"):
        result_type(answer["job_kind"]).from_dict(answer).to_frame()
"""
HELP = """
import sys
from windchain_cli.main import app
for command in ([], ["assess"], ["jobs"]):
    app([*command, "--help"], standalone_mode=False)
"""


def last_line(code, given=b""):
    run = subprocess.run([sys.executable, "-c", code + REPORT], input=given, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    return run.stdout.decode().splitlines()[-1]


def test_reading_a_result_of_any_kind_loads_nothing_heavy():
    answers = lzma.decompress((FOLDER / "0001.json.xz").read_bytes())
    assert last_line(READ_RESULTS, answers) == "loaded:"


def test_the_help_loads_nothing_heavy():
    assert last_line(HELP) == "loaded:"
