"""Where the tests' PostgreSQL, Redis and PgBouncer are; `make test` runs this to get what lacks.

They come from their packagers: the machine's own, else conda-forge's builds in `.servers/`, else,
for root on Debian, apt's. Where none can be had, the tests that need them skip.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / ".servers"
PACKAGES = {"initdb": "postgresql", "redis-server": "redis-server", "pgbouncer": "pgbouncer"}
"""By program. Debian and conda-forge name them alike."""


def find(program):
    """The program's path, or None."""
    folders = [*os.get_exec_path(), "/usr/sbin", FOLDER / "bin"]
    if shutil.which("pg_config"):
        stated = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        folders.insert(0, stated.stdout.strip())
    folders += sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    path = os.pathsep.join(map(str, folders))
    found = shutil.which(program, path=path)
    if found is None and program == "redis-server":
        found = shutil.which("valkey-server", path=path)
    return found and Path(found)


def lacking():
    """The packages whose programs are not here."""
    return [package for program, package in PACKAGES.items() if not find(program)]


def advice():
    """What to install, if anything lacks."""
    packages = " ".join(lacking())
    return packages and (
        f"Tests that need {packages} are skipped. Run `apt-get install {packages}`, or install "
        "micromamba, mamba or conda and run `make test` again."
    )


def install():
    """Get what lacks, as far as this machine can."""
    if conda := next(filter(shutil.which, ("micromamba", "mamba", "conda")), None):
        # One at a time, since a platform may have no build of one of them.
        for package in lacking():
            verb = "install" if (FOLDER / "conda-meta").exists() else "create"
            channel = ["--override-channels", "-c", "conda-forge"]
            subprocess.run([conda, verb, "-y", "-q", "-p", FOLDER, *channel, package])
    if lacking() and shutil.which("apt-get") and os.geteuid() == 0:
        unattended = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"])
        subprocess.run(["apt-get", "install", "-y", "-qq", *lacking()], env=unattended)


if __name__ == "__main__":
    install()
    if remark := advice():
        print(remark, file=sys.stderr)
