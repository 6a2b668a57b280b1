"""A Windows Python under Wine, with Windchain in a virtual environment as a user installs it."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
PYTHON_VERSION = "3.11"
TEST_PACKAGES = ("hypothesis", "openpyxl", "psutil", "pytest", "pytest-timeout")
_SOURCES = {
    "wine": "apt-get install wine wine64",
    "wineserver": "apt-get install wine wine64",
    "ld": "apt-get install binutils",
    "micromamba": "see mamba.readthedocs.io",
    "uv": "pip install uv",
}
_STEP_SECONDS = 900


def find(program):
    """The program's path, or None."""
    folders = [Path(sys.executable).parent, *os.get_exec_path(), "/usr/lib/wine"]
    return shutil.which(program, path=os.pathsep.join(map(str, folders)))


def lacking():
    """The programs that are not here, each with the way to get it."""
    return [f"{program} ({source})" for program, source in _SOURCES.items() if not find(program)]


def run(*command, cwd=ROOT, env=None):
    """Run a Linux program, and return its output. A failure ends the whole check."""
    # Under Wine, Python can write to a Linux pipe, but not to a Linux file. Wine's services and
    # console hosts inherit the pipe and may stay, so this waits for the program and not the pipe.
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    give_up, written, status = time.monotonic() + _STEP_SECONDS, b"", None
    with subprocess.Popen(command, cwd=cwd, env=env, bufsize=0, **pipes) as process:
        os.set_blocking(process.stdout.fileno(), False)
        while status is None:
            try:
                status = process.wait(0.1)
            except subprocess.TimeoutExpired:
                if time.monotonic() > give_up:
                    process.kill()
                    status = f"no end after {_STEP_SECONDS} s"
            written += process.stdout.read() or b""
    output = written.decode(errors="replace")
    if status:
        sys.exit(f"{output}\nFailed ({status}): {' '.join(map(str, command))}")
    return output


def windows_path(path):
    """The name by which Windows programs know a Linux path."""
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    """A Windows of its own in `folder`. Leaving the block ends all of its processes."""

    def __init__(self, folder):
        self._folder, self._python, self._venv = folder, folder / "python", folder / "my venv é"
        kept = ("PATH", "HOME", "CI", "USER")
        self._variables = {name: os.environ[name] for name in kept if name in os.environ} | {
            "LC_ALL": "C.UTF-8",
            "OPENBLAS_NUM_THREADS": "1",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            # NumPy needs Microsoft's C runtime. Without .NET and a browser, Wine fetches nothing.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe=",
        }

    def __enter__(self):
        (self._folder / "prefix").mkdir(exist_ok=True)
        # It would otherwise stop and start between commands. If this process is killed, it ends.
        run(find("wineserver"), "--persistent=60", env=self._variables)
        return self

    def __exit__(self, *_):
        for option in ("--kill", "--wait"):
            subprocess.run([find("wineserver"), option], env=self._variables, timeout=60)

    def run(self, program, *arguments, cwd=ROOT):
        """Run a program of the virtual environment, such as python, and return its output."""
        return self._run(self._venv / "Scripts" / f"{program}.exe", *arguments, cwd=cwd)

    def _run(self, *command, cwd=ROOT):
        return run(find("wine"), *command, cwd=cwd, env=self._variables)

    def running(self):
        """The command line of each program of this Windows' Python that has not ended."""
        lines = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                lines.append(" ".join(process.cmdline()).strip())
        return [line for line in lines if line.startswith(windows_path(self._folder))]

    def install(self):
        """Install Windows' Python, the locked dependencies, and a wheel of this checkout."""
        self._boot()
        platform = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
        python = f"python={PYTHON_VERSION}"
        run(find("micromamba"), "create", "-y", "-q", "-p", self._python, *platform, python)
        venv = windows_path(self._venv)
        self._run(self._python / "python.exe", "-m", "venv", "--without-pip", venv)
        self._install_dependencies()
        self.install_windchain()

    def install_windchain(self):
        """Install by Windows' own pip, which makes the launcher windchain.exe."""
        run(find("uv"), "build", "--quiet", "--wheel", "--out-dir", self._folder)
        (wheel,) = self._folder.glob("*.whl")
        (pip,) = self._python.glob("Lib/ensurepip/_bundled/pip-*.whl")
        options = ["--no-deps", "--no-index", "--no-compile", "--disable-pip-version-check"]
        self.run("python", windows_path(pip / "pip"), "install", *options, windows_path(wheel))

    def _boot(self):
        run(find("wine"), "winecfg", "-v", "win10", env=self._variables)
        library = self._folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        if not library.exists():
            # Rust's wheels take random bytes from this library, which Wine 8 does not have.
            exports = self._folder / "exports.def"
            exports.write_text("EXPORTS ProcessPrng = advapi32.SystemFunction036\n")
            run(find("ld"), "-m", "i386pep", "--dll", "--entry=0", exports, "-o", library)

    def _install_dependencies(self):
        export = [find("uv"), "export", "--quiet", "--frozen", "--no-emit-project", "--no-hashes"]
        needed, locked = self._folder / "needed.txt", self._folder / "locked.txt"
        run(*export, "--no-dev", "-o", needed)
        run(*export, "-o", locked)
        run(
            *(find("uv"), "pip", "install", "--quiet", "--no-config", "--python", sys.executable),
            *("--python-platform", "windows", "--python-version", PYTHON_VERSION),
            *("--target", self._venv / "Lib/site-packages", "-r", needed, "-c", locked),
            *TEST_PACKAGES,
        )
