"""Check that the product works as users install it: `python -m tests.installed`.

A wheel built from this folder, and `pip install git+file://` of its last commit, each go into a new
virtual environment. Each then runs the README's commands and the five jobs, outside the checkout.
"""

import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.deployments import Deployment
from tests.five_jobs import run_five_jobs
from tests.manual import ROOT, as_a_reader, check_what_the_readme_leaves, run_blocks


def install_and_run(requirement, folder):
    scripts = folder / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True)
    with chdir(folder), Deployment(folder, program=scripts / "windchain") as service:
        subprocess.run([scripts / "pip", "install", "--quiet", requirement], check=True)
        where = [scripts / "python", "-c", "import windchain; print(windchain.__file__)"]
        assert subprocess.check_output(where, text=True).startswith(str(scripts.parent))
        with as_a_reader(folder, scripts):
            list(run_blocks("README.md"))
            check_what_the_readme_leaves()
        service.serve("--workers", 1)
        results = run_five_jobs(service.api).results
        job = service.api.read("/v1/jobs")["items"][0]["id"]
        for page in (f"/v1/jobs/{job}/report", "/v1/turbines", "/openapi.json", "/"):
            service.api.get(page, follow_redirects=True).raise_for_status()
    power = results["energy"]["mean_kwh"][-1] / 24
    print(
        f"{requirement}: best memory {results['sweep']['best_memory']}, mean power {power:.1f} kW"
    )
    return results


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, uv = Path(name).resolve(), Path(sys.executable).with_name("uv")
        subprocess.run([uv, "build", "--quiet", "--wheel", "--out-dir", folder, ROOT], check=True)
        found = []
        for requirement in (*folder.glob("*.whl"), f"git+{ROOT.as_uri()}"):
            found.append(install_and_run(requirement, Path(tempfile.mkdtemp(dir=folder))))
    print(
        "Both run the five jobs, with", "equal" if found[0] == found[1] else "UNEQUAL", "results."
    )
    sys.exit(found[0] != found[1])


if __name__ == "__main__":
    main()
