"""The manual's commands and snippets work as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import serving
from tests.manual import ROOT, blocks_of, furnish
from windchain.example import EXAMPLE_FILE

HOW_TO = (
    "docs/farms.md",
    "README.md",
    "docs/commands.md",
    "docs/http.md",
    "docs/turbines.md",
    "docs/your-data.md",
    "docs/assessments.md",
    "docs/masts.md",
    "docs/long-term.md",
    "docs/reports.md",
)
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]


def runnable(page):
    return [block for block in blocks_of(page) if page in HOW_TO or block.language != "sh"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=2) as deployment:
        deployment.api.answer("POST", "/v1/sites", 201, content=EXAMPLE_FILE.read_bytes())
        yield deployment


@pytest.fixture(scope="module")
def readers_folder(tmp_path_factory, farm):
    furnish(folder := tmp_path_factory.mktemp("reader"), farm)
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)])
@pytest.mark.slow
def test_a_pages_snippets_run(page, server, readers_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(readers_folder, tmp_path / "reader", symlinks=True))
    for name in [name for name in os.environ if name.startswith("WINDCHAIN_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("WINDCHAIN_URL", server.url)
    monkeypatch.setenv("WINDCHAIN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for block in runnable(page):
        code = re.sub(r"(127\.0\.0\.1|localhost):8000", f"127.0.0.1:{server.port}", block.code)
        if block.file:
            Path(block.file).write_text(code)
        elif block.language == "python":
            exec(compile("\n" * block.line + code, ROOT / page, "exec"), names)
        else:
            # By itself curl takes a refusal for a success.
            script = f'curl() {{ command curl --fail "$@"; }}\n{code}'
            shell = ["bash", "-euo", "pipefail", "-c", script]
            done = subprocess.run(shell, capture_output=True, text=True)
            assert done.returncode == 0, f"{page}, line {block.line}: {done.stderr}"
    for job in server.api.read("/v1/jobs")["items"]:
        assert server.api.ended(job["id"])["status"] != "failed"


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / page).read_text())
    assert [name for name in targets if not ((ROOT / page).parent / name).exists()] == []


@pytest.mark.slow
def test_the_http_page_names_every_kind_of_job_and_every_route(server):
    text = (ROOT / "docs/http.md").read_text()
    document = server.api.read("/openapi.json")
    kinds = document["components"]["schemas"]["JobResult"]["discriminator"]["mapping"]
    assert [kind for kind in kinds if f"| `{kind}` |" not in text] == []
    assert [path for path in document["paths"] if f"/{path.rpartition('/')[2]}`" not in text] == []
