"""`windchain papers`, as a user runs it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.slow
def test_one_command_draws_every_kind_of_figure_that_the_manual_shows(tmp_path, r80711):
    r80711["2014-01":"2014-02"].rename("speed").to_csv(tmp_path / "mast.csv")
    command = [Path(sys.executable).with_name("windchain"), "papers", "mast.csv", "--records", "3"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    page = tmp_path / done.stdout.strip()

    def kinds(folder):
        return {re.sub(r"\d+", "", image.name) for image in folder.glob("*.png")}

    assert kinds(page.parent) == kinds(DOCS / "images" / "papers")
    assert page.read_text().count("<figure") == len(list(page.parent.glob("*.png"))) == 14
    assert "Error of maintainability from state 2 (equation 12)" in page.read_text()
