"""The Makefile, on a tiny project, in an environment that looks like environment.yml's."""

import os
import re
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


@pytest.fixture
def project(tiny, environment_name, monkeypatch):
    Path("envs").mkdir()
    Path("envs", environment_name).symlink_to(sys.prefix)
    monkeypatch.setenv("CONDA_PREFIX", str(Path("envs", environment_name).absolute()))
    Path("endogamy").mkdir()
    Path("endogamy/part.py").touch()  # stands for the library; without __init__.py it hides nothing
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    return tiny


@pytest.fixture
def environment_name():
    return yaml.safe_load((Path(__file__).parents[2] / "environment.yml").read_text())["name"]


def make(*arguments):
    return subprocess.run(["make", *arguments], capture_output=True, text=True)


def up_to_date():
    return make("-q", "paper").returncode == 0


def contents():
    return {path: path.read_bytes() for folder in ("notebooks", "figures") for path in Path(folder).iterdir()}


def test_make_rebuilds_what_changed_and_only_that(project):
    assert make("-j2", "paper").returncode == 0
    assert not Path(".venv").exists()
    built = contents()
    for path in (project, project.with_suffix(".ipynb"), Path("endogamy/part.py")):
        assert up_to_date()
        times = path.stat()
        path.touch()
        assert not up_to_date()
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))

    assert make("notebook", "NB=tiny", "PARAMS=-p height 4").returncode == 0
    assert Path("results/tiny/height=4/fig01_line.png").read_bytes() not in built.values()
    assert contents() == built

    Path("figures/fig01_line.png").unlink()
    assert not up_to_date()
    assert make("clean").returncode == make("paper").returncode == 0
    assert contents() == built
    assert Path("results/tiny/height=4/tiny.ipynb").exists()


def test_an_interrupted_build_leaves_nothing_half_written(project):
    project.write_text(project.read_text() + '\n# %%\nimport time\n\nopen("running", "w")\ntime.sleep(600)\n')
    before = project.read_bytes()
    build = subprocess.Popen(
        ["make", "paper"],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not Path("running").exists():
        assert build.poll() is None
        time.sleep(0.05)
    os.killpg(build.pid, signal.SIGINT)
    assert build.wait(120)
    assert list(Path("notebooks").iterdir()) == [project]
    assert project.read_bytes() == before
    assert not Path("figures").exists()
    assert not up_to_date()


def test_a_wrong_notebook_name_gets_the_nearest_and_no_traceback(project):
    done = make("notebook", "NB=tinny")
    assert "Did you mean 'tiny'" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_lists_every_target(project):
    targets = re.search(r"^\.PHONY: (.*)", Path("Makefile").read_text(), re.MULTILINE)[1].split()
    assert [line.split()[1] for line in make("help").stdout.splitlines()] == targets


def test_one_lock_file_pins_all_that_the_project_and_conda_ask_for(root):
    lines = Path("requirements.lock").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)( ; .*)?", line) for line in lines]
    assert all(pins)
    versions = {pin[1]: pin[2] for pin in pins}
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert versions[canonicalize_name(wanted.name)] in wanted.specifier
    conda = yaml.safe_load(Path("environment.yml").read_text())
    assert conda["dependencies"][-1] == {"pip": ["-r requirements.lock", "-e ."]}
