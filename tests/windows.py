"""Check that the product works on Windows, under Wine: `make test-windows`.

The README's commands run with a seed on both systems, and must give the same P-values. Then the
tests that touch processes and files run under Wine, and no process may be left. Everything is made
anew in a temporary folder.
"""

import json
import os
import platform
import shlex
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from tests.deployments import COMMAND, environment
from tests.manual import blocks_of, check_what_the_readme_leaves
from tests.wine import Wine, lacking, run

TESTS = (
    "tests/acceptance/test_any_system.py",
    "tests/integration/worker/test_local_pool.py",
    "tests/unit/cli/test_output_folders.py",
    "tests/unit/core/test_archive.py",
    "tests/unit/core/test_atomic_write.py",
    "tests/unit/core/test_background.py",
    "tests/unit/io/test_curve_files.py",
    "tests/unit/io/test_layouts.py",
    "tests/unit/io/test_netcdf.py",
    "tests/unit/io/test_series_files.py",
    "tests/unit/io/test_zone_names.py",
    "tests/unit/models/test_disk_spill.py",
    "tests/unit/resource/wind_climate/test_tab_file.py",
)
_EXIT_SECONDS = 60
_BEGAN = time.monotonic()


def say(text):
    print(f"{time.monotonic() - _BEGAN:4.0f} s  {text}", flush=True)


def readme_commands():
    """Yield the arguments of the README's commands, with a seed for each job."""
    for block in blocks_of("README.md"):
        for line in block.code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert program == "windchain", line
            yield arguments + (["--seed", "1"] if "--out" in arguments else [])


def run_readme_on_linux(folder):
    folder.mkdir()
    for arguments in readme_commands():
        run(COMMAND, *arguments, cwd=folder, env=environment(home=folder / "home"))


def run_readme_on_windows(wine, folder):
    folder.mkdir()
    for arguments in readme_commands():
        output = wine.run("windchain", *arguments, cwd=folder)
        assert "Traceback" not in output, output
        say(f"windchain {shlex.join(arguments)}")
    with chdir(folder):
        check_what_the_readme_leaves()


def compare(windows, linux):
    """Require the same P-values, up to rounding, and the same synthetic weather."""
    for name in ("ridge", "farm"):
        found, expected = (
            json.loads((folder / name / "result.json").read_bytes())["annual_energy_kwh"]
            for folder in (windows, linux)
        )
        say(f"P50 of {name}: {found['p50']!r} kWh on Windows, {expected['p50']!r} kWh on Linux")
        assert found == pytest.approx(expected, rel=1e-6), (found, expected)
    found, expected = (pd.read_csv(folder / "power.csv")["power_kw"] for folder in (windows, linux))
    say(f"The two series of power have a correlation of {found.corr(expected):.4f}")
    # A fit magnifies the systems' rounding, so the two models are close but not equal.
    assert found.corr(expected) > 0.99


def check_that_nothing_is_left(wine):
    give_up = time.monotonic() + _EXIT_SECONDS
    while left := wine.running():
        assert time.monotonic() < give_up, f"These processes did not end: {left}"
        time.sleep(0.5)
    say("No process is left.")


def main():
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        print("Skipped: this check needs Linux on an x86-64 processor.")
        return
    if programs := lacking():
        print(f"Windows was not checked. Install {', '.join(programs)}.", file=sys.stderr)
        sys.exit(os.environ.get("CI") == "true")
    with (
        tempfile.TemporaryDirectory(prefix="windchain-wine-") as name,
        ThreadPoolExecutor() as beside,
        Wine(Path(name)) as wine,
    ):
        windows, linux = Path(name, "Éoliennes du nord"), Path(name, "linux")
        on_linux = beside.submit(run_readme_on_linux, linux)
        wine.install()
        say("Installed.")
        run_readme_on_windows(wine, windows)
        on_linux.result()
        compare(windows, linux)
        say(wine.run("python", "-m", "pytest", "-q", "-p", "no:cacheprovider", *TESTS))
        check_that_nothing_is_left(wine)


if __name__ == "__main__":
    main()
