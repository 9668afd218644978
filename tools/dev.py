"""Set up a checkout of thzrs in .venv, then run its example or its tests, or build its manual.

Needs Python 3.11 or later and a Rust toolchain, and nothing else.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
MANUAL = ROOT / "build" / "manual"

Install = Callable[[], None]


def environment() -> dict[str, str]:
    """The caller's, with .venv active and with rustup's folder, which a new shell may lack."""
    cargo = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo")) / "bin"
    path = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath), str(cargo)])
    ours = {"PATH": path, "VIRTUAL_ENV": str(VENV), "PYO3_PYTHON": str(PYTHON)}
    # Modules are compiled when they are first imported, and not when they are installed.
    return {**os.environ, **ours, "PYTHONDONTWRITEBYTECODE": ""}


def succeeds(*command: object) -> bool:
    words = [str(word) for word in command]
    print(f"$ {shlex.join(words)}", flush=True)
    return subprocess.run(words, cwd=ROOT, env=environment(), check=False).returncode == 0


def run(*command: object, remedy: str = "") -> None:
    if not succeeds(*command):
        sys.exit(f"That command failed. {remedy}".strip())


@contextmanager
def meanwhile(*command: object) -> Iterator[None]:
    """Run a command alongside the block, and show its output and its verdict afterwards."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen(words, cwd=ROOT, env=environment(), stdout=log, stderr=log)
        try:
            yield
        finally:
            child.wait()
            log.seek(0)
            print(f"$ {shlex.join(words)}", flush=True)
            shutil.copyfileobj(log, sys.stdout.buffer)
            sys.stdout.flush()
    if child.returncode:
        sys.exit("That command failed.")


def cargo() -> str:
    found = shutil.which("cargo", path=environment()["PATH"])
    return found or sys.exit("Rust's cargo was not found. Install it from https://rustup.rs.")


def has_pip() -> bool:
    """Whether .venv is there and works. An interrupted set-up can leave it half made."""
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and not subprocess.run(command, capture_output=True).returncode


def prepare() -> None:
    """Check for Rust, and make .venv, whose Python the bindings are built against."""
    cargo()
    if not has_pip():
        remedy = "On Debian or Ubuntu, install the package python3-venv first."
        run(sys.executable, "-m", "venv", VENV, remedy=remedy)


def build(extras: str) -> None:
    """Build the package, optimised, and install it in editable form with those extras."""
    prepare()
    print("Building thzrs. The first build takes a few minutes.", flush=True)
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    remedy = "If Rust is too old, run: rustup update"
    run(*pip, "--editable", f".[{extras}]" if extras else ".", remedy=remedy)


def provide_mpi() -> None:
    """Install Open MPI for the tests of ranks, where that needs no password."""
    if shutil.which("mpiexec"):
        return
    apt = ("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--yes", "--quiet")
    if shutil.which("apt-get") and os.geteuid() == 0:
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "--no-install-recommends", "openmpi-bin", "iproute2"):
            return
    print("Open MPI was not found, so no grid will be split over ranks. Install it to test that.")


def setup(install: Install) -> None:
    """install the package and the development tools"""
    install()


def example(install: Install) -> None:
    """run the paper's simulation, with its results in out/"""
    install()
    run(PYTHON, "-m", "thzrs", "simulate", "--example", "paper", "--out", "out")


def test(install: Install) -> None:
    """run the Rust and the Python tests"""
    prepare()
    provide_mpi()
    # With the workspace's features and profile, the crate is compiled once for both.
    with meanwhile(cargo(), "test", "--release", "--workspace"):
        install()
    # The unit tests again, with debug assertions and overflow checks.
    with meanwhile(cargo(), "test", "--lib"):
        run(PYTHON, "-m", "pytest", "--dist=worksteal", "-n", min(os.cpu_count() or 1, 4))


def lint(install: Install) -> None:
    """run rustfmt, clippy, ruff, mypy and stubtest"""
    checks = {
        "rustfmt": (cargo(), "fmt", "--all", "--check"),
        "ruff check": (PYTHON, "-m", "ruff", "check"),
        "ruff format": (PYTHON, "-m", "ruff", "format", "--check"),
        "mypy": (PYTHON, "-m", "mypy"),
        "stubtest": (
            *(PYTHON, "-m", "mypy.stubtest", "thzrs._native"),
            *("--mypy-config-file", "pyproject.toml"),
        ),
    }
    install()
    clippy = ("clippy", "--release", "--workspace", "--all-targets", "--", "-D", "warnings")
    with meanwhile(cargo(), *clippy):
        failed = [name for name, command in checks.items() if not succeeds(*command)]
        if failed:
            sys.exit(f"Failed: {', '.join(failed)}.")


def docs(install: Install) -> None:
    """build the manual as a site, in build/manual/"""
    install()
    # From nothing, since Sphinx warns only of the pages that it reads again.
    shutil.rmtree(MANUAL, ignore_errors=True)
    run(PYTHON, "-m", "sphinx", "--quiet", "--fail-on-warning", "docs", MANUAL)
    print(f"Open {(MANUAL / 'index.html').as_uri()}")


def pictures(install: Install) -> None:
    """remake the manual's pictures in docs/images/, which takes many minutes"""
    install()
    commands = [
        *([script] for script in sorted((ROOT / "docs" / "pictures").glob("[!_]*.py"))),
        ["examples/paper/make_figures.py", "docs/images", "--dpi", "100"],
        ["examples/bscan.py", "--out", "docs/images/bscan.png"],
    ]
    if failed := [str(command[0]) for command in commands if not succeeds(PYTHON, *command)]:
        sys.exit(f"Failed: {', '.join(failed)}.")


# Each task, and the extra of pyproject.toml that it needs.
TASKS = {example: "", test: "test", lint: "dev", docs: "docs", pictures: "test", setup: "dev"}


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script runs before anything is installed)
        sys.exit(f"thzrs needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    by_name = {task.__name__: task for task in TASKS}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    listing = "\n".join(f"{name:10}{task.__doc__}" for name, task in by_name.items())
    parser.add_argument("tasks", nargs="+", choices=by_name, metavar="TASK", help=listing)
    tasks = [by_name[name] for name in parser.parse_args().tasks]
    # One build serves all the tasks, and the first to need it starts it.
    install = cache(partial(build, ",".join(sorted({TASKS[task] for task in tasks} - {""}))))
    try:
        for task in tasks:
            task(install)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
