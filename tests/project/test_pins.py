"""The lock, and what is installed from it on which machines."""

import itertools
import re
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import install

MACHINES = [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")]


def applying(lines, system, machine):
    place = {"sys_platform": system, "platform_machine": machine}
    return [one for one in map(Requirement, lines) if not one.marker or one.marker.evaluate(place)]


def pins(system, machine):
    lines = Path("requirements.lock").read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .*)?", line) for line in lines)
    chosen = [(pin.name, str(pin.specifier)[2:]) for pin in applying(lines, system, machine)]
    assert len(chosen) == len(dict(chosen))
    return dict(chosen)


@pytest.mark.parametrize(("system", "machine"), MACHINES)
def test_one_lock_file_pins_all_that_the_project_asks_for(root, system, machine):
    versions = pins(system, machine)
    for wanted in applying(install.requirements(["library", "dev"]), system, machine):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_intel_macs_get_the_last_numba_that_has_wheels_for_them(root):
    assert pins("darwin", "x86_64")["numba"].startswith("0.62.")
    assert pins("darwin", "arm64")["numba"] == pins("linux", "x86_64")["numba"]


def test_conda_draws_on_the_same_pins(root):
    conda = yaml.safe_load(Path("environment.yml").read_text())
    assert conda["dependencies"][-1] == {"pip": ["-r requirements.lock", "-e ."]}


def test_whatever_users_install_has_a_lower_bound(root):
    for line in install.requirements(["library", "dask", "explore", "files", "notebooks", "site"]):
        assert ">=" in line or Requirement(line).marker, line


def test_the_citation_names_this_version(root):
    version = tomllib.loads(Path("pyproject.toml").read_text())["project"]["version"]
    assert yaml.safe_load(Path("CITATION.cff").read_text())["version"] == version


def test_make_installs_nothing_that_only_other_targets_need(root):
    def names(*extras):
        return {Requirement(line).name for line in install.requirements(list(extras))}

    heavy = {"playwright", "sphinx", "dask", "mesa", "mypy", "jupyterlab", "pyarrow"}
    assert not heavy & names("library", "notebooks")
    assert heavy <= names("dev")


@pytest.mark.parametrize(
    ("machine", "advice"),
    [
        (("Linux", "x86_64", (3, 15), "2.36"), "make PYTHON=python3.14"),
        (("Linux", "aarch64", (3, 10), "2.36"), "make PYTHON=python3.14"),
        (("Darwin", "x86_64", (3, 14), ""), "make PYTHON=python3.13"),
        (("Linux", "x86_64", (3, 12), "2.17"), "glibc 2.28"),
        (("Linux", "x86_64", (3, 12), ""), "glibc 2.28"),
        (("Linux", "ppc64le", (3, 12), "2.36"), "conda"),
        (("Windows", "AMD64", (3, 12), ""), "WSL"),
    ],
)
def test_a_machine_without_wheels_is_told_what_to_use(machine, advice):
    assert advice in install.obstacle(*machine)


def test_the_usual_machines_are_let_through():
    for (system, machine), minor in itertools.product(install.PYTHONS, (11, 12, 13)):
        assert install.obstacle(system, machine, (3, minor), "2.28") is None


def test_the_advice_comes_before_anything_is_installed(root, tmp_path):
    code = "import runpy, sys; sys.version_info = (3, 15); runpy.run_path(sys.argv[1], run_name='__main__')"
    command = [sys.executable, "-c", code, root / "tools/install.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr.startswith("error: nothing was installed.")
    assert not list(tmp_path.iterdir())


def test_pip_installs_into_the_environment_whatever_the_users_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", ".venv"], check=True)
    (packages,) = tmp_path.glob(".venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    with zipfile.ZipFile("nothing-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("nothing.py", "")
        wheel.writestr("nothing-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: nothing\nVersion: 1\n")
        wheel.writestr("nothing-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("nothing-1.dist-info/RECORD", "")
    monkeypatch.setenv("PIP_USER", "true")
    monkeypatch.setenv("PIP_TARGET", "elsewhere")
    install.pip("--no-index", "nothing-1-py3-none-any.whl")
    assert (packages / "nothing.py").exists()
