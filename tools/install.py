"""Install what a target of the Makefile needs into .venv, at the versions in requirements.lock.

python3 tools/install.py library     make .venv, with the library and what it needs
python3 tools/install.py lint site   add these extras of pyproject.toml

This runs before anything is installed, and far enough on an old Python to say that it is too old.
"""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

VENV = Path(".venv")
ELSEWHERE = {"PIP_TARGET", "PIP_PREFIX", "PIP_ROOT"}
# The Pythons for which every compiled package in the lock has a wheel, oldest and newest.
PYTHONS = {
    ("Linux", "x86_64"): (11, 14),
    ("Linux", "aarch64"): (11, 14),
    ("Darwin", "arm64"): (11, 14),
    ("Darwin", "x86_64"): (11, 13),
}


def obstacle(system: str, machine: str, version: "tuple[int, int]", glibc: str) -> "str | None":
    """Why the pins will not install on such a machine, and what to use instead."""
    if system == "Windows" or system.startswith(("MSYS", "MINGW", "CYGWIN")):
        return (
            "On Windows, run make inside WSL. The library and the notebooks also work without make: "
            'see "Installing" in docs/running.md.'
        )
    if (system, machine) not in PYTHONS:
        return (
            f"Some pinned packages have no ready-made wheels for {system} on {machine}. Install numba with "
            "conda or your system's package manager, then the library with `pip install .`."
        )
    glibc_numbers = [int(part) for part in re.findall(r"\d+", glibc)]
    if system == "Linux" and glibc_numbers < [2, 28]:
        return (
            "The pinned packages need a Linux with glibc 2.28 or later. Use a container, or install numba "
            "and h5py with conda and then the library with `pip install .`."
        )
    oldest, newest = PYTHONS[system, machine]
    if not (3, oldest) <= version <= (3, newest):
        return (
            f"The pinned packages need Python 3.{oldest} to 3.{newest} on this machine, and this is Python "
            f"{version[0]}.{version[1]}. Name another, as in `make PYTHON=python3.{newest}`, or use conda "
            "as docs/running.md describes."
        )
    return None


def requirements(extras: "list[str]") -> "list[str]":
    """What pyproject.toml lists for these extras. "library" stands for what the library itself needs."""
    import tomllib

    settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    lists = settings["project"]["optional-dependencies"]
    lists["library"] = settings["project"]["dependencies"] + settings["build-system"]["requires"]
    wanted: list[str] = []
    for extra in extras:
        for line in lists[extra]:
            other_extras = re.fullmatch(r"endogamy\[(.*)\]", line)
            if other_extras:
                wanted += requirements(re.split(r", *", other_extras[1]))
            else:
                wanted.append(line)
    return wanted


def pip(*arguments: str) -> None:
    """Run `pip install` in .venv, wherever the user's own settings send packages."""
    command = [str(VENV / "bin/python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    settings = {name: value for name, value in os.environ.items() if name not in ELSEWHERE}
    if subprocess.run([*command, "--no-compile", "--no-user", *arguments], env=settings).returncode:
        sys.exit("error: pip could not install the pinned packages. Its reason is above.")


def compile_modules() -> None:
    """Unlike pip, use every core and skip the packages' own tests. Like pip, ignore a file that fails."""
    options = ["-qq", "-j", "0", "-x", r"/tests/"]
    subprocess.run([VENV / "bin/python", "-W", "ignore", "-m", "compileall", *options, VENV / "lib"])


def create() -> None:
    """Make an empty .venv, unless the pins would not install here."""
    library, version = platform.libc_ver()
    glibc = version if library == "glibc" else ""
    reason = obstacle(platform.system(), platform.machine(), sys.version_info[:2], glibc)
    if reason:
        sys.exit(f"error: nothing was installed. {reason}")
    if subprocess.run([sys.executable, "-m", "venv", VENV]).returncode:
        sys.exit("error: Python could not make .venv. Its reason is above.")


def install(extras: "list[str]") -> None:
    """Install these extras, making .venv first if need be."""
    if not (VENV / "bin/pip").exists():
        create()
    if sys.version_info < (3, 11):  # noqa: UP036  (.venv was made from another Python: go on with that)
        os.execv(VENV / "bin/python", [str(VENV / "bin/python"), __file__, *extras])

    import fcntl

    with (VENV / "pyvenv.cfg").open() as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)  # under make -j, one pip at a time
        print(f"Installing into .venv: {', '.join(extras)}", flush=True)
        pip("--constraint", "requirements.lock", *requirements(extras))
        if "library" in extras:
            pip("--no-deps", "--no-build-isolation", "--editable", ".")
        compile_modules()


if __name__ == "__main__":
    try:
        install(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
